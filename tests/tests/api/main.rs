//! The typed API and the derive macros, as a Rust user meets them.

mod builders;
mod describe;
mod ecosystem;
mod errors;
mod macros;
mod plain_json;
mod typed;
