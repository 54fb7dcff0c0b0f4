//! Holds a report against the code that it carries.

pub mod assessment;
pub mod checker;
pub mod compare;
pub mod expected;
pub mod fields;
pub mod identity;
pub mod mapping_check;
