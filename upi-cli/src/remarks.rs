//! The keys that the commands add beside a document's own.

use crate::json;

/// Pairs of a heading and a cell that are the user's own.
pub type Passthrough = Vec<(String, String)>;

/// In the order in which they came to the CSV output.
pub const LISTS: [&str; 4] = ["Unresolved", "Explanation", "Provisional", "Defaulted"];
const COLUMNS: &str = "Columns";

/// A command's output without those keys, and the user's columns that it carried. `None` if it has none.
pub fn strip(document: &str) -> Option<(String, Passthrough)> {
    // Nearly every request has neither a list nor this word, and need not be parsed.
    if !document.contains('[') && !document.contains(COLUMNS) {
        return None;
    }
    let is_remark = |(key, value): &json::Member<'_>| {
        (LISTS.contains(&key.as_ref()) && value.starts_with('[')) || (key == COLUMNS && value.starts_with('{'))
    };
    let (remarks, own): (Vec<_>, Vec<_>) = json::members(document)?.into_iter().partition(is_remark);
    let columns = remarks.iter().filter_map(|(_, value)| json::members(value)).flatten();
    let cell = |(heading, cell): json::Member<'_>| (heading.into(), json::text(cell).map_or(cell.into(), Into::into));
    (!remarks.is_empty())
        .then(|| (json::object(own.iter().map(|(key, value)| (key.as_ref(), *value))), columns.map(cell).collect()))
}

/// Adds the user's columns to the document with which `out` ends.
pub fn append_columns(out: &mut String, passthrough: &Passthrough) {
    if !passthrough.is_empty() {
        let cells: Vec<_> = passthrough.iter().map(|(heading, cell)| (heading.as_str(), json::quoted(cell))).collect();
        json::append_member(out, COLUMNS, &json::object(cells.iter().map(|(heading, cell)| (*heading, cell.as_str()))));
    }
}
