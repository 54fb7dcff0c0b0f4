//! The identity of a product.

use std::ops::Range;

use smallvec::SmallVec;

use crate::json::{Item, Node, needs_escapes};

/// A product's name and attributes in one spelling, whatever the template version.
///
/// Libraries store a hash of it and issued codes derive from it, so it is the same in every
/// build and release.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ProductKey(String);

impl ProductKey {
    pub(crate) fn new(product: &str, attributes: Node<'_>) -> Self {
        // Versions differ in whether they write "" for nothing, and a list for one value.
        let mut text = String::with_capacity(256);
        let mut lines = SmallVec::<[Range<usize>; 16]>::new();
        attributes.leaves('/', &mut |path, value| {
            let mut add = |value: Node<'_>| {
                let start = text.len();
                match (value.text(), value.item()) {
                    (Some(""), _) | (_, Some(Item::Null)) => return,
                    (Some(plain), _) if !needs_escapes(plain) => text.extend([path, "=", plain]),
                    (Some(other), _) => {
                        text.extend([path, "=", &other.replace('\\', "\\\\").replace('\n', "\\n")])
                    }
                    _ => text.extend([path, "=", &value.canonical()]),
                }
                lines.push(start..text.len());
            };
            if matches!(value.item(), Some(Item::Array)) {
                value.children().for_each(add)
            } else {
                add(value)
            }
        });
        lines.sort_unstable_by_key(|line| &text[line.clone()]);
        let mut key = String::with_capacity(product.len() + text.len() + lines.len() + 1);
        key.push_str(product);
        key.extend(lines.is_empty().then_some('\n'));
        lines
            .into_iter()
            .for_each(|line| key.extend(["\n", &text[line]]));
        Self(key)
    }

    /// The key as text, for an index of your own.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn digest(&self) -> u64 {
        upi_standards::text::stable_hash(&self.0)
    }
}
