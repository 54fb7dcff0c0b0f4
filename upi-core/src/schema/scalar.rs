//! What strings and numbers must satisfy. Each check returns its complaint, or nothing.

use std::cell::RefCell;

use upi_standards::SHORT_NAME_LIMIT;
use upi_standards::check::{self, Flaw};
use upi_standards::date::Day;
use upi_standards::decimal::Exact;
use upi_standards::text::is_printable;

/// What a string is, beyond what a pattern can say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Plain,
    /// `StatusReason`, which the DSB's definitions show as null.
    Nullable,
    Date,
    Upi,
    Isin,
    Lei,
    Cfi,
    ShortName,
}

impl Format {
    pub fn description(self) -> &'static str {
        match self {
            Self::Plain | Self::Nullable => "text",
            Self::Date => "a real date, written YYYY-MM-DD",
            Self::Upi => "a UPI (QZ, then ten digits or consonants)",
            Self::Isin => "an ISIN (two capitals, nine capitals or digits, and a digit)",
            Self::Lei => "an LEI (18 capitals or digits, then two digits)",
            Self::Cfi => "a CFI code (six capitals)",
            Self::ShortName => "a short name (issuer/description, in at most 35 ASCII characters)",
        }
    }

    #[inline]
    pub(crate) fn check(self, text: &str) -> Result<(), Flaw> {
        let form = |right: bool| if right { Ok(()) } else { Err(Flaw::Form) };
        match self {
            Self::Plain | Self::Nullable => Ok(()),
            Self::Date => form(Day::parse(text).is_some()),
            Self::Upi => check::upi(text),
            Self::Isin => check::isin(text),
            Self::Lei => check::lei(text),
            Self::Cfi => {
                form(text.len() == 6 && text.bytes().all(|byte| byte.is_ascii_uppercase()))
            }
            Self::ShortName => form(
                text.len() <= SHORT_NAME_LIMIT
                    && text.chars().all(is_printable)
                    && text.bytes().any(|byte| byte == b'/'),
            ),
        }
    }

    fn explain(self, flaw: Flaw) -> String {
        match (flaw, self) {
            (Flaw::Form, _) => format!("is not {}", self.description()),
            (Flaw::Check(digits), Self::Lei) => {
                format!("has wrong check digits: the rest calls for {digits:02}")
            }
            (Flaw::Check(byte), _) => format!(
                "has a wrong check character: the rest calls for {}",
                char::from(byte)
            ),
        }
    }

    pub fn complaint(self, text: &str) -> Option<String> {
        self.check(text).err().map(|flaw| self.explain(flaw))
    }
}

#[derive(Debug)]
pub struct Text {
    /// Binds only values of that form: a pattern may also allow words such as `OTHER`.
    pub format: Format,
    pub pattern: Option<&'static str>,
    pub min: usize,
    pub max: usize,
}

impl Text {
    pub const ANY: Self = Self {
        format: Format::Plain,
        pattern: None,
        min: 0,
        max: usize::MAX,
    };

    /// Whether an identifier of the right form surely fits the pattern, so that it need not be run.
    fn takes_identifier(&self, identifier: &str) -> bool {
        let is_for_securities = |pattern| check::SECURITY_PATTERNS.contains(&pattern);
        self.format == Format::Isin
            && self.pattern.is_some_and(is_for_securities)
            && !matches!(identifier.as_bytes(), [b'E' | b'Q', b'Z', ..])
    }

    pub(crate) fn complaint(&self, text: &str) -> Option<String> {
        let length = if text.is_ascii() {
            text.len()
        } else {
            text.chars().count()
        };
        match (self.pattern, self.format.check(text)) {
            _ if length < self.min => Some(format!("is shorter than {} characters", self.min)),
            _ if length > self.max => Some(format!("is longer than {} characters", self.max)),
            (_, Ok(())) if self.takes_identifier(text) => None,
            (Some(pattern), form) if !matches_pattern(pattern, text) => Some(match form {
                Err(Flaw::Form) => format!(
                    "{}: it must match {pattern}",
                    self.format.explain(Flaw::Form)
                ),
                _ => format!("does not match {pattern}"),
            }),
            (Some(_), Err(Flaw::Form)) if self.format != Format::Date => None,
            (_, form) => form.err().map(|flaw| self.format.explain(flaw)),
        }
    }
}

fn matches_pattern(pattern: &'static str, text: &str) -> bool {
    thread_local!(static COMPILED: RefCell<Vec<(&'static str, regress::Regex)>> = const { RefCell::new(Vec::new()) });
    COMPILED.with_borrow_mut(|compiled| {
        if !compiled.iter().any(|(known, _)| *known == pattern) {
            // The generator refuses a pattern that does not compile.
            compiled.extend(regress::Regex::new(pattern).map(|regex| (pattern, regex)));
        }
        compiled
            .iter()
            .any(|(known, regex)| *known == pattern && regex.find(text).is_some())
    })
}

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

    fn within<T: PartialOrd>(&self, value: T, parse: impl Fn(&str) -> Option<T>) -> Option<bool> {
        let above = match self.min {
            Bound::None => true,
            Bound::Inclusive(min) => value >= parse(min)?,
            Bound::Exclusive(min) => value > parse(min)?,
        };
        let below = match self.max {
            Bound::None => true,
            Bound::Inclusive(max) => value <= parse(max)?,
            Bound::Exclusive(max) => value < parse(max)?,
        };
        Some(above && below)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_security_is_taken_exactly_when_its_pattern_matches() {
        for pattern in check::SECURITY_PATTERNS {
            let rule = Text {
                format: Format::Isin,
                pattern: Some(pattern),
                ..Text::ANY
            };
            for first in 'A'..='Z' {
                for second in 'A'..='Z' {
                    let isin = format!("{first}{second}0378A31005");
                    assert_eq!(
                        rule.takes_identifier(&isin),
                        matches_pattern(pattern, &isin),
                        "{isin}"
                    );
                }
            }
        }
    }
}
