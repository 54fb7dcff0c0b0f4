//! The `upi` command.

mod args;
mod commands;
mod document;
mod engine;
mod envelope;
mod event;
mod input;
mod json;
mod output;
mod pipeline;
mod product_name;
mod reference;
mod rejects;
mod remarks;
mod remembered;
mod report;
#[cfg(feature = "serve")]
mod serve;
mod table;
mod tree;
mod underliers;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

/// How a command that could run has ended.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    AllWell,
    /// An input was rejected, or a difference was found.
    Findings,
}

/// A message on standard error. That nobody reads it is no reason to stop.
fn say(message: impl std::fmt::Display) {
    _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

/// The error with each cause that it does not state itself.
fn explained(error: &anyhow::Error) -> String {
    let mut causes = error.chain().map(ToString::to_string);
    let first = causes.next().unwrap_or_default();
    causes.fold(first, |text, cause| {
        if text.contains(&cause) {
            text
        } else {
            format!("{text}: {cause}")
        }
    })
}

fn main() -> ExitCode {
    match commands::run(args::Cli::parse().command) {
        Ok(Verdict::AllWell) => ExitCode::SUCCESS,
        Ok(Verdict::Findings) => ExitCode::from(1),
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            say(format_args!("error: {}", explained(&error)));
            ExitCode::from(2)
        }
    }
}
