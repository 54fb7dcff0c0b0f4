//! Whether a shape accepts a value, for defaults, examples and proofs. Documents are the runtime's job.

use std::ops::{self, RangeBounds};

use upi_standards::decimal::Exact;
use upi_standards::format::TextRule;

use super::{Bound, Kind, Number, Shape, ShapeId, Shapes, Text};
use crate::json::Json;

impl Kind {
    pub fn of(value: &Json) -> Option<Self> {
        match value {
            Json::Text(_) => Some(Self::String),
            Json::Bool(_) => Some(Self::Boolean),
            _ => value.integer().map(|_| Self::Integer),
        }
    }
}

impl Text {
    pub fn accepts(&self, text: &str) -> bool {
        let rule = TextRule {
            format: self.format,
            pattern: self.pattern.as_deref(),
            min: self.length.min,
            max: self.length.max.unwrap_or(usize::MAX),
        };
        rule.flaw(text).is_none()
    }
}

fn end_of_range(bound: &Option<Bound>) -> ops::Bound<Exact> {
    match bound {
        None => ops::Bound::Unbounded,
        Some(bound) if bound.exclusive => ops::Bound::Excluded(bound.limit),
        Some(bound) => ops::Bound::Included(bound.limit),
    }
}

impl Number {
    pub fn accepts(&self, value: &Json) -> bool {
        let Some(exact) = value.exact() else {
            return false;
        };
        let is_of_kind = match value.integer() {
            Some(whole) => !self.except.contains(&whole),
            None => !self.integer,
        };
        is_of_kind && (end_of_range(&self.min), end_of_range(&self.max)).contains(&exact)
    }
}

impl Shapes {
    pub fn accepts(&self, id: ShapeId, value: &Json) -> bool {
        self.shape_accepts(&self[id], value)
    }

    pub(super) fn shape_accepts(&self, shape: &Shape, value: &Json) -> bool {
        match (shape, value) {
            (Shape::Codes(codes), Json::Text(text)) => {
                codes.kind == Kind::String && codes.has(text)
            }
            (Shape::Codes(codes), _) => {
                Kind::of(value) == Some(codes.kind) && codes.has(&value.bare())
            }
            (Shape::Text(rule), Json::Text(text)) => rule.accepts(text),
            (Shape::Number(range), _) => range.accepts(value),
            (Shape::Boolean, Json::Bool(_)) => true,
            (Shape::StringOrInteger, _) => value.text().is_some() || value.integer().is_some(),
            (Shape::Array(array), Json::Array(items)) => {
                let repeats = || {
                    items
                        .iter()
                        .enumerate()
                        .any(|(position, item)| items[..position].contains(item))
                };
                array.count.holds(items.len())
                    && items.iter().all(|item| self.accepts(array.items, item))
                    && !(array.unique && repeats())
            }
            (Shape::Object(object), Json::Object(members)) => {
                let has = |key: &String| members.contains_key(key);
                object.count.holds(members.len())
                    && members.iter().all(|(key, member)| {
                        object
                            .field(key)
                            .map_or(object.open, |field| self.accepts(field.shape, member))
                    })
                    && object
                        .fields
                        .iter()
                        .all(|field| !field.required || has(&field.key))
                    && object
                        .dependencies
                        .iter()
                        .all(|(key, needs)| !has(key) || needs.iter().all(has))
            }
            (Shape::Choice(branches), _) => {
                branches
                    .iter()
                    .filter(|branch| self.accepts(branch.shape, value))
                    .count()
                    == 1
            }
            _ => false,
        }
    }
}
