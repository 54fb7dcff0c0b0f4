//! Bytes in, rows and documents out. This is the only way in, and it knows no product.
//!
//! A file is unpacked (`gzip`, `archive`) and decoded (`encoding`). Then `format` settles what it is,
//! once, and one parser reads it to its end. What it finds goes to the caller's [`Sink`].

mod archive;
mod budget;
mod buffer;
mod cells;
mod delimited;
mod encoding;
mod fix;
mod format;
mod gzip;
pub mod json;
mod record;
mod separator;
mod sink;
mod source;
mod workbook;
mod xml;

use std::fs::File;
use std::io::{self, Read};

use anyhow::{Result, bail, ensure};
use indicatif::ProgressBar;

use self::buffer::Buffer;
pub use self::cells::{Cells, Native, cleaned, column_letters};
pub use self::encoding::decode;
use self::format::Decision;
pub use self::format::InputFormat;
pub use self::sink::{Notice, Place, Row, SURE_HEADER, Sink, Skipped};
pub use self::source::Source;
pub use self::xml::XmlLayout;

/// The most bytes in a document or a row.
pub const SIZE_LIMIT: usize = 1 << 20;
const TEXT_LIMIT: usize = 4 << 20;
/// How far down the first header may stand.
pub const HEADER_SEARCH_ROWS: usize = 50;
/// How every SQLite file starts.
pub const DATABASE_START: &[u8; 16] = b"SQLite format 3\0";

#[derive(Clone, Default)]
pub struct Options {
    /// Overrules each file's name and first bytes.
    pub format: Option<InputFormat>,
    /// Whether a gzip stream passes its checksum before any of it is read.
    pub verifies_first: bool,
    /// Without it, XML is refused.
    pub xml: Option<XmlLayout>,
    /// Counts the bytes of each file.
    pub progress: Option<ProgressBar>,
}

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

/// The file is sound, but holds nothing that the caller reads.
#[derive(Debug)]
struct Unusable(String);

impl std::fmt::Display for Unusable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Unusable {}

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
            Decision::Xml => match &self.options.xml {
                Some(layout) => {
                    let read = |sink: &mut dyn Sink| xml::read(text.buffer, layout, sink);
                    self.table(None, read)
                }
                None => bail!(Unusable(format::XML_NEEDS_MAPPING.into())),
            },
            Decision::Table { separator } => {
                let read = |sink: &mut dyn Sink| delimited::read(text, separator, sink);
                self.table(Some(separator), read)
            }
        }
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

/// The error with each cause that it does not state itself.
pub fn explained(error: &anyhow::Error) -> String {
    let mut text = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !text.contains(&cause) {
            text = format!("{text}: {cause}");
        }
    }
    text
}
