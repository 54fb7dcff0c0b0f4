//! From a record back to the request that derives to it.
//!
//! No rule is written backwards. `search` fills the request's template with the record's values, and asks the
//! product's own rule where each belongs. The result counts only if it derives to the same attributes.

mod facts;
mod search;

use upi_standards::HEADER_KEYS;

use self::facts::Facts;
use self::search::Search;
use super::Derivation;
use super::derivation::no_rule;
use crate::error::Errors;
use crate::json::{Item, Node, Tape};
use crate::lookup::NoReferenceData;
use crate::product_info::ProductInfo;
use crate::run::Purpose;

/// The request as JSON. `record` has passed its template.
pub(super) fn of_record(product: &'static ProductInfo, record: Node<'_>) -> Result<String, Errors> {
    let (_, version) = product.version_of(record)?;
    let template = product.request.member("Attributes");
    let template = template.ok_or_else(|| no_rule(product))?;
    // An old record may predate today's normalisation, which the request will undergo.
    let stated = record.get("Attributes");
    let recorded =
        Derivation::of_record(product, version, stated, &NoReferenceData, Purpose::Audit)?;
    let facts = Facts::of(&recorded)?;
    let attributes = Search::new(product, template, &facts).attributes()?;

    let mut tape = Tape::default();
    let root = tape.open("", Item::Object);
    let header = tape.open("Header", Item::Object);
    for (key, value) in HEADER_KEYS.into_iter().zip(product.header) {
        tape.push_text(key, value);
    }
    tape.close(header);
    tape.push_json("Attributes", &attributes);
    tape.close(root);

    let request = tape.root();
    product.request.validate(request, "")?;
    let found = request.get("Attributes");
    let derived = Derivation::of_request(product, found, &NoReferenceData, Purpose::Audit)?;
    Errors::check(facts.differences(&derived)?)?;
    Ok(request.to_json())
}
