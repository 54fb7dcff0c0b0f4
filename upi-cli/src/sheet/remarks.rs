//! The keys that the commands add beside a document's own.

use std::borrow::Cow;
use std::sync::LazyLock;

use memchr::memmem::Finder;

use crate::read::json;

/// In the order in which they came to the CSV output.
pub const LISTS: [&str; 4] = ["Unresolved", "Explanation", "Provisional", "Defaulted"];
pub const DEFAULTED: &str = "Defaulted";
const PROVISIONAL: &str = "Provisional";
const COLUMNS: &str = "Columns";
/// What `library join` adds.
pub const LOOKUP: &str = "Lookup";
pub const UNDERLIER: &str = "Underlier";

/// A cell that is the user's own.
pub struct Column<'a> {
    pub heading: Cow<'a, str>,
    pub text: Cow<'a, str>,
    pub presence: Presence,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Presence {
    Always,
    /// It is left out where it is empty, as the columns of other products are.
    WhereFilled,
    /// This row has read it. It only fills a CSV column that other rows pass through.
    WithOtherRows,
}

/// What travels with a document from command to command.
#[derive(Default)]
pub struct Remarks<'a> {
    pub columns: Vec<Column<'a>>,
    /// The columns of a trade's other rows. In a sheet, each comes back with the trade's result.
    pub further_rows: Vec<Vec<Column<'a>>>,
    pub defaulted: Vec<String>,
    /// The fields that an earlier command called so. They are read, and not carried on.
    pub provisional: Vec<String>,
}

impl Column<'_> {
    pub fn owned(heading: &str, json: &str) -> Self {
        let text = json::text(json).map_or(json.into(), Cow::into_owned);
        Self {
            heading: heading.to_owned().into(),
            text: text.into(),
            presence: Presence::Always,
        }
    }

    pub fn is_shown(&self) -> bool {
        match self.presence {
            Presence::Always => true,
            Presence::WhereFilled => !self.text.is_empty(),
            Presence::WithOtherRows => false,
        }
    }
}

/// Nearly every document has none of these words, and need not be parsed.
pub fn may_have_remarks(document: &[u8]) -> bool {
    static FINDERS: LazyLock<(Finder, [Finder; 4])> =
        LazyLock::new(|| (Finder::new(COLUMNS), LISTS.map(Finder::new)));
    let (columns, lists) = &*FINDERS;
    columns.find(document).is_some()
        || (memchr::memchr(b'[', document).is_some()
            && lists.iter().any(|list| list.find(document).is_some()))
}

impl<'a> Remarks<'a> {
    pub fn of_columns(columns: Vec<Column<'a>>) -> Self {
        Self {
            columns,
            ..Self::default()
        }
    }

    /// The list that is kept of this remark, if one is.
    pub fn list(&mut self, key: &str) -> Option<&mut Vec<String>> {
        match key {
            DEFAULTED => Some(&mut self.defaulted),
            PROVISIONAL => Some(&mut self.provisional),
            _ => None,
        }
    }

    /// Takes the remarks out of a command's output. `None` if it has none.
    pub fn take_from(&mut self, document: &str) -> Option<String> {
        if !may_have_remarks(document.as_bytes()) {
            return None;
        }
        let members = json::members(document)?;
        let is_remark = |(key, value): &json::Member<'_>| match key.as_ref() {
            COLUMNS | UNDERLIER => value.starts_with('{'),
            LOOKUP => value.starts_with('"'),
            key => LISTS.contains(&key) && value.starts_with('['),
        };
        let (remarks, own): (Vec<_>, Vec<_>) = members.into_iter().partition(is_remark);
        for (key, value) in &remarks {
            if key == COLUMNS {
                self.columns.extend(
                    json::members(value)?
                        .iter()
                        .map(|(heading, cell)| Column::owned(heading, cell)),
                );
            } else if let Some(list) = self.list(key) {
                let items = json::items(value)?.into_iter();
                list.extend(items.filter_map(json::text).map(Cow::into_owned));
            }
        }
        if !remarks.is_empty() {
            Some(json::object(
                own.iter().map(|(key, value)| (key.as_ref(), *value)),
            ))
        } else {
            None
        }
    }

    /// Adds `Defaulted` to the document with which `out` ends, with what `now` adds to it.
    pub fn append_defaulted(&self, now: &[&str], out: &mut String) {
        if self.defaulted.is_empty() && now.is_empty() {
            return;
        }
        let mut keys: Vec<_> = self.defaulted.iter().map(|key| json::quoted(key)).collect();
        for key in now.iter().map(|key| json::quoted(key)) {
            if !keys.contains(&key) {
                keys.push(key);
            }
        }
        json::append_member(out, DEFAULTED, &format!("[{}]", keys.join(",")));
    }

    /// Adds the user's columns to the document with which `out` ends.
    pub fn append_columns(&self, out: &mut String) {
        if !self.columns.iter().any(Column::is_shown) {
            return;
        }
        json::open_member(out, COLUMNS);
        let mut before = '{';
        for column in self.columns.iter().filter(|column| column.is_shown()) {
            out.push(std::mem::replace(&mut before, ','));
            json::append_quoted(out, &column.heading);
            out.push(':');
            json::append_quoted(out, &column.text);
        }
        out.push_str("}}");
    }
}
