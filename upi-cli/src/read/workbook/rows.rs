//! Gathers a sheet's cells into rows.

use anyhow::{Result, ensure};

use super::cell::Shown;
use super::ranges::{Range, Ranges};
use crate::read::cells::{Cells, Native};
use crate::read::limits::SIZE_LIMIT;
use crate::read::sink::{Row, Sink};

/// Excel's own.
const COLUMN_LIMIT: u32 = 16_384;

pub struct Rows<'a> {
    sink: &'a mut dyn Sink,
    /// Those that no row has reached yet.
    ranges: Ranges,
    /// The ranges that reach into this row, each with what all its cells show.
    open: Vec<(Range, Shown<'a>)>,
    row: u32,
    cells: Vec<(u32, Shown<'a>)>,
    size: usize,
    text: Vec<u8>,
    /// How many rows held something.
    pub count: u64,
}

impl<'a> Rows<'a> {
    pub fn new(sink: &'a mut dyn Sink, ranges: Ranges) -> Self {
        Self {
            sink,
            ranges,
            open: Vec::new(),
            row: 0,
            cells: Vec::new(),
            size: 0,
            text: Vec::new(),
            count: 0,
        }
    }

    pub fn line(&self) -> u64 {
        u64::from(self.row) + 1
    }

    /// False if the rest of the sheet is of no use.
    pub fn cell(&mut self, (row, column): (u32, u32), mut shown: Shown<'a>) -> Result<bool> {
        let goes_on = row == self.row || self.end_row()?;
        self.row = row;
        ensure!(
            column < COLUMN_LIMIT,
            "it has more than {COLUMN_LIMIT} columns"
        );
        let has_room = self.open.len() < COLUMN_LIMIT as usize;
        if let Some(range) = self.ranges.uncalculated_from((row, column)) {
            shown = ("#UNCALCULATED".into(), Some(Native::Uncalculated));
            self.open.extend(has_room.then(|| (range, shown.clone())));
        }
        if let Some(range) = self.ranges.merged_from((row, column)) {
            let is_seen = has_room && !shown.0.is_empty();
            self.open.extend(is_seen.then(|| (range, shown.clone())));
        }
        if !shown.0.is_empty() {
            self.add(column, shown);
        }
        Ok(goes_on)
    }

    fn add(&mut self, column: u32, shown: Shown<'a>) {
        if self.size <= SIZE_LIMIT {
            self.size += shown.0.len();
            self.cells.push((column, shown));
        }
    }

    /// Repeats a merged cell wherever it is seen, and a formula wherever it spills.
    fn fill_open_ranges(&mut self) {
        let mut open = std::mem::take(&mut self.open);
        open.retain(|(range, _)| range.end.0 >= self.row);
        for (range, shown) in &open {
            for column in range.start.1..=range.end.1.min(COLUMN_LIMIT - 1) {
                if self.size > SIZE_LIMIT {
                    break;
                }
                self.add(column, shown.clone());
            }
        }
        self.open = open;
    }

    pub fn end_row(&mut self) -> Result<bool> {
        if self.cells.is_empty() {
            return Ok(true);
        }
        self.fill_open_ranges();
        if !self.cells.is_sorted_by(|left, right| left.0 < right.0) {
            // Of two values for one cell, the range's comes later, and stays.
            self.cells.reverse();
            self.cells.sort_by_key(|(column, _)| *column);
            self.cells.dedup_by_key(|(column, _)| *column);
        }
        let mut cells = Cells::with_room(self.size, self.cells.len());
        for (column, (text, native)) in self.cells.drain(..) {
            cells.push_at(column as usize, &text, native);
        }
        self.text.clear();
        for column in 0..cells.width() {
            self.text.extend((column > 0).then_some(b'\t'));
            self.text.extend_from_slice(cells.shown(column).as_bytes());
        }
        self.size = 0;
        self.count += 1;
        self.sink.row(Row {
            line: self.line(),
            cells: Ok(cells),
            text: &self.text,
            is_unended: false,
        })
    }
}
