//! The header, which names a document's product.

use upi_standards::HEADER_KEYS;

use crate::catalogue::ProductInfo;
use crate::error::{Errors, Fault, FaultKind};
use crate::json::Node;
use crate::schema::wrong_type;

/// The header's four values, each of which must be a string.
pub(crate) fn header_of(root: Node<'_>) -> Result<[&str; 4], Errors> {
    let header = root.get("Header");
    if let [Some(class), Some(instrument), Some(use_case), Some(level)] = HEADER_KEYS.map(|key| header.get(key).text())
    {
        return Ok([class, instrument, use_case, level]);
    }
    let complain = |node: Node<'_>, path: &str, expected| match node.exists() {
        true => wrong_type(node, path, expected),
        false => Fault::new(FaultKind::Missing, path, "is required: the header names the product"),
    };
    let faults = match (root.is_object(), header.is_object()) {
        (false, _) => vec![complain(root, "", "an object with a Header and Attributes")],
        (true, false) => vec![complain(header, "/Header", "an object")],
        (true, true) => {
            let faulty = HEADER_KEYS.iter().filter(|key| header.get(key).text().is_none());
            faulty.map(|key| complain(header.get(key), &format!("/Header/{key}"), "a string")).collect()
        }
    };
    Errors::check(faults).map(|()| [""; 4])
}

/// What stands between the usual opening of a request for `product` and its closing brace.
/// The header is a third of a request, and comparing it is far quicker than parsing it.
#[inline]
pub(crate) fn after_usual_opening<'a>(json: &'a str, product: &ProductInfo) -> Option<&'a str> {
    json.strip_prefix('{')?.strip_prefix(product.opening)?.strip_suffix('}')
}

/// The positions of a catalogue's products, by lengths that rule out nearly all of them.
#[derive(Debug)]
pub(crate) struct HeaderIndex(Vec<Vec<usize>>);

/// How much of the usual opening, up to the header's closing brace, is not the four values.
const FIXED_LENGTH: usize = r#"{"Header":{"AssetClass":"","InstrumentType":"","UseCase":"","Level":"""#.len();

impl HeaderIndex {
    pub fn new(products: &[&ProductInfo]) -> Self {
        let mut by_length = Vec::new();
        for (position, product) in products.iter().enumerate() {
            let length = length(product.header);
            by_length.resize(by_length.len().max(length + 1), Vec::new());
            by_length[length].push(position);
        }
        Self(by_length)
    }

    pub fn candidates(&self, header: [&str; 4]) -> &[usize] {
        self.0.get(length(header)).map_or(&[], Vec::as_slice)
    }

    /// For a text with the usual opening. Any other text gets candidates that do not fit.
    pub fn candidates_for_text(&self, json: &str) -> &[usize] {
        let values = json.get(FIXED_LENGTH..).and_then(|rest| rest.find('}'));
        values.and_then(|length| self.0.get(length)).map_or(&[], Vec::as_slice)
    }
}

fn length(header: [&str; 4]) -> usize {
    header.iter().map(|value| value.len()).sum()
}
