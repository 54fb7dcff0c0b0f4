//! How one product is derived. Numbers are positions among a record version's attributes.

use super::evidence::Grade;
use super::term::Term;
use crate::model::ShapeId;
use crate::source::Place;

pub(crate) struct Plan {
    /// The product's own entry in the rules.
    pub place: Place,
    /// The checks of a request, on the newest record's attributes.
    pub checks: Vec<Check>,
    /// Whether the attributes must be checked at run time: to choose the version, or for what is not proved.
    pub record_is_stricter: bool,
    /// One for each record version, the oldest first.
    pub versions: Vec<VersionPlan>,
    pub parent: Option<Vec<Assignment>>,
    /// What a request may use that the rule has not seen.
    pub unseen: Vec<Unseen>,
}

impl Plan {
    /// Visits each term that the generated code works out, and all under it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Term)) {
        let mut terms = Vec::new();
        let mut checks: Vec<_> = self.checks.iter().collect();
        let mut unseen: Vec<_> = self.unseen.iter().collect();
        for (keys, value) in self.parent.iter().flatten() {
            terms.extend(keys.iter().chain([value]));
        }
        for version in &self.versions {
            checks.extend(&version.checks);
            unseen.extend(version.unseen.iter().chain(&version.unseen_in_attributes));
            terms.extend(version.map.iter().flatten());
            for step in &version.normalise {
                if let Normalise::Order {
                    condition,
                    keys,
                    flips,
                    ..
                } = step
                {
                    terms.extend(keys.iter().flatten().chain([condition]));
                    terms.extend(flips.iter().map(|(_, value)| value));
                }
            }
            for field in version.fields() {
                terms.push(&field.value);
                terms.extend(
                    field
                        .grade
                        .exceptions
                        .iter()
                        .map(|(_, condition)| condition),
                );
            }
        }
        for check in checks {
            match check {
                Check::Refuse {
                    condition, message, ..
                } => terms.extend([condition, message]),
                Check::Underlier { code, .. } => terms.push(code),
            }
        }
        terms.extend(unseen.into_iter().map(|unseen| &unseen.condition));
        for term in terms {
            term.walk(visit);
        }
    }
}

pub(crate) struct VersionPlan {
    pub attributes: Vec<Attribute>,
    /// One for each attribute, if a request can become a record of this version.
    pub map: Option<Vec<Term>>,
    /// The checks of a record whose request is not at hand.
    pub checks: Vec<Check>,
    /// What such a record may use that the rule has not seen.
    pub unseen: Vec<Unseen>,
    /// What the normalised attributes may use that the rule has not seen, wherever they came from.
    pub unseen_in_attributes: Vec<Unseen>,
    pub normalise: Vec<Normalise>,
    pub derived: Vec<Derived>,
    pub cfi_2021: Option<Derived>,
    /// For each CFI letter, the paths of the attributes that it can come from.
    pub letter_sources: Vec<String>,
}

impl VersionPlan {
    /// The derived fields, and then the 2021 CFI code.
    pub fn fields(&self) -> impl Iterator<Item = &Derived> {
        self.derived.iter().chain(&self.cfi_2021)
    }
}

pub(crate) struct Attribute {
    /// Its keys, joined by `/`.
    pub path: String,
    pub rust_name: String,
}

/// The keys that lead to a place in the UPI request, and the value to put there.
pub(crate) type Assignment = (Vec<Term>, Term);

/// `places` are paths of the input to point at.
pub(crate) enum Check {
    Refuse {
        condition: Term,
        places: Vec<String>,
        message: Term,
        only_warns: bool,
    },
    Underlier {
        code: Term,
        places: Vec<String>,
        products: Vec<String>,
        called: String,
    },
}

pub(crate) enum Normalise {
    Fold {
        value: usize,
        unit: usize,
    },
    Sort(usize),
    Order {
        condition: Term,
        keys: Vec<[Term; 2]>,
        swaps: Vec<[usize; 2]>,
        flips: Vec<(usize, Term)>,
        finds_either_order: bool,
    },
}

pub(crate) struct Derived {
    pub path: String,
    pub rust_name: String,
    pub value: Term,
    pub grade: Grade,
    pub unlisted: Option<Unlisted>,
}

/// A derived value with too many texts to hold each against its template.
pub(crate) struct Unlisted {
    pub value: Term,
    /// It must fit one of these.
    pub shapes: Vec<ShapeId>,
}

/// If `condition` holds for a document, all its derived fields are provisional.
pub(crate) struct Unseen {
    pub condition: Term,
    /// The path to point at.
    pub place: String,
    pub name: String,
}
