//! How a command ends, and what it says on the way.

use std::io::{self, Write};

/// How a command that could run has ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    AllWell,
    /// An input was rejected, or a difference was found.
    Findings,
}

/// A message on standard error. That nobody reads it is no reason to stop.
pub fn say(message: impl std::fmt::Display) {
    _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}
