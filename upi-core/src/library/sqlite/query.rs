//! What to search for, and how the index narrows it down.

use rusqlite::Connection;
use upi_standards::text::{glob, squash};

use super::tokens;
use crate::json::Tape;
use crate::lookup::{LookupError, StoredRecord};

/// A pattern that fits more values than this is not looked up in the index.
const EXPANSION_LIMIT: usize = 2000;

/// Conditions, all of which a record must meet. Case does not count in any.
#[derive(Clone, Debug, Default)]
pub struct Query {
    product: Option<String>,
    pub(super) values: Vec<(String, String)>,
    phrases: Vec<Vec<String>>,
}

/// Whether `name`, which is squashed, is the end of the path.
pub fn is_named(path: &str, name: &str) -> bool {
    path.rmatch_indices('/')
        .map(|(slash, _)| &path[slash..])
        .chain([path])
        .any(|tail| squash(tail) == name)
}

pub fn texts(
    connection: &Connection,
    query: &str,
    parameters: impl rusqlite::Params,
) -> Result<Vec<String>, LookupError> {
    Ok(connection
        .prepare_cached(query)?
        .query_map(parameters, |row| row.get(0))?
        .collect::<Result<_, _>>()?)
}

/// The values under `key` that fit. `None` if they are too many.
fn expansion(
    connection: &Connection,
    key: &str,
    pattern: &str,
) -> Result<Option<Vec<String>>, LookupError> {
    let Some(wildcard) = pattern.find(['*', '?']) else {
        return Ok(Some(vec![pattern.into()]));
    };
    let start = &pattern[..wildcard];
    let mut query = connection
        .prepare_cached("SELECT value FROM terms WHERE key = ? AND value >= ? AND value <= ?")?;
    let mut rows = query.query((key, start, format!("{start}{}", char::MAX)))?;
    let mut fitting = Vec::new();
    while let Some(row) = rows.next()?
        && fitting.len() <= EXPANSION_LIMIT
    {
        fitting.extend(
            Some(row.get_ref(0)?.as_str()?)
                .filter(|value| glob(pattern, value))
                .map(str::to_owned),
        );
    }
    Ok((fitting.len() <= EXPANSION_LIMIT).then_some(fitting))
}

/// In FTS5's syntax: any value that fits, under any of the keys.
fn any_of(
    connection: &Connection,
    keys: &[String],
    pattern: &str,
) -> Result<Option<String>, LookupError> {
    // A token that no record has, so that the list is never empty.
    let mut tokens = String::from("(\u{b7}none");
    for key in keys {
        let Some(values) = expansion(connection, key, pattern)? else {
            return Ok(None);
        };
        for value in values {
            tokens.push_str(" OR ");
            tokens::append_token(key, &value, &mut tokens);
        }
    }
    Ok(Some(tokens + ")"))
}

impl Query {
    /// One that every record meets.
    pub fn new() -> Self {
        Self::default()
    }

    /// The product's full name fits this pattern, where `*` is any text and `?` is one character.
    pub fn product(self, pattern: &str) -> Self {
        Self {
            product: (pattern != "*").then(|| pattern.to_lowercase()),
            ..self
        }
    }

    /// A value whose path ends in `name` fits the pattern.
    pub fn value(mut self, name: &str, pattern: &str) -> Self {
        self.values.push((name.into(), pattern.to_lowercase()));
        self
    }

    /// These words follow one another in one value. Punctuation does not count.
    pub fn words(mut self, phrase: &str) -> Self {
        self.phrases.push(
            tokens::words(&phrase.to_lowercase())
                .map(str::to_owned)
                .collect(),
        );
        self
    }

    /// Whether the record meets it.
    pub fn accepts(&self, record: &StoredRecord) -> bool {
        if self
            .product
            .as_ref()
            .is_some_and(|pattern| !glob(pattern, &record.product().to_lowercase()))
        {
            return false;
        }
        let mut tape = Tape::default();
        let mut values = Vec::from_iter(&self.values);
        let mut phrases = Vec::from_iter(&self.phrases);
        if !(values.is_empty() && phrases.is_empty()) && tape.parse(record.json()).is_ok() {
            tokens::values(tape.root(), &mut |path, value| {
                values.retain(|(name, pattern)| {
                    !(glob(pattern, value) && is_named(path, &squash(name)))
                });
                if !phrases.is_empty() && tokens::has_words(path) {
                    let words: Vec<_> = tokens::words(value).collect();
                    phrases.retain(|phrase| {
                        phrase.is_empty()
                            || !words.windows(phrase.len()).any(|run| run == &phrase[..])
                    });
                }
            });
        }
        values.is_empty() && phrases.is_empty()
    }

    /// Whether the index alone gives the answer, with no need to read the records.
    pub(super) fn is_words_only(&self) -> bool {
        self.product.is_none() && self.values.is_empty()
    }

    /// What every record that meets it must match, in FTS5's syntax. `None` if the index cannot tell.
    pub(super) fn narrowing(&self, connection: &Connection) -> Result<Option<String>, LookupError> {
        let mut parts: Vec<_> = self
            .phrases
            .iter()
            .map(|phrase| {
                format!(
                    "\"{}\"",
                    if phrase.is_empty() {
                        "\u{b7}none".into()
                    } else {
                        phrase.join(" ")
                    }
                )
            })
            .collect();
        if let Some(pattern) = &self.product {
            parts.extend(any_of(connection, &[tokens::PRODUCT.into()], pattern)?);
        }
        let paths = if self.values.is_empty() {
            Vec::new()
        } else {
            texts(connection, "SELECT path FROM paths", [])?
        };
        for (name, pattern) in &self.values {
            let name = squash(name);
            let is_glob = pattern.contains(['*', '?']);
            let named: Vec<_> = paths.iter().filter(|path| is_named(path, &name)).collect();
            if named
                .iter()
                .all(|path| tokens::is_indexed(path) && (!is_glob || tokens::is_listed(path)))
            {
                let mut keys: Vec<_> = named.iter().map(|path| tokens::last_key(path)).collect();
                keys.sort();
                keys.dedup();
                parts.extend(any_of(connection, &keys, pattern)?);
            }
        }
        Ok((!parts.is_empty()).then(|| parts.join(" AND ")))
    }
}
