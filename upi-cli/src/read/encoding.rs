//! From bytes to text.

use std::borrow::Cow;

use anyhow::{Result, bail};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::buffer::Buffer;
use super::error::Unusable;

/// So many single bytes in a row, with so many separators, are no chance in UTF-16.
const HIDDEN_RUN: usize = 12;
const HIDDEN_SEPARATORS: usize = 3;

/// UTF-8 or single bytes, with no byte order mark.
pub struct Text<'a> {
    pub buffer: Buffer<'a>,
    /// The kind of UTF-16 that it was.
    pub decoded_from: Option<&'static Encoding>,
}

fn unread_archive(start: &[u8]) -> Option<&'static str> {
    const TAR_MARK_AT: usize = 257;
    let is_tar = |rest: &[u8]| rest.starts_with(b"ustar\0") || rest.starts_with(b"ustar  \0");
    match start {
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] => Some("bzip2"),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Some("xz"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Some("zstd"),
        [b'7', b'z', 0xbc, 0xaf, ..] => Some("7-Zip"),
        [b'R', b'a', b'r', b'!', 0x1a, ..] => Some("RAR"),
        _ => start
            .get(TAR_MARK_AT..)
            .is_some_and(is_tar)
            .then_some("tar"),
    }
}

pub fn decoded(mut buffer: Buffer<'_>) -> Result<Text<'_>> {
    let unusable = |cause: &str| Unusable(cause.into());
    if let Some(kind) = unread_archive(buffer.at_least(4)?) {
        bail!("this is packed with {kind}; unpack it, or pack it with zip or gzip");
    }
    let decoded_from = match buffer.at_least(4)? {
        [0xd0, 0xcf, 0x11, 0xe0, ..] => bail!(
            "this is an .xls or an encrypted workbook; save it as .xlsx without a password, or as CSV"
        ),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            bail!("this is UTF-32; save it as UTF-8")
        }
        start if start.starts_with(DATABASE_START) => {
            bail!(unusable("this is a database, not a file of documents"))
        }
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    };
    if decoded_from.is_some() {
        let decoder = DecodeReaderBytesBuilder::new()
            .encoding(decoded_from)
            .strip_bom(true)
            .build(buffer);
        buffer = Buffer::new(Box::new(decoder));
    }
    buffer.skip_bom()?;
    Ok(Text {
        buffer,
        decoded_from,
    })
}

/// What is not UTF-8 is taken as Windows-1252, in which every byte has a meaning.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// Whether text that was read as UTF-16 holds rows that were written in single bytes.
/// Any two bytes are a character there, so the decoder cannot object.
pub fn hides_single_bytes(text: &str, encoding: &'static Encoding, separator: u8) -> bool {
    let to_bytes = if encoding == UTF_16LE {
        u16::to_le_bytes
    } else {
        u16::to_be_bytes
    };
    let bytes: Vec<u8> = text.encode_utf16().flat_map(to_bytes).collect();
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let is_separator = |byte: &&u8| **byte == separator || b",;\t".contains(byte);
    bytes.split(|byte| !is_text(byte)).any(|run| {
        run.len() >= HIDDEN_RUN && run.iter().filter(is_separator).count() >= HIDDEN_SEPARATORS
    })
}

/// How every SQLite file starts.
pub const DATABASE_START: &[u8; 16] = b"SQLite format 3\0";
