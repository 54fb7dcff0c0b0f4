//! What is known of a record's attributes on one way through a rule.

use std::collections::BTreeSet;

/// Among an attribute's values: that it is absent, and that it has any value.
pub(crate) const ABSENT: &str = "";
pub(crate) const PRESENT: &str = "*";
/// More ways than this are taken together. That loses precision, and never truth.
const WAY_LIMIT: usize = 6;

/// The values that each attribute may have, in the order of their positions. One that is not listed may have any.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Facts(pub Vec<(usize, BTreeSet<String>)>);

impl Facts {
    pub fn of(attribute: usize, value: &str) -> Self {
        let mut values = BTreeSet::new();
        values.insert(value.to_owned());
        Self(vec![(attribute, values)])
    }

    pub fn values_of(&self, attribute: usize) -> Option<&BTreeSet<String>> {
        let (_, values) = self.0.iter().find(|(own, _)| *own == attribute)?;
        Some(values)
    }

    /// `None` if they contradict each other.
    fn and(&self, other: &Self) -> Option<Self> {
        let mut both = self.0.clone();
        for (attribute, values) in &other.0 {
            let position = both.partition_point(|(earlier, _)| earlier < attribute);
            match both.get_mut(position) {
                Some((same, known)) if same == attribute => {
                    known.retain(|value| values.contains(value));
                    if known.is_empty() {
                        return None;
                    }
                }
                _ => both.insert(position, (*attribute, values.clone())),
            }
        }
        Some(Self(both))
    }

    /// What holds in either case.
    fn or(&self, other: &Self) -> Self {
        let mut either = Vec::new();
        for (attribute, values) in &self.0 {
            if let Some(others) = other.values_of(*attribute) {
                either.push((*attribute, values | others));
            }
        }
        Self(either)
    }

    /// Whether `or` loses nothing.
    fn joins_exactly(&self, other: &Self) -> bool {
        let pairs = || self.0.iter().zip(&other.0);
        let has_same_attributes =
            self.0.len() == other.0.len() && pairs().all(|((own, _), (other, _))| own == other);
        let differences = pairs().filter(|(own, other)| own != other).count();
        let is_wider = |wide: &Self, narrow: &Self| wide.or(narrow) == *wide;
        (has_same_attributes && differences <= 1) || is_wider(self, other) || is_wider(other, self)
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
            let all = self.0.drain(..).reduce(|all, next| all.or(&next));
            self.0.extend(all);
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
