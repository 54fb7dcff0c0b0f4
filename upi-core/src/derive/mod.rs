//! What generated derivations are built from, and what they give.

mod derivation;
mod normalise;
mod output;
mod parent;
mod product;
mod run;
mod term;
mod underlier;
mod value;
mod verify;

pub use derivation::Derivation;
pub(crate) use parent::parent;
pub use product::Product;
pub use run::{Run, Step};
pub use value::{FromValue, Value};
pub use verify::Verification;
pub(crate) use verify::verify;
