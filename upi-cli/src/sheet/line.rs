//! A row on its way from the reader to its table.

use std::borrow::Cow;

use crate::read::{Cells, Row};

/// A row that can be kept for later.
pub struct Line<'a> {
    pub number: u64,
    pub cells: Result<Cells, String>,
    pub text: Cow<'a, [u8]>,
    pub is_unended: bool,
}

impl<'a> From<Row<'a>> for Line<'a> {
    fn from(row: Row<'a>) -> Self {
        Self {
            number: row.line,
            cells: row.cells,
            text: row.text.into(),
            is_unended: row.is_unended,
        }
    }
}

impl Line<'_> {
    pub fn cells(&self) -> Option<&Cells> {
        self.cells.as_ref().ok()
    }

    pub fn kept(self) -> Line<'static> {
        Line {
            text: self.text.into_owned().into(),
            ..self
        }
    }

    pub fn refused(self, cause: impl Into<String>) -> Self {
        Self {
            cells: Err(cause.into()),
            ..self
        }
    }
}
