//! The built-in mapping: the headings that we know.

pub mod header;
pub mod heading;
pub mod interface;
pub mod meanings;
pub mod options;
pub mod subject;
