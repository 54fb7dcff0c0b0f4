//! One product across the versions of its record.

use std::sync::Arc;

use super::Derivation;
use super::derivation::Stored;
use crate::error::{Errors, Fault, FaultKind};
use crate::json::{Kind, Node, Tape};
use crate::lookup::{LookupError, ProductKey, ReferenceData, StoredRecord};
use crate::product_info::{RecordRules, Version};
use crate::run::{Step, Value};
use crate::schema::{Field, Schema};

pub(super) fn last_key(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The one path among `paths` that is `path`, or else that ends as it does and shares the most keys with it.
pub(super) fn counterpart(path: &str, paths: &[&str]) -> Option<usize> {
    let shared_keys = |other: &str| {
        other
            .split('/')
            .filter(|key| path.split('/').any(|own| own == *key))
            .count()
    };
    let likeness = |position: usize| (paths[position] == path, shared_keys(paths[position]));
    let candidates =
        (0..paths.len()).filter(|position| last_key(paths[*position]) == last_key(path));
    let best = candidates.clone().map(likeness).max()?;
    let mut closest = candidates.filter(|position| likeness(*position) == best);
    closest.next().filter(|_| closest.next().is_none())
}

fn only_value(section: Schema, path: &str) -> Option<&'static str> {
    match section.field_at(path)? {
        Field {
            schema: Schema::Fixed(only),
            required: true,
            ..
        } => Some(only),
        _ => None,
    }
}

impl Derivation {
    /// Whether the attributes are plain values that the record's template accepts. It needs no tape.
    pub(super) fn surely_fits(&self) -> bool {
        let Some(Schema::Object(object)) = self.section("Attributes") else {
            return false;
        };
        let (mut seen, mut expected) = (0_u128, 0);
        for (key, value) in self.attribute_values() {
            if matches!(value, Stored::Absent) {
                continue;
            }
            match object.position(key, expected) {
                Some(position) if self.is_plain_value_of(object.fields[position].schema, value) => {
                    seen |= 1 << position;
                    expected = position + 1;
                }
                _ => return false,
            }
        }
        self.rules.is_flat
            && object.dependencies.is_empty()
            && object.is_complete(seen, seen.count_ones() as usize, Node::default())
    }

    fn is_plain_value_of(&self, schema: Schema, value: Stored) -> bool {
        match (value, schema) {
            (Stored::Text(start, end), _) => {
                schema.scalar_kind() == Some(Kind::String)
                    && schema.accepts_text(self.slice(start, end))
            }
            (Stored::Integer(number), Schema::Integer(range)) => range.holds_integer(number),
            _ => false,
        }
    }

    /// Why the record's template refuses the attributes. Those that are unresolved are no fault.
    fn misfits(&self) -> Vec<Fault> {
        let mut tape = Tape::default();
        self.write_attributes(&mut tape);
        let errors = self
            .section("Attributes")
            .and_then(|schema| schema.validate(tape.root(), "/Attributes").err());
        let is_unresolved = |fault: &Fault| {
            self.unresolved_in("Attributes")
                .any(|path| last_key(path) == last_key(&fault.path))
        };
        errors
            .into_iter()
            .flatten()
            .filter(|fault| !is_unresolved(fault))
            .collect()
    }

    fn given_attributes(&self) -> impl Iterator<Item = (&'static str, Stored)> {
        self.attribute_values()
            .filter(|(_, value)| !matches!(value, Stored::Absent))
    }

