//! A product that could have given a short name or a CFI code.

use std::collections::BTreeMap;

use super::matching::{ABSENT, PRESENT, Reading, Values};
use crate::evidence::Evidence;
use crate::product_info::{ProductInfo, Version};
use crate::schema::Schema;

/// A product that could have given a short name or a CFI code, and what that says of its record.
///
/// An attribute goes by its own key. Where a record has that key in two places, it goes by its path, joined by `/`.
#[derive(Clone, Debug)]
pub struct Candidate {
    product: &'static ProductInfo,
    evidence: Evidence,
    /// Those that the record surely has, and that have fewer values than their template allows.
    values: BTreeMap<&'static str, Vec<String>>,
    /// Those that the record may have.
    possible: Vec<&'static str>,
    derived: Vec<(&'static str, String)>,
}

pub(super) fn last_key(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn flat_key(path: &'static str, version: &Version) -> &'static str {
    let paths = version.rules.map_or(&[][..], |rules| rules.attributes);
    let is_shared = paths
        .iter()
        .any(|other| *other != path && last_key(other) == last_key(path));
    if is_shared { path } else { last_key(path) }
}

fn is_whole_list(values: &Values, path: &str, version: &Version) -> bool {
    let field = version
        .schema
        .member("Attributes")
        .and_then(|attributes| attributes.field_at(path));
    let is_all = |all: &[&str]| all.len() > 1 && all.iter().all(|value| values.contains(*value));
    matches!(field.map(|field| field.schema), Some(Schema::Codes(codes)) if is_all(codes.values))
}

impl Candidate {
    /// For one reading of one version.
    pub(super) fn new(product: &'static ProductInfo, position: usize, reading: Reading) -> Self {
        let version = &product.records[position];
        let is_absent = |path: &&str| {
            reading
                .attributes
                .get(path)
                .is_some_and(|values| values.iter().all(|value| value == ABSENT))
        };
        let paths = version.rules.map_or(&[][..], |rules| rules.attributes);
        let possible = paths
            .iter()
            .copied()
            .filter(|path| !is_absent(path))
            .map(last_key)
            .collect();
        let is_stated = |(path, values): &(&str, Values)| {
            !values.contains(ABSENT)
                && !values.contains(PRESENT)
                && !is_whole_list(values, path, version)
        };
        let constants = product.backwards[position].constants.iter();
        let mut derived =
            Vec::from_iter(constants.map(|[path, value]| (*path, (*value).to_owned())));
        let mut stated = Vec::new();
        for (path, mut values) in reading.attributes.into_iter().filter(is_stated) {
            match path.strip_prefix("/Derived/") {
                Some(field) => derived.extend(values.pop_first().map(|value| (field, value))),
                None => stated.push((path, values)),
            }
        }
        Self {
            product,
            evidence: reading.evidence,
            values: stated
                .into_iter()
                .map(|(path, values)| (flat_key(path, version), values.into_iter().collect()))
                .collect(),
            possible,
            derived,
        }
    }

    /// Keeps only what holds for the other reading of the same product too.
    pub(super) fn or(mut self, other: Self) -> Self {
        self.evidence = self.evidence.or_weaker(other.evidence);
        self.values.retain(|key, values| {
            let Some(more) = other.values.get(key) else {
                return false;
            };
            values.extend(more.iter().cloned());
            values.sort();
            values.dedup();
            true
        });
        self.possible.extend(other.possible);
        self.possible.sort_unstable();
        self.possible.dedup();
        self.derived.retain(|field| other.derived.contains(field));
        self
    }

    /// The product.
    pub fn product(&self) -> &'static ProductInfo {
        self.product
    }

    /// The weakest rule that it rests on. `Unresolved` means that the rule does not know all of the name or code,
    /// so that the product merely cannot be ruled out.
    pub fn evidence(&self) -> Evidence {
        self.evidence
    }

    /// The record's attributes that can have one value only, each with that value.
    pub fn fixed(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.values
            .iter()
            .filter_map(|(key, values)| match &values[..] {
                [only] => Some((*key, only.as_str())),
                _ => None,
            })
    }

    /// The attributes that are only narrowed, each with the values that are left.
    pub fn narrowed(&self) -> impl Iterator<Item = (&'static str, &[String])> {
        let several = self.values.iter().filter(|(_, values)| values.len() > 1);
        several.map(|(key, values)| (*key, &values[..]))
    }

    /// Whether the record may have an attribute with this key, at any depth.
    pub fn may_have(&self, key: &str) -> bool {
        self.possible.contains(&key)
    }

    /// The derived fields that the name shows, or that never vary, by a rule that is not provisional.
    pub fn derived(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.derived
            .iter()
            .map(|(path, value)| (*path, value.as_str()))
    }
}
