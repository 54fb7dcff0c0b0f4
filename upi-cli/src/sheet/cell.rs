//! One cell, with all that is known of how it was written.

use super::date::DateStyle;
use super::number::{Decimals, Mark};
use crate::read::{LIST_SEPARATOR, Native};

/// What spreadsheets show for a formula that failed.
const ERRORS: [&str; 8] = [
    "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!",
];

pub fn is_error(text: &str) -> bool {
    text.starts_with('#') && ERRORS.contains(&text)
}

/// A cell, with its table's dialect.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    pub text: &'a str,
    pub native: Option<&'a Native>,
    pub decimals: Decimals,
    pub dates: DateStyle,
}

impl<'a> Cell<'a> {
    /// A text that no table has written, such as a mapping's.
    pub fn of(text: &'a str) -> Self {
        Self {
            text,
            native: None,
            decimals: Decimals::Likely(Mark::Point),
            dates: DateStyle::default(),
        }
    }

    /// Why it can be no value of any attribute.
    pub fn flaw(self) -> Option<String> {
        match self.native {
            Some(Native::Uncalculated) => Some(
                "is a formula with no stored value; open the workbook, and save it again".into(),
            ),
            Some(Native::Percentage) => Some(format!(
                "shows {}, which is ambiguous: it may mean the percentage or the fraction; write it as a plain number",
                self.text
            )),
            _ if is_error(self.text) => Some(format!("holds the error {}", self.text)),
            _ => None,
        }
    }

    /// Whether a formula failed in it, or was never calculated.
    pub fn has_failed(self) -> bool {
        self.native == Some(&Native::Uncalculated) || is_error(self.text)
    }

    /// Whether two cells that may show the same hold different numbers or dates.
    pub fn hides_difference_from(self, other: Self) -> bool {
        self.native
            .zip(other.native)
            .is_some_and(|(own, other)| own != other)
    }

    /// Each value of a repeated path, or else the whole text.
    pub fn items(self) -> impl Iterator<Item = &'a str> {
        self.text.splitn(
            if self.is_repeated() { usize::MAX } else { 1 },
            LIST_SEPARATOR,
        )
    }

    pub fn is_repeated(self) -> bool {
        self.native == Some(&Native::Repeated)
    }

    /// The one value of a path that a row may have several times.
    pub fn single(self) -> Result<Self, String> {
        if !self.is_repeated() {
            return Ok(self);
        }
        let mut items = self.items();
        let text = items.next().unwrap_or_default();
        if items.any(|item| item != text) {
            return Err(format!(
                "it has several values that differ, {:?}, where one is needed",
                self.text
            ));
        }
        Ok(Self {
            text,
            native: None,
            ..self
        })
    }
}
