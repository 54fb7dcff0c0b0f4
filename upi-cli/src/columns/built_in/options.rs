//! What the flags say of a table under the built-in headings.

use crate::sheet::headings::is_same_heading;
use crate::vocabulary::terms::Vocabulary;

/// What a table's rows are.
#[derive(Clone, Copy, PartialEq)]
pub enum Rows {
    /// Requests, but for records and results.
    Documents,
    Records,
}

/// The built-in mapping: the headings that we know, with `--column`, `--keep` and `--product` laid over them.
#[derive(Clone)]
pub struct BuiltIn {
    pub vocabulary: &'static Vocabulary,
    pub rows: Rows,
    /// The full name of the product of rows that name none.
    pub product: Option<&'static str>,
    /// Pairs of a heading and an attribute that it holds.
    pub columns: Vec<(String, String)>,
    /// Headings that pass through unread.
    pub kept: Vec<String>,
}

impl BuiltIn {
    pub fn new(vocabulary: &'static Vocabulary, rows: Rows) -> Self {
        Self {
            vocabulary,
            rows,
            product: None,
            columns: Vec::new(),
            kept: Vec::new(),
        }
    }

    pub fn attributes_in<'a>(&'a self, heading: &str) -> impl Iterator<Item = &'a str> {
        let named = self
            .columns
            .iter()
            .filter(move |(named, _)| is_same_heading(named, heading));
        named.map(|(_, attribute)| attribute.as_str())
    }

    pub fn keeps(&self, heading: &str) -> bool {
        self.kept.iter().any(|kept| is_same_heading(kept, heading))
    }
}
