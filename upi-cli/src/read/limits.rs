//! The limits of the reader.

/// The most bytes in a document or a row.
pub const SIZE_LIMIT: usize = 1 << 20;

pub const TEXT_LIMIT: usize = 4 << 20;

/// How far down the first header may stand.
pub const HEADER_SEARCH_ROWS: usize = 50;
