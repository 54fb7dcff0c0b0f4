//! A product's attributes in the places that its newest record has for them, so that versions compare.

use crate::derive::Derivation;
use crate::derive::derivation::no_rule;
use crate::derive::versions::{counterpart, last_key};
use crate::error::{Errors, Fault, FaultKind};
use crate::json::{Item, Node, Tape};
use crate::schema::Schema;

/// One attribute, and its value.
pub(super) struct Fact {
    pub path: &'static str,
    /// The value as JSON. For one value, it is followed by the list of that value, or the other way round.
    pub spellings: Vec<String>,
    /// The same for all spellings of a value. Empty if it is unresolved.
    meaning: String,
}

impl Fact {
    fn new(path: &'static str, value: Node<'_>) -> Self {
        let json = value.to_json();
        let items: Vec<_> = value.children().collect();
        let (other_spelling, meaning) = match (value.item(), &items[..]) {
            (None, _) => (None, String::new()),
            (Some(Item::Array), [only]) => (Some(only.to_json()), only.canonical()),
            (Some(Item::Array), _) => (None, value.canonical()),
            _ => (Some(format!("[{json}]")), value.canonical()),
        };
        Self {
            path,
            spellings: [json].into_iter().chain(other_spelling).collect(),
            meaning,
        }
    }

    pub fn fault(&self, kind: FaultKind, cause: &str) -> Fault {
        Fault::new(kind, format!("/Attributes/{}", self.path), cause)
    }

    /// For a value that no request gives.
    pub fn refusal(&self) -> Fault {
        let shown: String = self.spellings[0].chars().take(160).collect();
        let cause = format!("no request of today's template gives {shown} here");
        Fault {
            found: Some(shown),
            ..self.fault(FaultKind::Unsupported, &cause)
        }
    }
}

pub(super) struct Facts {
    pub all: Vec<Fact>,
    /// Every path of the newest record's attributes.
    places: &'static [&'static str],
    version: &'static str,
}

/// Whether a template leaves no choice of value at this path, in any of its branches.
fn is_constant(derivation: &Derivation, path: &str) -> bool {
    let mut schemas: Vec<_> = derivation.section("Attributes").into_iter().collect();
    for key in path.split('/') {
        let fields = schemas.into_iter().flat_map(Schema::fields);
        schemas = fields
            .filter(|field| field.key == key)
            .map(|field| field.schema)
            .collect();
    }
    let Some(Schema::Fixed(first)) = schemas.first() else {
        return false;
    };
    schemas
        .iter()
        .all(|schema| matches!(schema, Schema::Fixed(only) if only == first))
}

impl Facts {
    /// Fails if an older version has an attribute that the newest has no place for.
    pub fn of(derivation: &Derivation) -> Result<Self, Errors> {
        let product = derivation.product;
        let newest = product.records.last().and_then(|version| version.rules);
        let newest = newest.ok_or_else(|| no_rule(product))?;
        let version = derivation.version.name;
        let mut tape = Tape::default();
        derivation.write_attributes(&mut tape);

        let (mut all, mut faults) = (Vec::<Fact>::new(), Vec::new());
        for (path, stored) in derivation.attribute_values() {
            let value = tape.root().at(path);
            // Old records write an empty string for an attribute that does not apply.
            let is_given = value.exists() && value.text() != Some("");
            if !is_given && !stored.is_unresolved() {
                continue;
            }
            let place = if newest.attributes.contains(&path) {
                Some(path)
            } else {
                counterpart(path, newest.attributes).map(|position| newest.attributes[position])
            };
            let is_derived_today = newest.derived.iter().any(|(field, _)| *field == path);
            match place {
                Some(place) if all.iter().all(|fact| fact.path != place) => {
                    all.push(Fact::new(place, value));
                }
                None if is_derived_today || is_constant(derivation, path) => {}
                _ => faults.push(Fact::new(path, value).fault(
                    FaultKind::Unsupported,
                    &format!("is an attribute of record version {version} that has no certain place in today's request"),
                )),
            }
        }
        Errors::check(faults)?;
        Ok(Self {
            all,
            places: newest.attributes,
            version,
        })
    }

    pub fn at(&self, path: &str) -> Option<&Fact> {
        self.all.iter().find(|fact| fact.path == path)
    }

    fn has(&self, other: &Fact) -> bool {
        self.at(other.path)
            .is_some_and(|fact| fact.meaning == other.meaning && !fact.meaning.is_empty())
    }

    /// Whether the newest record has an attribute with this key, wherever it stands.
    pub fn has_place_named(&self, key: &str) -> bool {
        self.places.iter().any(|place| last_key(place) == key)
    }

    /// How many of the other's facts are among these, less those that are not.
    pub fn agreement(&self, other: &Self) -> i32 {
        let points = |fact| if self.has(fact) { 1 } else { -1 };
        other.all.iter().map(points).sum()
    }

    /// For what a request must say, and these facts do not.
    pub fn lack(&self, path: &str) -> Fault {
        let cause = format!(
            "a request decides this, but the record, of version {}, does not state it",
            self.version
        );
        Fault::new(FaultKind::Unresolved, format!("/Attributes/{path}"), cause)
    }

    /// Each way in which `derived` is another product.
    pub fn differences(&self, derived: &Derivation) -> Result<Vec<Fault>, Errors> {
        let found = Self::of(derived)?;
        let lost = self.all.iter().filter(|fact| !found.has(fact));
        let added = found
            .all
            .iter()
            .filter(|fact| self.at(fact.path).is_none() && !is_constant(derived, fact.path));
        let added = added.map(|fact| self.lack(fact.path));
        Ok(lost.map(Fact::refusal).chain(added).collect())
    }
}
