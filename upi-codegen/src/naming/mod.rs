//! What each type is called, and where it is defined. Nothing here prints code.

mod conversions;
mod mentions;
mod registry;
mod released_names;
mod shortcuts;
mod type_names;

pub(crate) use conversions::{identifier_conversion, widenings};
pub(crate) use mentions::{BuiltInType, Mention, Mentions, Payload, mentions, payload};
pub(crate) use registry::{Home, Registry};
pub(crate) use shortcuts::{Level, Pick, Shortcut, shortcuts};
pub(crate) use type_names::{SharedName, TypeNames};
