//! `code_of`: the same trade, read as another product and looked up.

use upi_core::{Errors, Fault, FaultKind};

use super::assemble::Assembly;
use super::faults::translated;
use crate::columns::feeds::Plans;
use crate::columns::plan::Subject;
use crate::columns::trade::Trade;
use crate::vocabulary::product_names;

pub enum Lookup {
    Code(String),
    /// The library lacks it. This is its short name, if that is known.
    Missing(Option<String>),
}

/// Finds the code of a request.
pub trait Codes: Send + Sync {
    fn look_up(&self, request: &str, warnings: &mut Vec<String>) -> Result<Lookup, Errors>;
}

fn refusal(cause: String) -> Errors {
    Fault::new(FaultKind::Invalid, "", cause).into()
}

/// `codes` is `None` for a run with no library.
pub fn code_of(
    name: &str,
    trade: &Trade<'_>,
    plans: &Plans,
    codes: Option<&dyn Codes>,
    warnings: &mut Vec<String>,
) -> Result<String, Errors> {
    let product = product_names::product(plans.vocabulary.catalogue, name)
        .map_err(|error| refusal(error.to_string()))?;
    let plan = plans.of_subject(Subject::request(product, Vec::new()));
    let nested = |_: &str, _: &mut Vec<String>| {
        Err(refusal(format!(
            "{} has a `code_of` itself",
            product.name()
        )))
    };
    let request =
        Assembly::new(&plan, plans.vocabulary, false).document(trade, &nested, warnings)?;
    let Some(codes) = codes else {
        return Err(refusal(format!(
            "only a library has the code of {}; run `upi derive` with --library",
            product.name()
        )));
    };
    let found = codes.look_up(&request, warnings);
    match found.map_err(|errors| translated(errors, trade, &plan, &*plans.feeds))? {
        Lookup::Code(code) => Ok(code),
        Lookup::Missing(short_name) => Err(refusal(format!(
            "the library has no record of {}{}, whose request is {request}",
            product.name(),
            short_name
                .map(|name| format!(" {name:?}"))
                .unwrap_or_default()
        ))),
    }
}
