//! xlsx workbooks, read cell by cell.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io::Cursor;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx};

use super::batch::{Batcher, Content};
use super::finder::Finder;
use super::{SIZE_LIMIT, workbook_cell};
use crate::table::{Cells, Native, Reading};

/// Excel's own.
const COLUMN_LIMIT: u32 = 16_384;

type Workbook = Xlsx<Cursor<Vec<u8>>>;
/// The text that a cell shows, and what it is.
type Shown = (String, Option<Native>);

/// Gathers cells into rows, and repeats a merged cell wherever it is seen.
struct Rows<'a, 'b> {
    finder: Finder<'a, 'b>,
    row: u32,
    cells: BTreeMap<u32, Shown>,
    size: usize,
    /// Each merged range's end, by its start.
    merged: HashMap<(u32, u32), (u32, u32)>,
    open: Vec<(Dimensions, Shown)>,
}

impl Rows<'_, '_> {
    fn cell(&mut self, (row, column): (u32, u32), shown: Shown) -> Result<()> {
        if row != self.row {
            self.end_row()?;
            self.row = row;
        }
        ensure!(
            column < COLUMN_LIMIT,
            "it has more than {COLUMN_LIMIT} columns"
        );
        if let Some(end) = self
            .merged
            .remove(&(row, column))
            .filter(|_| self.open.len() < COLUMN_LIMIT as usize)
        {
            self.open
                .push((Dimensions::new((row, column), end), shown.clone()));
        }
        if self.size <= SIZE_LIMIT {
            self.size += shown.0.len();
            self.cells.insert(column, shown);
        }
        Ok(())
    }

    fn end_row(&mut self) -> Result<()> {
        if self.cells.is_empty() {
            return Ok(());
        }
        self.open.retain(|(range, _)| range.end.0 >= self.row);
        for (range, shown) in &self.open {
            for column in range.start.1..=range.end.1.min(COLUMN_LIMIT - 1) {
                self.size += shown.0.len();
                if self.size > 2 * SIZE_LIMIT {
                    break;
                }
                self.cells.insert(column, shown.clone());
            }
        }
        let mut cells = Cells::default();
        for (column, (text, native)) in std::mem::take(&mut self.cells) {
            cells.push_at(column as usize, &text, native);
        }
        self.size = 0;
        let text = Vec::from_iter((0..cells.width()).map(|column| cells.shown(column))).join("\t");
        self.finder.row(
            u64::from(self.row) + 1,
            Content::Row(cells),
            text.as_bytes(),
        )
    }
}

/// Where formulas have no stored value.
fn uncalculated(workbook: &mut Workbook, sheet: &str) -> Result<HashSet<(u32, u32)>> {
    let (mut reader, mut found) = (workbook.worksheet_cells_reader(sheet)?, HashSet::new());
    while let Some(cell) = reader.next_cell_with_formula_metadata()? {
        if let (Some(_), DataRef::Empty) = (cell.formula, cell.value) {
            found.insert(cell.pos);
        }
    }
    Ok(found)
}

/// Whether the sheet has a header.
fn read_sheet(workbook: &mut Workbook, sheet: &str, finder: Finder<'_, '_>) -> Result<bool> {
    let merged = workbook
        .merge_cells_by_sheet_name(sheet)?
        .into_iter()
        .map(|range| (range.start, range.end))
        .collect();
    let (formulas, is_1904) = (uncalculated(workbook, sheet)?, workbook.has_1904_epoch());
    let mut rows = Rows {
        finder,
        row: 0,
        cells: BTreeMap::new(),
        size: 0,
        merged,
        open: Vec::new(),
    };
    let mut reader = workbook.worksheet_cells_reader(sheet)?;
    while let Some((cell, style)) = reader
        .next_cell_with_style_id()
        .with_context(|| format!("after row {}", rows.row + 1))?
        && !rows.finder.has_given_up()
    {
        let format = reader
            .styles()
            .get(style)
            .and_then(|style| style.number_format.as_ref());
        let shown = if formulas.contains(&cell.get_position()) {
            ("#UNCALCULATED".into(), Some(Native::Uncalculated))
        } else {
            workbook_cell::read(cell.get_value(), format, is_1904)
        };
        if !shown.0.is_empty() {
            rows.cell(cell.get_position(), shown)?;
        }
    }
    rows.end_row()?;
    rows.finder.finish()
}

/// Reads each visible sheet that has a header, and names the others.
pub fn read(
    bytes: Cursor<Vec<u8>>,
    reading: &Arc<Reading>,
    batcher: &mut Batcher<'_>,
) -> Result<()> {
    let mut workbook =
        Xlsx::new(bytes).context("this is no xlsx workbook; save it as .xlsx or CSV")?;
    let sheets = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .cloned();
    let (visible, hidden): (Vec<_>, Vec<_>) =
        sheets.partition(|sheet| sheet.visible == SheetVisible::Visible);
    for sheet in hidden {
        batcher.say(
            "warning",
            format_args!(
                "the sheet {:?} is hidden, and was skipped; unhide it to have it read",
                sheet.name
            ),
        );
    }
    let (file, mut skipped) = (batcher.source(), Vec::new());
    for sheet in &visible {
        batcher.start_source(if visible.len() > 1 {
            format!("{file}[{}]", sheet.name).into()
        } else {
            file.clone()
        })?;
        let has_header = read_sheet(
            &mut workbook,
            &sheet.name,
            Finder::new(batcher, reading, None),
        );
        if !has_header.with_context(|| format!("sheet {}", sheet.name))? {
            skipped.push(&sheet.name);
        }
    }
    batcher.start_source(file)?;
    ensure!(skipped.len() < visible.len(), reading.no_header());
    skipped.iter().for_each(|name| {
        batcher.say(
            "warning",
            format_args!("the sheet {name:?} has no header row, and was skipped"),
        )
    });
    Ok(())
}
