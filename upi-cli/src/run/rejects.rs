//! The file that `--rejects` names.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use indexmap::IndexMap;
use same_file::Handle;
use serde::Serialize;

use crate::read::json;
use crate::read::{SIZE_LIMIT, Source};
use crate::run::event::Reject;

#[derive(Serialize)]
pub struct RejectLine<'a> {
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

impl<'a> RejectLine<'a> {
    /// `only_file` is the one that need not be named.
    pub fn new(reject: &'a Reject, only_file: Option<&str>) -> Self {
        Self {
            line: reject.place.line,
            errors: reject
                .errors
                .iter()
                .map(|fault| FaultLine {
                    path: fault.path(),
                    message: fault.message(),
                })
                .collect(),
            input: &reject.input,
            file: Some(&*reject.source).filter(|source| Some(*source) != only_file),
            item: reject.place.position,
            columns: reject
                .columns
                .iter()
                .map(|(heading, cell)| (heading.as_str(), cell.as_str()))
                .collect(),
        }
    }
}

fn holds_only_rejects(path: &Path) -> Result<bool> {
    let mut reader = BufReader::new(File::open(path)?);
    let mut line = Vec::new();
    // Escapes can make a line many times as long as its input.
    while reader
        .by_ref()
        .take(32 * SIZE_LIMIT as u64)
        .read_until(b'\n', &mut line)?
        > 0
    {
        let members = str::from_utf8(&line)
            .ok()
            .and_then(json::members)
            .unwrap_or_default();
        let is_reject = ["line", "errors", "input"]
            .iter()
            .all(|key| members.iter().any(|(known, _)| known == key));
        // A run that was killed leaves its last line unfinished.
        if !(is_reject
            || (line.starts_with(b"{\"line\":") && members.is_empty() && !line.ends_with(b"\n")))
        {
            return Ok(false);
        }
        line.clear();
    }
    Ok(true)
}

fn is_input(path: &Path, sources: &[Source], others: &[&Path]) -> bool {
    let is_same =
        |input: &Path| input.is_file() && same_file::is_same_file(input, path).unwrap_or(false);
    let is_standard_input = || {
        Handle::stdin()
            .ok()
            .zip(Handle::from_path(path).ok())
            .is_some_and(|(input, own)| input == own)
    };
    sources
        .iter()
        .filter(|source| source.is_read())
        .any(|source| {
            source
                .path
                .as_deref()
                .map_or_else(is_standard_input, is_same)
        })
        || others.iter().any(|input| is_same(input))
}

/// `others` are more files that the command reads or is about to make.
pub fn create(path: &Path, sources: &[Source], others: &[&Path]) -> Result<File> {
    let attempt = || {
        let absolute = std::path::absolute(path)?.into_os_string();
        let is_part_of = |library: &&Path| {
            let parts = ["", "-wal", "-shm", "-journal"]
                .map(|ending| std::path::absolute(format!("{}{ending}", library.display())));
            parts.into_iter().flatten().any(|part| part == absolute)
        };
        ensure!(
            !(others.iter().any(is_part_of) || (path.is_file() && is_input(path, sources, others))),
            "--rejects would overwrite an input"
        );
        if path.starts_with("/dev") {
            // Standard error may be a log, which must not be cut.
            return Ok(File::options().append(true).open(path)?);
        }
        ensure!(
            !path.is_file() || holds_only_rejects(path)?,
            "--rejects would overwrite a file that is no earlier rejects file; remove it, or name another"
        );
        Ok(File::create(path)?)
    };
    attempt().with_context(|| path.display().to_string())
}
