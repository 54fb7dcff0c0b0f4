//! Reference data: records that the DSB issued, found by code or by product.

mod issue;
mod key;
#[cfg(feature = "library")]
mod library;
mod memory;
mod record;

use std::sync::Arc;

pub use issue::issue;
pub use key::ProductKey;
#[cfg(feature = "library")]
pub use library::{Imported, Library, LibraryError};
pub use memory::MemoryLibrary;
pub use record::{Status, StoredRecord};

/// Why reference data could not be read.
pub type LookupError = Box<dyn std::error::Error + Send + Sync>;

/// A source of records.
pub trait ReferenceData {
    /// The record with this UPI or ISIN, whatever its status.
    fn by_code(&self, code: &str) -> Result<Option<Arc<StoredRecord>>, LookupError>;

    /// Every record whose [`key`](StoredRecord::key) this is, whatever its status.
    /// Deriving does not need it, so by default there are none.
    fn by_product(&self, key: &ProductKey) -> Result<Vec<Arc<StoredRecord>>, LookupError> {
        _ = key;
        Ok(Vec::new())
    }
}

/// A source that holds nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoReferenceData;

impl ReferenceData for NoReferenceData {
    fn by_code(&self, _: &str) -> Result<Option<Arc<StoredRecord>>, LookupError> {
        Ok(None)
    }
}
