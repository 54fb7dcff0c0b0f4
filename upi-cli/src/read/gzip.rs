//! gzip streams.

use std::io::{self, Read, Seek};

use anyhow::{Context, Result};
use flate2::bufread::GzDecoder;

use super::buffer::Buffer;

const GZIP_START: &[u8] = b"\x1f\x8b";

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

pub fn unpacked(mut buffer: Buffer<'_>) -> Result<Buffer<'_>> {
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
    let mut trial = unpacked(Buffer::new(Box::new(copy.try_clone()?)))?;
    io::copy(&mut trial, &mut io::sink()).context("none of its records is kept")?;
    copy.rewind()?;
    Ok(Buffer::new(Box::new(copy)))
}
