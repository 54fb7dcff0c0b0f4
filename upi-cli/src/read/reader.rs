//! Takes a source apart, down to the files, members and sheets that a parser reads.

use std::fs::File;
use std::io::{self, BufReader, Read};

use anyhow::{Context, Result, bail, ensure};
use calamine::{Reader as _, SheetType, SheetVisible};
use zip::ZipReadOptions;
use zip::read::ZipFileEntry;

use super::archive::{OFFICE_MEMBERS, members};
use super::buffer::Buffer;
use super::encoding::decode;
use super::error::{Unusable, explained};
use super::format::Decision;
use super::limits::TEXT_LIMIT;
use super::options::{InputFormat, Options};
use super::sink::{Notice, Sink, Skipped};
use super::source::Source;
use super::workbook::package::Package;
use super::workbook::{Workbook, read_sheet};
use super::{
    archive, budget, delimited, encoding, fix, format, gzip, json, source, xml, xml_sample,
};

/// What holds while one source is read.
struct Reader<'a> {
    source: &'a Source,
    options: &'a Options,
    sink: &'a mut dyn Sink,
}

/// Reads one source to its end. What is wrong with it goes to the sink, so an error is the sink's own.
pub fn read(source: &Source, options: &Options, sink: &mut dyn Sink) -> Result<()> {
    let mut reader = Reader {
        source,
        options,
        sink,
    };
    reader.part(&source.name, source.is_in_folder(), Reader::whole_source)
}

/// A small file of text, such as a mapping, in any encoding that a table may have.
pub fn read_text(path: &std::path::Path) -> Result<String> {
    let mut buffer = encoding::decoded(Buffer::new(Box::new(File::open(path)?)))?.buffer;
    let bytes = buffer.at_least(TEXT_LIMIT + 1)?;
    ensure!(
        bytes.len() <= TEXT_LIMIT,
        "it is larger than the limit of 4 MiB"
    );
    Ok(decode(bytes).into_owned())
}

/// Visits what stands between the spaces, commas and semicolons of standard input.
pub fn read_words(visit: &mut dyn FnMut(&str) -> Result<()>) -> Result<()> {
    let unpacked = gzip::unpacked(Buffer::new(Box::new(io::stdin())))?;
    let mut buffer = encoding::decoded(unpacked)?.buffer;
    while let end @ 1.. = buffer.line_end(0)? {
        let line = decode(&buffer.held()[..end]);
        line.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';'))
            .filter(|word| !word.is_empty())
            .try_for_each(&mut *visit)?;
        buffer.consume(end);
    }
    Ok(())
}

