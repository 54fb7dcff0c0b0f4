//! FIX messages, which hold documents in SecurityXML.

use anyhow::Result;
use memchr::memmem;

use super::SIZE_LIMIT;
use super::batch::{Batcher, Content, decode};
use super::buffer::Buffer;

const START: &[u8] = b"8=FIX";
/// Logs write one of the last two for the first.
const SEPARATORS: [&[u8]; 3] = [b"\x01", b"|", b"^A"];
/// Requests, records, lists of records, and the two kinds of refusal.
const TYPES_WITH_DOCUMENTS: [&[u8]; 5] = [b"c", b"d", b"y", b"j", b"3"];
/// How far a message's start is looked for at once.
const WINDOW: usize = 4096;

/// The separator of the message that `text` starts with.
fn separator(text: &[u8]) -> Option<&'static [u8]> {
    let version = text
        .get(START.len()..)?
        .iter()
        .take(12)
        .take_while(|byte| matches!(byte, b'T' | b'.' | b'0'..=b'9'))
        .count();
    let rest = &text[START.len() + version..];
    SEPARATORS.into_iter().find(|separator| {
        rest.strip_prefix(*separator)
            .is_some_and(|field| field.starts_with(b"9="))
    })
}

/// A log may put a time before a message, and other lines between them.
pub fn is_fix(start: &[u8]) -> bool {
    let top = &start[..start.len().min(WINDOW)];
    let is_message = |found: &usize| separator(&start[*found..]).is_some();
    memmem::find_iter(top, START)
        .find(is_message)
        .is_some_and(|found| !top[..found].contains(&b'"'))
}

struct Messages<'a, 'b> {
    buffer: Buffer<'a>,
    batcher: &'a mut Batcher<'b>,
    line: u64,
}

pub fn read<'a>(buffer: Buffer<'a>, batcher: &'a mut Batcher<'_>) -> Result<()> {
    let (mut messages, mut skipped) = (
        Messages {
            buffer,
            batcher,
            line: 1,
        },
        0,
    );
    while let Some(separator) = messages.next_start()? {
        skipped += u64::from(!messages.message(separator)?);
    }
    if skipped > 0 {
        messages.batcher.say(
            "note",
            format_args!("skipped {skipped} FIX messages of kinds that hold no product"),
        );
    }
    Ok(())
}

impl Messages<'_, '_> {
    fn consume(&mut self, count: usize) {
        self.line += memchr::memchr_iter(b'\n', &self.buffer.held()[..count]).count() as u64;
        self.buffer.consume(count);
    }

    fn next_start(&mut self) -> Result<Option<&'static [u8]>> {
        loop {
            let held = self.buffer.at_least(WINDOW)?;
            let (found, length) = (memmem::find(held, START), held.len());
            match found {
                Some(0) if separator(held).is_some() => return Ok(separator(held)),
                Some(found) => self.consume(found.max(1)),
                None if length == 0 => return Ok(None),
                None => self.consume(if length < WINDOW {
                    length
                } else {
                    length - START.len()
                }),
            }
        }
    }

    /// Where the field ends that starts with what is held. `length` is that of its data, if it was announced.
    fn field_end(&mut self, separator: &[u8], length: Option<usize>) -> Result<Option<usize>> {
        if let Some(end) = length
            .filter(|length| *length <= SIZE_LIMIT)
            .map(|length| "1185=".len() + length)
            && self
                .buffer
                .at_least(end + separator.len())?
                .get(end..)
                .is_some_and(|rest| rest.starts_with(separator))
        {
            return Ok(Some(end));
        }
        let mut wanted = 1;
        loop {
            let held = self.buffer.at_least(wanted)?;
            let found = memmem::find(held, separator);
            if found.is_some() || held.len() < wanted || held.len() > 2 * SIZE_LIMIT {
                return Ok(found);
            }
            wanted = held.len() + 1;
        }
    }

    /// Whether it gave a document or a reject.
    fn message(&mut self, separator: &[u8]) -> Result<bool> {
        let (first_line, mut length, mut count) = (self.line, None, 0);
        let (mut kind, mut text) = (Vec::new(), String::new());
        loop {
            let starts = self.buffer.at_least(8)?;
            let (is_data, is_last) = (starts.starts_with(b"1185="), starts.starts_with(b"10="));
            if is_last {
                break;
            }
            let Some(end) = self.field_end(separator, length.filter(|_| is_data))? else {
                let rest = self.buffer.held();
                self.batcher.push(
                    first_line,
                    None,
                    Content::Broken("the FIX message is cut short".into()),
                    rest,
                )?;
                self.consume(self.buffer.held().len());
                return Ok(true);
            };
            let field = &self.buffer.held()[..end];
            if let Some(json) = field.strip_prefix(b"1185=") {
                count += 1;
                self.batcher.push(
                    first_line,
                    (kind == b"y").then_some(count),
                    Content::Json,
                    json,
                )?;
            } else if let Some(digits) = field.strip_prefix(b"1184=") {
                length = decode(digits).parse().ok();
            } else if let Some(value) = field.strip_prefix(b"35=") {
                kind = value.to_vec();
            } else if let Some(value) = field.strip_prefix(b"58=") {
                text = format!(": {}", decode(value));
            }
            self.consume(end + separator.len());
        }
        if count == 0 && TYPES_WITH_DOCUMENTS.contains(&&kind[..]) {
            let cause = format!("the FIX message has no SecurityXML (1185){text}");
            self.batcher.push(
                first_line,
                None,
                Content::Broken(cause.into()),
                &[b"35=", &kind[..]].concat(),
            )?;
            return Ok(true);
        }
        Ok(count > 0)
    }
}
