//! The rows under one header. A row that leaves a question open waits for those that may answer it.

use std::sync::Arc;

use anyhow::Result;

use super::Line;
use super::habits::{Evidence, Habits};
use super::widths::Widths;
use crate::map::Table;
use crate::map::batch::{Batcher, Content};
use crate::read::{Cells, Notice, Place, decode};

/// From an open question on, so many rows or bytes are looked at before it is answered.
const WINDOW_ROWS: usize = 20_000;
const WINDOW_BYTES: usize = 8 << 20;

pub struct Stretch {
    pub table: Arc<Table>,
    pub separator: Option<u8>,
    evidence: Evidence,
    habits: Habits,
    widths: Option<Widths>,
    held: Vec<Line<'static>>,
    held_bytes: usize,
}

impl Stretch {
    pub fn start(table: Arc<Table>, separator: Option<u8>, out: &mut Batcher<'_>) -> Result<Self> {
        for notice in table.opening_notices() {
            out.notice(notice);
        }
        let mut evidence = Evidence::new(&table, separator);
        let habits = evidence.settle(&table, &mut Vec::new());
        out.start_table(table.clone(), habits.clone())?;
        Ok(Self {
            widths: separator.map(|_| Widths::new(table.width())),
            table,
            separator,
            evidence,
            habits,
            held: Vec::new(),
            held_bytes: 0,
        })
    }

    pub fn restart_numbering(&mut self) {
        self.evidence.restart_numbering();
    }

    /// Two stray quotes make valid CSV of all the rows between them.
    fn may_hold_rows(&self, text: &[u8]) -> Option<u64> {
        let separator = char::from(self.separator?);
        memchr::memchr2(b'\n', b'\r', text)?;
        let text = decode(text).replace("\r\n", "\n");
        let looks_like_row = |line: &str| {
            let cells: Cells = line.split(separator).collect();
            let is_whole = cells.width() >= self.table.width();
            self.table.is_repeated_by(&cells)
                || (is_whole && self.table.weigh(&cells, 2).values >= 2)
        };
        let further = || text.split(['\n', '\r']).skip(1);
        let has_whole_first_line = self
            .table
            .weigh(&text.lines().next()?.split(separator).collect(), 1)
            .values
            > 0;
        let rows = further().filter(|line| looks_like_row(line)).count();
        // The line on which a long cell ends has the rest of its own row.
        let partial_rows = if has_whole_first_line { 0 } else { 1 };
        (rows > partial_rows).then(|| further().count() as u64)
    }

    pub fn add(&mut self, line: Line<'_>, out: &mut Batcher<'_>) -> Result<()> {
        let mut is_open = false;
        if let Some(cells) = line.cells() {
            if let Some(further) = self.may_hold_rows(&line.text) {
                out.notice(Notice::Warning(format!(
                    "lines {} to {} are read as one row, though some look like rows of their own; is a quote stray?",
                    line.number,
                    line.number + further
                )));
            }
            is_open |= self.widths.as_mut().is_some_and(|widths| widths.add(cells));
            is_open |= self.evidence.add(&self.table, cells);
        }
        if !is_open && self.held.is_empty() {
            return self.hand_on(line, out);
        }
        self.held_bytes += line.text.len();
        self.held.push(line.kept());
        if self.held.len() >= WINDOW_ROWS || self.held_bytes >= WINDOW_BYTES {
            self.release(out)?;
        }
        Ok(())
    }

    fn hand_on(&self, line: Line<'_>, out: &mut Batcher<'_>) -> Result<()> {
        let content = match line.cells {
            Err(cause) => Content::Broken(cause),
            Ok(cells)
                if self.habits.has_row_numbers && cells.filled().all(|(column, _)| column == 0) =>
            {
                return Ok(());
            }
            Ok(cells) => {
                let widths = self.widths.as_ref();
                match widths.and_then(|widths| widths.fault(&cells, line.is_unended)) {
                    Some(cause) => Content::Misshapen(cells, cause),
                    None => Content::Row(cells),
                }
            }
        };
        out.push(Place::line(line.number), content, &line.text)
    }

    /// Answers the open questions by the rows so far, and hands on those that waited.
    pub fn release(&mut self, out: &mut Batcher<'_>) -> Result<()> {
        let mut notices = Vec::new();
        let habits = self.evidence.settle(&self.table, &mut notices);
        if habits != self.habits {
            self.habits = habits.clone();
            out.start_table(self.table.clone(), habits)?;
        }
        notices.extend(
            self.widths
                .as_mut()
                .and_then(Widths::settle)
                .map(Notice::Warning),
        );
        for notice in notices {
            out.notice(notice);
        }
        self.held_bytes = 0;
        for line in std::mem::take(&mut self.held) {
            self.hand_on(line, out)?;
        }
        Ok(())
    }
}
