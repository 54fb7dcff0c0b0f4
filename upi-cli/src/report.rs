//! Rejections, warnings and the closing count.

use std::collections::HashSet;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use upi_core::FaultKind;

use crate::event::{Event, Outcome, Reject};
use crate::input::Source;
use crate::rejects::{self, RejectLine};
use crate::{Verdict, say};

pub struct Report<'a> {
    rejects: Option<Box<dyn Write + Send + 'a>>,
    log: Box<dyn FnMut(String) + Send + 'a>,
    only_file: Option<String>,
    warned: HashSet<String>,
    /// Whether a field that differs goes unmentioned, because a report sums them up.
    pub hides_differences: bool,
    pub accepted: u64,
    pub rejected: u64,
}

/// Input can hold anything, and a terminal would obey it.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    text.chars().for_each(|c| {
        if c.is_control() {
            shown.extend(c.escape_default())
        } else {
            shown.push(c)
        }
    });
    shown
}

impl<'a> Report<'a> {
    /// On standard error. `others` are more files that the rejects must not overwrite.
    pub fn new(rejects: Option<&Path>, sources: &[Source], others: &[&Path]) -> Result<Self> {
        let file = rejects
            .map(|path| rejects::create(path, sources, others))
            .transpose()?;
        Ok(Self::to(
            file.map(|file| Box::new(BufWriter::new(file)) as _),
            Box::new(say),
            sources,
        ))
    }

    pub fn to(
        rejects: Option<Box<dyn Write + Send + 'a>>,
        log: Box<dyn FnMut(String) + Send + 'a>,
        sources: &[Source],
    ) -> Self {
        let only_file = if let [only] = sources {
            Some(only.name.clone())
        } else {
            None
        };
        Self {
            rejects,
            log,
            only_file,
            warned: HashSet::new(),
            hides_differences: false,
            accepted: 0,
            rejected: 0,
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
                    messages.push(format!("warning: {}", printable(&text)))
                }
                Event::Message(text) => messages.push(printable(&text)),
            }
        }
        if !messages.is_empty() {
            (self.log)(messages.join("\n"));
        }
        Ok(outcome.results)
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
            .position
            .map(|position| format!(" item {position}:"))
            .unwrap_or_default();
        let first_own = reject.columns.iter().find(|(_, cell)| !cell.is_empty());
        let trade = first_own
            .map(|(heading, cell)| format!(" [{heading:.40}: {cell:.80}]"))
            .unwrap_or_default();
        let shown = reject
            .errors
            .iter()
            .filter(|fault| !(self.hides_differences && fault.kind() == FaultKind::Differs));
        messages.extend(shown.map(|fault| {
            printable(&format!(
                "{}:{}:{item} {fault}{trade}",
                reject.source, reject.line
            ))
        }));
        let Some(out) = &mut self.rejects else {
            return Ok(());
        };
        let line = serde_json::to_string(&RejectLine::new(reject, self.only_file.as_deref()))?;
        writeln!(out, "{line}").context("could not write the rejects")
    }

    /// `summary` says what became of the accepted inputs.
    pub fn finish(self, summary: &str) -> Result<Verdict> {
        self.finish_with(summary, "")
    }

    /// `more` ends the line.
    pub fn finish_with(mut self, summary: &str, more: &str) -> Result<Verdict> {
        self.rejects
            .as_mut()
            .map(Write::flush)
            .transpose()
            .context("could not write the rejects")?;
        (self.log)(format!("{summary}, {} rejected{more}", self.rejected));
        Ok(if self.rejected == 0 {
            Verdict::AllWell
        } else {
            Verdict::Findings
        })
    }
}
