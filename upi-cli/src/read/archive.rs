//! Zip files, of which a workbook is one kind.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};

use anyhow::{Context, Result, ensure};
use zip::read::ZipFileEntry;
use zip::unstable::read::ZipIterable;

pub const START: &[u8] = b"PK\x03\x04";
const SPOOL_LIMIT: u64 = 512 << 20;
/// Members that only an office document has.
pub const OFFICE_MEMBERS: [&[u8]; 2] = [b"[Content_Types].xml", b"mimetype"];

/// Whether it can be read as a zip file where it lies. A pipe cannot.
pub fn is_zip_file(file: &mut File) -> Result<bool> {
    if !file.metadata()?.is_file() {
        return Ok(false);
    }
    let mut start = Vec::new();
    file.take(START.len() as u64).read_to_end(&mut start)?;
    file.rewind()?;
    Ok(start == START)
}

/// A zip file's directory is at its end, so a stream waits in a temporary file.
pub fn spooled(stream: impl Read) -> Result<File> {
    let mut file = tempfile::tempfile().context("could not make a temporary file; set TMPDIR")?;
    let length = io::copy(&mut stream.take(SPOOL_LIMIT + 1), &mut file)?;
    ensure!(
        length <= SPOOL_LIMIT,
        "a zip file in a stream is past the limit of 512 MiB; name the file itself"
    );
    Ok(file)
}

/// `ZipArchive` would keep only one of two members that share a name.
pub fn members(file: &File) -> Result<Vec<ZipFileEntry<'static>>> {
    let mut directory = ZipIterable::try_new(BufReader::new(file), Default::default())?;
    Ok(directory.files()?.collect::<Result<_, _>>()?)
}
