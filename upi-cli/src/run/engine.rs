//! From a request to a finished result: derived, looked up, and held to the evidence that is asked for.

use std::sync::Arc;

use upi_core::{Derivation, Deriver, Errors, Evidence};

use crate::request::code_of::{Codes, Lookup};
use crate::run::reference::{Reference, caveat};

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub explain: bool,
    pub issue: bool,
    pub cfi_list: bool,
    pub min_evidence: Option<Evidence>,
}

/// What the library had to say about a product.
#[derive(Clone, Copy, PartialEq)]
pub enum LookUp {
    Found,
    NotFound,
    /// Not found, and given a made-up code.
    Issued,
}

pub fn derive(
    request: &str,
    reference: &Reference,
    options: Options,
    deriver: &mut Deriver<'_>,
) -> Result<Derivation, Errors> {
    let data = reference.data();
    if options.explain {
        reference.vocabulary.catalogue.explain(request, &data)
    } else {
        deriver.derive(request, &data)
    }
}

/// Completes what `derive` gave. It works in place, because a product is large.
pub fn finish(
    product: &mut Derivation,
    request: &str,
    reference: &Reference,
    options: Options,
    warnings: &mut Vec<String>,
) -> Result<LookUp, Errors> {
    let (look_up, held) = match reference.find(product)? {
        Some(held) => (LookUp::Found, Some(held)),
        None if options.issue => (
            LookUp::Issued,
            Some(reference.issue(product, request, warnings)?),
        ),
        None => (LookUp::NotFound, None),
    };
    warnings.extend(product.warnings().iter().map(ToString::to_string));
    if options.cfi_list {
        product.add_cfi_list();
    }
    if let Some(held) = &held {
        warnings.extend(caveat(held).filter(|_| !(options.issue && held.is_made_up())));
        warnings.extend(product.adopt(held).iter().map(ToString::to_string));
    }
    if let Some(least) = options.min_evidence {
        product.withhold_below(least);
    }
    Ok(look_up)
}

/// Answers `code_of` from the library.
pub struct LibraryCodes {
    pub reference: Arc<Reference>,
    pub issues: bool,
}

impl Codes for LibraryCodes {
    fn look_up(&self, request: &str, warnings: &mut Vec<String>) -> Result<Lookup, Errors> {
        let reference = &self.reference;
        let product = reference
            .vocabulary
            .catalogue
            .derive(request, &reference.data())?;
        warnings.extend(product.warnings().iter().map(ToString::to_string));
        if !product.defaulted().is_empty() {
            warnings.push(format!(
                "read as {}, the trade takes the default of {}",
                product.product().name(),
                product.defaulted().join(" and ")
            ));
        }
        let record = match reference.find(&product)? {
            Some(record) => record,
            None if self.issues && reference.keeps_issued_codes() => {
                reference.issue(&product, request, warnings)?
            }
            None => {
                return Ok(Lookup::Missing(
                    product.text("ShortName").map(str::to_owned),
                ));
            }
        };
        warnings.extend(caveat(&record).filter(|_| !(self.issues && record.is_made_up())));
        Ok(Lookup::Code(record.code().into()))
    }
}
