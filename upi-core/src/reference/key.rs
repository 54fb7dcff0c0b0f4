//! The identity of a product.

use crate::json::{Item, Node};

/// A product's name and attributes in one spelling, whatever the template version.
///
/// Libraries store a hash of it and issued codes derive from it, so it is the same in every
/// build and release.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ProductKey(String);

impl ProductKey {
    pub(crate) fn new(product: &str, attributes: Node<'_>) -> Self {
        // Versions differ in whether they write "" for nothing, and a list for one value.
        let mut lines = Vec::new();
        attributes.leaves('/', &mut |path, value| {
            let mut add = |value: Node<'_>| match (value.text(), value.item()) {
                (Some(""), _) | (_, Some(Item::Null)) => {}
                (Some(text), _) => lines.push([path, "=", &text.replace('\\', "\\\\").replace('\n', "\\n")].concat()),
                _ => lines.push([path, "=", &value.canonical()].concat()),
            };
            if matches!(value.item(), Some(Item::Array)) { value.children().for_each(add) } else { add(value) }
        });
        lines.sort_unstable();
        Self([product, "\n", &lines.join("\n")].concat())
    }

    /// The key as text, for an index of your own.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub(super) fn digest(&self) -> u64 {
        upi_standards::text::stable_hash(&self.0)
    }
}
