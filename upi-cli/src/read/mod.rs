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
mod error;
mod fix;
mod format;
mod gzip;
pub mod json;
mod limits;
mod options;
mod reader;
mod record;
mod separator;
mod sink;
mod source;
mod workbook;
mod xml;
mod xml_envelope;
mod xml_paths;
mod xml_sample;

pub use self::cells::{Cells, LIST_SEPARATOR, Native, cleaned, column_letters};
pub use self::encoding::{DATABASE_START, decode};
pub use self::error::explained;
pub use self::limits::{HEADER_SEARCH_ROWS, SIZE_LIMIT};
pub use self::options::{InputFormat, Options};
pub use self::reader::{read, read_text, read_words};
pub use self::sink::{Notice, Place, Row, SURE_HEADER, Sink, Skipped};
pub use self::source::Source;
pub use self::xml_paths::{NAME_COLUMNS, XmlLayout, path_complaint};
