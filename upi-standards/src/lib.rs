//! Facts that the generator, the macros and the runtime must agree on.
//!
//! This crate is an implementation detail with no stable interface. Use `upi-core`.
#![doc(hidden)]
#![allow(missing_docs)]

pub mod cfi;
pub mod check;
pub mod date;
pub mod decimal;
pub mod format;
pub mod pattern;
pub mod term;
pub mod text;

/// The longest short name that ISO 18774 allows.
pub const SHORT_NAME_LIMIT: usize = 35;

/// The keys of a document's header, in the order of a product's name.
pub const HEADER_KEYS: [&str; 4] = ["AssetClass", "InstrumentType", "UseCase", "Level"];
