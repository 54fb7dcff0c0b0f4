//! Files in, batches of documents out, whatever the format and the encoding.

mod batch;
mod budget;
mod buffer;
mod delimited;
mod finder;
mod fix;
mod json;
mod nesting;
mod packed;
pub mod plain_table;
mod source;
mod workbook;
mod workbook_cell;

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use indicatif::ProgressBar;

use self::batch::Batcher;
pub use self::batch::{BATCH_BYTES, Batch, Content, Item};
use self::buffer::Buffer;
pub use self::source::Source;
use crate::table::{Reading, Rows};

/// The most bytes in a document or a row.
pub const SIZE_LIMIT: usize = 1 << 20;
/// How every SQLite file starts.
pub const DATABASE_START: &[u8; 16] = b"SQLite format 3\0";

/// Reads one file to its end. `progress` counts its bytes. The inner error is the file's, and the outer `deliver`'s.
pub fn read(
    source: &Source,
    reading: &Arc<Reading>,
    progress: &ProgressBar,
    deliver: &mut dyn FnMut(Batch) -> Result<()>,
) -> Result<Result<()>> {
    let bytes: Box<dyn Read> = match source.path.as_ref().map(File::open).transpose() {
        Ok(Some(file)) => Box::new(file),
        Ok(None) => Box::new(io::stdin()),
        Err(cause) => return Ok(Err(cause).context(source.name.clone())),
    };
    let mut delivery = Ok(());
    let mut deliver = |batch: Batch| {
        source
            .budget
            .iter()
            .try_for_each(|budget| budget.spend_on(&batch))?;
        deliver(batch).map_err(|error| {
            delivery = Err(error);
            anyhow!("stopped")
        })
    };
    let mut batcher = Batcher::new(&source.name, &mut deliver);
    let result = read_packed(
        Buffer::new(Box::new(progress.wrap_read(bytes))),
        source,
        reading,
        &mut batcher,
        false,
    );
    let flushed = batcher.flush();
    delivery.map(|()| result.and(flushed).context(source.name.clone()))
}

/// Visits what stands between the spaces, commas and semicolons of standard input.
pub fn read_words(visit: &mut dyn FnMut(&str) -> Result<()>) -> Result<()> {
    let mut buffer = without_encoding(packed::without_gzip(Buffer::new(Box::new(io::stdin())))?)?;
    while let end @ 1.. = buffer.line_end(0)? {
        let line = batch::decode(&buffer.held()[..end]);
        let words = line.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';'));
        words
            .filter(|word| !word.is_empty())
            .try_for_each(&mut *visit)?;
        buffer.consume(end);
    }
    Ok(())
}

fn read_packed(
    buffer: Buffer<'_>,
    source: &Source,
    reading: &Arc<Reading>,
    batcher: &mut Batcher<'_>,
    is_in_zip: bool,
) -> Result<()> {
    let mut buffer = packed::without_gzip(if reading.verifies_first {
        packed::verified(buffer)?
    } else {
        buffer
    })?;
    if let Some(budget) = &source.budget {
        buffer = Buffer::new(Box::new(budget::Metered(buffer, budget.clone())));
    }
    if !buffer.at_least(4)?.starts_with(packed::ZIP_START) {
        return read_text(without_encoding(buffer)?, reading, batcher);
    }
    let mut archive = packed::zip_within_limits(buffer)?;
    if ["[Content_Types].xml", "mimetype"]
        .iter()
        .any(|name| archive.index_for_name(name).is_some())
    {
        return workbook::read(archive.into_inner(), reading, batcher);
    }
    ensure!(
        !is_in_zip,
        "this is a zip file inside a zip file; unpack the outer one"
    );
    let (outer, mut count) = (batcher.source(), 0);
    for position in 0..archive.len() {
        let file = archive.by_index(position)?;
        let name = String::from_utf8_lossy(file.name_raw()).into_owned();
        if file.is_dir() {
            continue;
        }
        batcher.start_source(format!("{outer}/{name}").into())?;
        if source::holds_documents(&name) {
            count += 1;
            read_packed(Buffer::new(Box::new(file)), source, reading, batcher, true)
                .context(name)?;
        } else {
            batcher.say("note", "skipped, by its name; unpack it to have it read");
        }
    }
    ensure!(count > 0, "this zip file holds no file of documents");
    Ok(())
}

/// Text as UTF-8 or single bytes, with no byte order mark.
fn without_encoding(mut buffer: Buffer<'_>) -> Result<Buffer<'_>> {
    let encoding = match buffer.at_least(4)? {
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            bail!(
                "this is an .xls or an encrypted workbook; save it as .xlsx without a password, or as CSV"
            )
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            bail!("this is UTF-32; save it as UTF-8")
        }
        start if start.starts_with(DATABASE_START) => {
            bail!("this is a database, not a file of documents")
        }
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    };
    if encoding.is_some() {
        buffer = Buffer::new(Box::new(
            DecodeReaderBytesBuilder::new()
                .encoding(encoding)
                .strip_bom(true)
                .build(buffer),
        ));
    }
    buffer.skip_bom()?;
    Ok(buffer)
}

fn is_xml(start: &[u8]) -> bool {
    let tag = start.strip_prefix(b"<").filter(|rest| {
        rest.first()
            .is_some_and(|byte| byte.is_ascii_alphabetic() || b"?!".contains(byte))
    });
    tag.is_some_and(|rest| {
        rest.starts_with(b"?xml")
            || [&b"</"[..], b"/>", b"xmlns"]
                .iter()
                .any(|mark| memchr::memmem::find(rest, mark).is_some())
    })
}

fn read_text(
    mut buffer: Buffer<'_>,
    reading: &Arc<Reading>,
    batcher: &mut Batcher<'_>,
) -> Result<()> {
    let name = batcher.source().to_lowercase();
    let has_extension = |extensions: &[&str]| {
        extensions
            .iter()
            .any(|extension| name.trim_end_matches(".gz").ends_with(extension))
    };
    let is_named_as_table = has_extension(&[".csv", ".tsv", ".tab"]);
    let looks_like_json = match buffer.first_text()? {
        [] => return Ok(()),
        [b'{', ..] => true,
        start if fix::is_fix(start) => return fix::read(buffer, batcher),
        // A title above a table may start with a bracket too.
        [b'[', rest @ ..] => {
            !is_named_as_table
                || matches!(rest.trim_ascii_start().first(), None | Some(b'{' | b']'))
        }
        start if is_xml(start) => {
            bail!("this is XML or HTML. FpML and ISO 20022 are not read; give JSON, CSV or xlsx")
        }
        _ => false,
    };
    if looks_like_json {
        return json::read(buffer, batcher);
    }
    let start = buffer.at_least(delimited::SAMPLE_BYTES)?;
    if fix::is_fix(start) {
        return fix::read(buffer, batcher);
    } else if start
        .split(|byte| *byte == b'\n')
        .any(|line| line.starts_with(b"{\""))
    {
        return json::read(buffer, batcher);
    }
    let has_columns = memchr::memchr3(b',', b';', b'\t', start).is_some()
        && !has_extension(&[".json", ".jsonl", ".ndjson", ".records"]);
    match delimited::sniff(&mut buffer, reading)? {
        Some(delimiter) => delimited::read(buffer, delimiter, reading, batcher),
        None if is_named_as_table || has_columns || matches!(reading.rows, Rows::Codes(_)) => {
            bail!(reading.no_header())
        }
        None => json::read(buffer, batcher),
    }
}
