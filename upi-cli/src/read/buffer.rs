//! A reader that can look ahead, within bounds.

use std::io::{self, Read};

use super::limits::SIZE_LIMIT;

const CHUNK: usize = 64 << 10;

pub struct Buffer<'a> {
    source: Box<dyn Read + 'a>,
    bytes: Vec<u8>,
    start: usize,
    end: usize,
    is_finished: bool,
    /// A failure comes after the bytes that were read before it.
    failure: Option<io::Error>,
}

impl<'a> Buffer<'a> {
    pub fn new(source: Box<dyn Read + 'a>) -> Self {
        Self {
            source,
            bytes: Vec::new(),
            start: 0,
            end: 0,
            is_finished: false,
            failure: None,
        }
    }

    pub fn held(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    pub fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Whether the input ends in a failure, so that its last line may be cut short.
    pub fn is_cut(&self) -> bool {
        self.failure.is_some()
    }

    /// False at the end of the input.
    fn read_more(&mut self) -> io::Result<bool> {
        if self.is_finished {
            return self
                .failure
                .take_if(|_| self.start == self.end)
                .map_or(Ok(false), Err);
        }
        if self.bytes.len() - self.end < CHUNK {
            self.bytes.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            self.bytes
                .resize(self.bytes.len().max(2 * (self.end + CHUNK)), 0);
        }
        match self.source.read(&mut self.bytes[self.end..]) {
            Ok(0) => self.is_finished = true,
            Ok(count) => self.end += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => (self.is_finished, self.failure) = (true, Some(error)),
        }
        Ok(true)
    }

    /// Fewer bytes only at the end of the input.
    pub fn at_least(&mut self, count: usize) -> io::Result<&[u8]> {
        while self.end - self.start < count && self.read_more()? {}
        Ok(self.held())
    }

    /// What is held from the first byte that is not a space. Empty only if there is none.
    pub fn first_text(&mut self) -> io::Result<&[u8]> {
        while self.held().trim_ascii_start().is_empty()
            && self.held().len() <= SIZE_LIMIT
            && self.read_more()?
        {}
        Ok(Some(self.held().trim_ascii_start())
            .filter(|text| !text.is_empty() || self.is_finished)
            .unwrap_or(b"{"))
    }

    /// Files that were joined have one in the middle.
    pub fn skip_bom(&mut self) -> io::Result<()> {
        if self.at_least(1)?.starts_with(b"\xef") && self.at_least(3)?.starts_with(b"\xef\xbb\xbf")
        {
            self.consume(3);
        }
        Ok(())
    }

    /// Where the line that starts at `offset` ends, after its CR, LF or both. It stops early past the size limit.
    pub fn line_end(&mut self, offset: usize) -> io::Result<usize> {
        let mut searched = offset;
        loop {
            if let Some(found) = memchr::memchr2(b'\n', b'\r', &self.held()[searched..]) {
                let end = searched + found + 1;
                let is_crlf = self.held()[end - 1] == b'\r'
                    && self.at_least(end + 1)?.get(end) == Some(&b'\n');
                return Ok(if is_crlf { end + 1 } else { end });
            }
            searched = self.held().len();
            if searched > offset + SIZE_LIMIT || !self.read_more()? {
                return Ok(searched);
            }
        }
    }

    /// Consumes one line, however long.
    pub fn skip_line(&mut self) -> io::Result<()> {
        loop {
            let end = self.line_end(0)?;
            let is_done = end == 0 || matches!(self.held()[end - 1], b'\n' | b'\r');
            self.consume(end);
            if is_done {
                return Ok(());
            }
        }
    }
}

impl Read for Buffer<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.at_least(1)?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl io::BufRead for Buffer<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.at_least(1)
    }

    fn consume(&mut self, count: usize) {
        self.start += count;
    }
}
