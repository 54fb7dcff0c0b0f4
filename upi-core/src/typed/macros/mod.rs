//! The impls that are the same for every generated type of a kind.
//!
//! They are thin and `#[inline]`, so a build pays for machine code only for the types it uses.

mod builders;
mod documents;
mod parts;
mod scalars;
