//! Settles what a file of text is, before any of it is read.

use anyhow::{Result, bail};

use super::buffer::Buffer;
use super::fix;
use super::limits::SIZE_LIMIT;
use super::options::{InputFormat, Options};
use super::separator::{self, SAMPLE_BYTES};
use super::sink::Sink;
use super::xml_paths::XmlLayout;

pub enum Decision {
    Blank,
    Table { separator: u8 },
    Json,
    Fix,
    Xml,
}

fn by_name(name: &str) -> Option<InputFormat> {
    let name = name.to_lowercase();
    match name.trim_end_matches(".gz").rsplit_once('.')?.1 {
        "csv" | "tsv" | "tab" => Some(InputFormat::Csv),
        "json" | "jsonl" | "ndjson" | "records" => Some(InputFormat::Json),
        "fix" | "log" => Some(InputFormat::Fix),
        "xml" => Some(InputFormat::Xml),
        _ => None,
    }
}

/// The format that begins so, where no heading or title would.
fn by_opening(start: &[u8], named: Option<InputFormat>) -> Option<InputFormat> {
    let second = start[1..].trim_ascii_start().first();
    match (start[0], second) {
        (b'{', None | Some(b'"')) | (b'[', None | Some(b'{')) if !is_table(start, named) => {
            Some(InputFormat::Json)
        }
        _ if named == Some(InputFormat::Csv) => None,
        _ if start.starts_with(b"<?xml") => Some(InputFormat::Xml),
        _ if fix::starts_message(start) => Some(InputFormat::Fix),
        _ => None,
    }
}

/// A first heading such as `[{` is no JSON, since the separator follows it.
fn is_table(start: &[u8], named: Option<InputFormat>) -> bool {
    let after_brackets = start.iter().find(|byte| !b"[{ \t\r\n".contains(byte));
    named == Some(InputFormat::Csv) && after_brackets.is_some_and(|byte| !b"\"}".contains(byte))
}

fn looks_like_markup(start: &[u8]) -> bool {
    let opens_tag = matches!(start, [b'<', b'?' | b'!' | b'A'..=b'Z' | b'a'..=b'z', ..]);
    let marks = [&b"</"[..], b"/>", b"xmlns"];
    opens_tag
        && marks
            .iter()
            .any(|mark| memchr::memmem::find(start, mark).is_some())
}

/// The first line that is a JSON document or has a FIX message: where it starts, and which it is.
fn first_telling_line(text: &[u8]) -> Option<(usize, InputFormat)> {
    let mut start = 0;
    for line in text.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')) {
        if line.starts_with(b"{\"") {
            return Some((start, InputFormat::Json));
        } else if fix::find_message(line).is_some() {
            return Some((start, InputFormat::Fix));
        }
        start += line.len();
    }
    None
}

/// For a file that opens with something else, such as a header, a title or a log's banner.
/// A header settles it, so that nothing in the rows under it can.
fn by_sample(
    buffer: &mut Buffer<'_>,
    named: Option<InputFormat>,
    sink: &dyn Sink,
) -> Result<InputFormat> {
    let sample = buffer.at_least(SAMPLE_BYTES)?;
    let sample = &sample[..sample.len().min(SAMPLE_BYTES)];
    let telling = first_telling_line(sample);
    let is_named_otherwise = named.is_some_and(|format| format != InputFormat::Csv);
    if let Some(header) = separator::find_header(sample, sink) {
        let comes_first = telling.is_none_or(|(start, _)| header.start <= start);
        let counts = header.is_sure || !is_named_otherwise;
        if named == Some(InputFormat::Csv) || (comes_first && counts) {
            return Ok(InputFormat::Csv);
        }
    }
    let has_columns = memchr::memchr3(b',', b';', b'\t', sample).is_some();
    let start = sample.trim_ascii_start();
    if looks_like_markup(start) {
        return Ok(InputFormat::Xml);
    }
    let is_bracketed = start.starts_with(b"{") || start.starts_with(b"[");
    let is_empty_json = matches!(start.trim_ascii_end(), b"{}" | b"[]");
    let first_line = start.split(|byte| *byte == b'\n').next().unwrap_or(start);
    let opens_with_fix = fix::find_message(first_line).is_some();
    if named == Some(InputFormat::Csv) && !is_empty_json && !opens_with_fix {
        return Ok(InputFormat::Csv);
    }
    let telling = first_telling_line(buffer.at_least(SIZE_LIMIT)?);
    Ok(match (telling, named) {
        (Some((_, format)), _) => format,
        (None, Some(format)) if is_named_otherwise => format,
        _ if has_columns && !is_bracketed => InputFormat::Csv,
        _ => InputFormat::Json,
    })
}

pub fn decide(
    buffer: &mut Buffer<'_>,
    name: &str,
    options: &Options,
    sink: &dyn Sink,
) -> Result<Decision> {
    let start = buffer.first_text()?;
    if start.is_empty() {
        return Ok(Decision::Blank);
    }
    let named = by_name(name);
    let format = match options.format.or_else(|| by_opening(start, named)) {
        Some(format) => format,
        None => by_sample(buffer, named, sink)?,
    };
    Ok(match format {
        InputFormat::Csv => Decision::Table {
            separator: separator::settle(buffer, sink)?,
        },
        InputFormat::Json => Decision::Json,
        InputFormat::Fix => Decision::Fix,
        InputFormat::Xml => Decision::Xml,
        InputFormat::Xlsx => bail!("this is text, and no xlsx workbook as --input-format says"),
    })
}

/// Why markup that opens so is not read with this layout, if it is not.
pub fn markup_refusal(start: &[u8], layout: Option<&XmlLayout>) -> Option<&'static str> {
    let start = String::from_utf8_lossy(&start[..start.len().min(1024)]).to_lowercase();
    let is_html = start.starts_with("<table")
        || ["<html", "<!doctype html", "<meta "]
            .iter()
            .any(|mark| start.contains(mark));
    match layout {
        Some(layout) if !layout.rows.is_empty() => None,
        _ if is_html => Some(
            "this is HTML, whatever its name says; open it in a spreadsheet, and save it as CSV or xlsx",
        ),
        Some(layout) if layout.finds_paths => None,
        Some(_) => Some(
            "this is XML, and the mapping has no `rows` to say which elements are rows; `upi map init FILE` finds them",
        ),
        None => Some(
            "this is XML or HTML. FpML and ISO 20022 are not read without a mapping that names their rows; give --map, or JSON, CSV or xlsx",
        ),
    }
}
