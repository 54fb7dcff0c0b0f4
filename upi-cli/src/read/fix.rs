//! FIX messages, which hold documents in SecurityXML, and logs of them.

use anyhow::Result;
use memchr::memmem;

use super::buffer::Buffer;
use super::encoding::decode;
use super::limits::SIZE_LIMIT;
use super::separator;
use super::sink::{Notice, Place, Sink, Skipped};

const START: &[u8] = b"8=FIX";
const DOCUMENT: &[u8] = b"1185=";
/// Logs write one of the last two for the first.
const SEPARATORS: [&[u8]; 3] = [b"\x01", b"|", b"^A"];
/// Requests, records, lists of records, and the two kinds of refusal.
const TYPES_WITH_DOCUMENTS: [&[u8]; 5] = [b"c", b"d", b"y", b"j", b"3"];
/// A message's documents wait for its trailer, up to this size.
const HELD_LIMIT: usize = 8 * SIZE_LIMIT;

fn after_version(text: &[u8]) -> Option<&[u8]> {
    let rest = text.strip_prefix(START)?;
    let is_version = |byte: &&u8| matches!(byte, b'T' | b'.' | b'0'..=b'9');
    Some(&rest[rest.iter().take(12).take_while(is_version).count()..])
}

/// The separator of the message that `text` starts with.
fn separator_of(text: &[u8]) -> Option<&'static [u8]> {
    let rest = after_version(text)?;
    SEPARATORS.into_iter().find(|separator| {
        rest.strip_prefix(*separator)
            .is_some_and(|field| field.starts_with(b"9="))
    })
}

pub fn starts_message(text: &[u8]) -> bool {
    separator_of(text).is_some()
}

/// Where the first message starts, and its separator.
pub fn find_message(text: &[u8]) -> Option<(usize, &'static [u8])> {
    memmem::find_iter(text, START).find_map(|start| Some((start, separator_of(&text[start..])?)))
}

/// What the fields of a message have said so far.
#[derive(Default)]
struct Message {
    kind: Vec<u8>,
    text: Option<String>,
    stated_length: Option<usize>,
    data_length: Option<usize>,
    /// The bytes after the field that states the length, and the sum of all bytes.
    length: usize,
    sum: u8,
    documents: Vec<Vec<u8>>,
    held_bytes: usize,
    delivered: u64,
    /// Whether a document stands inside another field.
    has_lost_separator: bool,
    /// Its first bytes, to know it by.
    opening: Vec<u8>,
}

impl Message {
    fn take(&mut self, field: &[u8]) {
        let number = |digits: &[u8]| decode(digits).parse().ok();
        // The sender counted each separator as the byte 1, however the log shows it.
        self.sum = field.iter().fold(self.sum.wrapping_add(1), |sum, byte| {
            sum.wrapping_add(*byte)
        });
        self.length += field.len() + 1;
        if self.opening.len() < 1000 {
            self.opening.extend(field.iter().take(1000).chain(b"|"));
        }
        let equals = memchr::memchr(b'=', field).unwrap_or(field.len());
        let value = field.get(equals + 1..).unwrap_or_default();
        match &field[..equals] {
            b"1185" => {
                self.held_bytes += value.len();
                self.documents.push(value.to_vec());
            }
            b"58" => self.text = Some(decode(value).into_owned()),
            _ if memmem::find(field, b"1185={").is_some() => self.has_lost_separator = true,
            b"9" if self.stated_length.is_none() => {
                (self.stated_length, self.length) = (number(value), 0);
            }
            b"35" => self.kind = value.to_vec(),
            b"1184" => self.data_length = number(value),
            _ => {}
        }
    }

    /// How its trailer and its length disagree with its bytes.
    fn disagreements(&self, checksum: &[u8]) -> Vec<String> {
        let mut found = Vec::new();
        if self.stated_length != Some(self.length) {
            found.push(format!("its BodyLength (9) is not {}", self.length));
        }
        let sum = format!("{:03}", self.sum);
        if checksum != sum.as_bytes() {
            found.push(format!("its checksum (10) is not {sum}"));
        }
        found
    }
}

struct Log<'a> {
    buffer: Buffer<'a>,
    sink: &'a mut dyn Sink,
    line: u64,
    inputs: u64,
    skipped_lines: u64,
    skipped_messages: u64,
}

pub fn read<'a>(buffer: Buffer<'a>, sink: &'a mut dyn Sink) -> Result<()> {
    let mut log = Log {
        buffer,
        sink,
        line: 1,
        inputs: 0,
        skipped_lines: 0,
        skipped_messages: 0,
    };
    let mut is_line_start = true;
    while let Some(separator) = log.next_start(is_line_start)? {
        log.message(separator)?;
        is_line_start = false;
    }
    let (messages, lines) = (log.skipped_messages, log.skipped_lines);
    if log.inputs == 0 {
        log.sink.notice(Notice::NothingRead(format!(
            "read as a FIX log, it has {messages} messages and {lines} other lines, but no SecurityXML (1185)"
        )));
    } else if messages > 0 {
        let note = format!("skipped {messages} FIX messages of kinds that hold no product");
        log.sink.notice(Notice::Note(note));
    }
    log.sink.notice(Notice::Skipped(Skipped::Message, messages));
    log.sink.notice(Notice::Skipped(Skipped::Line, lines));
    Ok(())
}

