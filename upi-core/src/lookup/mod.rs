//! What a derivation can look up: records that the DSB issued, found by code or by product.

mod key;
pub(crate) mod placeholder;
mod record;

use std::sync::Arc;

pub use key::ProductKey;
pub(crate) use record::{ISIN_KEYS, NOT_FROM_THE_DSB, UPI_KEYS, identifier_keys, stated};
pub use record::{Status, StoredRecord};

use crate::values::Isin;

/// Why reference data could not be read.
pub type LookupError = Box<dyn std::error::Error + Send + Sync>;

/// A source of records, and of what else a request leaves unsaid about its underlier.
pub trait ReferenceData {
    /// The record with this UPI or ISIN, whatever its status.
    fn by_code(&self, code: &str) -> Result<Option<Arc<StoredRecord>>, LookupError>;

    /// Every record whose [`key`](StoredRecord::key) this is, whatever its status.
    /// Deriving does not need it, so by default there are none.
    fn by_product(&self, key: &ProductKey) -> Result<Vec<Arc<StoredRecord>>, LookupError> {
        _ = key;
        Ok(Vec::new())
    }

    /// The names that real, live records give the underlier with this ISIN or LEI: each once, the latest first.
    /// [`StoredRecord::named_underliers`] finds them. By default there are none.
    fn recorded_names(&self, identifier: &str) -> Result<Vec<String>, LookupError> {
        _ = identifier;
        Ok(Vec::new())
    }

    /// The name of the security or entity in a source other than the DSB. It gives a provisional value.
    fn supplied_name(&self, identifier: &str) -> Result<Option<String>, LookupError> {
        _ = identifier;
        Ok(None)
    }

    /// The ISIN that a CUSIP, SEDOL or FIGI stands for.
    fn isin_behind(&self, alias: &str) -> Result<Option<Isin>, LookupError> {
        _ = alias;
        Ok(None)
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
