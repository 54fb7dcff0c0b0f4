//! Whether a shape accepts a value, for defaults and examples. Documents are the runtime's job.

use upi_standards::date::Day;
use upi_standards::decimal::Exact;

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

impl Text {
    pub fn accepts(&self, text: &str) -> bool {
        let fits = |pattern: &String| regress::Regex::new(pattern).is_ok_and(|regex| regex.find(text).is_some());
        self.length.holds(text.chars().count())
            && self.pattern.iter().all(fits)
            && (self.format != Format::Date || Day::parse(text).is_some())
    }
}

impl Number {
    pub fn accepts(&self, value: &Json) -> bool {
        let (Json::Number(_), Some(exact)) = (value, Exact::parse(&value.to_string())) else { return false };
        let within = |bound: &Option<Bound>, side| {
            bound.iter().all(|bound| exact.cmp(&bound.limit) == side || (exact == bound.limit && !bound.exclusive))
        };
        value.integer().map_or(!self.integer, |whole| !self.except.contains(&whole))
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
            (Shape::Codes(codes), _) => {
                let wanted = value.bare();
                Kind::of(value) == Some(codes.kind) && codes.values.iter().any(|code| code.value == wanted)
            }
            (Shape::Text(rule), Json::Text(text)) => rule.accepts(text),
            (Shape::Number(range), _) => range.accepts(value),
            (Shape::Boolean, Json::Bool(_)) => true,
            (Shape::StringOrInteger, _) => value.text().is_some() || value.integer().is_some(),
            (Shape::Array(array), Json::Array(items)) => {
                let repeats = || items.iter().enumerate().any(|(position, item)| items[..position].contains(item));
                array.count.holds(items.len())
                    && items.iter().all(|item| self.accepts(array.items, item))
                    && !(array.unique && repeats())
            }
            (Shape::Object(object), Json::Object(members)) => {
                let has = |key: &String| members.contains_key(key);
                object.count.holds(members.len())
                    && members.iter().all(|(key, member)| {
                        object.field(key).map_or(object.open, |field| self.accepts(field.shape, member))
                    })
                    && object.fields.iter().all(|field| !field.required || has(&field.key))
                    && object.dependencies.iter().all(|(key, needs)| !has(key) || needs.iter().all(has))
            }
            (Shape::Choice(branches), _) => {
                branches.iter().filter(|branch| self.accepts(branch.shape, value)).count() == 1
            }
            _ => false,
        }
    }
}
