//! How sure a derived value is.

use super::term::Term;

/// Mirrors the runtime's enum of the same name. The surest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Evidence {
    Confirmed,
    Documented,
    Provisional,
    Unresolved,
}

impl Evidence {
    /// The grades that a rule can state, each with its word.
    pub(super) const STATED: [(Self, &str); 3] = [
        (Self::Confirmed, "confirmed"),
        (Self::Documented, "documented"),
        (Self::Provisional, "provisional"),
    ];
}

pub(crate) struct Grade {
    pub usual: Evidence,
    /// Other grades, each with a condition under which it holds. If several do, the last wins.
    pub exceptions: Vec<(Evidence, Term)>,
}

impl Grade {
    pub const fn always(usual: Evidence) -> Self {
        Self {
            usual,
            exceptions: Vec::new(),
        }
    }

    pub fn may_be_provisional(&self) -> bool {
        let mut exceptions = self.exceptions.iter();
        self.usual == Evidence::Provisional
            || exceptions.any(|(evidence, _)| *evidence == Evidence::Provisional)
    }
}
