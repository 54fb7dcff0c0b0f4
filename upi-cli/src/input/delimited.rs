//! CSV and TSV: finding the delimiter, and splitting rows.

use std::sync::Arc;

use anyhow::{Result, ensure};
use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use super::SIZE_LIMIT;
use super::batch::{Batcher, Content, decode};
use super::buffer::Buffer;
use super::finder::{Finder, header_score};
use crate::table::{Cells, HEADER_SEARCH_ROWS, Reading};

pub const DELIMITERS: [u8; 4] = *b",;\t|";
pub const SAMPLE_BYTES: usize = 64 << 10;
/// A quote that stays open for longer is a stray one.
const LINES_IN_A_ROW: usize = 50;
const LINES_IN_A_HEADER: usize = 8;

struct Splitter {
    delimiter: u8,
    reader: Reader,
    text: Vec<u8>,
    ends: Vec<usize>,
}

fn without_line_end(text: &[u8]) -> &[u8] {
    &text[..text
        .iter()
        .rposition(|byte| !matches!(byte, b'\n' | b'\r'))
        .map_or(0, |last| last + 1)]
}

fn lines(text: &[u8]) -> Vec<&[u8]> {
    let end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    text.split_inclusive(|byte| *byte == end).collect()
}

impl Splitter {
    fn new(delimiter: u8) -> Self {
        Self {
            delimiter,
            reader: ReaderBuilder::new().delimiter(delimiter).build(),
            text: Vec::new(),
            ends: Vec::new(),
        }
    }

    /// The cells of one row. `None` while a quote is open.
    fn cells(&mut self, row: &[u8]) -> Option<Cells> {
        let row = decode(without_line_end(row));
        if row.trim_ascii().is_empty() {
            return Some(Cells::default());
        }
        self.reader.reset();
        self.text.resize(self.text.len().max(row.len() + 1), 0);
        self.ends.resize(self.ends.len().max(row.len() + 2), 0);
        let (_, _, written, ended) =
            self.reader
                .read_record(row.as_bytes(), &mut self.text, &mut self.ends);
        let (result, _, more, last) =
            self.reader
                .read_record(b"\n", &mut self.text[written..], &mut self.ends[ended..]);
        let text = String::from_utf8_lossy(&self.text[..written + more]);
        (result == ReadRecordResult::Record)
            .then(|| Cells::new(text.into_owned(), self.ends[..ended + last].to_vec()))
    }
}

/// The delimiter that gives the first sure header, or else the likeliest one.
pub fn sniff(buffer: &mut Buffer<'_>, reading: &Reading) -> Result<Option<u8>> {
    let mut end = buffer.at_least(SAMPLE_BYTES)?.len().min(SAMPLE_BYTES);
    end = buffer.line_end(end)?;
    let (lines, mut splitters, mut best) = (
        lines(&buffer.held()[..end]),
        DELIMITERS.map(Splitter::new),
        None,
    );
    let filled = (0..lines.len()).filter(|row| lines[*row].iter().any(u8::is_ascii_alphanumeric));
    for row in filled.take(HEADER_SEARCH_ROWS) {
        for splitter in &mut splitters {
            let mut spans = 1..=(lines.len() - row).min(LINES_IN_A_HEADER);
            let Some(cells) =
                spans.find_map(|span| splitter.cells(&lines[row..row + span].concat()))
            else {
                continue;
            };
            let rank = (header_score(&cells, reading), cells.width());
            if rank.0 > 0 && best.is_none_or(|(known, _)| rank > known) {
                best = Some((rank, splitter.delimiter));
            }
        }
        if best.is_some_and(|((score, _), _)| score >= 2) {
            break;
        }
    }
    Ok(best.map(|(_, delimiter)| delimiter))
}

/// The next row: where it ends, its number of lines, and its cells unless a quote is left open.
struct Span {
    end: usize,
    lines: usize,
    cells: Option<Cells>,
}

struct Rows<'a, 'b, 'c> {
    buffer: Buffer<'c>,
    splitter: Splitter,
    finder: Finder<'a, 'b>,
    line: u64,
}

