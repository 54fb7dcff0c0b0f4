//! xlsx workbooks, read cell by cell: calamine's whole-sheet calls drop a sheet that they cannot load.

mod cell;
pub mod package;
pub mod ranges;
mod rows;

use std::fs::File;
use std::io::BufReader;

use anyhow::{Context, Result};
use calamine::Xlsx;

use self::ranges::Ranges;
use self::rows::Rows;
use super::cells::column_letters;
use super::sink::{Notice, Sink};

pub type Workbook = Xlsx<BufReader<File>>;

/// Gives the number of rows that hold something.
pub fn read_sheet(
    workbook: &mut Workbook,
    sheet: &str,
    ranges: Ranges,
    sink: &mut dyn Sink,
) -> Result<u64> {
    if let Some((row, column)) = ranges.first_unconfirmed {
        sink.notice(Notice::Warning(format!(
            "the workbook asks to be calculated, so the values stored for formulas such as {}{} may be stale; \
             open it, and save it again",
            column_letters(column as usize),
            u64::from(row) + 1
        )));
    }
    let is_1904 = workbook.has_1904_epoch();
    let mut reader = workbook.worksheet_cells_reader(sheet)?;
    let looks: Vec<_> = reader
        .styles()
        .iter()
        .map(|style| cell::Look::new(style.number_format.as_ref(), is_1904))
        .collect();
    let plain = cell::Look::new(None, is_1904);
    let mut rows = Rows::new(sink, ranges);
    loop {
        let next = reader.next_cell_with_style_id();
        let Some((cell, style)) = next.with_context(|| format!("after row {}", rows.line()))?
        else {
            rows.end_row()?;
            return Ok(rows.count);
        };
        let shown = looks.get(style).unwrap_or(&plain).read(cell.get_value());
        if !rows.cell(cell.get_position(), shown)? {
            return Ok(rows.count);
        }
    }
}