impl Reader<'_> {
    /// Reads a file, a member or a sheet, so that its failure stops nothing else.
    fn part(
        &mut self,
        name: &str,
        is_member: bool,
        read: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.sink.start_file(name)?;
        let error = match read(self) {
            Ok(()) => return Ok(()),
            Err(error) if self.sink.is_stopped() => return Err(error),
            Err(error) => error,
        };
        self.sink.start_file(name)?;
        self.sink.notice(if is_member && error.is::<Unusable>() {
            Notice::NothingRead(error.to_string())
        } else {
            Notice::Failure(explained(&error))
        });
        Ok(())
    }

    fn whole_source(&mut self) -> Result<()> {
        let source = self.source;
        if !source.is_read() {
            for notice in &source.passed_over {
                self.sink.notice(notice.clone());
            }
            return Ok(());
        }
        let bytes: Box<dyn Read> = match &source.path {
            None => Box::new(io::stdin()),
            Some(path) => {
                let mut file = File::open(path)?;
                if archive::is_zip_file(&mut file)? {
                    return self.zip(file, &source.name, false);
                }
                Box::new(file.take(source.listed_length.unwrap_or(u64::MAX)))
            }
        };
        let bytes = match &self.options.progress {
            Some(progress) => Box::new(progress.wrap_read(bytes)),
            None => bytes,
        };
        self.stream(Buffer::new(bytes), &source.name, false)
    }

    fn stream(&mut self, mut buffer: Buffer<'_>, name: &str, is_in_zip: bool) -> Result<()> {
        if self.options.verifies_first {
            buffer = gzip::verified(buffer)?;
        }
        buffer = gzip::unpacked(buffer)?;
        if let Some(budget) = &self.source.budget {
            buffer = Buffer::new(Box::new(budget::Metered(buffer, budget.clone())));
        }
        if buffer.at_least(4)?.starts_with(archive::START) {
            return self.zip(archive::spooled(buffer)?, name, is_in_zip);
        }
        self.text(encoding::decoded(buffer)?, name)
    }

    fn text(&mut self, mut text: encoding::Text<'_>, name: &str) -> Result<()> {
        match format::decide(&mut text.buffer, name, self.options, self.sink)? {
            Decision::Blank => Ok(()),
            Decision::Json => json::split(text.buffer, self.sink),
            Decision::Fix => fix::read(text.buffer, self.sink),
            Decision::Xml => self.xml(text),
            Decision::Table { separator } => {
                let read = |sink: &mut dyn Sink| delimited::read(text, separator, sink);
                self.table(Some(separator), read)
            }
        }
    }

    fn xml(&mut self, mut text: encoding::Text<'_>) -> Result<()> {
        if let Some(refusal) =
            format::markup_refusal(text.buffer.first_text()?, self.options.xml.as_ref())
        {
            bail!(Unusable(refusal.into()));
        }
        let mut buffer = xml::decoded(text)?;
        let mut layout = self.options.xml.clone().unwrap_or_default();
        if layout.finds_paths {
            xml_sample::complete(&mut layout, &mut buffer, self.sink)?;
        }
        let mut absent = Vec::new();
        self.table(None, |sink| {
            absent = xml::read(buffer, &layout, sink)?;
            Ok(())
        })?;
        // Only now has every row been handed on.
        for path in absent {
            self.sink.notice(Notice::AbsentPath(path));
        }
        Ok(())
    }

    /// The rows that came before a failure still count.
    fn table(
        &mut self,
        separator: Option<u8>,
        read: impl FnOnce(&mut dyn Sink) -> Result<()>,
    ) -> Result<()> {
        self.sink.start_sheet(separator);
        let was_read = read(self.sink);
        let has_header = self.sink.end_sheet();
        was_read?;
        ensure!(has_header?, Unusable(self.sink.no_header()));
        Ok(())
    }
}

impl Reader<'_> {
    fn zip(&mut self, file: File, name: &str, is_in_zip: bool) -> Result<()> {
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
            if source::holds_documents(
                &inner,
                self.options
                    .xml
                    .as_ref()
                    .is_some_and(|layout| !layout.rows.is_empty()),
            ) {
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

impl Reader<'_> {
    fn skip_sheet(&mut self, warning: String) {
        self.sink.notice(Notice::Warning(warning));
        self.sink.notice(Notice::Skipped(Skipped::Sheet, 1));
    }

    /// Reads each visible sheet that has a header, and names the others.
    fn workbook(&mut self, file: File, name: &str) -> Result<()> {
        let mut package = Package::open(file.try_clone()?)?;
        let mut ranges = package.ranges()?;
        let mut workbook = Workbook::new(BufReader::new(file))
            .context("this is no xlsx workbook; save it as .xlsx or CSV")?;
        let mut visible = Vec::new();
        for sheet in workbook.sheets_metadata() {
            match (sheet.typ, sheet.visible) {
                (SheetType::WorkSheet, SheetVisible::Visible) => visible.push(sheet.name.clone()),
                (SheetType::WorkSheet, _) => self.skip_sheet(format!(
                    "the sheet {:?} is hidden, and was skipped; unhide it to have it read",
                    sheet.name
                )),
                _ => {}
            }
        }
        let mut headless = Vec::new();
        for sheet in &visible {
            let sheet_name = match visible.len() {
                1 => name.into(),
                _ => format!("{name}[{sheet}]"),
            };
            self.part(&sheet_name, true, |reader| {
                let ranges = ranges.remove(sheet).transpose()?.unwrap_or_default();
                let mut is_blank = false;
                let read = reader.table(None, |sink| {
                    is_blank = read_sheet(&mut workbook, sheet, ranges, sink)? == 0;
                    Ok(())
                });
                match read {
                    Err(error) if error.is::<Unusable>() => {
                        headless.push((sheet, is_blank));
                        Ok(())
                    }
                    other => other,
                }
            })?;
        }
        self.sink.start_file(name)?;
        ensure!(
            headless.len() < visible.len(),
            Unusable(self.sink.no_header())
        );
        for (sheet, _) in headless.iter().filter(|(_, is_blank)| !is_blank) {
            self.skip_sheet(format!(
                "the sheet {sheet:?} has no header row, and was skipped"
            ));
        }
        Ok(())
    }
}
