//! The impls that are the same for every generated type of a kind.
//!
//! They are thin and `#[inline]`, so a build pays for machine code only for the types it uses.
//!
//! Users check generated code in, and may add their own impls to its types. So a call that a release has
//! generated must never give a further impl or method: what is new takes a new form of call.

mod builders;
mod documents;
mod parts;
mod rules;
mod scalars;
