//! The `upi` command. Each module uses only those before it: `cache`, `read`, `vocabulary`, `sheet`, `columns`,
//! `request`, `draft`, `run`, `check`, `write`, `commands`, `serve`.

mod cache;
mod check;
mod columns;
mod commands;
mod draft;
mod read;
mod request;
mod run;
#[cfg(feature = "serve")]
mod serve;
mod sheet;
mod vocabulary;
mod write;

use std::io;
use std::process::ExitCode;

use clap::Parser;

use self::commands::args::Cli;
use self::run::{Verdict, say};

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

fn main() -> ExitCode {
    let ended = match Cli::parse().command {
        #[cfg(feature = "serve")]
        commands::args::Command::Serve(args) => serve::serve(&args),
        command => commands::run(command),
    };
    match ended {
        Ok(Verdict::AllWell) => ExitCode::SUCCESS,
        Ok(Verdict::Findings) => ExitCode::from(1),
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            say(format_args!(
                "error: {}",
                run::report::printable_lines(&read::explained(&error))
            ));
            ExitCode::from(2)
        }
    }
}
