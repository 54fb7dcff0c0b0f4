//! Whether a shape accepts a value, for defaults, examples and proofs. Documents are the runtime's job.

use std::cell::RefCell;
use std::collections::HashMap;

use upi_standards::check;
use upi_standards::date::Day;

use super::{Bound, Format, Kind, Number, Shape, ShapeId, Shapes, Text};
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

type Compiled = HashMap<String, Result<regress::Regex, String>>;

/// Each pattern is compiled once. An error says why this one cannot be.
pub(super) fn with_regex<T>(
    pattern: &str,
    then: impl FnOnce(&regress::Regex) -> T,
) -> Result<T, String> {
    thread_local!(static COMPILED: RefCell<Compiled> = RefCell::default());
    COMPILED.with_borrow_mut(|compiled| {
        let regex = compiled
            .entry(pattern.into())
            .or_insert_with(|| regress::Regex::new(pattern).map_err(|cause| cause.to_string()));
        regex.as_ref().map(then).map_err(String::clone)
    })
}

fn matches_pattern(pattern: &str, text: &str) -> bool {
    with_regex(pattern, |regex| regex.find(text).is_some()) == Ok(true)
}

impl Text {
    pub fn accepts(&self, text: &str) -> bool {
        let fits = |pattern: &String| matches_pattern(pattern, text);
        self.length.holds(text.chars().count())
            && self.pattern.iter().all(fits)
            && self.has_right_format(text)
    }

    /// As at run time, a pattern may allow words such as `OTHER` beside an identifier.
    fn has_right_format(&self, text: &str) -> bool {
        let verdict = match self.format {
            Format::Date => return Day::parse(text).is_some(),
            Format::Upi => check::upi(text),
            Format::Isin => check::isin(text),
            Format::Lei => check::lei(text),
            Format::Plain | Format::Nullable | Format::Cfi | Format::ShortName => Ok(()),
        };
        verdict.is_ok() || (verdict == Err(check::Flaw::Form) && self.pattern.is_some())
    }
}

impl Number {
    pub fn accepts(&self, value: &Json) -> bool {
        let Some(exact) = value.exact() else {
            return false;
        };
        let within = |bound: &Option<Bound>, side| {
            bound.iter().all(|bound| {
                exact.cmp(&bound.limit) == side || (exact == bound.limit && !bound.exclusive)
            })
        };
        value
            .integer()
            .map_or(!self.integer, |whole| !self.except.contains(&whole))
            && within(&self.min, std::cmp::Ordering::Greater)
            && within(&self.max, std::cmp::Ordering::Less)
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
