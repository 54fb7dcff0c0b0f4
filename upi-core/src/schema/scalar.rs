//! What strings and numbers must satisfy.

use std::ops::{self, RangeBounds};

use upi_standards::decimal::Exact;
pub use upi_standards::format::Format;
use upi_standards::format::TextRule;

pub type Text = TextRule<'static>;

/// A limit, as JSON text so that it stays exact.
#[derive(Clone, Copy, Debug)]
pub enum Bound {
    None,
    Inclusive(&'static str),
    Exclusive(&'static str),
}

#[derive(Debug)]
pub struct Number {
    pub min: Bound,
    pub max: Bound,
    /// Refused when written as integers.
    pub except: &'static [i64],
}

impl Number {
    pub const ANY: Self = Self {
        min: Bound::None,
        max: Bound::None,
        except: &[],
    };

    /// `None` if a limit is no `T`.
    fn within<T: PartialOrd>(&self, value: T, parse: impl Fn(&str) -> Option<T>) -> Option<bool> {
        let end_of_range = |bound| match bound {
            Bound::None => Some(ops::Bound::Unbounded),
            Bound::Inclusive(limit) => parse(limit).map(ops::Bound::Included),
            Bound::Exclusive(limit) => parse(limit).map(ops::Bound::Excluded),
        };
        Some((end_of_range(self.min)?, end_of_range(self.max)?).contains(&value))
    }

    pub(crate) fn holds(&self, value: Exact) -> bool {
        self.within(value, Exact::parse) == Some(true)
    }

    #[inline]
    pub(crate) fn holds_integer(&self, value: i64) -> bool {
        !self.except.contains(&value)
            && self
                .within(value, |bound| bound.parse().ok())
                .unwrap_or_else(|| self.holds(value.into()))
    }

    /// The limits in words, or nothing when there are none.
    pub fn limits(&self) -> String {
        let words = |bound, inclusive, exclusive| match bound {
            Bound::None => None,
            Bound::Inclusive(limit) => Some(format!("{inclusive} {limit}")),
            Bound::Exclusive(limit) => Some(format!("{exclusive} {limit}")),
        };
        let bounds = [
            words(self.min, "at least", "above"),
            words(self.max, "at most", "below"),
        ];
        let all: Vec<_> = bounds
            .into_iter()
            .flatten()
            .chain(self.except.iter().map(|value| format!("not {value}")))
            .collect();
        all.join(", ")
    }
}
