//! The limits of a shape, as values, and whether new ones refuse what the old ones took.

use std::cmp::Ordering;
use std::fmt;

use crate::json::Json;
use crate::model::{Bound, Count, Format, Shape};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unit {
    Characters,
    Items,
    Members,
}

#[derive(PartialEq)]
pub(super) enum Limit<'a> {
    AtLeast(usize, Unit),
    AtMost(usize, Unit),
    Minimum(&'a Bound),
    Maximum(&'a Bound),
    Not(i64),
    Pattern(&'a str),
    /// With the pattern beside it, which may let words such as `OTHER` through.
    Format(Format, Option<&'a str>),
    DistinctItems,
    NoOtherKeys,
    Needs(&'a str, &'a str),
}

fn add_count(count: Count, unit: Unit, limits: &mut Vec<Limit<'_>>) {
    if count.min > 0 {
        limits.push(Limit::AtLeast(count.min, unit));
    }
    limits.extend(count.max.map(|max| Limit::AtMost(max, unit)));
}

pub(super) fn limits_of(shape: &Shape) -> Vec<Limit<'_>> {
    let mut limits = Vec::new();
    match shape {
        Shape::Text(text) => {
            add_count(text.length, Unit::Characters, &mut limits);
            limits.extend(text.pattern.as_deref().map(Limit::Pattern));
            if !matches!(text.format, Format::Plain | Format::Nullable) {
                limits.push(Limit::Format(text.format, text.pattern.as_deref()));
            }
        }
        Shape::Number(range) => {
            limits.extend(range.min.as_ref().map(Limit::Minimum));
            limits.extend(range.max.as_ref().map(Limit::Maximum));
            limits.extend(range.except.iter().copied().map(Limit::Not));
        }
        Shape::Array(array) => {
            add_count(array.count, Unit::Items, &mut limits);
            if array.unique {
                limits.push(Limit::DistinctItems);
            }
        }
        Shape::Object(object) => {
            add_count(object.count, Unit::Members, &mut limits);
            if !object.open {
                limits.push(Limit::NoOtherKeys);
            }
            for (key, needs) in &object.dependencies {
                limits.extend(needs.iter().map(|need| Limit::Needs(key, need)));
            }
        }
        Shape::Codes(_) | Shape::Boolean | Shape::StringOrInteger | Shape::Choice(_) => {}
    }
    limits
}

/// Whether `old` lies on the `inner` side of `new`, or at it.
fn is_inside(old: &Bound, new: &Bound, inner: Ordering) -> bool {
    match old.limit.cmp(&new.limit) {
        Ordering::Equal => old.exclusive || !new.exclusive,
        side => side == inner,
    }
}

impl Limit<'_> {
    /// Whether all that keeps to this limit keeps to `later` too.
    fn implies(&self, later: &Self) -> bool {
        match (self, later) {
            (Self::AtLeast(old, unit), Self::AtLeast(new, same)) => unit == same && old >= new,
            (Self::AtMost(old, unit), Self::AtMost(new, same)) => unit == same && old <= new,
            (Self::Minimum(old), Self::Minimum(new)) => is_inside(old, new, Ordering::Greater),
            (Self::Maximum(old), Self::Maximum(new)) => is_inside(old, new, Ordering::Less),
            _ => self == later,
        }
    }

    /// Whether it surely takes each value of `old`.
    pub fn holds_for(&self, old: &Shape) -> bool {
        match (self, old) {
            (Self::Not(excluded), Shape::Number(range)) => !range.accepts(&Json::from(*excluded)),
            // It cannot bind a key that the object could not have.
            (Self::Needs(key, _), Shape::Object(object))
                if !object.open && object.field(key).is_none() =>
            {
                true
            }
            _ => limits_of(old).iter().any(|earlier| earlier.implies(self)),
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Characters => "characters",
            Self::Items => "items",
            Self::Members => "members",
        })
    }
}

impl fmt::Display for Limit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AtLeast(count, unit) => write!(f, "at least {count} {unit}"),
            Self::AtMost(count, unit) => write!(f, "at most {count} {unit}"),
            Self::Minimum(bound) if bound.exclusive => write!(f, "above {}", bound.limit),
            Self::Minimum(bound) => write!(f, "at least {}", bound.limit),
            Self::Maximum(bound) if bound.exclusive => write!(f, "below {}", bound.limit),
            Self::Maximum(bound) => write!(f, "at most {}", bound.limit),
            Self::Not(excluded) => write!(f, "not {excluded}"),
            Self::Pattern(pattern) => write!(f, "pattern {pattern}"),
            Self::Format(format, _) => f.write_str(format.noun()),
            Self::DistinctItems => f.write_str("distinct items"),
            Self::NoOtherKeys => f.write_str("no other keys"),
            Self::Needs(key, need) => write!(f, "{key} needs {need}"),
        }
    }
}
