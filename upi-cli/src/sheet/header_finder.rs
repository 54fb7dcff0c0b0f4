//! Tells headers from data. Data wins: only a row that does not read as data can be a header.

use std::sync::Arc;

use anyhow::Result;

use super::batch::Batcher;
use super::body::TableBody;
use super::headings::{FirstHeader, likeliest_header};
use super::line::Line;
use super::table::{Reading, Table};
use super::trades::Trades;
use crate::read::{Cells, HEADER_SEARCH_ROWS, Notice, SURE_HEADER, Skipped, explained};

/// How many lines to name in one note.
const SHOWN: usize = 8;
/// So many values under their headings make a row data, whatever else it holds.
const SURE_VALUES: usize = 2;
/// So many names among a row's values, or past its end, are the header of an appended file.
const GLUED_NAMES: usize = 3;

enum Kind {
    Data,
    SameHeader,
    NewHeader,
    /// It has names, but only where the current table has the user's own columns.
    Doubtful,
    /// A row that runs on into another header.
    Glued,
}

pub struct HeaderFinder<'a, C> {
    reading: &'a Arc<Reading<C>>,
    pub separator: Option<u8>,
    /// The sheet's first rows, until its first header is chosen.
    top: Vec<Line<'static>>,
    has_searched: bool,
    current: Option<TableBody<C>>,
    /// A row that is a header only if the next one reads as data under it.
    doubtful: Option<Line<'static>>,
    /// The line of a header that could not be read. The rows under it have no known columns.
    lost_header: Option<u64>,
    later_headers: Lines,
    /// Why the sheet is no success if no row comes under its header.
    unless_rows_follow: Option<String>,
}

/// Line numbers, of which the first few are kept.
#[derive(Default)]
struct Lines {
    first: Vec<u64>,
    count: u64,
}

impl Lines {
    fn add(&mut self, line: u64) {
        if self.first.len() < SHOWN {
            self.first.push(line);
        }
        self.count += 1;
    }
}

impl std::fmt::Display for Lines {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let shown = self
            .first
            .iter()
            .map(u64::to_string)
            .collect::<Vec<_>>()
            .join(", ");
        match self.count - self.first.len() as u64 {
            _ if self.count == 1 => write!(f, "line {shown}"),
            0 => write!(f, "lines {shown}"),
            more => write!(f, "lines {shown} and {more} more"),
        }
    }
}

impl<'a, C> HeaderFinder<'a, C> {
    pub fn new(reading: &'a Arc<Reading<C>>, separator: Option<u8>) -> Self {
        Self {
            reading,
            separator,
            top: Vec::new(),
            has_searched: false,
            current: None,
            doubtful: None,
            lost_header: None,
            later_headers: Lines::default(),
            unless_rows_follow: None,
        }
    }

    pub fn no_header(&self) -> String {
        let top = self.top_cells();
        let likeliest = likeliest_header(&top).map(|position| &top[position]);
        self.reading.headings.no_header(likeliest)
    }

    /// A row that could not be split has no cells.
    fn top_cells(&self) -> Vec<Cells> {
        let cells = |line: &Line<'_>| line.cells().cloned().unwrap_or_default();
        self.top.iter().map(cells).collect()
    }

    /// False if the sheet has no header, so that the rest of it is of no use.
    pub fn row(&mut self, line: Line<'_>, out: &mut Batcher<'_, C>) -> Result<bool> {
        if line
            .cells()
            .is_some_and(|cells| cells.filled().next().is_none())
        {
            return Ok(true);
        }
        if self.has_searched {
            self.under_header(line, out)?;
        } else {
            self.top.push(line.kept());
            // One more than is searched, since a header is judged by the row under it.
            if self.top.len() > HEADER_SEARCH_ROWS {
                self.search(out)?;
            }
        }
        Ok(!self.has_searched || self.current.is_some())
    }

