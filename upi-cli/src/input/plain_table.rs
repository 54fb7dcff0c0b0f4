//! The rows of a table that holds no documents, such as a list of names. It may be very large.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use calamine::{Reader, Xlsx};

use super::batch::decode;
use super::buffer::Buffer;
use super::{SIZE_LIMIT, delimited, packed, without_encoding};
use crate::table::HEADER_SEARCH_ROWS;

/// Cells are decoded only when they are asked for.
pub trait Row {
    fn width(&self) -> usize;
    fn cell(&self, column: usize) -> Cow<'_, str>;
}

impl Row for csv::ByteRecord {
    fn width(&self) -> usize {
        self.len()
    }

    fn cell(&self, column: usize) -> Cow<'_, str> {
        decode(self.get(column).unwrap_or_default())
    }
}

impl Row for &[calamine::Data] {
    fn width(&self) -> usize {
        self.len()
    }

    fn cell(&self, column: usize) -> Cow<'_, str> {
        self.get(column)
            .map(ToString::to_string)
            .unwrap_or_default()
            .into()
    }
}

type IsHeader<'a> = &'a dyn Fn(&dyn Row) -> bool;
/// Takes a row's line, from 1, and the row.
type Visit<'a> = &'a mut dyn FnMut(u64, &dyn Row) -> ControlFlow<()>;

/// CSV, perhaps gzipped or zipped, or a workbook. `is_header` tells which delimiter is right.
pub fn read(path: &Path, is_header: IsHeader<'_>, visit: Visit<'_>) -> Result<()> {
    let mut buffer = packed::without_gzip(Buffer::new(Box::new(File::open(path)?)))?;
    if !buffer.at_least(4)?.starts_with(packed::ZIP_START) {
        return read_text(buffer, is_header, visit);
    }
    let mut archive = zip::ZipArchive::new(BufReader::new(File::open(path)?))
        .context("this is a damaged zip file")?;
    if archive.by_name("xl/workbook.xml").is_ok() {
        return read_workbook(archive.into_inner(), visit);
    }
    (0..archive.len()).try_for_each(|position| {
        read_text(
            Buffer::new(Box::new(archive.by_index(position)?)),
            is_header,
            visit,
        )
    })
}

fn read_workbook(mut file: impl Read + Seek, visit: Visit<'_>) -> Result<()> {
    file.rewind()?;

    for (_, sheet) in Xlsx::new(packed::zip_within_limits(file)?.into_inner())?.worksheets() {
        let first_line = sheet.start().map_or(1, |(row, _)| u64::from(row) + 1);
        _ = (first_line..)
            .zip(sheet.rows())
            .try_for_each(|(line, row)| visit(line, &row));
    }
    Ok(())
}

fn read_text(buffer: Buffer<'_>, is_header: IsHeader<'_>, visit: Visit<'_>) -> Result<()> {
    let mut buffer = without_encoding(buffer)?;
    let sample = buffer.at_least(delimited::SAMPLE_BYTES)?;
    let dialect = |delimiter| {
        let mut builder = csv::ReaderBuilder::new();
        builder
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter);
        builder
    };
    let has_header = |delimiter: &u8| {
        let mut rows = dialect(*delimiter)
            .from_reader(sample)
            .into_byte_records()
            .take(HEADER_SEARCH_ROWS);
        rows.any(|row| row.is_ok_and(|row| is_header(&row)))
    };
    let delimiter = delimited::DELIMITERS
        .into_iter()
        .find(has_header)
        .unwrap_or(b',');
    let (mut reader, mut row) = (
        dialect(delimiter).from_reader(buffer),
        csv::ByteRecord::new(),
    );
    while reader.read_byte_record(&mut row)? {
        let line = row.position().map_or(0, csv::Position::line);
        ensure!(
            row.as_slice().len() <= SIZE_LIMIT,
            "line {line}: the row is larger than 1 MiB; is a quote left open?"
        );
        if visit(line, &row).is_break() {
            break;
        }
    }
    Ok(())
}
