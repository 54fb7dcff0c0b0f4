//! Documents as rows whose columns are not yet in order.

use std::borrow::Cow;
use std::sync::LazyLock;

use indexmap::IndexMap;
use upi_standards::decimal::Exact;

use crate::read::json;
use crate::sheet::remarks::Column;

/// Stands before the heading of a user's own column, to keep it apart from ours.
pub const OWN: char = '\0';
/// In place of a column.
pub const END_OF_ROW: u32 = u32::MAX;

/// Such as `-5,000,000.25` or `+1.5%`, which a spreadsheet cannot run.
fn is_signed_number(text: &str) -> bool {
    let is_figure = |c: char| c.is_ascii_digit() || ".,%' \u{a0}\u{202f}".contains(c);
    let is_plain =
        |rest: &str| rest.contains(|c: char| c.is_ascii_digit()) && rest.chars().all(is_figure);
    text.trim_start_matches(' ')
        .strip_prefix(['-', '+'])
        .is_some_and(is_plain)
        || Exact::parse(&text.replacen(',', ".", 1)).is_some()
}

/// A spreadsheet would run text that starts like a formula. An apostrophe keeps it text.
pub fn guarded(text: Cow<'_, str>) -> Cow<'_, str> {
    let is_formula = !text
        .as_bytes()
        .first()
        .is_some_and(u8::is_ascii_alphanumeric)
        && (text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']));
    if is_formula && !is_signed_number(&text) {
        format!("'{text}").into()
    } else {
        text
    }
}

/// A JSON value as a cell.
pub fn cell(value: &str) -> Cow<'_, str> {
    let plain = |item| json::text(item).filter(|text| !text.contains([';', '|']));
    let list = || {
        Some(
            json::items(value)?
                .into_iter()
                .map(plain)
                .collect::<Option<Vec<_>>>()?
                .join("; ")
                .into(),
        )
    };
    json::text(value)
        .or_else(list)
        .or((value == "null").then(Cow::default))
        .map_or(value.into(), guarded)
}

#[derive(Default)]
pub struct Rows {
    /// Each heading, and whether its column is to be written.
    pub headings: IndexMap<String, bool>,
    /// For each cell: its column, its length and its text, which is quoted already.
    pub bytes: Vec<u8>,
    /// Rows mostly have the same columns in the same order.
    likely_column: usize,
}

pub fn quoted(text: &str) -> Cow<'_, [u8]> {
    static RULES: LazyLock<csv_core::Writer> = LazyLock::new(csv_core::Writer::new);
    if !RULES.should_quote(text.as_bytes()) {
        return text.as_bytes().into();
    }
    let mut quoted = vec![b'"'; 2 * text.len() + 2];
    let (_, _, length) = csv_core::quote(text.as_bytes(), &mut quoted[1..], b'"', b'\\', true);
    quoted.truncate(length + 2);
    quoted.into()
}

impl Rows {
    fn column(&mut self, heading: &str, is_written: bool) -> usize {
        let is_likely = self
            .headings
            .get_index(self.likely_column)
            .is_some_and(|(known, _)| known == heading);
        let known = if is_likely {
            Some(self.likely_column)
        } else {
            self.headings.get_index_of(heading)
        };
        let column = known.unwrap_or_else(|| self.headings.insert_full(heading.into(), false).0);
        self.headings[column] |= is_written;
        self.likely_column = column + 1;
        column
    }

    fn add(&mut self, column: usize, text: &str) {
        if !text.is_empty() {
            let text = quoted(text);
            self.bytes.extend((column as u32).to_le_bytes());
            self.bytes.extend((text.len() as u32).to_le_bytes());
            self.bytes.extend_from_slice(&text);
        }
    }

    pub fn keep_column(&mut self, heading: &str) {
        self.column(heading, true);
    }

    pub fn push(&mut self, document: &str, own: &[Column<'_>]) {
        self.likely_column = 0;
        json::leaves(document, &mut |heading, value| {
            let column = self.column(heading, true);
            self.add(column, &cell(value));
        });
        let mut heading = String::from(OWN);
        for own in own {
            heading.truncate(OWN.len_utf8());
            heading.push_str(&own.heading);
            let column = self.column(&heading, own.is_shown());
            self.add(column, &guarded(own.text.as_ref().into()));
        }
        self.bytes.extend(END_OF_ROW.to_le_bytes());
    }
}
