//! What the command line says about tables.

use upi_standards::text::squash;

use super::date::Order;
use super::number::Mark;

/// What a table's rows are.
#[derive(Clone, Default, PartialEq)]
pub enum Rows {
    /// Requests, but for those that have a code.
    #[default]
    Documents,
    /// The same, and a result of `derive` counts as a record though it has no code.
    DocumentsOrResults,
    Records,
    /// The user's own, with a code in one column, which may be named.
    Codes(Option<String>),
}

#[derive(Clone, Default)]
pub struct Reading {
    pub rows: Rows,
    /// The full name of the product of rows that name none.
    pub product: Option<&'static str>,
    /// Pairs of a heading and the attribute that it holds.
    pub columns: Vec<(String, String)>,
    /// Headings that pass through unread.
    pub kept: Vec<String>,
    pub dates: Option<Order>,
    pub decimal: Option<Mark>,
    pub explains: bool,
    /// Whether packed input passes its checksum before any of it is read.
    pub verifies_first: bool,
}

pub fn is_same_heading(first: &str, second: &str) -> bool {
    first == second || Some(squash(first)).filter(|name| !name.is_empty()) == Some(squash(second))
}

impl Reading {
    pub fn attribute_in(&self, heading: &str) -> Option<&str> {
        self.columns
            .iter()
            .find(|(named, _)| is_same_heading(named, heading))
            .map(|(_, attribute)| attribute.as_str())
    }

    pub fn keeps(&self, heading: &str) -> bool {
        self.kept.iter().any(|kept| is_same_heading(kept, heading))
    }

    pub fn no_header(&self) -> String {
        match (&self.rows, self.product) {
            (Rows::Codes(Some(heading)), _) => {
                format!("no row near the top has the heading {heading:?}")
            }
            (Rows::Codes(None), _) => {
                "no row near the top holds a UPI or an ISIN; name the column with --on".into()
            }
            (_, Some(product)) => format!(
                "no row near the top names an attribute; `upi example {product} --format csv` shows the columns, \
                 and --column 'HEADING=ATTRIBUTE' reads yours"
            ),
            (_, None) => "no row near the top names a product; add the columns Header_AssetClass, \
                          Header_InstrumentType, Header_UseCase and Header_Level, or give --product"
                .into(),
        }
    }
}
