//! xlsx workbooks, read cell by cell: calamine's whole-sheet calls drop a sheet that they cannot load.

mod cell;
mod package;
mod ranges;
mod rows;

use std::fs::File;
use std::io::BufReader;

use anyhow::{Context, Result, ensure};
use calamine::{Reader as _, SheetType, SheetVisible, Xlsx};

use self::package::Package;
use self::ranges::Ranges;
use self::rows::Rows;
use super::{Notice, Reader, Sink, Skipped, Unusable, column_letters};

type Workbook = Xlsx<BufReader<File>>;

/// Gives the number of rows that hold something.
fn read_sheet(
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

impl Reader<'_> {
    fn skip_sheet(&mut self, warning: String) {
        self.sink.notice(Notice::Warning(warning));
        self.sink.notice(Notice::Skipped(Skipped::Sheet, 1));
    }

    /// Reads each visible sheet that has a header, and names the others.
    pub(super) fn workbook(&mut self, file: File, name: &str) -> Result<()> {
        let mut package = Package::open(file.try_clone()?)?;
        let mut ranges = package.ranges()?;
        let mut workbook = Workbook::new(BufReader::new(file))
            .context("this is no xlsx workbook; save it as .xlsx or CSV")?;
        let mut visible = Vec::new();
        for sheet in workbook.sheets_metadata() {
            match (sheet.typ, sheet.visible) {
                (SheetType::WorkSheet, SheetVisible::Visible) => visible.push(sheet.name.clone()),
                (SheetType::WorkSheet, _) => self.skip_sheet(format!(
                    "the sheet {:?} is hidden, and was skipped; unhide it to have it read",
                    sheet.name
                )),
                _ => {}
            }
        }
        let mut headless = Vec::new();
        for sheet in &visible {
            let sheet_name = match visible.len() {
                1 => name.into(),
                _ => format!("{name}[{sheet}]"),
            };
            self.part(&sheet_name, true, |reader| {
                let ranges = ranges.remove(sheet).transpose()?.unwrap_or_default();
                let mut is_blank = false;
                let read = reader.table(None, |sink| {
                    is_blank = read_sheet(&mut workbook, sheet, ranges, sink)? == 0;
                    Ok(())
                });
                match read {
                    Err(error) if error.is::<Unusable>() => {
                        headless.push((sheet, is_blank));
                        Ok(())
                    }
                    other => other,
                }
            })?;
        }
        self.sink.start_file(name)?;
        ensure!(
            headless.len() < visible.len(),
            Unusable(self.sink.no_header())
        );
        for (sheet, _) in headless.iter().filter(|(_, is_blank)| !is_blank) {
            self.skip_sheet(format!(
                "the sheet {sheet:?} has no header row, and was skipped"
            ));
        }
        Ok(())
    }
}
