//! Generates typed Rust and checked derivations from the DSB's UPI and OTC ISIN templates.
//!
//! In `build.rs`:
//!
//! ```no_run
//! upi_codegen::Config::new().templates("OTC-Products").only("Foreign_Exchange.Option.*").build();
//! ```
//!
//! In the crate, which depends on `upi-core` with its default features off:
//!
//! ```text
//! include!(concat!(env!("OUT_DIR"), "/upi/mod.rs"));
//! ```

mod check;
mod config;
mod diff;
mod emit;
mod environment;
mod generate;
mod identifiers;
mod ir;
mod json;
mod model;
mod naming;
mod order;
mod output;
mod parallel;
mod plan;
mod problem;
mod review;
mod rules;
mod source;
#[cfg(test)]
mod tests;
mod version;

pub use config::{Config, diff};
pub use diff::Diff;
pub use output::{Changes, Generated};
pub use problem::{Error, Problem};
pub use review::seen_file;
#[cfg(feature = "schemars")]
pub use rules::rule_schema;
