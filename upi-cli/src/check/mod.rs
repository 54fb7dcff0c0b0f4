//! Holds a report against the code that it carries.
//!
//! `fields` reads a report. `identity` finds what its code stands for, as an `Expected`. `claims` puts the report's
//! fields in a record's terms, `readings` holds them against that, and `compare` does so for each part of the mapping.

pub mod assessment;
pub mod checker;
mod claims;
mod codes;
mod compare;
mod coverage;
pub mod expected;
pub mod fields;
mod identity;
mod legs;
mod mapping_check;
mod readings;
mod spelling;
