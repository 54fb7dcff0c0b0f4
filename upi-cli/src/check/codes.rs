//! Checks a report's codes in themselves.

use upi_core::Cfi;
use upi_core::describe::Format;

use super::assessment::Assessment;
use crate::request::value::is_defined;
use crate::vocabulary::product_names;

pub const CFI: &str = "ClassificationType";
/// The categories of futures, listed options and warrants.
const LISTED_CATEGORIES: [char; 3] = ['F', 'O', 'R'];

/// Whether it is a right ISIN that another agency than the DSB has issued.
pub fn is_foreign_isin(code: &str) -> bool {
    let is_dsbs = code.starts_with("QZ") || code.starts_with("EZ");
    !is_dsbs && upi_standards::check::isin(code).is_ok()
}

/// Gives the level that the code is of, if it has the form of one. `code` is in capitals.
pub fn check_code(code: &str, assessment: &mut Assessment) -> Option<&'static str> {
    let (attribute, format, level) = match code.get(..2) {
        _ if code.is_empty() => return None,
        Some("QZ") => ("UPI", Format::Upi, "UPI"),
        Some("EZ") => ("ISIN", Format::Isin, product_names::ISIN_LEVEL),
        _ => {
            assessment.differs("Code", code, "a UPI or an ISIN", "form of a code");
            return None;
        }
    };
    if let Some(complaint) = format.complaint(code) {
        let start = code.get(..11).filter(|_| code.len() == 12);
        let mut completed = ('0'..='9')
            .chain('A'..='Z')
            .filter_map(|last| Some(format!("{}{last}", start?)));
        match completed.find(|whole| format.complaint(whole).is_none()) {
            Some(right) => assessment.differs(attribute, code, &right, "check character"),
            None => {
                let expected = format!("another code, since this {complaint}");
                assessment.differs(attribute, code, &expected, "form of a code");
            }
        }
    }
    Some(level)
}

/// A CFI code as a report has it.
#[derive(Clone, Copy, PartialEq)]
pub enum ReportedCfi {
    Whole(Cfi),
    /// It has an `X` where its edition has letters.
    Partial(Cfi),
    /// That of a listed derivative.
    Listed(Cfi),
}

impl ReportedCfi {
    pub fn read(text: &str, assessment: &mut Assessment) -> Option<Self> {
        let read = text.to_uppercase().parse().ok().and_then(Self::of);
        if read.is_none() && !text.is_empty() {
            assessment.differs(
                CFI,
                text,
                "a code of its 2015 or 2021 edition",
                "standard ISO 10962",
            );
        }
        read
    }

    fn of(cfi: Cfi) -> Option<Self> {
        let is_partial = [cfi.letters(), cfi.letters_2021()].iter().any(|letters| {
            let (kind, attributes) = letters.split_at(2);
            kind.iter().all(|letter| letter.meaning.is_some())
                && attributes
                    .iter()
                    .all(|letter| letter.meaning.is_some() || letter.letter == 'X')
        });
        if is_defined(cfi) {
            Some(Self::Whole(cfi))
        } else if is_partial {
            Some(Self::Partial(cfi))
        } else {
            cfi.as_str()
                .starts_with(LISTED_CATEGORIES)
                .then_some(Self::Listed(cfi))
        }
    }

    pub fn code(self) -> Cfi {
        match self {
            Self::Whole(cfi) | Self::Partial(cfi) | Self::Listed(cfi) => cfi,
        }
    }

    /// Whether it may stand for this code. An `X` says nothing, but a code of four does not classify at all.
    pub fn fits(self, other: &str) -> bool {
        let own = self.code();
        let has_gaps = matches!(self, Self::Partial(_)) && !own.as_str().ends_with("XXXX");
        let fits = |(own, other): (char, char)| own == other || (has_gaps && own == 'X');
        own.as_str().len() == other.len() && own.as_str().chars().zip(other.chars()).all(fits)
    }
}
