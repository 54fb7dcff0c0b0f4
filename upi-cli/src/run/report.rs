//! Rejects, warnings, the closing count and the verdict.

use std::collections::{BTreeMap, HashSet};
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use indexmap::IndexMap;
use upi_core::FaultKind;

use super::event::{Event, Outcome, Reject};
use super::rejects::{self, RejectLine};
use super::verdict::{Verdict, say};
use crate::read::{Notice, Skipped, Source};

/// Past so many different faults of mapped rows, each is reported as it comes.
const REPEATED_LIMIT: usize = 1000;

/// A fault that many rows may have.
struct Repeated {
    first_message: String,
    count: u64,
}

pub struct Report<'a> {
    rejects: Option<Box<dyn Write + Send + 'a>>,
    log: Box<dyn FnMut(String) + Send + 'a>,
    only_file: Option<String>,
    warned: HashSet<String>,
    /// The headings that left an attribute to its default.
    defaulted: HashSet<String>,
    /// Whether any XML path that no row has is worth a warning.
    pub needs_every_path: bool,
    repeated: IndexMap<String, Repeated>,
    skipped: BTreeMap<Skipped, u64>,
    has_unread_input: bool,
    failures: Vec<String>,
    /// Whether a warning or anything skipped is a finding.
    pub is_strict: bool,
    /// Whether a field that differs goes unmentioned, because a report sums them up.
    pub hides_differences: bool,
    pub accepted: u64,
    pub rejected: u64,
    pub warnings: u64,
}

/// Input can hold anything, and a terminal would obey it.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// For a message of ours that has several lines.
pub fn printable_lines(text: &str) -> String {
    Vec::from_iter(text.split('\n').map(printable)).join("\n")
}

