//! `code_of`: the same trade, read as another product and looked up.

use upi_core::{Errors, Fault, FaultKind};

use super::assemble::Assembly;
use super::faults::translated;
use crate::columns::feeds::Plans;
use crate::columns::trade::Trade;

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
    let plan = plans.of_product(name)?;
    let nested = |_: &str, _: &mut Vec<String>| {
        Err(refusal(format!("{} has a `code_of` itself", plan.name())))
    };
    let request =
        Assembly::new(&plan, plans.vocabulary, false).document(trade, &nested, warnings)?;
    let Some(codes) = codes else {
        return Err(refusal(format!(
            "only a library has the code of {}; run `upi derive` with --library",
            plan.name()
        )));
    };
    let found = codes.look_up(&request, warnings);
    match found.map_err(|errors| translated(errors, trade, &plan, &*plans.feeds))? {
        Lookup::Code(code) => Ok(code),
        Lookup::Missing(short_name) => Err(refusal(format!(
            "the library has no record of {}{}, whose request is {request}",
            plan.name(),
            short_name
                .map(|name| format!(" {name:?}"))
                .unwrap_or_default()
        ))),
    }
}
