//! Drafts a mapping from a sheet.

pub mod attributes;
pub mod compose;
pub mod products;
pub mod profile;
pub mod text;
pub mod words;
