//! A separator too many or too few moves cells into other columns. Only the other rows can show it.

use std::collections::BTreeMap;

use crate::read::Cells;

/// Rows may be wider than their header if they outnumber the others by so much.
const MAJORITY: u64 = 4;

pub struct Widths {
    header: usize,
    /// How many rows have each width from the header's on, with nothing in their spare cells.
    counts: BTreeMap<usize, u64>,
    short_rows: u64,
    /// Whether the file's writer puts a separator before an empty last cell.
    writes_empty_ends: bool,
    /// The width of the table's rows, once that is settled.
    usual: Option<usize>,
}

impl Widths {
    pub fn new(header: usize) -> Self {
        Self {
            header,
            counts: BTreeMap::new(),
            short_rows: 0,
            writes_empty_ends: false,
            usual: None,
        }
    }

    fn first_spare(&self, cells: &Cells) -> Option<usize> {
        (self.header..cells.width()).find(|column| !cells.get(*column).is_empty())
    }

    /// Takes in a row. True if later rows may settle whether it is whole.
    pub fn add(&mut self, cells: &Cells) -> bool {
        let width = cells.width();
        if width < self.header {
            // A title or a total says nothing of how rows are written.
            self.short_rows += u64::from(2 * width > self.header);
            return width + 1 == self.header && !self.writes_empty_ends && self.short_rows < 2;
        } else if self.first_spare(cells).is_some() {
            return false;
        }
        *self.counts.entry(width).or_default() += 1;
        self.writes_empty_ends |= cells.shown(width - 1).is_empty();
        width > self.header && self.usual.is_none()
    }

    /// Gives a warning if it is the first to find that the rows are wider than their header.
    pub fn settle(&mut self) -> Option<String> {
        let all: u64 = self.counts.values().sum();
        let mut wider = self
            .counts
            .range(self.header + 1..)
            .filter(|_| self.usual.is_none());
        let usual = wider.find(|(_, count)| **count > 1 && **count > MAJORITY * (all - **count));
        let Some((&usual, _)) = usual else {
            if all > 1 {
                self.usual.get_or_insert(self.header);
            }
            return None;
        };
        self.usual = Some(usual);
        Some(format!(
            "the rows have {usual} cells and their header {}; the spare ones are empty, and are left out",
            self.header
        ))
    }

    /// Why the row's cells may not be in their columns.
    pub fn fault(&self, cells: &Cells, is_unended: bool) -> Option<String> {
        const ADVICE: &str = "put quotes round a value that holds the separator";
        let (width, usual) = (cells.width(), self.usual.unwrap_or(self.header));
        let is_lone = self.short_rows < 2 || self.writes_empty_ends;
        if let Some(column) = self.first_spare(cells) {
            let cell = cells.get(column);
            Some(format!(
                "cell {} ({cell:?}) has no heading; {ADVICE}",
                column + 1
            ))
        } else if width > usual {
            Some(format!(
                "the row has {width} cells, where its table has {usual}; {ADVICE}"
            ))
        } else if is_unended && width < self.header {
            Some(format!(
                "the last row has {width} cells of {usual}: the file may be cut short"
            ))
        } else if width + 1 == usual && is_lone && self.counts.contains_key(&usual) {
            Some(format!(
                "the row has {width} cells, where its table has {usual}; put the missing separator back"
            ))
        } else {
            None
        }
    }
}
