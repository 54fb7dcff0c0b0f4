//! What a string is, beyond what a pattern can say. The generator and the runtime both check it here.

use crate::SHORT_NAME_LIMIT;
use crate::check::{self, Flaw};
use crate::date::Day;
use crate::pattern;
use crate::text::is_printable;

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
    /// Its name in Rust, which is also that of its type in `upi-core`, where it has one.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "Plain",
            Self::Nullable => "Nullable",
            Self::Date => "Date",
            Self::Upi => "Upi",
            Self::Isin => "Isin",
            Self::Lei => "Lei",
            Self::Cfi => "Cfi",
            Self::ShortName => "ShortName",
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Plain | Self::Nullable => "text",
            Self::Date => "a date",
            Self::Upi => "a UPI",
            Self::Isin => "an ISIN",
            Self::Lei => "an LEI",
            Self::Cfi => "a CFI code",
            Self::ShortName => "a short name",
        }
    }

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
    pub fn check(self, text: &str) -> Result<(), Flaw> {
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

/// What a template asks of a string.
#[derive(Clone, Copy, Debug)]
pub struct TextRule<'a> {
    /// Binds only values of that form: a pattern may also allow words such as `OTHER`.
    pub format: Format,
    pub pattern: Option<&'a str>,
    pub min: usize,
    pub max: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TextFlaw {
    TooShort,
    TooLong,
    /// It does not match the pattern. It may have the format's form all the same.
    Pattern {
        has_form: bool,
    },
    Format(Flaw),
}

impl TextRule<'_> {
    /// Whether an identifier of the right form surely fits the pattern, so that it need not be run.
    fn takes_identifier(&self, identifier: &str) -> bool {
        let is_for_securities = |pattern| check::SECURITY_PATTERNS.contains(&pattern);
        self.format == Format::Isin
            && self.pattern.is_some_and(is_for_securities)
            && !matches!(identifier.as_bytes(), [b'E' | b'Q', b'Z', ..])
    }

    pub fn flaw(&self, text: &str) -> Option<TextFlaw> {
        let length = if text.is_ascii() {
            text.len()
        } else {
            text.chars().count()
        };
        match (self.pattern, self.format.check(text)) {
            _ if length < self.min => Some(TextFlaw::TooShort),
            _ if length > self.max => Some(TextFlaw::TooLong),
            (_, Ok(())) if self.takes_identifier(text) => None,
            (Some(pattern), form) if !pattern::matches(pattern, text) => Some(TextFlaw::Pattern {
                has_form: form != Err(Flaw::Form),
            }),
            (Some(_), Err(Flaw::Form)) if self.format != Format::Date => None,
            (_, form) => form.err().map(TextFlaw::Format),
        }
    }

    pub fn complaint(&self, text: &str) -> Option<String> {
        let pattern = self.pattern.unwrap_or_default();
        Some(match self.flaw(text)? {
            TextFlaw::TooShort => format!("is shorter than {} characters", self.min),
            TextFlaw::TooLong => format!("is longer than {} characters", self.max),
            TextFlaw::Pattern { has_form: true } => format!("does not match {pattern}"),
            TextFlaw::Pattern { has_form: false } => {
                format!(
                    "{}: it must match {pattern}",
                    self.format.explain(Flaw::Form)
                )
            }
            TextFlaw::Format(flaw) => self.format.explain(flaw),
        })
    }
}

impl TextRule<'static> {
    pub const ANY: Self = Self {
        format: Format::Plain,
        pattern: None,
        min: 0,
        max: usize::MAX,
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_security_is_taken_exactly_when_its_pattern_matches() {
        for pattern in check::SECURITY_PATTERNS {
            let rule = TextRule {
                format: Format::Isin,
                pattern: Some(pattern),
                ..TextRule::ANY
            };
            for first in 'A'..='Z' {
                for second in 'A'..='Z' {
                    let isin = format!("{first}{second}0378A31005");
                    assert_eq!(
                        rule.takes_identifier(&isin),
                        pattern::matches(pattern, &isin),
                        "{isin}"
                    );
                }
            }
        }
    }
}
