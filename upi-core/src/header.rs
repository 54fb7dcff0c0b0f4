//! The header, which names a document's product.

use upi_standards::HEADER_KEYS;

use crate::error::{Errors, Fault, FaultKind};
use crate::json::Node;
use crate::schema::wrong_type;

/// The header's four values, each of which must be a string.
pub(crate) fn header_of(root: Node<'_>) -> Result<[&str; 4], Errors> {
    let header = root.get("Header");
    if let [Some(class), Some(instrument), Some(use_case), Some(level)] =
        HEADER_KEYS.map(|key| header.get(key).text())
    {
        return Ok([class, instrument, use_case, level]);
    }
    let complain = |node: Node<'_>, path: &str, expected| match node.exists() {
        true => wrong_type(node, path, expected),
        false => Fault::new(
            FaultKind::Missing,
            path,
            "is required: the header names the product",
        ),
    };
    let faults = match (root.is_object(), header.is_object()) {
        (false, _) => vec![complain(root, "", "an object with a Header and Attributes")],
        (true, false) => vec![complain(header, "/Header", "an object")],
        (true, true) => {
            let faulty = HEADER_KEYS
                .iter()
                .filter(|key| header.get(key).text().is_none());
            faulty
                .map(|key| complain(header.get(key), &format!("/Header/{key}"), "a string"))
                .collect()
        }
    };
    Errors::check(faults).map(|()| [""; 4])
}
