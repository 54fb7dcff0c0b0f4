//! The rows under one header. A row that leaves a question open waits for those that may answer it.

use std::sync::Arc;

use anyhow::Result;
use smallvec::smallvec;

use super::batch::{Batcher, Content};
use super::dialect::{Dialect, DialectSniffer};
use super::line::Line;
use super::table::Table;
use super::trades::Trades;
use super::widths::Widths;
use crate::read::{Cells, Notice, Place, decode};

/// From an open question on, so many rows or bytes are looked at before it is answered.
const WINDOW_ROWS: usize = 20_000;
const WINDOW_BYTES: usize = 8 << 20;

pub struct TableBody<C> {
    pub table: Arc<Table<C>>,
    pub separator: Option<u8>,
    sniffer: DialectSniffer,
    dialect: Dialect,
    widths: Option<Widths>,
    held: Vec<Line<'static>>,
    held_bytes: usize,
    trades: Trades,
}

impl<C> TableBody<C> {
    pub fn start(
        table: Arc<Table<C>>,
        separator: Option<u8>,
        trades: Trades,
        out: &mut Batcher<'_, C>,
    ) -> Result<Self> {
        for notice in &table.outline.notices {
            out.notice(notice.clone());
        }
        let mut sniffer = table.sniffer(separator);
        let dialect = sniffer.settle(table.header(), &mut Vec::new());
        out.start_table(table.clone(), dialect.clone())?;
        Ok(Self {
            widths: separator.map(|_| Widths::new(table.width())),
            table,
            separator,
            sniffer,
            dialect,
            held: Vec::new(),
            held_bytes: 0,
            trades,
        })
    }

    pub fn restart_numbering(&mut self) {
        self.sniffer.restart_numbering();
    }

    /// Two stray quotes make valid CSV of all the rows between them.
    fn may_hold_rows(&self, text: &[u8]) -> Option<u64> {
        let separator = char::from(self.separator?);
        memchr::memchr2(b'\n', b'\r', text)?;
        let text = decode(text).replace("\r\n", "\n");
        let enough = self.table.outline.probed_columns().clamp(1, 2);
        let looks_like_row = |line: &str| {
            let cells: Cells = line.split(separator).collect();
            let is_whole = cells.width() >= self.table.width();
            self.table.is_repeated_by(&cells)
                || (is_whole && self.table.weigh(&cells, enough).values >= enough)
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
        if rows > partial_rows {
            Some(further().count() as u64)
        } else {
            None
        }
    }

    pub fn add(&mut self, line: Line<'_>, out: &mut Batcher<'_, C>) -> Result<()> {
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
            is_open |= self.sniffer.add(&self.table.outline, cells);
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

    fn hand_on(&mut self, line: Line<'_>, out: &mut Batcher<'_, C>) -> Result<()> {
        let content = match line.cells {
            Err(cause) => Content::Broken(cause),
            Ok(cells)
                if self.dialect.has_row_numbers
                    && cells.filled().all(|(column, _)| column == 0) =>
            {
                return Ok(());
            }
            Ok(mut cells) => {
                cells.line = line.number;
                let widths = self.widths.as_ref();
                match widths.and_then(|widths| widths.fault(&cells, line.is_unended)) {
                    Some(cause) => Content::Refused(cells, cause),
                    None => Content::Rows(smallvec![cells]),
                }
            }
        };
        let place = Place::line(line.number);
        match &self.table.outline.trade_id {
            Some(id) => self.trades.add(id, place, content, &line.text, out),
            None => out.push(place, content, &line.text),
        }
    }

    /// Hands on all that waits. Gives the trades so far, whose ids must not come again in the next table.
    pub fn finish(&mut self, out: &mut Batcher<'_, C>) -> Result<Trades> {
        self.release(out)?;
        self.trades.close(out)?;
        Ok(std::mem::take(&mut self.trades))
    }

    /// Answers the open questions by the rows so far, and hands on those that waited.
    fn release(&mut self, out: &mut Batcher<'_, C>) -> Result<()> {
        let mut notices = Vec::new();
        let dialect = self.sniffer.settle(self.table.header(), &mut notices);
        if dialect != self.dialect {
            self.dialect = dialect.clone();
            out.start_table(self.table.clone(), dialect)?;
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
