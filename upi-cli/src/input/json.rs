//! Finds where each JSON document starts and ends, so that a broken one does not take others with it.

use anyhow::Result;

use super::SIZE_LIMIT;
use super::batch::{Batcher, Content};
use super::buffer::Buffer;
use super::nesting::{Nesting, Turn};

struct Splitter<'a, 'b> {
    buffer: Buffer<'a>,
    batcher: &'a mut Batcher<'b>,
    line: u64,
    /// Inside an array, how many of its items have begun.
    position: Option<u64>,
    /// Whether that array is the `records` of a search page, each of which counts as a document.
    is_in_page: bool,
    /// Whether documents have been one to a line.
    is_lines: bool,
}

pub fn read<'a>(buffer: Buffer<'a>, batcher: &'a mut Batcher<'_>) -> Result<()> {
    let mut splitter = Splitter {
        buffer,
        batcher,
        line: 1,
        position: None,
        is_in_page: false,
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
        let cause = Content::Broken("the array is never closed: the file may be cut short".into());
        splitter.batcher.push(splitter.line, None, cause, b"")?;
    }
    Ok(())
}

/// Whether the line is plainly one object. Braces in strings only send it the slower way.
fn is_one_object(line: &[u8]) -> bool {
    let mut depth = 0_usize;
    for found in memchr::memchr3_iter(b'{', b'}', b'[', line) {
        match line[found] {
            b'{' => depth += 1,
            b'[' if is_records_key(&line[..found]) => return false,
            b'}' if depth <= 1 => return found + 1 == line.len(),
            b'}' => depth -= 1,
            _ => {}
        }
    }
    false
}

fn ends_with_key(text: &[u8], key: &[u8]) -> bool {
    text.trim_ascii_end()
        .strip_suffix(b":")
        .is_some_and(|before| before.trim_ascii_end().ends_with(key))
}

fn is_records_key(text: &[u8]) -> bool {
    ends_with_key(text, b"\"records\"")
}

impl Splitter<'_, '_> {
    fn close_array(&mut self) -> Result<()> {
        self.position = None;
        self.buffer.consume(1);
        if std::mem::take(&mut self.is_in_page) {
            self.scan(Nesting::in_object())?;
        }
        Ok(())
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
                None => self.batcher.flush()?,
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
        self.batcher.push(self.line, None, Content::Json, text)?;
        if end > SIZE_LIMIT {
            return self.end_line();
        }
        self.buffer.consume(end);
        self.line += 1;
        Ok(())
    }

    fn document(&mut self) -> Result<()> {
        let first_line = self.line;
        match self.scan(Nesting::default())? {
            Some(text) => self
                .batcher
                .push(first_line, self.position, Content::Json, &text),
            None => Ok(()),
        }
    }

    /// Follows the brackets, over as many lines as it takes. `None` if the document turns out to be a search page.
    fn scan(&mut self, mut nesting: Nesting) -> Result<Option<Vec<u8>>> {
        let mut text = Vec::new();
        loop {
            let held = self.buffer.at_least(1)?;
            let stop = held
                .iter()
                .enumerate()
                .find_map(|(offset, byte)| Some((offset, nesting.take(*byte)?)));
            let length = stop.map_or(held.len(), |(offset, turn)| {
                offset + usize::from(matches!(turn, Turn::Closed | Turn::List))
            });
            // A stray bracket is a document of its own, or the splitter would stay on it.
            let length = length.max(usize::from(
                text.is_empty() && matches!(stop, Some((_, Turn::Abandoned))),
            ));
            text.extend_from_slice(
                &held[..length.min((SIZE_LIMIT + 1).saturating_sub(text.len()))],
            );
            let is_at_end = held.is_empty();
            self.buffer.consume(length);
            match stop.map(|(_, turn)| turn) {
                None if is_at_end => break,
                Some(Turn::Closed | Turn::Abandoned) => break,
                Some(Turn::List)
                    if self.position.is_none() && is_records_key(&text[..text.len() - 1]) =>
                {
                    (self.position, self.is_in_page) = (Some(0), true);
                    return Ok(None);
                }
                Some(Turn::LineEnd) => {
                    self.end_line()?;
                    if nesting.is_outside() || self.starts_another(&nesting, &text)? {
                        break;
                    }
                    text.extend((text.len() <= SIZE_LIMIT).then_some(b'\n'));
                    nesting.start_line();
                }
                None | Some(Turn::List) => {}
            }
        }
        Ok(Some(text))
    }

    /// Whether the next line cannot belong to the open document.
    fn starts_another(&mut self, nesting: &Nesting, text: &[u8]) -> Result<bool> {
        let end = self.buffer.line_end(0)?;
        let line = &self.buffer.held()[..end];
        let is_envelope = ends_with_key(text, b"\"record\"")
            || ends_with_key(text, b"\"DSB-ISIN\"")
            || ends_with_key(text, b"\"ToTV-record\"");
        let is_whole = line.trim_ascii_start().starts_with(b"{")
            && memchr::memmem::find(line, b"\"Header\"").is_some();
        let goes_on = line
            .first()
            .is_none_or(|byte| b" \t\r\n\"}],:".contains(byte));
        let is_cut_line = self.is_lines && !goes_on && !text.contains(&b'\n');
        Ok(!is_envelope
            && (is_whole || is_cut_line || (line.starts_with(b"{") && !nesting.takes_value())))
    }
}
