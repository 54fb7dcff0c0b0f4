//! What the caller says of its files.

use indicatif::ProgressBar;

use super::xml_paths::XmlLayout;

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum InputFormat {
    /// Cells between commas, semicolons, tabs or bars
    Csv,
    Xlsx,
    Json,
    Fix,
    Xml,
}