impl Log<'_> {
    fn consume(&mut self, count: usize) {
        self.line += memchr::memchr_iter(b'\n', &self.buffer.held()[..count]).count() as u64;
        self.buffer.consume(count);
    }

    fn reject(&mut self, line: u64, cause: &str, text: &[u8]) -> Result<()> {
        self.inputs += 1;
        self.sink.broken(Place::line(line), cause, text)
    }

    /// Passes what stands between messages, and gives the next one's separator.
    fn next_start(&mut self, mut is_line_start: bool) -> Result<Option<&'static [u8]>> {
        loop {
            if let Some(separator) = separator_of(self.buffer.held()) {
                return Ok(Some(separator));
            }
            let end = self.buffer.line_end(0)?;
            if end == 0 {
                return Ok(None);
            }
            let found = find_message(&self.buffer.held()[..end]);
            let length = found.map_or(end, |(start, _)| start);
            let between = self.buffer.held()[..length].to_vec();
            if self.is_lost_input(&between, found.is_none()) {
                let cause = "this is no whole FIX message, though it holds data";
                self.reject(self.line, cause, between.trim_ascii())?;
            } else if is_line_start && found.is_none() && !between.trim_ascii().is_empty() {
                self.skipped_lines += 1;
            }
            self.consume(length);
            is_line_start = true;
        }
    }

    /// Whether text outside any message is more than a log's own: a damaged message, or another file.
    fn is_lost_input(&self, text: &[u8], is_whole_line: bool) -> bool {
        let has = |part: &[u8]| memmem::find(text, part).is_some();
        let last_start = memmem::rfind(text, START).and_then(|start| after_version(&text[start..]));
        let is_cut_opening = last_start.is_some_and(|rest| {
            let rest = rest.trim_ascii_end();
            SEPARATORS.iter().any(|mark| rest.starts_with(mark)) || !text.ends_with(b"\n")
        });
        has(DOCUMENT)
            || has(b"\"Header\"")
            || is_cut_opening
            || (is_whole_line && separator::as_header(text, self.sink).is_some())
    }

    /// Where the next field ends. `None` if the input ends first, or another message starts.
    fn field_end(&mut self, separator: &[u8], message: &Message) -> Result<Option<usize>> {
        let is_data = self.buffer.at_least(DOCUMENT.len())?.starts_with(DOCUMENT);
        if let Some(length) = message
            .data_length
            .filter(|length| is_data && *length <= SIZE_LIMIT)
        {
            let end = DOCUMENT.len() + length;
            let after = self.buffer.at_least(end + separator.len())?.get(end..);
            if after.is_some_and(|after| after.starts_with(separator)) {
                return Ok(Some(end));
            }
        }
        let mut wanted = 1;
        loop {
            let held = self.buffer.at_least(wanted)?;
            if let Some(end) = memmem::find(held, separator) {
                let with_next_tag = end + separator.len() + "9=".len();
                let held = self.buffer.at_least(with_next_tag)?;
                let next_message = find_message(&held[..with_next_tag.min(held.len())]);
                let is_own_start = message.opening.is_empty();
                return Ok((is_own_start || next_message.is_none()).then_some(end));
            } else if held.len() < wanted || held.len() > 2 * SIZE_LIMIT {
                return Ok(None);
            }
            wanted = held.len() + 1;
        }
    }

    fn deliver(&mut self, message: &mut Message, line: u64) -> Result<()> {
        message.held_bytes = 0;
        for json in std::mem::take(&mut message.documents) {
            message.delivered += 1;
            self.inputs += 1;
            let position = (message.kind == b"y").then_some(message.delivered);
            self.sink.document(Place { line, position }, &json)?;
        }
        Ok(())
    }

    /// Takes the trailer, if it comes next, and gives its digits.
    fn trailer(&mut self, separator: &[u8]) -> Result<Option<Vec<u8>>> {
        let Some(rest) = self.buffer.at_least("10=000".len())?.strip_prefix(b"10=") else {
            return Ok(None);
        };
        let is_digit = |byte: &&u8| byte.is_ascii_digit();
        let digits: Vec<u8> = rest.iter().take(3).take_while(is_digit).copied().collect();
        self.consume("10=".len() + digits.len());
        if self.buffer.held().starts_with(separator) {
            self.consume(separator.len());
        }
        Ok(Some(digits))
    }

    fn message(&mut self, separator: &[u8]) -> Result<()> {
        let (line, mut message) = (self.line, Message::default());
        let checksum = loop {
            if let Some(checksum) = self.trailer(separator)? {
                break checksum;
            }
            let Some(end) = self.field_end(separator, &message)? else {
                let rest = self.buffer.held();
                self.consume(find_message(rest).map_or(rest.len(), |(start, _)| start));
                return self.reject(line, "the FIX message is cut short", &message.opening);
            };
            message.take(&self.buffer.held()[..end]);
            self.consume(end + separator.len());
            if message.held_bytes > HELD_LIMIT {
                self.deliver(&mut message, line)?;
            }
        };
        self.deliver(&mut message, line)?;
        if message.has_lost_separator {
            let cause = "the FIX message lacks the separator before a SecurityXML (1185)";
            self.reject(line, cause, &message.opening)?;
        } else if message.delivered > 0 {
            let disagreements = message.disagreements(&checksum).join(", and ");
            if !disagreements.is_empty() {
                self.sink.notice(Notice::Warning(format!(
                    "the FIX message at line {line} may have been changed: {disagreements}"
                )));
            }
        } else if TYPES_WITH_DOCUMENTS.contains(&&message.kind[..]) {
            let reason = message.text.map(|text| format!(": {text}"));
            let cause = format!(
                "the FIX message has no SecurityXML (1185){}",
                reason.unwrap_or_default()
            );
            self.reject(line, &cause, &message.opening)?;
        } else {
            self.skipped_messages += 1;
        }
        Ok(())
    }
}