    /// `self` is of the newest version, and `derive_to` derives the same request to another.
    #[inline(never)]
    pub(super) fn move_to_fitting_version(
        &mut self,
        derive_to: impl Fn(&'static Version, &'static RecordRules, Step) -> Result<Self, Errors>,
    ) -> Result<(), Errors> {
        let misfits = self.misfits();
        if misfits.is_empty() {
            return Ok(());
        }
        for version in self.product.records.iter().rev() {
            let Some(rules @ RecordRules { map: Some(map), .. }) = version.rules else {
                continue;
            };
            let has_place = |path| {
                rules
                    .attributes
                    .iter()
                    .any(|place| last_key(place) == last_key(path))
            };
            if self.given_attributes().all(|(path, _)| has_place(path)) {
                let mut older = derive_to(version, rules, *map)?;
                if older.misfits().is_empty() {
                    // The checks ran on the newest version alone, but what is unseen differs by version.
                    self.warnings
                        .retain(|warning| warning.kind != FaultKind::Unseen);
                    older
                        .warnings
                        .splice(..0, std::mem::take(&mut self.warnings));
                    *self = older;
                    return Ok(());
                }
            }
        }
        // Without every value, the wrong branch of a choice may have been blamed.
        if !self.attributes_are_known() {
            return Ok(());
        }
        let refusal = |fault: Fault| {
            let message = format!(
                "the DSB would not accept this request: {} {}",
                last_key(&fault.path),
                fault.message
            );
            Fault::new(FaultKind::Refused, "/Attributes", message)
        };
        Errors::check(misfits.into_iter().map(refusal).collect())
    }

    /// The key that a record of `version` would have, if it differs in spelling alone: in where an
    /// attribute stands, or in one that can have a single value.
    fn key_in(&self, version: &'static Version) -> Option<ProductKey> {
        let rules = version
            .rules
            .filter(|rules| rules.attributes != self.rules.attributes)?;
        let own_section = self.section("Attributes")?;
        let section = version.schema.member("Attributes")?;
        let mut other = self.clone();
        (other.version, other.rules) = (version, rules);
        other.values = rules.attributes.iter().map(|_| Stored::Absent).collect();
        for (path, value) in self.given_attributes() {
            match counterpart(path, rules.attributes) {
                Some(position) if matches!(other.values[position], Stored::Absent) => {
                    other.values[position] = value
                }
                None if only_value(own_section, path).is_some() => {}
                _ => return None,
            }
        }
        for fault in other
            .misfits()
            .iter()
            .filter(|fault| fault.kind == FaultKind::Missing)
        {
            let path = fault.path.strip_prefix("/Attributes/")?;
            let position = rules.attributes.iter().position(|place| *place == path)?;
            let only = if let [only] = fault.allowed[..] {
                Some(only)
            } else {
                only_value(section, path)
            };
            // What is derived today may have been an attribute then.
            let only = only.or_else(|| self.position_of(path).and_then(|_| self.text(path)))?;
            other.values[position] = Self::store(&mut other.text, &Value::Text(only));
        }
        other.key()
    }

    /// The same product with some legs the other way round, in every combination.
    fn mirror_images(&self) -> Vec<Self> {
        let mut images = Vec::<Self>::new();
        for swaps in &self.either_order {
            let mut mirrored = [std::slice::from_ref(self), &images].concat();
            for image in &mut mirrored {
                swaps
                    .iter()
                    .for_each(|&[first, second]| image.values.swap(first, second));
            }
            images.extend(mirrored);
        }
        images
    }

    /// Its own key, then those of the other versions, then those with its legs the other way round.
    pub(super) fn keys(&self) -> impl Iterator<Item = ProductKey> {
        let mirrored = self.mirror_images().into_iter();
        self.keys_by_version()
            .chain(mirrored.flat_map(|image| Vec::from_iter(image.keys_by_version())))
    }

    fn keys_by_version(&self) -> impl Iterator<Item = ProductKey> {
        let own = self.key();
        let versions = if own.is_some() {
            self.product.records
        } else {
            &[]
        };
        own.into_iter().chain(
            versions
                .iter()
                .rev()
                .filter_map(|version| self.key_in(version)),
        )
    }

    /// The library's record of this product, whichever version it has. A live record comes before a deleted
    /// or deprecated one, which is returned when there is no other: check its [`status`](StoredRecord::status).
    pub fn find_in(
        &self,
        library: &dyn ReferenceData,
    ) -> Result<Option<Arc<StoredRecord>>, LookupError> {
        let mut records = Vec::new();
        for key in self.keys() {
            records.extend(library.by_product(&key)?);
            if records
                .iter()
                .any(|record| record.status().is_live() && !record.is_made_up())
            {
                break;
            }
        }
        Ok(StoredRecord::best(records))
    }
}
