//! What generated derivations give.

mod adopt;
mod cfi_list;
mod derivation;
pub(crate) mod document;
pub(crate) mod erased;
mod explain;
mod grades;
mod has_codes;
mod output;
mod parent;
mod product;
mod request;
mod verify;
mod versions;

pub use derivation::Derivation;
pub(crate) use derivation::Stored;
pub use document::{Document, HasParent, Record, Request};
pub(crate) use parent::parent;
pub use product::{DerivedField, Product};
pub(crate) use verify::verify;
pub use verify::{Comparison, Outcome, Verification};
