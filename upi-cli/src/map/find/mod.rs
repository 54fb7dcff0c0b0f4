//! Finds the tables among a sheet's rows. From the first header on, each row is a result, a reject or a header.

mod habits;
mod headers;
mod stretch;
mod widths;

use std::borrow::Cow;

pub use self::habits::Habits;
pub use self::headers::Finder;
use crate::read::{Cells, Row};

/// A row that can be kept for later.
pub struct Line<'a> {
    number: u64,
    cells: Result<Cells, String>,
    text: Cow<'a, [u8]>,
    is_unended: bool,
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
    fn cells(&self) -> Option<&Cells> {
        self.cells.as_ref().ok()
    }

    fn kept(self) -> Line<'static> {
        Line {
            text: self.text.into_owned().into(),
            ..self
        }
    }

    fn refused(self, cause: impl Into<String>) -> Self {
        Self {
            cells: Err(cause.into()),
            ..self
        }
    }
}
