//! Zip files, of which a workbook is one kind.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};

use anyhow::{Context, Result, bail, ensure};
use zip::ZipReadOptions;
use zip::read::ZipFileEntry;
use zip::unstable::read::ZipIterable;

use super::buffer::Buffer;
use super::{InputFormat, Notice, Reader, Skipped, Unusable, source};

pub const START: &[u8] = b"PK\x03\x04";
const SPOOL_LIMIT: u64 = 512 << 20;
/// Members that only an office document has.
const OFFICE_MEMBERS: [&[u8]; 2] = [b"[Content_Types].xml", b"mimetype"];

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
fn members(file: &File) -> Result<Vec<ZipFileEntry<'static>>> {
    let mut directory = ZipIterable::try_new(BufReader::new(file), Default::default())?;
    Ok(directory.files()?.collect::<Result<_, _>>()?)
}

impl Reader<'_> {
    pub(super) fn zip(&mut self, file: File, name: &str, is_in_zip: bool) -> Result<()> {
        let listed = members(&file).context("this is a damaged workbook or zip file")?;
        let is_office_document = listed
            .iter()
            .any(|member| OFFICE_MEMBERS.contains(&member.name_raw()));
        match self.options.format {
            Some(format) if is_office_document && format != InputFormat::Xlsx => {
                bail!("this is a workbook, and not what --input-format says")
            }
            _ if is_office_document => return self.workbook(file, name),
            _ if is_in_zip => bail!("this is a zip file inside a zip file; unpack the outer one"),
            _ => {}
        }
        // An entry serves for one reading, and each member is read twice.
        let pairs = listed.into_iter().zip(members(&file)?);
        let (mut file, mut count) = (BufReader::new(file), 0);
        for (trial, member) in pairs.filter(|(member, _)| !member.is_dir()) {
            let inner = String::from_utf8_lossy(member.name_raw()).into_owned();
            let name = format!("{name}/{inner}");
            if source::holds_documents(&inner, self.options.xml.is_some()) {
                count += 1;
                self.part(&name, true, |reader| {
                    reader.member([trial, member], &mut file, &name)
                })?;
            } else {
                self.sink.start_file(&name)?;
                let note = "skipped, by its name; unpack it to have it read";
                self.sink.notice(Notice::Note(note.into()));
                self.sink.notice(Notice::Skipped(Skipped::File, 1));
            }
        }
        ensure!(
            count > 0,
            Unusable("this zip file holds no file of documents".into())
        );
        Ok(())
    }

    /// Its checksum comes last, so it is unpacked once before any of it counts.
    fn member(
        &mut self,
        [trial, member]: [ZipFileEntry<'static>; 2],
        file: &mut BufReader<File>,
        name: &str,
    ) -> Result<()> {
        let size = member.size();
        if let Some(budget) = &self.source.budget {
            budget.spend_on_member(size)?;
        }
        let trial = trial.with_reader(file, ZipReadOptions::new())?;
        let unpacked = io::copy(&mut trial.take(size.saturating_add(1)), &mut io::sink());
        ensure!(
            unpacked.context("the member is damaged")? == size,
            "the member is damaged: it is not of the size that it states"
        );
        let bytes = member.with_reader(file, ZipReadOptions::new())?;
        self.stream(Buffer::new(Box::new(bytes)), name, true)
    }
}
