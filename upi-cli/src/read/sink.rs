//! What the reader hands to its caller.

use anyhow::Result;

use super::cells::Cells;
use super::xml_paths::AbsentPath;

/// The least [`Sink::header_score`] of a row that is surely a header.
pub const SURE_HEADER: usize = 2;

/// Where an input starts.
#[derive(Clone, Copy, Default)]
pub struct Place {
    /// From 1.
    pub line: u64,
    /// Its position in an array or a list, from 1.
    pub position: Option<u64>,
}

impl Place {
    pub fn line(line: u64) -> Self {
        Self {
            line,
            position: None,
        }
    }
}

pub struct Row<'a> {
    pub line: u64,
    /// Its cells, or why it has none.
    pub cells: Result<Cells, String>,
    /// As the file has it.
    pub text: &'a [u8],
    /// Whether the file ends in it, with no line break.
    pub is_unended: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Skipped {
    File,
    Sheet,
    Row,
    Line,
    Message,
}

/// What there is to say about a file, beside its inputs.
#[derive(Clone)]
pub enum Notice {
    Note(String),
    Warning(String),
    /// In XML, a path that has a value in no row.
    AbsentPath(AbsentPath),
    /// The XML element that is taken for a row, where the caller named none.
    RowElement(String),
    /// Counted in the closing line.
    Skipped(Skipped, u64),
    /// It is not blank, and gave neither a result nor a reject.
    NothingRead(String),
    /// It could not be read to its end.
    Failure(String),
}

pub trait Sink {
    /// How well a row would serve as a first header. The reader asks to settle a file's separator.
    fn header_score(&self, cells: &Cells) -> usize;
    /// What to tell the user when a table has no header.
    fn no_header(&self) -> String;
    /// Whether an error came from the sink itself, so that nothing more is to be read.
    fn is_stopped(&self) -> bool;

    /// Names the file, member or sheet that all from here on is about.
    fn start_file(&mut self, name: &str) -> Result<()>;
    fn notice(&mut self, notice: Notice);
    /// The reader is about to wait for input.
    fn pause(&mut self) -> Result<()>;

    fn document(&mut self, place: Place, json: &[u8]) -> Result<()>;
    /// What a search page holds beside its records.
    fn page(&mut self, place: Place, json: &[u8]) -> Result<()>;
    fn broken(&mut self, place: Place, cause: &str, text: &[u8]) -> Result<()>;

    /// `separator` is `None` where cells cannot slip, as in a workbook.
    fn start_sheet(&mut self, separator: Option<u8>);
    fn change_separator(&mut self, separator: u8);
    /// False if the rest of the sheet is of no use.
    fn row(&mut self, row: Row<'_>) -> Result<bool>;
    /// Whether the sheet had a header.
    fn end_sheet(&mut self) -> Result<bool>;
}
