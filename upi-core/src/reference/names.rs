//! The names that records give their underliers.

use std::collections::{BTreeSet, HashMap};

use upi_standards::date::Moment;

use crate::lookup::StoredRecord;

/// When a record was updated, the name that it gives, and its code.
pub(crate) type Mention = (Option<Moment>, String, String);

/// The mentions of each identifier.
#[derive(Clone, Debug, Default)]
pub(crate) struct NameIndex(HashMap<String, BTreeSet<Mention>>);

impl NameIndex {
    pub fn add(&mut self, record: &StoredRecord) {
        for (identifier, name) in record.named_underliers() {
            self.0.entry(identifier).or_default().insert((
                record.moment(),
                name,
                record.code().into(),
            ));
        }
    }

    pub fn remove(&mut self, record: &StoredRecord) {
        for (identifier, name) in record.named_underliers() {
            self.0.entry(identifier).or_default().remove(&(
                record.moment(),
                name,
                record.code().into(),
            ));
        }
    }

    /// Each once, the latest first.
    pub fn names(&self, identifier: &str) -> Vec<String> {
        let mut names = Vec::<String>::new();
        for (_, name, _) in self.0.get(identifier).into_iter().flatten().rev() {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
        names
    }
}
