//! gzip and zip.

use std::io::{self, Cursor, Read, Seek};

use anyhow::{Context, Result, ensure};
use flate2::bufread::GzDecoder;

use super::buffer::Buffer;

const PACKED_LIMIT: u64 = 128 << 20;
const UNPACKED_LIMIT: u64 = 512 << 20;
const GZIP_START: &[u8] = b"\x1f\x8b";
pub const ZIP_START: &[u8] = b"PK\x03\x04";

/// All members of a gzip stream. Tapes and transfers pad it with zeros, which gzip accepts.
struct Members<'a>(Option<GzDecoder<Buffer<'a>>>);

impl Read for Members<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let damaged = |cause: io::Error| {
                io::Error::new(
                    cause.kind(),
                    format!("the gzip stream is damaged or cut short: {cause}"),
                )
            };
            let count = member.read(out).map_err(damaged)?;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            let Some(mut rest) = self.0.take().map(GzDecoder::into_inner) else {
                break;
            };
            while let zeros @ 1.. = rest
                .at_least(1)?
                .iter()
                .take_while(|byte| **byte == 0)
                .count()
            {
                rest.consume(zeros);
            }
            self.0 = (!rest.held().is_empty()).then(|| GzDecoder::new(rest));
        }
        Ok(0)
    }
}

pub fn without_gzip(mut buffer: Buffer<'_>) -> Result<Buffer<'_>> {
    // A browser may compress a download that is compressed already.
    for _ in 0..2 {
        if buffer.at_least(4)?.starts_with(GZIP_START) {
            buffer = Buffer::new(Box::new(Members(Some(GzDecoder::new(buffer)))));
        }
    }
    Ok(buffer)
}

/// A checksum comes last, so the stream waits in a temporary file until it has passed.
pub fn verified(mut buffer: Buffer<'_>) -> Result<Buffer<'_>> {
    if !buffer.at_least(4)?.starts_with(GZIP_START) {
        return Ok(buffer);
    }
    let mut copy = tempfile::tempfile().context("could not make a temporary file; set TMPDIR")?;
    io::copy(&mut buffer, &mut copy)?;
    copy.rewind()?;
    let mut unpacked = without_gzip(Buffer::new(Box::new(copy.try_clone()?)))?;
    io::copy(&mut unpacked, &mut io::sink()).context("none of its records is kept")?;
    copy.rewind()?;
    Ok(Buffer::new(Box::new(copy)))
}

pub type Zip = zip::ZipArchive<Cursor<Vec<u8>>>;

/// A zip file can lie about its sizes, so this unpacks it once to count. That tests its checksums too.
pub fn zip_within_limits(source: impl Read) -> Result<Zip> {
    const WAY_OUT: &str = "unpack it, or save a workbook as CSV";
    let mut bytes = Vec::new();
    source.take(PACKED_LIMIT + 1).read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() as u64 <= PACKED_LIMIT,
        "the workbook or zip file is larger than the limit of 128 MiB; {WAY_OUT}"
    );
    let mut archive =
        Zip::new(Cursor::new(bytes)).context("this is a damaged workbook or zip file")?;
    let mut room = UNPACKED_LIMIT + 1;
    for position in 0..archive.len() {
        let file = archive.by_index(position)?;
        let fits = file.size() < room;
        if fits {
            room -= io::copy(&mut file.take(room), &mut io::sink())
                .context("the workbook or zip file is damaged")?;
        }
        ensure!(
            fits && room > 0,
            "it unpacks to more than the limit of 512 MiB; {WAY_OUT}"
        );
    }
    Ok(archive)
}
