//! Which separator a table has: the one under which its header appears.

use anyhow::Result;

use super::buffer::Buffer;
use super::cells::Cells;
use super::limits::HEADER_SEARCH_ROWS;
use super::record::{Parser, without_line_end};
use super::sink::{SURE_HEADER, Sink};

pub const SEPARATORS: [u8; 4] = *b",;\t|";
pub const SAMPLE_BYTES: usize = 64 << 10;

#[derive(Clone, Copy)]
pub struct Header {
    pub separator: u8,
    /// Its offset in the sample.
    pub start: usize,
    pub is_sure: bool,
    score: usize,
    width: usize,
}

/// The first rows that hold something, each with its offset.
fn first_rows(sample: &[u8], separator: u8) -> Vec<(usize, Cells)> {
    let (mut parser, mut rows, mut start) = (Parser::new(separator), Vec::new(), 0);
    while start < sample.len() && rows.len() < HEADER_SEARCH_ROWS {
        let rest = &sample[start..];
        let line_length = memchr::memchr2(b'\n', b'\r', rest).map_or(rest.len(), |end| end + 1);
        if line_length == 1 && rest.len() > 1 {
            start += 1;
            continue;
        }
        parser.start();
        let valid = parser.feed(rest);
        let valid = valid.filter(|length| parser.is_valid(without_line_end(&rest[..*length])));
        let cells = match valid {
            Some(_) => parser.cells(),
            None => parser.line(&rest[..line_length]).unwrap_or_default(),
        };
        if cells.filled().next().is_some() {
            rows.push((start, cells));
        }
        start += valid.unwrap_or(line_length);
    }
    rows
}

/// The first row that is surely a header, or that may be one and has only rows of its width under it.
/// Failing that, the first that may be one.
fn header_with(sample: &[u8], separator: u8, sink: &dyn Sink) -> Option<(Header, bool)> {
    let (rows, mut doubtful) = (first_rows(sample, separator), None);
    for (position, (start, cells)) in rows.iter().enumerate() {
        let (score, width) = (sink.header_score(cells), cells.width());
        if score == 0 {
            continue;
        }
        let header = Header {
            separator,
            start: *start,
            is_sure: score >= SURE_HEADER,
            score,
            width,
        };
        // The sample may end inside its last row.
        let below = &rows[position + 1..];
        let whole = below.len() - usize::from(sample.len() >= SAMPLE_BYTES && !below.is_empty());
        let heads_a_table =
            width > 1 && whole > 0 && below[..whole].iter().all(|(_, row)| row.width() == width);
        if header.is_sure || heads_a_table {
            return Some((header, true));
        }
        doubtful.get_or_insert((header, false));
    }
    doubtful
}

pub fn find_header(sample: &[u8], sink: &dyn Sink) -> Option<Header> {
    use std::cmp::Reverse;
    let found = SEPARATORS
        .into_iter()
        .filter_map(|separator| header_with(sample, separator, sink));
    let best = found.min_by_key(|(header, is_backed)| {
        let start = if *is_backed { header.start } else { usize::MAX };
        (start, Reverse(header.score), Reverse(header.width))
    });
    best.map(|(header, _)| header)
}

/// Excel's way to state the separator, on a first line of its own.
pub fn stated(line: &[u8]) -> Option<u8> {
    let line = without_line_end(line);
    let line = line.strip_prefix(b"\"").unwrap_or(line);
    match line.strip_prefix(b"sep=")? {
        [separator] | [separator, b'"'] if separator.is_ascii() => Some(*separator),
        _ => None,
    }
}

pub fn settle(buffer: &mut Buffer<'_>, sink: &dyn Sink) -> Result<u8> {
    let first_end = buffer.line_end(0)?;
    if let Some(separator) = stated(&buffer.held()[..first_end]) {
        return Ok(separator);
    }
    let length = buffer.at_least(SAMPLE_BYTES)?.len().min(SAMPLE_BYTES);
    let end = buffer.line_end(length)?;
    let header = find_header(&buffer.held()[..end], sink);
    Ok(header.map_or(b',', |header| header.separator))
}

/// The separator under which a line is surely a header, and its cells.
pub fn as_header(line: &[u8], sink: &dyn Sink) -> Option<(u8, Cells)> {
    let mut present = SEPARATORS
        .into_iter()
        .filter(|separator| line.contains(separator));
    present.find_map(|separator| {
        let cells = Parser::new(separator).line(line)?;
        (sink.header_score(&cells) >= SURE_HEADER).then_some((separator, cells))
    })
}
