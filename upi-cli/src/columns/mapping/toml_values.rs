//! TOML's tables, texts and flags. One of the wrong kind is noted as a problem, with its line.

use indexmap::IndexSet;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::columns::problems::{Problems, suggest, toml_text};
use crate::columns::source::ColumnName;

pub type Value<'a> = Spanned<DeValue<'a>>;

pub struct Parser<'a> {
    pub name: &'a str,
    /// Where each line but the first starts.
    line_starts: Vec<usize>,
    pub problems: Problems,
    pub slots: IndexSet<String>,
}

/// A table's members in the file's order, each with its key's line.
pub struct Members<'v, 'a>(pub Vec<(&'v str, usize, &'v Value<'a>)>);

impl<'v, 'a> Members<'v, 'a> {
    pub fn get(&self, key: &str) -> Option<&'v Value<'a>> {
        self.0
            .iter()
            .find(|(known, ..)| *known == key)
            .map(|(.., value)| *value)
    }
}

/// A list's items, or else the one value.
pub fn one_or_more<'v, 'a>(value: &'v Value<'a>) -> Vec<&'v Value<'a>> {
    match value.get_ref() {
        DeValue::Array(items) => items.iter().collect(),
        _ => vec![value],
    }
}

impl<'n> Parser<'n> {
    pub fn new(name: &'n str, text: &str) -> Self {
        Self {
            name,
            line_starts: text.match_indices('\n').map(|(end, _)| end + 1).collect(),
            problems: Problems::default(),
            slots: IndexSet::new(),
        }
    }

    pub fn line_at(&self, offset: usize) -> usize {
        1 + self.line_starts.partition_point(|start| *start <= offset)
    }

    pub fn line(&self, value: &Value<'_>) -> usize {
        self.line_at(value.span().start)
    }

    pub fn refuse<T>(&mut self, value: &Value<'_>, message: impl Into<String>) -> Option<T> {
        self.problems.add(self.line(value), message);
        None
    }

    pub fn members_of<'v, 'a>(
        &mut self,
        table: &'v DeTable<'a>,
        known: Option<&[&str]>,
    ) -> Members<'v, 'a> {
        let mut members: Vec<_> = table.iter().collect();
        members.sort_by_key(|(key, _)| key.span().start);
        let mut found = Vec::new();
        for (key, value) in members {
            let (line, key) = (self.line_at(key.span().start), key.get_ref().as_ref());
            match known.filter(|known| !known.contains(&key)) {
                None => found.push((key, line, value)),
                Some(_) if TOP_KEYS.contains(&key) => {
                    self.problems.add(
                        line,
                        format!(
                            "`{key}` belongs at the top of the file, above the first [section]"
                        ),
                    );
                }
                Some(known) => {
                    let hint = suggest(key, known.iter().copied());
                    self.problems.add(
                        line,
                        format!("there is no key {} here{hint}", toml_text(key)),
                    );
                }
            }
        }
        Members(found)
    }

    /// `example` shows how to write it.
    pub fn members<'v, 'a>(
        &mut self,
        value: &'v Value<'a>,
        known: Option<&[&str]>,
        example: &str,
    ) -> Option<Members<'v, 'a>> {
        match value.get_ref() {
            DeValue::Table(table) => Some(self.members_of(table, known)),
            _ => self.refuse(value, format!("write this as a table, such as {example}")),
        }
    }

    pub fn text(&mut self, value: &Value<'_>) -> Option<String> {
        match value.get_ref() {
            DeValue::String(text) => Some(text.to_string()),
            DeValue::Integer(number) if number.radix() == 10 => Some(number.as_str().into()),
            DeValue::Float(number) => Some(number.as_str().into()),
            DeValue::Boolean(flag) => Some(flag.to_string()),
            DeValue::Datetime(moment) => Some(moment.to_string()),
            DeValue::Table(_) => self.refuse(
                value,
                "this must be a text; put quotes round a key that has a dot",
            ),
            _ => self.refuse(value, "this must be a text in quotes"),
        }
    }

    pub fn texts(&mut self, value: &Value<'_>) -> Vec<String> {
        let items = one_or_more(value)
            .into_iter()
            .filter_map(|item| self.text(item));
        items.map(|text| text.trim().into()).collect()
    }

    pub fn column_name(&mut self, text: String) -> ColumnName {
        let (slot, _) = self.slots.insert_full(text.clone());
        ColumnName { text, slot }
    }

    pub fn column_names(&mut self, value: &Value<'_>) -> Vec<ColumnName> {
        self.texts(value)
            .into_iter()
            .map(|text| self.column_name(text))
            .collect()
    }

    pub fn choice<T: Copy>(&mut self, value: &Value<'_>, names: &[(&str, T)]) -> Option<T> {
        let text = self.text(value)?;
        if let Some((_, found)) = names
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(&text))
        {
            return Some(*found);
        }
        let known: Vec<_> = names.iter().map(|(name, _)| toml_text(name)).collect();
        self.refuse(
            value,
            format!(
                "{} is not allowed here; write {}",
                toml_text(&text),
                known.join(" or ")
            ),
        )
    }

    pub fn flag(&mut self, value: Option<&Value<'_>>) -> bool {
        let Some(value) = value else { return false };
        let flag = value.get_ref().as_bool();
        flag.or_else(|| self.refuse(value, "this must be true or false"))
            .unwrap_or(false)
    }
}

pub const TOP_KEYS: [&str; 12] = [
    "dates",
    "decimal",
    "century",
    "empty",
    "skip",
    "legs",
    "product",
    "attributes",
    "rows",
    "report",
    "facts",
    "compare",
];
