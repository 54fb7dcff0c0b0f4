//! CSV and TSV. What is valid is read as it stands. Where the grammar fails, one line is given up.

use anyhow::Result;
use encoding_rs::Encoding;

use super::buffer::Buffer;
use super::cells::Cells;
use super::encoding::{Text, decode, hides_single_bytes};
use super::limits::SIZE_LIMIT;
use super::record::{Parser, without_line_end};
use super::separator;
use super::sink::{Row, Sink};

const OPEN_QUOTE: &str = "a quote opens a cell and is never closed";
/// DOS tools end a file with it.
const END_OF_FILE: &[u8] = b"\x1a";

struct Rows<'a> {
    buffer: Buffer<'a>,
    decoded_from: Option<&'static Encoding>,
    parser: Parser,
    sink: &'a mut dyn Sink,
    line: u64,
    /// A record that failed ran over so many of the coming bytes. Their lines are read singly, which keeps time linear.
    doubtful_bytes: usize,
}

pub fn read<'a>(text: Text<'a>, separator: u8, sink: &'a mut dyn Sink) -> Result<()> {
    let mut rows = Rows {
        buffer: text.buffer,
        decoded_from: text.decoded_from,
        parser: Parser::new(separator),
        sink,
        line: 1,
        doubtful_bytes: 0,
    };
    while rows.next()? {}
    Ok(())
}

fn count_lines(text: &[u8]) -> u64 {
    let ends = memchr::memchr2_iter(b'\n', b'\r', text);
    ends.filter(|end| !text[*end..].starts_with(b"\r\n"))
        .count() as u64
}

impl Rows<'_> {
    /// Reads on past a first line that leaves a quote open. Gives the end of the record, if that is valid.
    fn long_record(&mut self, first_end: usize) -> Result<Option<usize>> {
        if first_end <= self.doubtful_bytes {
            return Ok(None);
        }
        self.parser.start();
        let (mut start, mut end) = (0, first_end);
        while start < end && end <= SIZE_LIMIT {
            let line = &self.buffer.held()[start..end];
            let is_last = !matches!(line.last(), Some(b'\n' | b'\r'));
            if self.parser.feed(line).is_some() || (is_last && self.parser.feed(b"\n").is_some()) {
                let raw = without_line_end(&self.buffer.held()[..end]);
                if self.parser.is_valid(raw) {
                    return Ok(Some(end));
                }
                break;
            }
            (start, end) = (end, self.buffer.line_end(end)?);
        }
        self.doubtful_bytes = start;
        Ok(None)
    }

    /// The next record's end, and its cells.
    fn record(&mut self, line_end: usize) -> Result<(usize, Result<Cells, String>)> {
        let line = &self.buffer.held()[..line_end];
        if line == END_OF_FILE || separator::stated(line).is_some() {
            return Ok((line_end, Ok(Cells::default())));
        }
        let cells = self.parser.line(line);
        if cells.as_ref().is_some_and(|cells| cells.width() == 1)
            && let Some((other, header)) = separator::as_header(line, self.sink)
        {
            // Files with different separators were joined.
            self.parser = Parser::new(other);
            self.sink.change_separator(other);
            return Ok((line_end, Ok(header)));
        }
        if let Some(cells) = cells {
            return Ok((line_end, Ok(cells)));
        }
        Ok(match self.long_record(line_end)? {
            Some(end) => (end, Ok(self.parser.cells())),
            None => (line_end, Err(OPEN_QUOTE.into())),
        })
    }

    /// What is wrong with the bytes of a record, whatever its cells are.
    fn damage(&self, text: &[u8], is_unended: bool) -> Option<&'static str> {
        const CUT: &str = "the file is cut short in this row";
        if is_unended && self.buffer.is_cut() {
            return Some(CUT);
        }
        let encoding = self.decoded_from.filter(|_| !text.is_ascii())?;
        let text = decode(text);
        if hides_single_bytes(&text, encoding, self.parser.separator) {
            return Some(
                "the file is UTF-16, but from this row on it holds text in another encoding; save each part as UTF-8",
            );
        }
        (is_unended && text.ends_with(char::REPLACEMENT_CHARACTER)).then_some(CUT)
    }

    /// False at the end of the input.
    fn next(&mut self) -> Result<bool> {
        self.buffer.skip_bom()?;
        let line_end = self.buffer.line_end(0)?;
        if line_end == 0 {
            return Ok(false);
        }
        let is_too_long = line_end > SIZE_LIMIT;
        let (end, cells) = if is_too_long {
            (
                line_end,
                Err("the row is larger than the limit of 1 MiB".into()),
            )
        } else {
            self.record(line_end)?
        };
        let raw = &self.buffer.held()[..end];
        let text = without_line_end(raw);
        let is_unended = text.len() == raw.len();
        let damage = self.damage(text, is_unended);
        let goes_on = self.sink.row(Row {
            line: self.line,
            cells: damage.map_or(cells, |cause| Err(cause.into())),
            text,
            is_unended,
        })?;
        self.line += if end == line_end { 1 } else { count_lines(raw) };
        self.doubtful_bytes = self.doubtful_bytes.saturating_sub(end);
        if is_too_long {
            self.buffer.skip_line()?;
        } else {
            self.buffer.consume(end);
        }
        Ok(goes_on)
    }
}