fn counted(count: u64, what: Skipped) -> String {
    let noun = match what {
        Skipped::File => "file",
        Skipped::Sheet => "sheet",
        Skipped::Row => "row",
        Skipped::Line => "line",
        Skipped::Message => "message",
    };
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl<'a> Report<'a> {
    /// On standard error. `others` are more files that the rejects must not overwrite.
    pub fn new(rejects: Option<&Path>, sources: &[Source], others: &[&Path]) -> Result<Self> {
        let file = rejects
            .map(|path| rejects::create(path, sources, others))
            .transpose()?;
        let rejects = file.map(|file| Box::new(BufWriter::new(file)) as _);
        Ok(Self::to(rejects, Box::new(say), sources))
    }

    pub fn to(
        rejects: Option<Box<dyn Write + Send + 'a>>,
        log: Box<dyn FnMut(String) + Send + 'a>,
        sources: &[Source],
    ) -> Self {
        let read: Vec<_> = sources.iter().filter(|source| source.is_read()).collect();
        Self {
            rejects,
            log,
            only_file: (read.len() == 1).then(|| read[0].name.clone()),
            warned: HashSet::new(),
            defaulted: HashSet::new(),
            needs_every_path: false,
            repeated: IndexMap::new(),
            skipped: BTreeMap::new(),
            has_unread_input: false,
            failures: Vec::new(),
            is_strict: false,
            hides_differences: false,
            accepted: 0,
            rejected: 0,
            warnings: 0,
        }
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
                    self.warnings += 1;
                    messages.push(format!("warning: {}", printable(&text)));
                }
                Event::Defaulted(heading) => _ = self.defaulted.insert(heading),
                Event::Notice(file, notice) => {
                    messages.extend(self.notice(&printable(&file), notice))
                }
            }
        }
        if !messages.is_empty() {
            (self.log)(messages.join("\n"));
        }
        Ok(outcome.results)
    }

    fn notice(&mut self, file: &str, notice: Notice) -> Option<String> {
        match notice {
            Notice::Note(text) => return Some(format!("note: {file}: {}", printable(&text))),
            Notice::Warning(text) => {
                self.warnings += 1;
                return Some(format!("warning: {file}: {}", printable(&text)));
            }
            Notice::NothingRead(text) => {
                self.has_unread_input = true;
                return Some(format!(
                    "warning: {file}: nothing was read: {}",
                    printable_lines(&text)
                ));
            }
            Notice::RowElement(path) => {
                return self.notice(
                    file,
                    Notice::Note(format!("each element {path} is taken for a row")),
                );
            }
            Notice::AbsentPath(absent) => {
                let is_defaulted = self.defaulted.contains(&absent.path);
                if is_defaulted || absent.steers || absent.is_near || self.needs_every_path {
                    let effect = if is_defaulted {
                        ", so its attribute takes the default"
                    } else {
                        ""
                    };
                    let hint = absent
                        .nearest
                        .map(|path| format!("; the nearest that a row has is {path:?}"));
                    let warning = format!(
                        "no row has a value at the path {:?}{effect}{}",
                        absent.path,
                        hint.unwrap_or_default()
                    );
                    return self.notice(file, Notice::Warning(warning));
                }
            }
            Notice::Skipped(_, 0) => {}
            Notice::Skipped(what, count) => *self.skipped.entry(what).or_default() += count,
            Notice::Failure(text) => self.failures.push(format!("{file}: {text}")),
        }
        None
    }

    fn reject(&mut self, reject: &Reject, messages: &mut Vec<String>) -> Result<()> {
        if let Some(fault) = reject
            .errors
            .iter()
            .find(|fault| fault.kind() == FaultKind::Library)
        {
            bail!("{}", fault.message());
        }
        self.rejected += 1;
        let item = reject
            .place
            .position
            .map(|position| format!(" item {position}:"));
        let place = format!(
            "{}:{}:{}",
            reject.source,
            reject.place.line,
            item.unwrap_or_default()
        );
        let first_own = reject.columns.iter().find(|(_, cell)| !cell.is_empty());
        let trade = first_own.map(|(heading, cell)| format!(" [{heading:.40}: {cell:.80}]"));
        let trade = trade.unwrap_or_default();
        for fault in reject.errors.iter() {
            if self.hides_differences && fault.kind() == FaultKind::Differs {
                continue;
            }
            let message = || printable(&format!("{place} {fault}{trade}"));
            let has_room = self.repeated.len() < REPEATED_LIMIT;
            match reject
                .is_mapped
                .then(|| self.repeated.entry(fault.to_string()))
            {
                Some(indexmap::map::Entry::Occupied(known)) => known.into_mut().count += 1,
                Some(indexmap::map::Entry::Vacant(new)) if has_room => {
                    new.insert(Repeated {
                        first_message: message(),
                        count: 1,
                    });
                }
                _ => messages.push(message()),
            }
        }
        let Some(out) = &mut self.rejects else {
            return Ok(());
        };
        let line = serde_json::to_string(&RejectLine::new(reject, self.only_file.as_deref()))?;
        writeln!(out, "{line}").context("could not write the rejects")
    }

    /// Fails if a file could not be read to its end.
    pub fn check_files(&self) -> Result<()> {
        if !self.failures.is_empty() {
            bail!(self.failures.join("\nerror: "));
        }
        Ok(())
    }

    /// The warnings, and each kind of thing that was skipped.
    pub fn doubts(&self) -> u64 {
        let unread = if self.has_unread_input { 1 } else { 0 };
        self.warnings + self.skipped.len() as u64 + unread
    }

    /// `summary` says what became of the accepted inputs.
    pub fn finish(self, summary: &str) -> Result<Verdict> {
        self.finish_with(summary, "")
    }

    /// `more` follows the count of rejects.
    pub fn finish_with(mut self, summary: &str, more: &str) -> Result<Verdict> {
        if let Some(rejects) = &mut self.rejects {
            rejects.flush().context("could not write the rejects")?;
        }
        for Repeated {
            first_message,
            count,
        } in std::mem::take(&mut self.repeated).into_values()
        {
            (self.log)(match count {
                1 => first_message,
                _ => format!("{first_message} (in {count} rows, of which this is the first)"),
            });
        }
        let mut line = format!("{summary}, {} rejected{more}", self.rejected);
        if !self.skipped.is_empty() {
            let counts = self
                .skipped
                .iter()
                .map(|(what, count)| counted(*count, *what));
            line += &format!("; skipped {}", Vec::from_iter(counts).join(", "));
        }
        let has_findings = self.rejected > 0 || self.has_unread_input;
        let fails_strictly = self.is_strict && self.doubts() > 0;
        if fails_strictly && !has_findings {
            line += "; --strict allows no warning, and nothing skipped";
        }
        if self.failures.is_empty() || self.accepted + self.rejected > 0 {
            (self.log)(line);
        }
        self.check_files()?;
        Ok(if has_findings || fails_strictly {
            Verdict::Findings
        } else {
            Verdict::AllWell
        })
    }
}
