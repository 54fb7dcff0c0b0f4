//! Results as JSON Lines or as CSV.

mod rows;
mod sheet;

use std::io::Write;

use anyhow::Result;

use self::rows::Rows;
pub use self::rows::cell;
use self::sheet::Sheet;
use crate::sheet::batch::BATCH_BYTES;
use crate::sheet::remarks::Remarks;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Format {
    #[default]
    Json,
    Csv,
}

/// The results of one batch.
#[derive(Default)]
pub struct Results {
    lines: String,
    rows: Rows,
}

impl Results {
    /// `print` appends one JSON object.
    pub fn push(&mut self, format: Format, remarks: &Remarks<'_>, print: impl FnOnce(&mut String)) {
        if format == Format::Csv {
            print(&mut self.lines);
            for columns in std::iter::once(&remarks.columns).chain(&remarks.further_rows) {
                self.rows.push(&self.lines, columns);
            }
            return self.lines.clear();
        } else if self.lines.is_empty() {
            // Room for a whole batch, whose results are longer than its requests.
            self.lines.reserve(3 * BATCH_BYTES);
        }
        print(&mut self.lines);
        remarks.append_columns(&mut self.lines);
        self.lines.push('\n');
    }

    /// Gives the CSV this column, even if no row fills it.
    pub fn keep_column(&mut self, heading: &str) {
        self.rows.keep_column(heading);
    }
}

pub struct Output<W> {
    out: W,
    sheet: Option<Sheet>,
}

impl<W: Write> Output<W> {
    pub fn new(format: Format, out: W) -> Result<Self> {
        Ok(Self {
            out,
            sheet: (format == Format::Csv).then(Sheet::new).transpose()?,
        })
    }

    pub fn take(&mut self, results: Results) -> Result<()> {
        match &mut self.sheet {
            Some(sheet) => sheet.add(results.rows),
            None => Ok(self.out.write_all(results.lines.as_bytes())?),
        }
    }

    pub fn finish(mut self) -> Result<()> {
        self.sheet
            .map(|sheet| sheet.write(&mut self.out))
            .transpose()?;
        Ok(self.out.flush()?)
    }
}
