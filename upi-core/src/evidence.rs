//! How sure a value is.

use crate::values::Resolved;

/// How sure a rule is, or a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Evidence {
    /// It reproduces real records, or a real record states it.
    Confirmed,
    /// A DSB definition or table states it.
    Documented,
    /// It rests on one old example, or is inferred.
    Provisional,
    /// There is no rule that gives a value.
    Unresolved,
}

impl std::fmt::Display for Evidence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Confirmed => "confirmed",
            Self::Documented => "documented",
            Self::Provisional => "provisional",
            Self::Unresolved => "unresolved",
        })
    }
}

impl Evidence {
    /// Whether this is `least`, or surer.
    pub fn is_at_least(self, least: Self) -> bool {
        self as u8 <= least as u8
    }

    pub(crate) fn or_weaker(self, other: Self) -> Self {
        if self.is_at_least(other) { other } else { self }
    }
}

/// A derived value that comes out only to a caller who says how sure it must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Graded<T>(Option<(T, Evidence)>);

impl<T> Graded<T> {
    pub(crate) fn new(value: Option<T>, evidence: Evidence) -> Self {
        Self(value.map(|value| (value, evidence)))
    }

    /// How sure the value is, for this input.
    pub fn evidence(&self) -> Evidence {
        self.0
            .as_ref()
            .map_or(Evidence::Unresolved, |(_, evidence)| *evidence)
    }

    /// The value, if its evidence is `least` or surer.
    pub fn at_least(self, least: Evidence) -> Resolved<T> {
        match self.0 {
            Some((value, evidence)) if evidence.is_at_least(least) => Resolved::Known(value),
            _ => Resolved::Unresolved,
        }
    }
}
