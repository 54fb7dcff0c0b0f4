//! Finds where each JSON document starts and ends, so that a broken one does not take others with it.

use std::io::Read;

use anyhow::Result;
use serde::de::IgnoredAny;

use super::nesting::{Nesting, Turn};
use crate::read::buffer::Buffer;
use crate::read::limits::SIZE_LIMIT;
use crate::read::sink::{Place, Sink};

const RECORDS_KEY: &[u8] = b"\"records\"";
const CUT_PAGE: &str = "the search page is cut short";

/// A search page whose `records` are being read. Each of them counts as a document.
struct Page {
    line: u64,
    /// Its text up to their opening bracket.
    head: Vec<u8>,
}

struct Splitter<'a> {
    buffer: Buffer<'a>,
    sink: &'a mut dyn Sink,
    line: u64,
    /// Inside an array, how many of its items have begun.
    position: Option<u64>,
    page: Option<Page>,
    /// Whether documents have been one to a line.
    is_lines: bool,
}

/// Why a scan ended.
enum End {
    Document,
    /// The `records` of a search page open.
    Records,
    /// The same, but where the text before them is not that page's own.
    RecordsAfterCut,
}

pub fn split<'a>(buffer: Buffer<'a>, sink: &'a mut dyn Sink) -> Result<()> {
    let mut splitter = Splitter {
        buffer,
        sink,
        line: 1,
        position: None,
        page: None,
        is_lines: false,
    };
    while let Some(first) = splitter.next_start()? {
        match (first, splitter.position) {
            (b',', Some(_)) => splitter.buffer.consume(1),
            (b']', Some(_)) => splitter.close_array()?,
            (b'[', None) if !splitter.is_lines || splitter.opens_documents()? => {
                splitter.position = Some(0);
                splitter.buffer.consume(1);
            }
            (_, None) => splitter.line_or_document()?,
            (_, Some(position)) => {
                splitter.position = Some(position + 1);
                splitter.document()?;
            }
        }
    }
    if splitter.position.is_some() {
        let cause = "the array is never closed: the file may be cut short";
        splitter
            .sink
            .broken(Place::line(splitter.line), cause, b"")?;
    }
    Ok(())
}

/// Whether the line is plainly one object. Braces in strings only send it the slower way.
fn is_one_object(line: &[u8]) -> bool {
    let [b'{', inside @ .., b'}'] = line else {
        return false;
    };
    let mut depth = 0_usize;
    for found in memchr::memchr3_iter(b'{', b'}', b'[', inside) {
        match inside[found] {
            b'{' => depth += 1,
            b'[' if ends_with_key(&inside[..found], RECORDS_KEY) => return false,
            b'}' if depth == 0 => return false,
            b'}' => depth -= 1,
            _ => {}
        }
    }
    depth == 0
}

fn ends_with_key(text: &[u8], key: &[u8]) -> bool {
    text.trim_ascii_end()
        .strip_suffix(b":")
        .is_some_and(|before| before.trim_ascii_end().ends_with(key))
}

fn contains(text: &[u8], part: &[u8]) -> bool {
    memchr::memmem::find(text, part).is_some()
}

