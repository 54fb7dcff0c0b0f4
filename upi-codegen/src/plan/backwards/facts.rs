//! What is known of a record's attributes on one way through a rule.

use std::collections::{BTreeMap, BTreeSet};

/// Among an attribute's values: that it is absent, and that it has any value.
pub(crate) const ABSENT: &str = "";
pub(crate) const PRESENT: &str = "*";
/// More ways than this are taken together. That loses precision, and never truth.
const WAY_LIMIT: usize = 6;

/// The values that each attribute may have, by its position. One that is not listed may have any.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Facts(pub BTreeMap<usize, BTreeSet<String>>);

impl Facts {
    pub fn of(attribute: usize, value: &str) -> Self {
        Self([(attribute, [value.to_owned()].into())].into())
    }

    /// `None` if they contradict each other.
    fn and(&self, other: &Self) -> Option<Self> {
        let mut both = self.clone();
        for (attribute, values) in &other.0 {
            let known = both.0.entry(*attribute).or_insert_with(|| values.clone());
            known.retain(|value| values.contains(value));
            if known.is_empty() {
                return None;
            }
        }
        Some(both)
    }

    /// What holds in either case.
    fn or(&self, other: &Self) -> Self {
        let either = |(attribute, values): (&usize, &BTreeSet<String>)| {
            Some((*attribute, values | other.0.get(attribute)?))
        };
        Self(self.0.iter().filter_map(either).collect())
    }

    /// Whether `or` loses nothing.
    fn joins_exactly(&self, other: &Self) -> bool {
        let differences = self
            .0
            .values()
            .zip(other.0.values())
            .filter(|(own, other)| own != other);
        let is_wider = |wide: &Self, narrow: &Self| wide.or(narrow) == *wide;
        (self.0.keys().eq(other.0.keys()) && differences.count() <= 1)
            || is_wider(self, other)
            || is_wider(other, self)
    }
}

/// The ways on which something comes about. There may be none.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Ways(pub Vec<Facts>);

impl Ways {
    pub fn always() -> Self {
        Self(vec![Facts::default()])
    }

    pub fn add(&mut self, mut facts: Facts) {
        while let Some(position) = self.0.iter().position(|known| known.joins_exactly(&facts)) {
            facts = self.0.remove(position).or(&facts);
        }
        self.0.push(facts);
        if self.0.len() > WAY_LIMIT {
            self.0 = Vec::from_iter(self.0.drain(..).reduce(|all, next| all.or(&next)));
        }
    }

    pub fn add_all(&mut self, other: &Self) {
        for facts in &other.0 {
            self.add(facts.clone());
        }
    }

    pub fn and(&self, other: &Self) -> Self {
        let mut both = Self::default();
        for own in &self.0 {
            for facts in other.0.iter().filter_map(|other| own.and(other)) {
                both.add(facts);
            }
        }
        both
    }
}
