//! Finds where each JSON document starts and ends, so that a broken one does not take others with it.

use anyhow::Result;
use memchr::memmem::Finder;

use super::buffer::Buffer;
use super::{Batcher, Content, SIZE_LIMIT};

struct Splitter<'a, 'b> {
    buffer: Buffer<'a>,
    batcher: &'a mut Batcher<'b>,
    line: u64,
    /// Inside an array, how many of its items have begun.
    position: Option<u64>,
    /// Whether documents have been one to a line.
    is_lines: bool,
}

pub fn read<'a>(buffer: Buffer<'a>, batcher: &'a mut Batcher<'_>) -> Result<()> {
    let mut splitter = Splitter { buffer, batcher, line: 1, position: None, is_lines: false };
    let joint = Finder::new("}{");
    while let Some(first) = splitter.next_start()? {
        match (first, splitter.position) {
            (b',', Some(_)) => splitter.buffer.consume(1),
            (b']', Some(_)) => splitter.bracket(None),
            (b'[', None) if !splitter.is_lines || splitter.opens_documents()? => splitter.bracket(Some(0)),
            (_, None) if splitter.is_lines || first != b'{' => splitter.line_or_document(&joint)?,
            _ => splitter.document()?,
        }
    }
    if splitter.position.is_some() {
        splitter.batcher.push(
            splitter.line,
            None,
            Content::Broken("the array is never closed: the file may be cut short".into()),
            b"",
        )?;
    }
    Ok(())
}

/// A byte's place in a document.
#[derive(Default)]
struct Nesting {
    depth: usize,
    in_string: bool,
    escaped: bool,
    /// The last byte outside a string that is not a space.
    last: u8,
}

impl Nesting {
    /// Whether the document ends with this byte.
    fn closes(&mut self, byte: u8) -> bool {
        match (self.in_string, byte) {
            (true, _) if self.escaped => self.escaped = false,
            (true, b'\\') => self.escaped = true,
            (_, b'"') => (self.in_string, self.last) = (!self.in_string, byte),
            (true, _) | (false, b' ' | b'\t') => {}
            (false, b'{' | b'[') => (self.depth, self.last) = (self.depth + 1, byte),
            (false, b'}' | b']') => {
                (self.depth, self.last) = (self.depth.saturating_sub(1), byte);
                return self.depth == 0;
            }
            (false, _) => self.last = byte,
        }
        false
    }
}

impl Splitter<'_, '_> {
    fn bracket(&mut self, position: Option<u64>) {
        self.position = position;
        self.buffer.consume(1);
    }

    fn opens_documents(&mut self) -> Result<bool> {
        let end = self.buffer.line_end(0)?;
        Ok(matches!(self.buffer.held()[1..end].trim_ascii_start().first(), None | Some(b'{')))
    }

    /// Skips spaces, and gives the byte after them.
    fn next_start(&mut self) -> Result<Option<u8>> {
        loop {
            if self.buffer.held().is_empty() {
                // Whoever writes to us may be waiting for the results so far.
                self.batcher.flush()?;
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
    fn line_or_document(&mut self, joint: &Finder<'_>) -> Result<()> {
        let end = self.buffer.line_end(0)?;
        let text = self.buffer.held()[..end].trim_ascii_end();
        if text == b"{" || (text.starts_with(b"{") && joint.find(text).is_some()) {
            return self.document();
        } else if text.len() > SIZE_LIMIT {
            self.batcher.push_oversized(self.line, None, text)?;
            return self.end_line();
        }
        self.batcher.push(self.line, None, Content::Json, text)?;
        self.buffer.consume(end);
        self.line += 1;
        Ok(())
    }

    /// Follows the brackets, over as many lines as it takes.
    fn document(&mut self) -> Result<()> {
        self.position = self.position.map(|position| position + 1);
        let (first_line, mut nesting, mut text) = (self.line, Nesting::default(), Vec::new());
        loop {
            let held = self.buffer.at_least(1)?;
            let mut is_closed = held.is_empty();
            let stop = held.iter().position(|&byte| {
                let ends_scalar = nesting.depth == 0 && !nesting.in_string && matches!(byte, b',' | b']');
                is_closed = ends_scalar || (!matches!(byte, b'\n' | b'\r') && nesting.closes(byte));
                is_closed || matches!(byte, b'\n' | b'\r')
            });
            let length = stop.map_or(held.len(), |stop| {
                stop + usize::from(is_closed && nesting.last == held[stop] && matches!(nesting.last, b'}' | b']'))
            });
            text.extend_from_slice(&held[..length.min((SIZE_LIMIT + 1).saturating_sub(text.len()))]);
            self.buffer.consume(length);
            if is_closed {
                self.is_lines |= self.position.is_none() && self.line == first_line;
                break;
            } else if stop.is_some() {
                self.end_line()?;
                if nesting.depth == 0 || self.starts_another(&nesting)? {
                    break;
                }
                text.extend((text.len() <= SIZE_LIMIT).then_some(b'\n'));
                (nesting.in_string, nesting.escaped) = (false, false);
            }
        }
        if text.len() > SIZE_LIMIT {
            self.batcher.push_oversized(first_line, self.position, &text)
        } else {
            self.batcher.push(first_line, self.position, Content::Json, &text)
        }
    }

    /// Whether the next line cannot belong to the open document.
    fn starts_another(&mut self, nesting: &Nesting) -> Result<bool> {
        let end = self.buffer.line_end(0)?;
        let line = &self.buffer.held()[..end];
        let expects_value = !nesting.in_string && matches!(nesting.last, b':' | b'[' | b',');
        let is_whole = line.trim_ascii_start().starts_with(b"{") && memchr::memmem::find(line, b"\"Header\"").is_some();
        Ok(is_whole || (line.starts_with(b"{") && !expects_value))
    }
}