impl Splitter<'_> {
    fn close_array(&mut self) -> Result<()> {
        self.position = None;
        self.buffer.consume(1);
        let Some(page) = &mut self.page else {
            return Ok(());
        };
        let (place, mut text) = (Place::line(page.line), std::mem::take(&mut page.head));
        text.push(b']');
        match self.scan(Nesting::in_object(), &mut text)? {
            End::Document => {
                self.page = None;
                self.sink.page(place, &text)
            }
            End::Records | End::RecordsAfterCut => self.page_after_cut(place, &text),
        }
    }

    fn open_page(&mut self, line: u64, head: Vec<u8>) {
        (self.position, self.page) = (Some(0), Some(Page { line, head }));
    }

    fn page_after_cut(&mut self, place: Place, text: &[u8]) -> Result<()> {
        self.open_page(self.line, [b"{", RECORDS_KEY, b":["].concat());
        self.sink.broken(place, CUT_PAGE, text)
    }

    fn opens_documents(&mut self) -> Result<bool> {
        let end = self.buffer.line_end(0)?;
        Ok(matches!(
            self.buffer.held()[1..end].trim_ascii_start().first(),
            None | Some(b'{')
        ))
    }

    /// Skips spaces, and gives the byte after them.
    fn next_start(&mut self) -> Result<Option<u8>> {
        loop {
            match self.buffer.held().first() {
                Some(b'{') => return Ok(Some(b'{')),
                // Whoever writes to us may be waiting for the results so far.
                None => self.sink.pause()?,
                _ => {}
            }
            self.buffer.skip_bom()?;
            match self.buffer.at_least(1)?.first().copied() {
                Some(b'\n' | b'\r') => self.end_line()?,
                // 0x1a ends files that DOS tools have joined.
                Some(b' ' | b'\t' | 0x1a) => self.buffer.consume(1),
                first => return Ok(first),
            }
        }
    }

    fn end_line(&mut self) -> Result<()> {
        self.line += 1;
        Ok(self.buffer.skip_line()?)
    }

    /// Takes the line as one document, unless it opens a longer one or holds several.
    fn line_or_document(&mut self) -> Result<()> {
        let end = self.buffer.line_end(0)?;
        let text = self.buffer.held()[..end].trim_ascii_end();
        if text.starts_with(b"{") && !is_one_object(text) {
            return self.document();
        }
        self.is_lines |= text.starts_with(b"{");
        self.sink.document(Place::line(self.line), text)?;
        if end > SIZE_LIMIT {
            return self.end_line();
        }
        self.buffer.consume(end);
        self.line += 1;
        Ok(())
    }

    fn document(&mut self) -> Result<()> {
        let place = Place {
            line: self.line,
            position: self.position,
        };
        let mut text = Vec::new();
        match self.scan(Nesting::default(), &mut text)? {
            End::Document => self.sink.document(place, &text),
            End::Records => {
                self.open_page(place.line, text);
                Ok(())
            }
            End::RecordsAfterCut => self.page_after_cut(place, &text),
        }
    }

    /// What it means that `text` ends with `[`.
    fn at_bracket(&self, nesting: &Nesting, text: &[u8]) -> Option<End> {
        if !ends_with_key(text.strip_suffix(b"[")?, RECORDS_KEY) {
            return None;
        }
        // No valid string holds the key's bare quotes, and no page holds a page.
        let is_callers_own = contains(text, b"\"requestContext\"");
        if nesting.is_in_string() || (self.page.is_some() && !is_callers_own) {
            return Some(End::RecordsAfterCut);
        }
        (self.position.is_none() && nesting.is_in_outer_member()).then_some(End::Records)
    }

    /// Follows the brackets, over as many lines as it takes, and adds what it passes to `text`.
    fn scan(&mut self, mut nesting: Nesting, text: &mut Vec<u8>) -> Result<End> {
        let mut is_known_valid = false;
        loop {
            let held = self.buffer.at_least(1)?;
            if held.is_empty() {
                return Ok(End::Document);
            }
            let mut bytes = held.iter().enumerate();
            let stop = bytes.find_map(|(offset, byte)| Some((offset, nesting.take(*byte)?)));
            let length = match stop {
                None => held.len(),
                Some((offset, Turn::Closed | Turn::Bracket)) => offset + 1,
                // A stray bracket is a document of its own, or the splitter would stay on it.
                Some((0, Turn::Abandoned)) if text.is_empty() => 1,
                Some((offset, Turn::Abandoned | Turn::LineEnd)) => offset,
            };
            let room = (SIZE_LIMIT + 1).saturating_sub(text.len());
            text.extend_from_slice(&held[..length.min(room)]);
            self.buffer.consume(length);
            match stop.map(|(_, turn)| turn) {
                None => {}
                Some(Turn::Closed | Turn::Abandoned) => return Ok(End::Document),
                Some(Turn::Bracket) => {
                    if let Some(end) = self.at_bracket(&nesting, text) {
                        return Ok(end);
                    }
                }
                Some(Turn::LineEnd) => {
                    self.end_line()?;
                    if nesting.is_outside() {
                        return Ok(End::Document);
                    }
                    if !is_known_valid && self.may_start_another(&nesting, text)? {
                        is_known_valid = self.goes_on_validly(text)?;
                        if !is_known_valid {
                            return Ok(End::Document);
                        }
                    }
                    if text.len() <= SIZE_LIMIT {
                        text.push(b'\n');
                    }
                    nesting.start_line();
                }
            }
        }
    }

    /// Whether the next line looks like a document of its own.
    fn may_start_another(&mut self, nesting: &Nesting, text: &[u8]) -> Result<bool> {
        let end = self.buffer.line_end(0)?;
        let line = &self.buffer.held()[..end];
        let is_whole = line.trim_ascii_start().starts_with(b"{") && contains(line, b"\"Header\"");
        let goes_on = line
            .first()
            .is_none_or(|byte| b" \t\r\n\"}],:".contains(byte));
        let is_cut_line = self.is_lines && !goes_on && !text.contains(&b'\n');
        Ok(is_whole || is_cut_line || (line.starts_with(b"{") && !nesting.takes_value()))
    }

    /// Whether `text` and what follows it are one valid document after all.
    fn goes_on_validly(&mut self, text: &[u8]) -> Result<bool> {
        let mut wanted = self.buffer.held().len();
        loop {
            let held = self.buffer.at_least(wanted)?;
            let joined = text.chain(&b"\n"[..]).chain(held);
            let mut documents = serde_json::Deserializer::from_reader(joined).into_iter();
            match documents.next() {
                Some(Ok(IgnoredAny)) => return Ok(true),
                Some(Err(error))
                    if error.is_eof() && (wanted..SIZE_LIMIT).contains(&held.len()) =>
                {
                    wanted = 2 * held.len() + 1;
                }
                _ => return Ok(false),
            }
        }
    }
}
