//! A header, and what follows from it.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::Result;

use super::dialect::{DeclaredDialect, Dialect, DialectSniffer};
use super::headings::Headings;
use super::outline::{Outline, Weight};
use super::remarks::{Column, Presence};
use crate::read::Cells;

/// How a command reads its tables.
pub struct Reading<C> {
    pub headings: Box<dyn Headings<C>>,
    pub declared: DeclaredDialect,
}

pub struct Table<C> {
    header: Cells,
    /// The headings under which columns pass through: none is empty, and no two are equal.
    own_names: Vec<String>,
    reading: Arc<Reading<C>>,
    is_delimited: bool,
    pub outline: Outline,
    /// What the command makes of the columns.
    pub columns: C,
}

/// pandas and R write their row numbers under these.
fn is_unnamed(heading: &str) -> bool {
    heading.is_empty() || heading.starts_with("Unnamed: ")
}

pub fn own_names(header: &Cells) -> Vec<String> {
    let written: HashSet<_> = header.iter().collect();
    let mut taken = HashSet::new();
    let name = |(column, heading): (usize, &str)| {
        let mut name = match heading {
            _ if is_unnamed(heading) => format!("Column {}", column + 1),
            _ if taken.insert(heading.to_owned()) => return heading.to_owned(),
            _ => format!("{heading} ({})", column + 1),
        };
        while written.contains(name.as_str()) || !taken.insert(name.clone()) {
            name = format!("{name} ({})", column + 1);
        }
        name
    };
    header.iter().enumerate().map(name).collect()
}

impl<C> Table<C> {
    /// `below` are the first rows under the header, if they are known.
    pub fn new(
        header: &Cells,
        reading: &Arc<Reading<C>>,
        is_delimited: bool,
        below: &[Cells],
    ) -> Result<Self> {
        let (outline, columns) = reading.headings.bind(header, below)?;
        Ok(Self {
            header: header.clone(),
            own_names: own_names(header),
            reading: reading.clone(),
            is_delimited,
            outline,
            columns,
        })
    }

    pub fn sniffer(&self, separator: Option<u8>) -> DialectSniffer {
        let may_have_row_numbers = !self.outline.comes_back_whole && is_unnamed(self.heading(0));
        DialectSniffer::new(
            &self.outline,
            self.reading.declared,
            separator,
            may_have_row_numbers,
        )
    }

    /// What the columns that we read hold in this row. It stops at `enough` values.
    pub fn weigh(&self, cells: &Cells, enough: usize) -> Weight {
        self.outline
            .weigh(cells, enough, |cell| self.reading.headings.is_name(cell))
    }

    /// A column as it passes through. `None` for row numbers.
    pub fn own_column<'a>(
        &'a self,
        cells: &'a Cells,
        column: usize,
        dialect: &Dialect,
    ) -> Option<Column<'a>> {
        if column == 0 && dialect.has_row_numbers {
            return None;
        }
        let (is_whole, shown) = (self.outline.comes_back_whole, cells.shown(column));
        let is_optional = !is_whole && is_unnamed(self.heading(column));
        Some(Column {
            heading: self.own_names[column].as_str().into(),
            text: if is_whole { shown } else { shown.trim() }.into(),
            presence: if is_optional {
                Presence::WhereFilled
            } else {
                Presence::Always
            },
        })
    }

    pub fn header(&self) -> &Cells {
        &self.header
    }

    pub fn width(&self) -> usize {
        self.header.width()
    }

    pub fn heading(&self, column: usize) -> &str {
        self.header.get(column)
    }

    /// Whether the row is this header again, as where files were joined.
    pub fn is_repeated_by(&self, cells: &Cells) -> bool {
        (0..self.width().max(cells.width())).all(|column| cells.get(column) == self.heading(column))
    }

    /// Whether the row ends in this header, whose first heading has run into the cell before it.
    pub fn is_ending_of(&self, cells: &Cells) -> bool {
        let Some(start) = cells.width().checked_sub(self.width()) else {
            return false;
        };
        (1..self.width()).all(|column| cells.get(start + column) == self.heading(column))
    }

    /// In a workbook no separator can have slipped, so these are the user's own.
    pub fn columns_past_the_header<'a>(
        &self,
        cells: &'a Cells,
    ) -> impl Iterator<Item = Column<'a>> + use<'a, C> {
        let end = if self.is_delimited { 0 } else { cells.width() };
        (self.width()..end).map(|column| Column {
            heading: format!("Column {}", column + 1).into(),
            text: cells.shown(column).trim().into(),
            presence: Presence::WhereFilled,
        })
    }

    /// The whole row, as it passes through.
    pub fn all_columns<'a>(&'a self, cells: &'a Cells, dialect: &Dialect) -> Vec<Column<'a>> {
        (0..self.width())
            .filter_map(|column| self.own_column(cells, column, dialect))
            .chain(self.columns_past_the_header(cells))
            .collect()
    }
}