    fn search(&mut self, out: &mut Batcher<'_, C>) -> Result<()> {
        self.has_searched = true;
        let rows = self.top_cells();
        let (headings, rows_start) = match self.reading.headings.first_header(&rows) {
            None => return Ok(()),
            Some(FirstHeader::At(position)) => (rows[position].clone(), position + 1),
            Some(FirstHeader::Unneeded) => {
                let width = rows.iter().map(Cells::width).max().unwrap_or(0);
                (std::iter::repeat_n("", width).collect(), 0)
            }
        };
        let is_delimited = self.separator.is_some();
        let table = Arc::new(Table::new(
            &headings,
            self.reading,
            is_delimited,
            &rows[rows_start..],
        )?);
        let mut above = std::mem::take(&mut self.top);
        let below = above.split_off(rows_start);
        let header = above.pop();
        let is_data = |line: &Line<'_>| {
            line.cells()
                .is_some_and(|cells| table.weigh(cells, SURE_VALUES).values >= SURE_VALUES)
        };
        let (strays, titles): (Vec<_>, Vec<_>) = above.into_iter().partition(is_data);
        if let Some(header) = header.filter(|_| strays.is_empty()) {
            self.unless_rows_follow = self.doubt_about(&header, &titles);
        }
        if !titles.is_empty() {
            let mut lines = Lines::default();
            titles.iter().for_each(|title| lines.add(title.number));
            out.notice(Notice::Note(format!(
                "skipped what stands above the header: {lines}"
            )));
            out.notice(Notice::Skipped(Skipped::Line, lines.count));
        }
        let mut body = TableBody::start(table, self.separator, Trades::default(), out)?;
        for stray in strays {
            body.add(stray.refused("the row stands above the first header"), out)?;
        }
        self.current = Some(body);
        below
            .into_iter()
            .try_for_each(|line| self.under_header(line, out))
    }

    /// A header alone is a success, but not where it may be the last row of a table that we do not know.
    fn doubt_about(&self, header: &Line<'_>, titles: &[Line<'_>]) -> Option<String> {
        let filled = |line: &Line<'_>| {
            line.cells()
                .map_or(usize::MAX, |cells| cells.filled().count())
        };
        let is_sure = self.reading.headings.score(header.cells()?) >= SURE_HEADER;
        let is_doubtful = titles
            .iter()
            .any(|title| !is_sure || filled(title) >= filled(header));
        if is_doubtful {
            Some(format!(
                "line {} looks like a header, but no row stands under it",
                header.number
            ))
        } else {
            None
        }
    }

    fn kind(&self, table: &Table<C>, cells: &Cells) -> Kind {
        if table.is_repeated_by(cells) {
            return Kind::SameHeader;
        }
        let is_too_wide = self.separator.is_some() && cells.width() > table.width();
        if !is_too_wide && table.weigh(cells, SURE_VALUES).values >= SURE_VALUES {
            return Kind::Data;
        }
        let weight = table.weigh(cells, usize::MAX);
        let spare = (table.width()..cells.width()).map(|column| cells.get(column));
        let spare_names = spare
            .filter(|cell| is_too_wide && self.reading.headings.is_name(cell))
            .count();
        if weight.values > 0 && weight.values >= weight.names {
            let is_glued = weight.names + spare_names >= GLUED_NAMES && !table.is_ending_of(cells);
            if is_glued { Kind::Glued } else { Kind::Data }
        } else if !self.reading.headings.may_be_later_header(cells) {
            Kind::Data
        } else if weight.names > 0 {
            Kind::NewHeader
        } else {
            Kind::Doubtful
        }
    }

    fn under_header(&mut self, line: Line<'_>, out: &mut Batcher<'_, C>) -> Result<()> {
        self.unless_rows_follow = None;
        self.settle_doubt(line.cells(), out)?;
        let kind = match (&self.current, line.cells()) {
            (Some(current), Some(cells)) if current.table.outline.is_skipped(cells) => {
                out.notice(Notice::Skipped(Skipped::Row, 1));
                return Ok(());
            }
            (Some(current), Some(cells)) => self.kind(&current.table, cells),
            _ => Kind::Data,
        };
        match kind {
            Kind::Data => self.data(line, out),
            Kind::SameHeader | Kind::NewHeader => self.header(line, out),
            Kind::Doubtful => {
                self.doubtful = Some(line.kept());
                Ok(())
            }
            Kind::Glued => {
                let cause =
                    "the row runs on into a header, as where files were joined with no line break";
                self.lose_header(line, cause, out)
            }
        }
    }

    fn table_of(&self, header: &Cells) -> Result<Table<C>> {
        Table::new(header, self.reading, self.separator.is_some(), &[])
    }

    fn settle_doubt(&mut self, next: Option<&Cells>, out: &mut Batcher<'_, C>) -> Result<()> {
        let (Some(line), Some(current)) = (self.doubtful.take(), &self.current) else {
            return Ok(());
        };
        let table = line.cells().and_then(|cells| self.table_of(cells).ok());
        let fits_better = table.zip(next).is_some_and(|(table, next)| {
            table.weigh(next, usize::MAX).values > current.table.weigh(next, usize::MAX).values
        });
        if fits_better {
            self.header(line, out)
        } else {
            self.data(line, out)
        }
    }

    fn data(&mut self, mut line: Line<'_>, out: &mut Batcher<'_, C>) -> Result<()> {
        if let Some(header) = self.lost_header {
            line = line.refused(format!("its header, at line {header}, could not be read"));
        }
        match &mut self.current {
            Some(current) => current.add(line, out),
            None => Ok(()),
        }
    }

    fn lose_header(&mut self, line: Line<'_>, cause: &str, out: &mut Batcher<'_, C>) -> Result<()> {
        let number = line.number;
        self.lost_header = None;
        self.data(line.refused(cause), out)?;
        self.lost_header = Some(number);
        Ok(())
    }

    fn header(&mut self, line: Line<'_>, out: &mut Batcher<'_, C>) -> Result<()> {
        let (Some(current), Some(cells)) = (&self.current, line.cells()) else {
            return Ok(());
        };
        let is_same = current.table.is_repeated_by(cells) && current.separator == self.separator;
        let table = match is_same {
            true => None,
            false => match self.table_of(cells) {
                Ok(table) => Some(Arc::new(table)),
                Err(error) => return self.lose_header(line, &explained(&error), out),
            },
        };
        self.later_headers.add(line.number);
        self.lost_header = None;
        match (table, &mut self.current) {
            (Some(table), Some(current)) => {
                let trades = current.finish(out)?;
                *current = TableBody::start(table, self.separator, trades, out)?;
            }
            (None, Some(current)) => current.restart_numbering(),
            _ => {}
        }
        Ok(())
    }

    /// Whether the sheet had a header.
    pub fn finish(&mut self, out: &mut Batcher<'_, C>) -> Result<bool> {
        if !self.has_searched {
            self.search(out)?;
        }
        self.settle_doubt(None, out)?;
        let Some(mut current) = self.current.take() else {
            return Ok(false);
        };
        current.finish(out)?;
        if self.later_headers.count > 0 {
            let note = format!("a further header starts a table at {}", self.later_headers);
            out.notice(Notice::Note(note));
        }
        if let Some(doubt) = self.unless_rows_follow.take() {
            out.notice(Notice::NothingRead(doubt));
        }
        Ok(true)
    }
}
