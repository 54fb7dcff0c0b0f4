//! What a rule reads: a request's attributes, or a whole record.

use super::Value;
use crate::json::{Node, same};

/// A key, and its text or number.
pub(crate) type Member<'a> = (&'static str, Value<'a>);

#[derive(Clone, Copy)]
pub(crate) enum Input<'a> {
    Tree(Node<'a>),
    /// An object with nothing nested in it, which needs no tape.
    Flat(&'a [Member<'a>]),
}

impl<'a> From<Node<'a>> for Input<'a> {
    fn from(node: Node<'a>) -> Self {
        Self::Tree(node)
    }
}

impl<'a> Input<'a> {
    /// `path` has at least one key.
    #[inline(always)]
    pub(super) fn value(self, path: &[&str]) -> Value<'a> {
        match (self, path) {
            (Self::Flat(members), [wanted]) => {
                for (key, value) in members {
                    if same(key, wanted) {
                        return *value;
                    }
                }
                Value::Absent
            }
            (Self::Flat(_), _) => Value::Absent,
            (Self::Tree(node), _) => node.find(path).into(),
        }
    }

    pub(super) fn has(self, path: &[&str]) -> bool {
        match self {
            Self::Flat(_) => path.is_empty() || !matches!(self.value(path), Value::Absent),
            Self::Tree(node) => node.find(path).exists(),
        }
    }
}
