//! Files in, batches of documents out, whatever the format and the encoding.

mod buffer;
mod delimited;
mod json;
pub mod plain_table;
mod workbook;

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Once};

use anyhow::{Context, Result, bail};
use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use indicatif::ProgressBar;

use self::buffer::Buffer;
use crate::table::{Reading, Table};

/// Large enough that handing one to a thread costs nothing, and small enough to stay in the cache.
pub const BATCH_BYTES: usize = 128 << 10;
/// The most bytes in a document or a row.
pub const SIZE_LIMIT: usize = 1 << 20;
const BATCH_ITEMS: usize = 2048;
/// How every SQLite file starts.
pub const DATABASE_START: &[u8; 16] = b"SQLite format 3\0";

pub enum Content {
    Json,
    Row(Vec<String>),
    /// It cannot be read, for this reason.
    Broken(Cow<'static, str>),
}

pub struct Item {
    pub line: u64,
    /// Its position in a JSON array, from 1.
    pub position: Option<u64>,
    pub content: Content,
    /// Its text, in the batch's bytes.
    range: Range<usize>,
}

/// Consecutive documents of one file or sheet.
#[derive(Default)]
pub struct Batch {
    pub source: Arc<str>,
    pub table: Option<Arc<Table>>,
    pub items: Vec<Item>,
    bytes: Vec<u8>,
}

impl Batch {
    pub fn text(&self, item: &Item) -> Cow<'_, str> {
        decode(&self.bytes[item.range.clone()])
    }
}

/// What is not UTF-8 is taken as Windows-1252, in which every byte has a meaning.
fn decode(bytes: &[u8]) -> Cow<'_, str> {
    static WARNING: Once = Once::new();
    let guess = |_| {
        WARNING.call_once(|| crate::say("note: some text is not UTF-8, and is read as Windows-1252"));
        WINDOWS_1252.decode_without_bom_handling(bytes).0
    };
    str::from_utf8(bytes).map_or_else(guess, Cow::Borrowed)
}

/// Gathers items, and hands on each batch when it is full.
pub struct Batcher<'a> {
    batch: Batch,
    deliver: &'a mut dyn FnMut(Batch) -> Result<()>,
}

impl Batcher<'_> {
    fn push(&mut self, line: u64, position: Option<u64>, content: Content, text: &[u8]) -> Result<()> {
        let start = self.batch.bytes.len();
        self.batch.bytes.extend_from_slice(text);
        self.batch.items.push(Item { line, position, content, range: start..start + text.len() });
        if self.batch.bytes.len() >= BATCH_BYTES || self.batch.items.len() >= BATCH_ITEMS {
            self.flush()
        } else {
            Ok(())
        }
    }

    /// Refuses a document past the limit, and keeps its start to know it by.
    fn push_oversized(&mut self, line: u64, position: Option<u64>, text: &[u8]) -> Result<()> {
        let start = text.len().min(1000);
        let start =
            (0..=start).rev().find(|end| text.get(*end).is_none_or(|byte| byte & 0xc0 != 0x80)).unwrap_or(start);
        self.push(
            line,
            position,
            Content::Broken("the document is larger than the limit of 1 MiB".into()),
            &text[..start],
        )
    }

    fn flush(&mut self) -> Result<()> {
        if self.batch.items.is_empty() {
            return Ok(());
        }
        let (items, bytes) =
            (Vec::with_capacity(self.batch.items.len()), Vec::with_capacity(self.batch.bytes.len() + 1024));
        let next = Batch { source: self.batch.source.clone(), table: self.batch.table.clone(), items, bytes };
        (self.deliver)(std::mem::replace(&mut self.batch, next))
    }
}

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn name_of(path: &Path) -> String {
    if is_standard_input(path) { "standard input".into() } else { path.display().to_string() }
}

/// Reads one file to its end. `progress` counts its bytes.
pub fn read(
    path: &Path,
    reading: Reading,
    progress: &ProgressBar,
    deliver: &mut dyn FnMut(Batch) -> Result<()>,
) -> Result<()> {
    let name = name_of(path);
    let source: Box<dyn Read> =
        if is_standard_input(path) { Box::new(io::stdin()) } else { Box::new(File::open(path).context(name.clone())?) };
    let mut delivery = Ok(());
    // A failure to deliver is not this file's fault, so it must not carry its name.
    let mut deliver =
        |batch| deliver(batch).map_err(|error| delivery = Err(error)).map_err(|()| anyhow::anyhow!("stopped"));
    let mut batcher =
        Batcher { batch: Batch { source: name.as_str().into(), ..Batch::default() }, deliver: &mut deliver };
    let result =
        read_source(Buffer::new(Box::new(progress.wrap_read(source))), &name.to_lowercase(), reading, &mut batcher);
    let flushed = batcher.flush();
    delivery?;
    result.and(flushed).context(name)
}

fn unpacked(mut buffer: Buffer<'_>) -> Result<Buffer<'_>> {
    // A browser may compress a download that is compressed already.
    for _ in 0..2 {
        if buffer.at_least(4)?.starts_with(b"\x1f\x8b") {
            buffer = Buffer::new(Box::new(flate2::read::MultiGzDecoder::new(buffer)));
        }
    }
    Ok(buffer)
}

/// Text as UTF-8 or single bytes, with no byte order mark.
fn without_encoding(mut buffer: Buffer<'_>) -> Result<Buffer<'_>> {
    let encoding = match buffer.at_least(4)? {
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            bail!("this is an .xls or an encrypted workbook; save it as .xlsx without a password, or as CSV")
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => bail!("this is UTF-32; save it as UTF-8"),
        start if start.starts_with(DATABASE_START) => bail!("this is a database, not a file of documents"),
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    };
    if encoding.is_some() {
        buffer =
            Buffer::new(Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).strip_bom(true).build(buffer)));
    }
    buffer.skip_bom()?;
    Ok(buffer)
}

fn read_source(buffer: Buffer<'_>, name: &str, reading: Reading, batcher: &mut Batcher<'_>) -> Result<()> {
    let mut buffer = unpacked(buffer)?;
    if buffer.at_least(4)?.starts_with(b"PK\x03\x04") {
        return workbook::read(buffer, reading, batcher);
    }
    let mut buffer = without_encoding(buffer)?;
    let has_extension =
        |extensions: &[&str]| extensions.iter().any(|extension| name.trim_end_matches(".gz").ends_with(extension));
    let is_named_as_table = has_extension(&[".csv", ".tsv", ".tab"]);
    let looks_like_json = match buffer.first_text()? {
        [] => return Ok(()),
        [b'{', ..] => true,
        // A title above a table may start with a bracket too.
        [b'[', rest @ ..] => !is_named_as_table || matches!(rest.trim_ascii_start().first(), None | Some(b'{' | b']')),
        _ => false,
    };
    if looks_like_json {
        return json::read(buffer, batcher);
    }
    let start = buffer.at_least(delimited::SAMPLE_BYTES)?;
    let has_json_lines = start.split(|byte| *byte == b'\n').any(|line| line.starts_with(b"{\""));
    let has_columns = memchr::memchr3(b',', b';', b'\t', start).is_some()
        && !has_extension(&[".json", ".jsonl", ".ndjson", ".records"]);
    match delimited::Dialect::sniff(start, reading).filter(|_| !has_json_lines) {
        Some(dialect) => delimited::read(buffer, dialect, batcher),
        None if !has_json_lines && (is_named_as_table || has_columns) => bail!(reading.no_header()),
        None => json::read(buffer, batcher),
    }
}
