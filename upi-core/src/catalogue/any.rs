//! How `AnyRequest` and `AnyRecord` are read.

use serde::Deserializer;

use super::Catalogue;
use crate::error::Errors;
use crate::json::{Node, Tape, raw_text};
use crate::typed::misfit;

/// Reads a document of any product, and gives it to the reader at its position among the
/// catalogue's requests, or among its records.
pub fn read_any<T>(
    catalogue: &Catalogue,
    json: &str,
    record: bool,
    readers: &[fn(Node<'_>) -> Option<T>],
) -> Result<T, Errors> {
    let mut tape = Tape::default();
    let (position, nth) = match catalogue.read_valid(json, record, &mut tape) {
        Some(found) => found,
        None => tape
            .parse(json)
            .and_then(|()| locate_and_validate(catalogue, tape.root(), record))?,
    };
    let position = if record {
        catalogue.records_before(position) + nth
    } else {
        position
    };
    readers
        .get(position)
        .and_then(|read| read(tape.root()))
        .ok_or_else(misfit)
}

/// The product's position, and the record version's.
fn locate_and_validate(
    catalogue: &Catalogue,
    root: Node<'_>,
    record: bool,
) -> Result<(usize, usize), Errors> {
    let (position, product) = catalogue.locate(root)?;
    if !record {
        return product
            .validate_request(root)
            .map(|()| (position, 0))
            .map_err(|errors| catalogue.advised(product, root, errors));
    }
    let (nth, version) = product.version_of(root)?;
    version.schema.validate(root, "").map(|()| (position, nth))
}

#[doc(hidden)]
pub fn deserialize_any<'de, T, D: Deserializer<'de>>(
    source: D,
    from_json: fn(&str) -> Result<T, Errors>,
) -> Result<T, D::Error> {
    from_json(&raw_text(source)?).map_err(serde::de::Error::custom)
}
