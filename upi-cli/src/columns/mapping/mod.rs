//! The user's mapping: `parse` reads it, and `bind` holds it against a table's header.

pub mod bind;
pub mod interface;
pub mod misfits;
pub mod model;
pub mod parse;
pub mod parse_report;
pub mod parse_source;
pub mod report;
pub mod toml_values;
