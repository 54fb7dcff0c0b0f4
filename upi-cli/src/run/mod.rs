//! Runs a command's work on every document: the engine, the threads and the counts.

pub mod document;
pub mod engine;
pub mod event;

pub mod pipeline;
pub mod reference;
mod rejects;
mod remembered;
pub mod report;
mod side_file;
mod underliers;

mod verdict;

pub use self::verdict::{Verdict, say};
