//! Finds the tables among a sheet's rows, and learns how each writes its cells.
//!
//! From the first header on, each row is a result, a reject or a header.

pub mod batch;
pub mod body;
pub mod cell;
pub mod date;
pub mod dialect;
pub mod gather;
pub mod header_finder;
pub mod headings;
pub mod line;
pub mod number;
pub mod outline;
pub mod remarks;
pub mod table;
pub mod trades;
pub mod widths;
