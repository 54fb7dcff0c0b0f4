//! `generate` and `diff`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use upi_codegen::Config;

use super::console::print;
use crate::commands::args::Generate;
use crate::run::{Verdict, say};

pub fn generate(args: &Generate) -> Result<Verdict> {
    let config = Config::new()
        .templates(&args.templates)
        .allow_drift(args.allow_drift)
        .allow_drift_from_env();
    let generated = args
        .only
        .iter()
        .fold(args.rules.iter().fold(config, Config::rules), Config::only)
        .generate()?;
    generated
        .warnings()
        .iter()
        .for_each(|warning| say(format_args!("warning: {warning}")));
    if !args.check {
        let changes = generated.write_to(&args.out)?;
        let unchanged = generated.files().count() - changes.written.len();
        say(format_args!(
            "{} files written, {} removed, {unchanged} unchanged",
            changes.written.len(),
            changes.removed.len()
        ));
        return Ok(Verdict::AllWell);
    }
    let changes = generated.compare_with(&args.out)?;
    for (paths, state) in [
        (&changes.written, "out of date"),
        (&changes.removed, "stale"),
    ] {
        paths
            .iter()
            .for_each(|path| say(format_args!("{}: {state}", args.out.join(path).display())));
    }
    say(if changes.is_empty() {
        "the output is up to date"
    } else {
        "run `upi generate` again, without --check"
    });
    Ok(if changes.is_empty() {
        Verdict::AllWell
    } else {
        Verdict::Findings
    })
}

pub fn diff(old: &Path, new: &Path, rules: &[PathBuf], json: bool) -> Result<Verdict> {
    let config = rules.iter().fold(Config::new(), Config::rules);
    let diff = config.templates(new).diff_from(old)?;
    print(&if json {
        diff.to_json()
    } else {
        diff.to_string()
    })?;
    Ok(if diff.is_empty() {
        Verdict::AllWell
    } else {
        Verdict::Findings
    })
}
