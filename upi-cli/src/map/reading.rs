//! What a command expects of its tables, and so which rows may be headers.

use std::sync::Arc;

use upi_standards::text::squash;

use super::built_in::{self, Likeness};
use super::mapping::Mapping;
use super::{Mark, Order, codes, underliers};
use crate::read::{Cells, SURE_HEADER};

/// What a table's rows are.
#[derive(Clone, Default, PartialEq)]
pub enum Rows {
    /// Requests, but for records and results.
    #[default]
    Documents,
    Records,
    /// The user's own, with a code in one column, which may be named.
    Codes(Option<String>),
    /// Names and ISINs of underliers.
    Underliers,
    /// Reports, which a mapping compares with the codes that they carry.
    Reports,
    /// Anything, under headings that we need not know.
    Unknown,
}

#[derive(Clone, Default)]
pub struct Reading {
    pub rows: Rows,
    /// The user's mapping, with the flags laid over it. Without one, the built-in mapping holds.
    pub mapping: Option<Arc<Mapping>>,
    /// The full name of the product of rows that name none.
    pub product: Option<&'static str>,
    /// Pairs of a heading and an attribute that it holds.
    pub columns: Vec<(String, String)>,
    /// Headings that pass through unread.
    pub kept: Vec<String>,
    pub dates: Option<Order>,
    /// What is added to a year of two digits.
    pub century: Option<u16>,
    pub decimal: Option<Mark>,
    pub explains: bool,
}

pub fn is_same_heading(first: &str, second: &str) -> bool {
    first == second || Some(squash(first)).filter(|name| !name.is_empty()) == Some(squash(second))
}

/// Whether a row could head a table of any kind: several cells, and no number among them.
fn is_all_words(cells: &Cells) -> bool {
    let is_words =
        |(_, cell): (usize, &str)| cell.chars().any(char::is_alphabetic) || cell.len() == 1;
    cells.filled().nth(1).is_some() && cells.filled().all(is_words)
}

/// The position of the likeliest header among rows of unknown headings.
pub fn likeliest_header(rows: &[Cells]) -> Option<usize> {
    let filled = |cells: &Cells| cells.filled().count();
    let most = rows.iter().map(filled).max()?;
    let is_wide = |cells: &Cells| 3 * filled(cells) > 2 * most;
    let in_words = rows
        .iter()
        .position(|cells| is_wide(cells) && is_all_words(cells));
    in_words
        .or_else(|| rows.iter().position(is_wide))
        .filter(|_| most > 0)
}

impl Reading {
    /// Reads by this mapping. A flag outranks the file.
    pub fn with(self, mapping: Mapping) -> Self {
        Self {
            dates: self.dates.or(mapping.dates),
            decimal: self.decimal.or(mapping.decimal),
            century: mapping.century,
            mapping: Some(Arc::new(mapping)),
            ..self
        }
    }

    pub fn attributes_in<'a>(&'a self, heading: &str) -> impl Iterator<Item = &'a str> {
        self.columns
            .iter()
            .filter(move |(named, _)| is_same_heading(named, heading))
            .map(|(_, attribute)| attribute.as_str())
    }

    pub fn keeps(&self, heading: &str) -> bool {
        self.kept.iter().any(|kept| is_same_heading(kept, heading))
    }

    /// How well a row would serve as the first header.
    pub fn header_score(&self, cells: &Cells) -> usize {
        match (&self.rows, &self.mapping) {
            (_, Some(mapping)) => mapping.headings_among(cells),
            (Rows::Codes(on), _) if codes::is_header(cells, on.as_deref()) => 1,
            (Rows::Codes(_), _) if cells.iter().any(codes::looks_like_code) => 1,
            (Rows::Codes(_), _) => 0,
            (Rows::Underliers, _) => underliers::Columns::of(cells).map_or(0, |_| SURE_HEADER),
            (Rows::Reports | Rows::Unknown, _) if is_all_words(cells) => 1,
            (Rows::Reports | Rows::Unknown, _) => 0,
            (Rows::Documents | Rows::Records, _) => Likeness::of(cells, self).score(self),
        }
    }

    pub(super) fn may_be_later_header(&self, cells: &Cells) -> bool {
        match (&self.rows, &self.mapping) {
            (_, Some(mapping)) => mapping.may_be_header(cells),
            (Rows::Codes(on), _) => codes::is_header(cells, on.as_deref()),
            (Rows::Underliers, _) => underliers::Columns::of(cells).is_some(),
            (Rows::Reports | Rows::Unknown, _) => false,
            (Rows::Documents | Rows::Records, _) => Likeness::of(cells, self).known >= SURE_HEADER,
        }
    }

    /// Whether the cell is a heading that we would read.
    pub(super) fn is_name(&self, cell: &str) -> bool {
        match (&self.rows, &self.mapping) {
            _ if cell.is_empty() => false,
            (_, Some(mapping)) => mapping.names_heading(cell),
            (Rows::Codes(on), _) => codes::is_heading(cell, on.as_deref()),
            (Rows::Underliers, _) => underliers::is_heading(cell),
            (Rows::Reports | Rows::Unknown, _) => false,
            (Rows::Documents | Rows::Records, _) => built_in::is_name(cell, self),
        }
    }

    /// `top` are the first rows of the sheet.
    pub(super) fn no_header(&self, top: &[Cells]) -> String {
        const DRAFT: &str = "`upi map init FILE` drafts a mapping for your own headings";
        let likeliest = likeliest_header(top).map(|position| &top[position]);
        if let Some(mapping) = &self.mapping {
            return mapping.refusal_of(likeliest.unwrap_or(&Cells::default()));
        }
        let lack = match (&self.rows, self.product) {
            (Rows::Codes(Some(heading)), _) => format!("has the heading {heading:?}"),
            (Rows::Codes(None), _) => "holds a UPI or an ISIN; name the column with --on".into(),
            (Rows::Underliers, _) => {
                "has the headings Identifier, and Name or ISIN (or LEI and Entity.LegalName)".into()
            }
            (Rows::Reports | Rows::Unknown, _) => "looks like a header".into(),
            (Rows::Records, _) => {
                "has the columns of a record, such as Header_UseCase and Identifier_UPI".into()
            }
            (Rows::Documents, Some(product)) => format!(
                "names an attribute; {DRAFT}, and `upi example {product} --format csv` shows ours"
            ),
            (Rows::Documents, None) => format!(
                "names a product; {DRAFT}. With ours, give --product, or add the columns \
                 Header_AssetClass, Header_InstrumentType, Header_UseCase and Header_Level"
            ),
        };
        let found = likeliest.map(|cells| {
            let first = cells
                .filled()
                .take(4)
                .map(|(_, cell)| format!("{:?}", format!("{cell:.40}")));
            format!(
                " (the likeliest header starts {})",
                Vec::from_iter(first).join(", ")
            )
        });
        format!("no row near the top {lack}{}", found.unwrap_or_default())
    }
}
