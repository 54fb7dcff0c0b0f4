//! A value, or the admission that it is not known.

use crate::error::{Errors, FaultKind};

/// A derived value that may not be knowable.
///
/// It has no `Display`, so that no placeholder can slip into a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Resolved<T> {
    /// The value.
    Known(T),
    /// No rule gives the value for this input.
    Unresolved,
}

impl<T> Resolved<T> {
    /// The value, if it is known.
    pub fn known(self) -> Option<T> {
        match self {
            Self::Known(value) => Some(value),
            Self::Unresolved => None,
        }
    }

    /// The value, or an error of the kind [`FaultKind::Unresolved`].
    pub fn require(self) -> Result<T, Errors> {
        let cause =
            "the value is unresolved: no rule gives it for this input, or none that is sure enough";
        self.known()
            .ok_or_else(|| Errors::one(FaultKind::Unresolved, "", cause))
    }
}

impl<T> From<T> for Resolved<T> {
    fn from(value: T) -> Self {
        Self::Known(value)
    }
}

impl<'a, T: PartialEq<&'a str>> PartialEq<&'a str> for Resolved<T> {
    fn eq(&self, other: &&'a str) -> bool {
        matches!(self, Self::Known(value) if value == other)
    }
}
