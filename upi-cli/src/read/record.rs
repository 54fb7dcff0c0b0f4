//! One CSV record. `csv-core` parses it, but takes any text for CSV, so its result is held against the grammar.

use csv_core::{ReadFieldResult, ReadRecordResult, Reader, ReaderBuilder};

use super::cells::Cells;
use super::encoding::decode;

pub struct Parser {
    pub separator: u8,
    reader: Reader,
    /// The cells of the last record, with nothing between them, and where each ends.
    text: Vec<u8>,
    ends: Vec<usize>,
    written: usize,
    width: usize,
}

pub fn without_line_end(text: &[u8]) -> &[u8] {
    let last = text.iter().rposition(|byte| !matches!(byte, b'\n' | b'\r'));
    &text[..last.map_or(0, |last| last + 1)]
}

/// How long `cell` is at the start of `raw`, if it is written there as RFC 4180 asks.
fn written_length(cell: &[u8], has_quotes: bool, raw: &[u8]) -> Option<usize> {
    let quotes = if has_quotes {
        memchr::memchr_iter(b'"', cell).count()
    } else {
        0
    };
    if raw.first() != Some(&b'"') {
        return (quotes == 0).then_some(cell.len());
    }
    let length = cell.len() + quotes + 2;
    let inside = raw.get(1..length)?.strip_suffix(b"\"")?;
    let pairs = || memchr::memmem::find_iter(inside, b"\"\"").count();
    (quotes == 0 || pairs() == quotes).then_some(length)
}

impl Parser {
    pub fn new(separator: u8) -> Self {
        Self {
            separator,
            reader: ReaderBuilder::new().delimiter(separator).build(),
            text: vec![0; 1024],
            ends: vec![0; 64],
            written: 0,
            width: 0,
        }
    }

    pub fn start(&mut self) {
        self.reader.reset();
        (self.written, self.width) = (0, 0);
    }

    /// Takes more of the record. If it ends in `input`, gives how many bytes of that it took.
    pub fn feed(&mut self, input: &[u8]) -> Option<usize> {
        let mut taken = 0;
        // To the parser, no input means the end of the file, where it would close an open quote.
        while taken < input.len() {
            let (result, read, written, ended) = self.reader.read_record(
                &input[taken..],
                &mut self.text[self.written..],
                &mut self.ends[self.width..],
            );
            taken += read;
            self.written += written;
            self.width += ended;
            match result {
                ReadRecordResult::Record => return Some(taken),
                ReadRecordResult::OutputFull => self.text.resize(2 * self.text.len(), 0),
                ReadRecordResult::OutputEndsFull => self.ends.resize(2 * self.ends.len(), 0),
                ReadRecordResult::InputEmpty | ReadRecordResult::End => break,
            }
        }
        None
    }

    fn fields(&self) -> impl Iterator<Item = &[u8]> {
        let ends = &self.ends[..self.width];
        let starts = std::iter::once(&0).chain(ends);
        starts
            .zip(ends)
            .map(|(start, end)| &self.text[*start..*end])
    }

    /// Whether `raw`, which gave the last record, is valid CSV.
    pub fn is_valid(&self, raw: &[u8]) -> bool {
        if memchr::memchr(b'"', raw).is_none() {
            return true;
        }
        let has_quotes = memchr::memchr(b'"', &self.text[..self.written]).is_some();
        let mut rest = raw;
        for cell in self.fields() {
            let length = written_length(cell, has_quotes, rest);
            rest = match length.and_then(|length| rest.get(length..)) {
                Some([]) => &[],
                Some([next, after @ ..]) if *next == self.separator => after,
                _ => return false,
            };
        }
        rest.is_empty()
    }

    /// The last record's cells.
    pub fn cells(&self) -> Cells {
        match str::from_utf8(&self.text[..self.written]) {
            Ok(text)
                if self.ends[..self.width]
                    .iter()
                    .all(|end| text.is_char_boundary(*end)) =>
            {
                Cells::new(text, &self.ends[..self.width])
            }
            _ => self.fields().map(decode).collect(),
        }
    }

    /// For one line that is no valid CSV: a cell with a stray quote stays as it is written.
    pub fn recovered(&mut self, line: &[u8]) -> Cells {
        let (input, mut cells) = ([line, b"\n"].concat(), Vec::new());
        let mut rest = &input[..];
        self.start();
        self.text.resize(self.text.len().max(input.len()), 0);
        while !rest.is_empty() {
            let (result, read, written) = self.reader.read_field(rest, &mut self.text);
            let (raw, cell) = (&rest[..read.saturating_sub(1)], &self.text[..written]);
            let spaceless = raw.trim_ascii_end();
            let padding = raw.len() - spaceless.len();
            let unpadded = &cell[..cell.len().saturating_sub(padding)];
            let is_sound = written_length(unpadded, true, spaceless) == Some(spaceless.len());
            cells.push(decode(if is_sound { cell } else { raw }).into_owned());
            if result != (ReadFieldResult::Field { record_end: false }) {
                break;
            }
            rest = &rest[read..];
        }
        cells.into_iter().collect()
    }

    /// The cells of one line. `None` if it leaves a quote open.
    pub fn line(&mut self, line: &[u8]) -> Option<Cells> {
        let line = without_line_end(line);
        if line.is_empty() {
            return Some(Cells::default());
        }
        self.start();
        self.feed(line).or_else(|| self.feed(b"\n"))?;
        Some(if self.is_valid(line) {
            self.cells()
        } else {
            self.recovered(line)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Parser;

    fn is_valid(record: &str) -> bool {
        let mut parser = Parser::new(b',');
        parser.feed(format!("{record}\n").as_bytes()).is_some()
            && parser.is_valid(record.as_bytes())
    }

    #[test]
    fn only_rfc_4180_is_valid() {
        for record in ["a,b", "\"\",", "\"a\"\"b\",c", "a,\"b\nc\"", "\"\"\"\""] {
            assert!(is_valid(record), "{record}");
        }
        for record in [
            "\"a\"b",
            "a\"b",
            "\"a",
            "\"a\" ,b",
            "\"a\"b\"",
            "\"a\nb,\"c\"",
        ] {
            assert!(!is_valid(record), "{record}");
        }
    }

    #[test]
    fn a_stray_quote_stays_in_its_cell() {
        let cells = Parser::new(b',')
            .line(br#""Big" Bank,5" pipe,"1,0" ,"#)
            .unwrap();
        assert_eq!(
            Vec::from_iter(cells.iter()),
            ["\"Big\" Bank", "5\" pipe", "1,0", ""]
        );
    }
}
