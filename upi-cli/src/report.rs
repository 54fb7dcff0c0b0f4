//! Rejections, warnings and the closing count.

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use indexmap::IndexMap;
use serde::Serialize;
use upi_core::{Errors, FaultKind};

use crate::args::Documents;
use crate::pipeline::Outcome;
use crate::remarks::Passthrough;
use crate::{Verdict, say};

pub struct Reject {
    pub source: Arc<str>,
    pub line: u64,
    pub position: Option<u64>,
    pub errors: Errors,
    pub input: String,
    pub passthrough: Passthrough,
}

pub enum Event {
    Reject(Reject),
    Warning(String),
    /// Shown only the first time for its subject.
    WarningOnce(String, String),
}

#[derive(Serialize)]
struct RejectLine<'a> {
    line: u64,
    errors: Vec<FaultLine<'a>>,
    input: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    item: Option<u64>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    columns: IndexMap<&'a str, &'a str>,
}

#[derive(Serialize)]
struct FaultLine<'a> {
    path: &'a str,
    message: &'a str,
}

#[derive(Default)]
pub struct Report {
    rejects: Option<(PathBuf, BufWriter<File>)>,
    /// The one file that a reject need not name.
    only_file: Option<String>,
    warned: HashSet<String>,
    /// Whether a field that differs goes unmentioned, because a report sums them up.
    pub hides_differences: bool,
    pub accepted: u64,
    pub rejected: u64,
}

/// Input can hold anything, and a terminal would obey it.
fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() }).collect()
}

impl Report {
    /// `sources` are more files that the rejects must not overwrite.
    pub fn new(documents: &Documents, sources: &[&Path]) -> Result<Self> {
        let open = |path: &PathBuf| -> Result<_> {
            let is_same = |input: &Path| path.is_file() && input.canonicalize().ok() == path.canonicalize().ok();
            ensure!(
                !documents.files.iter().map(PathBuf::as_path).chain(sources.iter().copied()).any(is_same),
                "{}: --rejects would overwrite an input",
                path.display()
            );
            Ok((path.clone(), BufWriter::new(File::create(path).with_context(|| path.display().to_string())?)))
        };
        let only_file = match &documents.files[..] {
            [] => Some(crate::input::name_of(Path::new("-"))),
            [only] => Some(crate::input::name_of(only)),
            _ => None,
        };
        Ok(Self { rejects: documents.rejects.as_ref().map(open).transpose()?, only_file, ..Self::default() })
    }

    /// Reports a batch's events, and hands back its results.
    pub fn take<T>(&mut self, outcome: Outcome<T>) -> Result<T> {
        self.accepted += outcome.accepted;
        let mut messages = Vec::new();
        for event in outcome.events {
            match event {
                Event::Reject(reject) => self.reject(&reject, &mut messages)?,
                Event::WarningOnce(ref subject, _) if !self.warned.insert(subject.clone()) => {}
                Event::Warning(text) | Event::WarningOnce(_, text) => {
                    messages.push(format!("warning: {}", printable(&text)))
                }
            }
        }
        if !messages.is_empty() {
            say(messages.join("\n"));
        }
        Ok(outcome.results)
    }

    fn reject(&mut self, reject: &Reject, messages: &mut Vec<String>) -> Result<()> {
        if let Some(fault) = reject.errors.iter().find(|fault| fault.kind() == FaultKind::Library) {
            bail!("{}", fault.message());
        }
        self.rejected += 1;
        let item = reject.position.map(|position| format!(" item {position}:")).unwrap_or_default();
        let shown =
            reject.errors.iter().filter(|fault| !(self.hides_differences && fault.kind() == FaultKind::Differs));
        messages.extend(shown.map(|fault| printable(&format!("{}:{}:{item} {fault}", reject.source, reject.line))));
        let Some((path, out)) = &mut self.rejects else { return Ok(()) };
        let line = RejectLine {
            line: reject.line,
            errors: reject
                .errors
                .iter()
                .map(|fault| FaultLine { path: fault.path(), message: fault.message() })
                .collect(),
            input: &reject.input,
            file: Some(&*reject.source).filter(|source| Some(*source) != self.only_file.as_deref()),
            item: reject.position,
            columns: reject.passthrough.iter().map(|(heading, cell)| (heading.as_str(), cell.as_str())).collect(),
        };
        writeln!(out, "{}", serde_json::to_string(&line)?).with_context(|| path.display().to_string())
    }

    /// `summary` says what became of the accepted inputs.
    pub fn finish(self, summary: &str) -> Result<Verdict> {
        self.finish_with(summary, "")
    }

    /// `more` ends the line.
    pub fn finish_with(self, summary: &str, more: &str) -> Result<Verdict> {
        if let Some((path, mut out)) = self.rejects {
            out.flush().with_context(|| path.display().to_string())?;
        }
        say(format_args!("{summary}, {} rejected{more}", self.rejected));
        Ok(if self.rejected == 0 { Verdict::AllWell } else { Verdict::Findings })
    }
}
