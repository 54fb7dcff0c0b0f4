//! A header under the built-in headings.

use anyhow::Result;

use super::heading::Heading;
use super::options::BuiltIn;
use crate::columns::codes::looks_like_code;
use crate::columns::trade::Binding;
use crate::read::{Cells, Notice};
use crate::sheet::headings::is_same_heading;
use crate::sheet::outline::Probe;
use crate::sheet::remarks::{DEFAULTED, LISTS};

/// Squashed headings under which firms keep the kind of a trade.
pub const PRODUCT_HEADINGS: [&str; 7] = [
    "product",
    "producttype",
    "productname",
    "instrument",
    "instrumenttype",
    "assetclass",
    "tradetype",
];

pub struct KnownHeader {
    pub flags: BuiltIn,
    pub binding: Binding,
    pub headings: Vec<Heading>,
    /// The names that further `--column` flags give a column.
    pub further_names: Vec<(usize, Heading)>,
    pub header_columns: [Option<usize>; 4],
    pub version_column: Option<usize>,
    pub code_columns: Vec<usize>,
    /// Whether `derive` or `parent` could have written it.
    pub has_sections: bool,
    /// Whether `derive` could have.
    pub is_output: bool,
    /// Past the last column that names its section.
    sections_end: usize,
}

impl KnownHeader {
    pub fn new(header: &Cells, flags: &BuiltIn) -> Result<Self> {
        let (mut headings, mut further_names) = (Vec::new(), Vec::new());
        for (column, text) in header.iter().enumerate() {
            let is_kept = flags.keeps(text);
            let mut told = flags.attributes_in(text).filter(|_| !is_kept);
            headings.push(match told.next() {
                Some(name) => Heading::new(flags.vocabulary, text, name, true)?,
                None => Heading::new(
                    flags.vocabulary,
                    text,
                    if is_kept { "" } else { text },
                    false,
                )?,
            });
            for name in told {
                further_names.push((column, Heading::new(flags.vocabulary, text, name, true)?));
            }
        }
        let columns = || headings.iter().enumerate();
        let header_column = |position| {
            let named =
                columns().filter(|(_, heading)| heading.header_position() == Some(position));
            let best = named.rev().max_by_key(|(_, heading)| {
                (
                    heading.is_told,
                    heading.section.is_some(),
                    heading.is_surely_header(),
                )
            });
            best.map(|(column, _)| column)
        };
        let codes = columns()
            .filter(|(_, heading)| heading.is("Identifier_UPI") || heading.is("ISIN_ISIN"));
        let has = |section| {
            headings
                .iter()
                .any(|heading| heading.section == Some(section) && heading.is_path)
        };
        let last_section = headings.iter().rposition(|heading| heading.is_path);
        Ok(Self {
            flags: flags.clone(),
            binding: Binding {
                header: header.clone(),
                columns: (0..header.width()).map(|column| vec![column]).collect(),
                ..Binding::default()
            },
            further_names,
            header_columns: std::array::from_fn(header_column),
            version_column: headings
                .iter()
                .position(|heading| heading.is("TemplateVersion")),
            code_columns: codes.map(|(column, _)| column).collect(),
            has_sections: has("Header") && has("Attributes"),
            is_output: has("Attributes") && has("Derived"),
            sections_end: last_section.map_or(0, |last| last + 1),
            headings,
        })
    }

    /// Our lists stand after our other columns, and only `derive` writes more than `Defaulted`.
    pub fn is_remark(&self, column: usize) -> bool {
        let heading = &self.headings[column];
        let is_ours =
            LISTS.contains(&heading.text.as_str()) && (self.is_output || heading.text == DEFAULTED);
        is_ours && self.has_sections && column >= self.sections_end && !heading.words.is_empty()
    }

    /// Whether a column that one product reads may pass through for another.
    pub fn is_bare(&self, column: usize) -> bool {
        self.headings[column].is_told || self.headings[column].section.is_none()
    }

    /// Whether `--keep` has not set the column aside.
    pub fn is_named(&self, column: usize) -> bool {
        !self.headings[column].words.is_empty()
    }

    pub fn probes(&self) -> Vec<Probe> {
        let vocabulary = self.flags.vocabulary;
        let probe = |(column, heading): (usize, &Heading)| {
            let position = self
                .header_columns
                .iter()
                .position(|known| *known == Some(column));
            let probe = match (position, heading.term) {
                (Some(position), _) => Probe::new(column, move |cell| {
                    vocabulary.is_header_part(position, cell)
                }),
                _ if self.code_columns.contains(&column) => Probe::new(column, looks_like_code),
                // The `CFI` list holds the names of attributes as its values.
                _ if heading.section == Some("Derived") => return None,
                (_, term) => Probe::of_attribute(column, term.filter(|_| heading.is_whole_name)?),
            };
            Some(probe)
        };
        self.headings.iter().enumerate().filter_map(probe).collect()
    }

    /// The columns that name the kind of a trade, where `--product` is taken in their place.
    pub fn overruled_products(&self) -> Vec<(usize, &'static str)> {
        let is_product =
            |column: &usize| PRODUCT_HEADINGS.contains(&self.headings[*column].squashed.as_str());
        let columns = (0..self.headings.len()).filter(is_product);
        columns
            .filter_map(|column| Some((column, self.flags.product?)))
            .collect()
    }

    /// A warning for each heading of a flag that the table lacks.
    pub fn absent_columns(&self, flags: &BuiltIn) -> Vec<Notice> {
        let named = flags
            .columns
            .iter()
            .map(|(heading, _)| heading)
            .chain(&flags.kept);
        let is_there = |name: &str| {
            self.headings
                .iter()
                .any(|heading| is_same_heading(name, &heading.text))
        };
        let warning = |name| {
            Notice::Warning(format!(
                "there is no column {name:?}, which --column or --keep names"
            ))
        };
        named.filter(|name| !is_there(name)).map(warning).collect()
    }
}
