//! The typed API and the derive macros, as a Rust user meets them.

mod any;
mod builders;
#[cfg(catalogue)]
mod catalogue_types;
mod describe;
mod ecosystem;
mod errors;
mod macros;
mod names;
mod plain_json;
mod typed;
