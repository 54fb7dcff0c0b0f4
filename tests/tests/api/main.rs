//! The typed API and the derive macros, as a Rust user meets them.

mod errors;
mod macros;
mod typed;
