//! From a request to a finished result: derived, looked up, and held to the evidence that is asked for.

use upi_core::{CATALOGUE, Derivation, Deriver, Errors, Evidence};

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
        CATALOGUE.explain(request, &data)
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
