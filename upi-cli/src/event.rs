//! What the threads that do the work have to report.

use std::sync::Arc;

use upi_core::Errors;

pub struct Reject {
    pub source: Arc<str>,
    pub line: u64,
    pub position: Option<u64>,
    pub errors: Errors,
    pub input: String,
    /// The user's own headings and cells.
    pub columns: Vec<(String, String)>,
}

pub enum Event {
    Reject(Reject),
    Warning(String),
    /// Shown only the first time for its subject.
    WarningOnce(String, String),
    /// Shown as it is.
    Message(String),
}

/// What came of one batch.
#[derive(Default)]
pub struct Outcome<T> {
    pub results: T,
    pub events: Vec<Event>,
    pub accepted: u64,
}
