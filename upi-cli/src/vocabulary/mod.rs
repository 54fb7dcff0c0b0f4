//! The names that a catalogue's products and attributes go by.

pub mod alias;
pub mod places;
pub mod product_names;
pub mod terms;
pub mod tree;
