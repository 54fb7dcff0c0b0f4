//! Look-up tables, with the tables that they are like merged in.

use indexmap::IndexMap;
use upi_standards::text::{did_you_mean, glob};

use super::Layers;
use crate::order;
use crate::problem::Problem;
use crate::source::Place;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Absent,
    Unresolved,
    Text(String),
}

#[derive(Debug)]
pub(crate) struct Table {
    /// Those with fewer wildcards first.
    pub rows: IndexMap<String, Cell>,
    pub is_patterns: bool,
    pub provisional: Vec<String>,
    /// If there are any, every key that fits none is provisional too.
    pub sure: Vec<String>,
    pub place: Place,
}

impl Table {
    pub(super) fn merged(name: &str, all: &IndexMap<String, Layers>) -> Result<Self, Problem> {
        let place = all[name][0].1.clone();
        let mut table = Self {
            rows: IndexMap::new(),
            is_patterns: false,
            provisional: Vec::new(),
            sure: Vec::new(),
            place,
        };
        table.take_in(name, all, &mut Vec::new())?;
        if !table.is_patterns {
            let wildcards = |key: &str| key.split(',').filter(|part| *part == "*").count();
            let mut rows: Vec<_> = table.rows.into_iter().collect();
            order::sort_by(&mut rows, |(first, _), (second, _)| {
                wildcards(first).cmp(&wildcards(second))
            });
            table.rows = rows.into_iter().collect();
        }
        Ok(table)
    }

    fn take_in<'a>(
        &mut self,
        name: &'a str,
        all: &'a IndexMap<String, Layers>,
        taken: &mut Vec<&'a str>,
    ) -> Result<(), Problem> {
        taken.push(name);
        for (entry, place) in &all[name] {
            for other in entry.like.iter() {
                let problem = |message| Err(place.child("like").problem(message));
                if !all.contains_key(other) {
                    return problem(format!(
                        "there is no table `{other}`{}",
                        did_you_mean(other, all.keys().map(String::as_str))
                    ));
                } else if taken.contains(&other.as_str()) {
                    return problem(format!(
                        "the table `{other}` is taken in twice, or takes itself in"
                    ));
                }
                self.take_in(other, all, taken)?;
            }
            let cell = |(key, result): (&String, &Option<String>)| match result.as_deref() {
                None => (key.clone(), Cell::Absent),
                Some("{unresolved}") => (key.clone(), Cell::Unresolved),
                Some(text) => (key.clone(), Cell::Text(text.into())),
            };
            self.rows.extend(entry.rows.iter().map(cell));
            // The first glob that fits wins, so later ones go in front.
            for (key, result) in entry.patterns.iter().rev().map(cell) {
                self.rows.shift_insert(0, key, result);
            }
            self.is_patterns |= !entry.patterns.is_empty();
            self.provisional.extend(entry.provisional.iter().cloned());
            self.sure.extend(entry.sure.iter().cloned());
        }
        Ok(())
    }

    /// How many values it takes.
    pub fn width(&self) -> usize {
        self.rows
            .keys()
            .map(|key| key.split(',').count())
            .min()
            .unwrap_or(1)
    }

    /// `first_keys` are `None` when they can be anything.
    pub fn may_be_provisional(&self, first_keys: Option<Vec<&str>>) -> bool {
        let Some(keys) = first_keys else {
            return !self.provisional.is_empty() || !self.sure.is_empty();
        };
        let fits = |patterns: &[String], key| patterns.iter().any(|pattern| glob(pattern, key));
        keys.iter().any(|key| {
            fits(&self.provisional, key) || (!self.sure.is_empty() && !fits(&self.sure, key))
        })
    }

    /// The parts of a row's key. With one input, a comma is part of the value.
    pub fn key_parts(key: &str, inputs: usize) -> impl Iterator<Item = &str> {
        key.splitn(inputs, ',')
    }

    /// The result for these values, where `""` is an absent one. No wildcard fits an absent value.
    pub fn get(&self, values: &[&str]) -> Option<&Cell> {
        let fits = |key: &String| match values {
            [value] if self.is_patterns => !value.is_empty() && glob(key, value),
            _ => Self::key_parts(key, values.len())
                .zip(values)
                .all(|(part, value)| part == *value || (part == "*" && !value.is_empty())),
        };
        let exact = if self.is_patterns {
            None
        } else {
            self.rows.get(&values.join(","))
        };
        exact.or_else(|| {
            self.rows
                .iter()
                .find(|(key, _)| fits(key))
                .map(|(_, cell)| cell)
        })
    }
}
