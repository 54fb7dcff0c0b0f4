//! A library's answers, kept for the length of one run: many trades are of one product.

use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};

use upi_core::{Library, LookupError, ProductKey, ReferenceData, StoredRecord};

/// About 40 MB.
const PRODUCT_LIMIT: usize = 30_000;

pub struct Remembered {
    library: Library,
    answers: RwLock<HashMap<ProductKey, Vec<Arc<StoredRecord>>>>,
}

impl Remembered {
    pub fn new(library: Library) -> Self {
        Self { library, answers: RwLock::default() }
    }
}

impl ReferenceData for Remembered {
    fn by_code(&self, code: &str) -> Result<Option<Arc<StoredRecord>>, LookupError> {
        self.library.by_code(code)
    }

    fn by_product(&self, key: &ProductKey) -> Result<Vec<Arc<StoredRecord>>, LookupError> {
        if let Some(records) = self.answers.read().unwrap_or_else(PoisonError::into_inner).get(key) {
            return Ok(records.clone());
        }
        let records = self.library.by_product(key)?;
        let mut answers = self.answers.write().unwrap_or_else(PoisonError::into_inner);
        // A product that is missing may yet be imported.
        if answers.len() < PRODUCT_LIMIT && !records.is_empty() {
            answers.insert(key.clone(), records.clone());
        }
        Ok(records)
    }

    fn recorded_names(&self, identifier: &str) -> Result<Vec<String>, LookupError> {
        self.library.recorded_names(identifier)
    }
}