impl Rows<'_, '_, '_> {
    fn span(&mut self, first_end: usize) -> Result<Span> {
        let mut span = Span {
            end: first_end,
            lines: 1,
            cells: self.splitter.cells(&self.buffer.held()[..first_end]),
        };
        while span.cells.is_none() && span.lines < LINES_IN_A_ROW && span.end <= SIZE_LIMIT {
            let end = self.buffer.line_end(span.end)?;
            if end == span.end {
                break;
            }
            span = Span {
                end,
                lines: span.lines + 1,
                cells: self.splitter.cells(&self.buffer.held()[..end]),
            };
        }
        let is_sound = span.lines == 1
            || span
                .cells
                .as_ref()
                .is_some_and(|cells| self.is_one_row(cells, span.end));
        Ok(if is_sound {
            span
        } else {
            Span {
                end: first_end,
                lines: 1,
                cells: None,
            }
        })
    }

    /// Two stray quotes would make one row of several, each of which is as wide as the header.
    fn is_one_row(&mut self, cells: &Cells, end: usize) -> bool {
        let mut lines = lines(&self.buffer.held()[..end]);
        let last_line = self.line + lines.len() as u64 - 1;
        lines.retain(|line| !line.trim_ascii().is_empty());
        if self.finder.is_header(cells) {
            return true;
        } else if lines[1..].iter().any(|line| {
            self.splitter
                .cells(line)
                .is_some_and(|cells| self.finder.is_header(&cells))
        }) {
            return false;
        }
        let width = self.finder.width().unwrap_or(cells.width());
        let is_whole =
            |line: &&[u8]| memchr::memchr_iter(self.splitter.delimiter, line).count() + 1 >= width;
        if cells.width() != width || lines.iter().all(is_whole) {
            return false;
        }
        if lines.iter().filter(|line| is_whole(line)).count() > 1 {
            let warning = format!(
                "lines {} to {last_line} are read as one row, though some look like rows of their own; is a quote stray?",
                self.line
            );
            self.finder.batcher.say("warning", warning);
        }
        true
    }

    /// Files with different delimiters may have been joined.
    fn with_other_delimiter(&mut self, end: usize) -> Option<Cells> {
        DELIMITERS
            .into_iter()
            .filter(|delimiter| self.buffer.held()[..end].contains(delimiter))
            .find_map(|delimiter| {
                let mut splitter = Splitter::new(delimiter);
                let cells = splitter
                    .cells(&self.buffer.held()[..end])
                    .filter(|cells| self.finder.is_header(cells))?;
                Some((splitter, cells))
            })
            .map(|(splitter, cells)| {
                self.finder.delimiter = Some(splitter.delimiter);
                self.splitter = splitter;
                cells
            })
    }

    /// False at the end of the input.
    fn next(&mut self) -> Result<bool> {
        self.buffer.skip_bom()?;
        let first_end = self.buffer.line_end(0)?;
        if first_end == 0 || self.finder.has_given_up() {
            return Ok(false);
        } else if first_end > SIZE_LIMIT {
            self.finder
                .row(self.line, Content::Json, &self.buffer.held()[..first_end])?;
            self.buffer.skip_line()?;
            self.line += 1;
            return Ok(true);
        }
        let mut span = self.span(first_end)?;
        if span.cells.as_ref().is_some_and(|cells| cells.width() == 1) {
            span.cells = self.with_other_delimiter(span.end).or(span.cells);
        }
        let (text, width) = (
            &self.buffer.held()[..span.end],
            self.finder.width().unwrap_or(0),
        );
        let is_unended = !matches!(text.last(), Some(b'\n' | b'\r'));
        let content = match span.cells {
            None => Content::Broken("a quote opens a cell and is never closed".into()),
            Some(_) if is_unended && self.buffer.is_cut() => {
                Content::Broken("the file is cut short in this row".into())
            }
            Some(cells)
                if is_unended
                    && cells.width() < width
                    && cells.filled().any(|(_, cell)| cell != "\u{1a}") =>
            {
                Content::Broken(
                    format!(
                        "the last row has {} cells of {width}: the file may be cut short",
                        cells.width()
                    )
                    .into(),
                )
            }
            Some(_) if text == b"\x1a" => Content::Row(Cells::default()),
            Some(cells) => Content::Row(cells),
        };
        self.finder
            .row(self.line, content, without_line_end(text))?;
        self.buffer.consume(span.end);
        self.line += span.lines as u64;
        Ok(true)
    }
}

pub fn read(
    buffer: Buffer<'_>,
    delimiter: u8,
    reading: &Arc<Reading>,
    batcher: &mut Batcher<'_>,
) -> Result<()> {
    let finder = Finder::new(batcher, reading, Some(delimiter));
    let mut rows = Rows {
        buffer,
        splitter: Splitter::new(delimiter),
        finder,
        line: 1,
    };
    let read = std::iter::repeat_with(|| rows.next()).find(|more| !matches!(more, Ok(true)));
    let has_header = rows.finder.finish()?;
    read.transpose()?;
    ensure!(has_header, reading.no_header());
    Ok(())
}
