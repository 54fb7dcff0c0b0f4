//! What the threads that do the work have to report.

use std::sync::Arc;

use upi_core::Errors;

use crate::read::{Notice, Place};

pub struct Reject {
    pub source: Arc<str>,
    pub place: Place,
    pub errors: Errors,
    pub input: String,
    /// The user's own headings and cells.
    pub columns: Vec<(String, String)>,
    /// Whether a mapping read it. Its faults then tend to repeat, and are counted.
    pub is_mapped: bool,
}

pub enum Event {
    Reject(Reject),
    Warning(String),
    /// Shown only the first time for its subject.
    WarningOnce(String, String),
    /// An attribute took its default, since the column with this heading gave nothing.
    Defaulted(String),
    /// About the file of this name.
    Notice(Arc<str>, Notice),
}

/// What came of one batch.
#[derive(Default)]
pub struct Outcome<T> {
    pub results: T,
    pub events: Vec<Event>,
    pub accepted: u64,
}
