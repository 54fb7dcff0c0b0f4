//! Measures us beside our peers, in one run, and prints a Markdown table. It needs Linux.
//!
//! `cargo run --profile bench -p upi-tests --bin benchmark -- TEMPLATES [SECTION]...`

mod builds;
mod checking;
mod compile;
mod first_build;
mod library;
mod measure;
mod peer;
mod running;
mod serving;
mod sheets;
mod workbook;
mod workload;

use std::path::PathBuf;
use std::process::{Command, ExitCode};

use upi_tests::files::checkout;
use upi_tests::scratch::Crate;

type Section = fn(&Bench);

const SECTIONS: [(&str, Section); 11] = [
    ("builds", builds::builds),
    ("first-build", first_build::first_build),
    ("compile", compile::compile),
    ("read", compile::read),
    ("typed", compile::typed),
    ("derive", running::derive),
    ("sheets", sheets::sheets),
    ("workbook", workbook::workbook),
    ("check", checking::check),
    ("library", library::library),
    ("serve", serving::serve),
];

struct Bench {
    templates: PathBuf,
    scratch: PathBuf,
}

impl Bench {
    fn path(&self, name: &str) -> PathBuf {
        self.scratch.join(name)
    }

    /// The release build of the command, with the whole catalogue.
    fn upi(&self, words: &str) -> Command {
        self.built_in("catalogue", words)
    }

    fn released_upi(&self, words: &str) -> Command {
        self.built_in("released", words)
    }

    fn remove(&self, name: &str) {
        let path = self.path(name);
        if path.exists() {
            if path.is_dir() {
                std::fs::remove_dir_all(path)
            } else {
                std::fs::remove_file(path)
            }
            .unwrap();
        }
    }

    fn program(&self, path: &str) -> Command {
        let mut program = Command::new(self.path(path));
        program.current_dir(&self.scratch);
        program
    }

    fn built_in(&self, target: &str, words: &str) -> Command {
        let mut upi = self.program(&format!("{target}/release/upi"));
        upi.args(words.split(' '));
        upi
    }

    fn new_crate(&self, name: &str, dependencies: &str) -> Crate {
        Crate::new(self.path(name), self.path("target"), dependencies)
    }
}

fn row(
    measure: &str,
    ours: impl std::fmt::Display,
    peer: impl std::fmt::Display,
    ratio: Option<f64>,
) {
    println!(
        "| {measure} | {ours} | {peer} | {} |",
        ratio.map(|ratio| format!("{ratio:.2}")).unwrap_or_default()
    );
}

fn compare(measure: &str, ours: measure::Cost, peer: measure::Cost) {
    row(measure, ours, peer, Some(peer.seconds / ours.seconds));
}

fn main() -> ExitCode {
    let words: Vec<_> = std::env::args().skip(1).collect();
    let (templates, sections) = match &words[..] {
        [only] if only == running::BASELINE => return running::parse_and_print(),
        [templates, sections @ ..]
            if sections
                .iter()
                .all(|name| SECTIONS.iter().any(|(known, _)| known == name)) =>
        {
            (std::fs::canonicalize(templates), sections)
        }
        _ => (Err(std::io::ErrorKind::InvalidInput.into()), &[][..]),
    };
    let Ok(templates) = templates else {
        eprintln!(
            "usage: benchmark TEMPLATES [{}]...",
            SECTIONS.map(|(name, _)| name).join("|")
        );
        return ExitCode::from(2);
    };
    if env!("OPT_LEVEL") != "3" {
        eprintln!(
            "this program is a peer too, so it must be fully optimised: run it with --profile bench"
        );
        return ExitCode::from(2);
    }
    let bench = Bench {
        templates,
        scratch: checkout("target/benchmark"),
    };
    std::fs::create_dir_all(&bench.scratch).unwrap();
    println!("| Measure | Ours | Peer | Times as fast |\n|---|---|---|---|");
    for (name, section) in SECTIONS
        .into_iter()
        .filter(|(name, _)| sections.is_empty() || sections.iter().any(|wanted| wanted == name))
    {
        if !["builds", "first-build", "serve"].contains(&name) {
            builds::ours(&bench);
        }
        section(&bench);
    }
    ExitCode::SUCCESS
}
