//! The verdict on a value, and nothing else. Reasons are worked out only after a refusal.

use super::{Array, Branch, Format, Object, Schema};
use crate::json::{Item, Node, same};

/// The mark of a member that is not one of an open object's fields.
const EXTRA: u8 = u8::MAX;

impl Schema {
    #[inline]
    pub fn accepts(self, node: Node<'_>) -> bool {
        let (Some(item), Some(marks)) = (node.item(), node.marks()) else {
            return false;
        };
        match (self, item) {
            (Self::Fixed(only), Item::Text(text)) => same(only, text),
            (Self::Codes(codes), _) => codes
                .position_of(node)
                .map(|position| marks.code.set(position))
                .is_some(),
            (Self::String(format) | Self::Standard(format), Item::Text(text)) => {
                format.check(text).is_ok()
            }
            (Self::Text(rule), Item::Text(text)) => rule.complaint(text).is_none(),
            (Self::Integer(range) | Self::Number(range), Item::Integer(value)) => {
                range.holds_integer(*value)
            }
            (Self::Number(range), Item::Number(_)) => {
                node.number().is_some_and(|value| range.holds(value))
            }
            (Self::String(Format::Nullable), Item::Null)
            | (Self::Boolean, Item::Bool(_))
            | (Self::StringOrInteger, Item::Text(_) | Item::Integer(_)) => true,
            (Self::Array(array), Item::Array) => array.accepts(node),
            (Self::Object(object), Item::Object) => object.accepts(node, Self::accepts),
            (Self::Choice(branches), _) => accepts_choice(branches, node),
            _ => false,
        }
    }

    pub(crate) fn accepts_text(self, text: &str) -> bool {
        match self {
            Self::Fixed(only) => only == text,
            Self::Codes(codes) => codes.position(text).is_some(),
            Self::String(format) | Self::Standard(format) => format.check(text).is_ok(),
            Self::Text(rule) => rule.complaint(text).is_none(),
            Self::Choice(branches) => branches.iter().any(|branch| branch.1.accepts_text(text)),
            _ => matches!(self, Self::StringOrInteger),
        }
    }

    /// Leaves the marks that `accepts` would, on a value that is known to be right.
    pub(crate) fn mark(self, node: Node<'_>) -> bool {
        match self {
            Self::Object(object) => object.accepts(node, Self::mark),
            Self::Codes(_) | Self::Array(_) | Self::Choice(_) => self.accepts(node),
            _ => true,
        }
    }

    /// Like `accepts`, for values whose scalars are known to be right.
    pub(super) fn accepts_structure(self, node: Node<'_>) -> bool {
        match self {
            Self::Object(object) => object.accepts(node, Self::accepts_structure),
            Self::Array(_) | Self::Choice(_) => self.accepts(node),
            _ => true,
        }
    }
}

fn accepts_choice(branches: &[Branch], node: Node<'_>) -> bool {
    let mut matching = branches
        .iter()
        .enumerate()
        .filter(|(_, branch)| branch.1.accepts(node));
    let (Some((position, branch)), None, Some(marks)) =
        (matching.next(), matching.next(), node.marks())
    else {
        return false;
    };
    marks.branch.set(position as u8);
    // Trying the later branches overwrote the marks of this one.
    position + 1 == branches.len() || branch.1.accepts(node)
}

impl Array {
    fn accepts(&self, node: Node<'_>) -> bool {
        (self.min..=self.max).contains(&node.children().count())
            && node.children().all(|item| self.items.accepts(item))
            && self.repeated(node).is_none()
    }

    /// An item that stands twice, where none may.
    pub(crate) fn repeated<'t>(&self, node: Node<'t>) -> Option<Node<'t>> {
        if !self.unique || node.children().nth(1).is_none() {
            return None;
        }
        let mut seen = std::collections::HashSet::new();
        node.children().find(|item| !seen.insert(item.canonical()))
    }
}

impl Object {
    #[inline(never)]
    fn accepts(&self, node: Node<'_>, accepts: impl Fn(Schema, Node<'_>) -> bool) -> bool {
        let mut seen = 0_u128;
        let mut count = 0;
        let mut expected = 0;
        for member in node.children() {
            count += 1;
            let position = self.position(member.key(), expected);
            let Some(marks) = member.marks() else {
                return false;
            };
            match position {
                Some(position)
                    if seen & (1 << position) == 0
                        && accepts(self.fields[position].schema, member) =>
                {
                    seen |= 1 << position;
                    expected = position + 1;
                    marks.field.set(position as u8);
                }
                None if self.open => marks.field.set(EXTRA),
                _ => return false,
            }
        }
        self.is_complete(seen, count, node)
    }

    /// Keys mostly come in the template's order, so the `expected` field is tried first.
    #[inline(always)]
    pub(crate) fn position(&self, key: &str, expected: usize) -> Option<usize> {
        match self.fields.get(expected) {
            Some(field) if same(field.key, key) => Some(expected),
            _ => self.fields.iter().position(|field| same(field.key, key)),
        }
    }

    /// `seen` has a bit for each field among the `count` members of `node`.
    #[inline]
    pub(crate) fn is_complete(&self, seen: u128, count: usize, node: Node<'_>) -> bool {
        let has_required = count == self.fields.len() && !self.open
            || self
                .fields
                .iter()
                .enumerate()
                .all(|(position, field)| !field.required || seen & (1 << position) != 0);
        has_required
            && (self.min..=self.max).contains(&count)
            && (self.dependencies.is_empty() || self.unmet(node).next().is_none())
    }

    /// Each key that is present, with a key that it needs and that is not.
    pub(super) fn unmet(
        &self,
        node: Node<'_>,
    ) -> impl Iterator<Item = (&'static str, &'static str)> {
        let present = self
            .dependencies
            .iter()
            .filter(move |(key, _)| node.get(key).exists());
        present
            .flat_map(|(key, needs)| needs.iter().map(move |need| (*key, *need)))
            .filter(move |(_, need)| !node.get(need).exists())
    }
}
