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

mod config;
mod diff;
mod emit;
mod environment;
mod example;
mod json;
mod model;
mod names;
mod output;
mod parallel;
mod plan;
mod problem;
mod rules;
mod seen;
mod source;

pub use config::Config;
pub use diff::{Diff, diff};
pub use output::{Changes, Generated};
pub use problem::{Error, Problem};
#[cfg(feature = "schemars")]
pub use rules::rule_schema;
pub use seen::seen_file;
