//! One module for each kind of command.

mod agreement;
pub mod args;
mod check;
mod choices;
mod console;
pub mod derive;
mod example;
mod explain;
mod generate;
pub mod input;
mod library;
mod map;
mod products;
pub mod read_back;
mod show;
mod validate;

use anyhow::Result;
use clap::CommandFactory;

use self::console::{noted, print};
use crate::commands::args::{Cli, Command};
use crate::run::Verdict;

pub fn run(command: Command) -> Result<Verdict> {
    match command {
        Command::Derive(args) => derive::derive(&args),
        Command::Parent(args) => derive::parent(&args),
        Command::Validate(args) => validate::validate(&args),
        Command::Verify(args) => validate::verify(&args),
        Command::Check(args) => check::check(&args),
        Command::Library(command) => library::run(command),
        Command::Products { search, json } => {
            products::warn_of_stray_rules();
            print(&products::list(&search, json))
        }
        Command::Show {
            product,
            attribute,
            search,
        } => print(&show::describe(
            noted(&product),
            attribute.as_deref(),
            search.as_deref(),
        )?),
        Command::Example { product, format } => print(&example::example(noted(&product), format)?),
        #[cfg(feature = "serve")]
        Command::Serve(_) => anyhow::bail!("the server is started by `main`"),
        Command::Map(command) => map::run(command),
        Command::Explain(args) => explain::explain(&args),
        Command::Generate(args) => generate::generate(&args),
        Command::Diff {
            old,
            new,
            rules,
            json,
        } => generate::diff(&old, &new, &rules, json),
        Command::Seen { releases, only } => print(&upi_codegen::seen_file(&releases, &only)?),
        Command::RuleSchema => print(&upi_codegen::rule_schema()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "upi", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    }
}
