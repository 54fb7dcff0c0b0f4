//! CSV and TSV: finding the delimiter and the header, and splitting rows.

use anyhow::Result;
use csv_core::{ReadRecordResult, Reader, ReaderBuilder};
use upi_core::__rt::SIZE_LIMIT;

use super::buffer::Buffer;
use super::{Batcher, Content, decode};
use crate::table::{Decimals, HEADER_SEARCH_ROWS, Reading, Table, header_score};

pub const DELIMITERS: [u8; 4] = *b",;\t|";
pub const SAMPLE_BYTES: usize = 64 << 10;
/// A quote that stays open for longer is a stray one.
const LINES_IN_A_ROW: usize = 50;

struct Splitter {
    reader: Reader,
    text: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    fn new(delimiter: u8) -> Self {
        Self { reader: ReaderBuilder::new().delimiter(delimiter).build(), text: Vec::new(), ends: Vec::new() }
    }

    /// The cells of one row. `None` while a quote is open.
    fn cells(&mut self, row: &[u8]) -> Option<Vec<String>> {
        let row = [row.strip_suffix(b"\n").unwrap_or(row), b"\n"].concat();
        if row.trim_ascii().is_empty() {
            return Some(Vec::new());
        }
        self.reader.reset();
        self.text.resize(row.len(), 0);
        self.ends.resize(row.len() + 1, 0);
        let (ReadRecordResult::Record, _, _, count) = self.reader.read_record(&row, &mut self.text, &mut self.ends)
        else {
            return None;
        };
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        Some(starts.zip(&self.ends[..count]).map(|(start, end)| decode(&self.text[start..*end]).into_owned()).collect())
    }
}

pub struct Dialect {
    delimiter: u8,
    /// How many lines stand above the header.
    preamble: usize,
    header_lines: usize,
    table: Table,
}

fn lines(text: &[u8]) -> Vec<&[u8]> {
    let end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    text.split_inclusive(|byte| *byte == end).collect()
}

impl Dialect {
    /// The delimiter and the row that give the most columns with known names.
    pub fn sniff(sample: &[u8], reading: Reading) -> Option<Self> {
        let lines = lines(sample);
        let mut best = None::<(usize, u8, usize, usize, Vec<String>)>;
        for delimiter in DELIMITERS {
            let mut splitter = Splitter::new(delimiter);
            for row in 0..lines.len().min(HEADER_SEARCH_ROWS) {
                // A heading may have a line break in it.
                let spans = 1..=(lines.len() - row).min(8);
                let Some((span, cells)) =
                    spans.into_iter().find_map(|span| Some((span, splitter.cells(&lines[row..row + span].concat())?)))
                else {
                    continue;
                };
                let score = header_score(&cells, reading);
                if score > best.as_ref().map_or(0, |(score, ..)| *score) {
                    best = Some((score, delimiter, row, span, cells));
                }
            }
        }
        let (_, delimiter, preamble, header_lines, header) = best?;
        let mut splitter = Splitter::new(delimiter);
        let cells = lines[preamble + header_lines..].iter().filter_map(|line| splitter.cells(line)).flatten();
        Some(Self {
            delimiter,
            preamble,
            header_lines,
            table: Table::new(header, reading, Decimals::guess(cells, delimiter == b';')),
        })
    }
}

pub fn read(mut buffer: Buffer, dialect: Dialect, batcher: &mut Batcher<'_>) -> Result<()> {
    let (table, mut splitter) = (std::sync::Arc::new(dialect.table), Splitter::new(dialect.delimiter));
    batcher.batch.table = Some(table.clone());
    let mut line = 1 + (dialect.preamble + dialect.header_lines) as u64;
    (1..line).try_for_each(|_| buffer.skip_line())?;
    loop {
        buffer.skip_bom()?;
        let first_end = buffer.line_end(0)?;
        if first_end == 0 {
            return Ok(());
        } else if first_end > SIZE_LIMIT {
            batcher.push_oversized(line, None, buffer.held())?;
            buffer.skip_line()?;
            line += 1;
            continue;
        }
        let (mut end, mut count, mut cells) = (first_end, 1, splitter.cells(&buffer.held()[..first_end]));
        while cells.is_none() && count < LINES_IN_A_ROW && end <= SIZE_LIMIT && buffer.line_end(end)? > end {
            (end, count) = (buffer.line_end(end)?, count + 1);
            cells = splitter.cells(&buffer.held()[..end]);
        }
        // Two stray quotes would make one row of several, each of which is as wide as the header.
        let is_whole_row =
            |text: &&[u8]| text.iter().filter(|byte| **byte == dialect.delimiter).count() + 1 >= table.width();
        if count > 1
            && (cells.as_ref().is_none_or(|cells| cells.len() != table.width())
                || lines(&buffer.held()[..end]).iter().all(is_whole_row))
        {
            (end, count, cells) = (first_end, 1, None);
        }
        let text = &buffer.held()[..end];
        let content = match cells {
            None => Some(Content::Broken("a quote opens a cell and is never closed".into())),
            Some(cells) if table.is_filler(&cells) => None,
            Some(cells) if cells.len() < table.width() && !matches!(text.last(), Some(b'\n' | b'\r')) => {
                Some(Content::Broken(
                    format!("the last row has {} cells of {}: the file may be cut short", cells.len(), table.width())
                        .into(),
                ))
            }
            Some(cells) => Some(Content::Row(cells)),
        };
        let length = text.iter().rposition(|byte| !matches!(byte, b'\n' | b'\r')).map_or(0, |last| last + 1);
        content.map(|content| batcher.push(line, None, content, &text[..length])).transpose()?;
        buffer.consume(end);
        line += count as u64;
    }
}
