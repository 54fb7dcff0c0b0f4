//! Reference data in memory.

use std::collections::HashMap;
use std::sync::Arc;

use super::precedence::supersedes;
use crate::derive::Derivation;
use crate::lookup::{LookupError, ProductKey, ReferenceData, StoredRecord};
use crate::reference::issue;
use crate::reference::names::NameIndex;

/// Records held in memory.
#[derive(Clone, Debug, Default)]
pub struct MemoryLibrary {
    by_code: HashMap<Box<str>, Arc<StoredRecord>>,
    by_digest: HashMap<u64, Vec<Arc<StoredRecord>>>,
    names: NameIndex,
}

impl MemoryLibrary {
    /// An empty library.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a record. Of two with one code, the later `LastUpdateDateTime` stays.
    pub fn insert(&mut self, record: StoredRecord) {
        if self
            .by_code
            .get(record.code())
            .is_some_and(|held| !supersedes(&record, held))
        {
            return;
        }
        let record = Arc::new(record);
        if let Some(old) = self.by_code.insert(record.code().into(), record.clone()) {
            self.by_digest
                .entry(old.key().digest())
                .or_default()
                .retain(|held| held.code() != old.code());
            self.names.remove(&old);
        }
        self.names.add(&record);
        self.by_digest
            .entry(record.key().digest())
            .or_default()
            .push(record);
    }

    /// The record of `product`, or else one with a made-up code, which is not kept. For test systems only.
    /// `parent` is the UPI above an ISIN.
    pub fn issue(
        &self,
        product: &Derivation,
        parent: Option<&str>,
    ) -> Result<Arc<StoredRecord>, LookupError> {
        product
            .find_in(self)?
            .map_or_else(|| issue(product, parent, self).map(Arc::new), Ok)
    }

    /// How many records it holds.
    pub fn len(&self) -> usize {
        self.by_code.len()
    }

    /// Whether it holds no record.
    pub fn is_empty(&self) -> bool {
        self.by_code.is_empty()
    }
}

impl FromIterator<StoredRecord> for MemoryLibrary {
    fn from_iter<I: IntoIterator<Item = StoredRecord>>(records: I) -> Self {
        let mut library = Self::new();
        records
            .into_iter()
            .for_each(|record| library.insert(record));
        library
    }
}

impl ReferenceData for MemoryLibrary {
    fn by_code(&self, code: &str) -> Result<Option<Arc<StoredRecord>>, LookupError> {
        Ok(self.by_code.get(code).cloned())
    }

    fn by_product(&self, key: &ProductKey) -> Result<Vec<Arc<StoredRecord>>, LookupError> {
        let candidates = self.by_digest.get(&key.digest()).into_iter().flatten();
        Ok(candidates
            .filter(|record| record.key() == key)
            .cloned()
            .collect())
    }

    fn recorded_names(&self, identifier: &str) -> Result<Vec<String>, LookupError> {
        Ok(self.names.names(identifier))
    }
}
