//! A library's answers, kept: many trades are of one product.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use upi_core::{Library, LookupError, ProductKey, ReferenceData, StoredRecord};

use crate::cache::Cache;

/// About 40 MB.
const PRODUCT_LIMIT: usize = 30_000;
/// A file's time may be as coarse as this, so a younger one may change again unseen.
const SETTLING_TIME: Duration = Duration::from_secs(2);

/// The size and the time of the library's file, and of its log.
type Stamp = [Option<(u64, SystemTime)>; 2];

/// Records, with the stamp that the library had when it gave them.
type Answer = (Stamp, Vec<Arc<StoredRecord>>);

pub struct Remembered {
    pub library: Library,
    watched: Option<[PathBuf; 2]>,
    answers: Cache<ProductKey, Answer>,
}

impl Remembered {
    /// For one short run, in which an answer stays as it was first given.
    pub fn new(library: Library) -> Self {
        Self {
            library,
            watched: None,
            answers: Cache::new(PRODUCT_LIMIT),
        }
    }

    /// Forgets all as soon as the library at `path` changes.
    pub fn watching(library: Library, path: &Path) -> std::io::Result<Self> {
        let file = path.canonicalize()?;
        let mut log = file.clone().into_os_string();
        log.push("-wal");
        Ok(Self {
            watched: Some([file, log.into()]),
            ..Self::new(library)
        })
    }

    fn stamp(&self) -> Stamp {
        let of = |path: &PathBuf| {
            path.metadata()
                .and_then(|file| Ok((file.len(), file.modified()?)))
                .ok()
        };
        self.watched
            .as_ref()
            .map(|paths| paths.each_ref().map(of))
            .unwrap_or_default()
    }
}

impl ReferenceData for Remembered {
    fn by_code(&self, code: &str) -> Result<Option<Arc<StoredRecord>>, LookupError> {
        self.library.by_code(code)
    }

    fn by_product(&self, key: &ProductKey) -> Result<Vec<Arc<StoredRecord>>, LookupError> {
        let stamp = self.stamp();
        if let Some((known, records)) = self.answers.get(key)
            && known == stamp
        {
            return Ok(records);
        }
        let is_settled = stamp
            .iter()
            .flatten()
            .all(|(_, time)| time.elapsed().is_ok_and(|age| age > SETTLING_TIME));
        let records = self.library.by_product(key)?;
        // A product that is missing may yet be imported.
        if is_settled && !records.is_empty() {
            self.answers.insert(key.clone(), (stamp, records.clone()));
        }
        Ok(records)
    }

    fn recorded_names(&self, identifier: &str) -> Result<Vec<String>, LookupError> {
        self.library.recorded_names(identifier)
    }
}
