//! What exists only for speed. Each part gives what a plain path gives, or gives up, and has a test against it.
//!
//! Earlier layers reach it through methods of their own types, and do the work the plain way when it gives up.

mod code_index;
mod flat;
mod form;
mod glimpse;
mod guided;
mod header_index;
#[cfg(all(test, feature = "products"))]
mod samples;
mod scan;
mod sieve;

pub use code_index::CodeIndex;
pub(crate) use form::{Filled, Form};
pub(crate) use glimpse::{glimpse_header, glimpse_version};
pub(crate) use header_index::HeaderIndex;
