//! xlsx workbooks, read cell by cell.

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use upi_core::__rt::SIZE_LIMIT;

use super::{Batcher, Content};
use crate::table::{Decimals, HEADER_SEARCH_ROWS, Reading, Table, header_score};

const PACKED_LIMIT: u64 = 128 << 20;
const UNPACKED_LIMIT: u64 = 512 << 20;
/// Excel's own.
const COLUMN_LIMIT: usize = 16_384;

/// A zip file can lie about its sizes, so this unpacks it once to count.
fn check_size(bytes: &[u8]) -> Result<()> {
    const TOO_LARGE: &str = "the workbook unpacks to more than the limit of 512 MiB; save it as CSV";
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).context("this is a damaged workbook or zip file")?;
    let mut room = UNPACKED_LIMIT + 1;
    for position in 0..archive.len() {
        let file = archive.by_index(position)?;
        ensure!(file.size() < room, TOO_LARGE);
        room -= io::copy(&mut file.take(room), &mut io::sink()).context("the workbook is damaged")?;
        ensure!(room > 0, TOO_LARGE);
    }
    Ok(())
}

pub fn within_limits(source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(PACKED_LIMIT + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= PACKED_LIMIT, "the workbook is larger than the limit of 128 MiB; save it as CSV");
    check_size(&bytes)?;
    Ok(bytes)
}

fn cell_text(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string().to_uppercase(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(moment) if !(0.0..3e6).contains(&moment.as_f64()) => moment.as_f64().to_string(),
        DataRef::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
            }
        },
    }
}

/// Holds the first rows back until it has found the header among them.
struct Sheet<'a, 'b> {
    batcher: &'a mut Batcher<'b>,
    reading: Reading,
    waiting: Vec<(u64, Vec<String>)>,
    is_searched: bool,
}

impl Sheet<'_, '_> {
    fn row(&mut self, line: u64, cells: Vec<String>) -> Result<()> {
        if !self.is_searched {
            self.waiting.push((line, cells));
            return if self.waiting.len() < HEADER_SEARCH_ROWS { Ok(()) } else { self.search() };
        }
        if self.batcher.batch.table.as_ref().is_none_or(|table| table.is_filler(&cells)) {
            return Ok(());
        }
        let text = cells.join("\t");
        if text.len() > SIZE_LIMIT {
            self.batcher.push_oversized(line, None, text.as_bytes())
        } else {
            self.batcher.push(line, None, Content::Row(cells), text.as_bytes())
        }
    }

    fn search(&mut self) -> Result<()> {
        self.is_searched = true;
        let mut rows = std::mem::take(&mut self.waiting);
        let scores =
            rows.iter().map(|(_, cells)| header_score(cells, self.reading)).enumerate().filter(|(_, score)| *score > 0);
        let Some((header, _)) = scores.rev().max_by_key(|(_, score)| *score) else { return Ok(()) };
        let below = rows.split_off(header + 1);
        self.batcher.batch.table =
            rows.pop().map(|(_, names)| Arc::new(Table::new(names, self.reading, Decimals::Point)));
        below.into_iter().try_for_each(|(line, cells)| self.row(line, cells))
    }
}

/// Reads each visible sheet that has a header.
pub fn read(source: impl Read, reading: Reading, batcher: &mut Batcher<'_>) -> Result<()> {
    let bytes = within_limits(source)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes))
        .context("this zip file is no xlsx workbook; unpack it, or save it as .xlsx or CSV")?;
    let sheets = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let (names, file): (Vec<_>, _) = (sheets.map(|sheet| sheet.name.clone()).collect(), batcher.batch.source.clone());
    let mut skipped = Vec::new();
    for name in &names {
        batcher.batch.table = None;
        if names.len() > 1 {
            batcher.batch.source = format!("{file}[{name}]").into();
        }
        let mut sheet = Sheet { batcher, reading, waiting: Vec::new(), is_searched: false };
        let (mut reader, mut row, mut cells, mut size) = (workbook.worksheet_cells_reader(name)?, 0, Vec::new(), 0);
        while let Some(cell) = reader.next_cell().with_context(|| format!("sheet {name}, after row {}", row + 1))? {
            let (line, column) = cell.get_position();
            if line != row && !cells.is_empty() {
                sheet.row(u64::from(row) + 1, std::mem::take(&mut cells))?;
                size = 0;
            }
            let (text, column) = (cell_text(cell.get_value()), column as usize);
            ensure!(column < COLUMN_LIMIT, "sheet {name} has more than {COLUMN_LIMIT} columns");
            if !text.is_empty() && size <= SIZE_LIMIT {
                cells.resize(cells.len().max(column + 1), String::new());
                (size, row) = (size + text.len(), line);
                cells[column] = text;
            }
        }
        sheet.row(u64::from(row) + 1, cells)?;
        sheet.search()?;
        skipped.extend(batcher.batch.table.is_none().then_some(name));
        batcher.flush()?;
    }
    if skipped.len() == names.len() {
        bail!(reading.no_header());
    }
    skipped.iter().for_each(|name| {
        crate::say(format_args!("warning: {file}: the sheet {name:?} has no header row, and was skipped"))
    });
    Ok(())
}
