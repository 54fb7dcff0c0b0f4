//! What a record can be searched by. Files hold these tokens, so they must never change.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;

use rusqlite::Connection;
use upi_standards::text::{squash, stable_hash};

use crate::json::{Item, Node, Tape};
use crate::lookup::{LookupError, StoredRecord};

/// In `terms`, the key under which the products' names stand.
pub const PRODUCT: &str = "/";
/// How many paths and terms an import remembers having stored.
const MEMORY_LIMIT: usize = 1 << 20;
/// How many bytes of tokens may wait to be written.
const WAITING_LIMIT: usize = 8 << 20;

/// Stands for one key with one value, which is in lower case. No word starts as it does.
pub fn append_token(key: &str, value: &str, out: &mut String) -> u64 {
    let hash = stable_hash(key).rotate_left(29) ^ stable_hash(value);
    write!(out, "\u{b7}{hash:x}").map_or(hash, |()| hash)
}

/// Runs of letters and digits.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
}

pub fn last_key(path: &str) -> String {
    squash(path.rsplit('/').next().unwrap_or(path))
}

/// Whether `terms` lists the values at this path. Codes, times and full names differ from record to record.
pub fn is_listed(path: &str) -> bool {
    path.starts_with("Attributes/")
        || path.starts_with("Header/")
        || ["/ClassificationType", "/UnderlierName", "/Status"]
            .iter()
            .any(|key| path.ends_with(key))
}

/// The `CFI` list spells the code out at great length.
pub fn is_indexed(path: &str) -> bool {
    path != "Derived/CFI"
}

pub fn has_words(path: &str) -> bool {
    is_indexed(path) && !path.ends_with("/LastUpdateDateTime") && path != "TemplateVersion"
}

/// Visits each value in lower case, and each item of a list on its own.
pub fn values(record: Node<'_>, visit: &mut dyn FnMut(&str, &str)) {
    record.leaves('/', &mut |path, value| {
        let mut one = |value: Node<'_>| {
            visit(
                path,
                &value
                    .text()
                    .map_or_else(|| value.to_json().to_lowercase(), str::to_lowercase),
            )
        };
        if matches!(value.item(), Some(Item::Array)) {
            value.children().for_each(one)
        } else {
            one(value)
        }
    });
}

/// What is yet to happen to one row of `search`.
#[derive(Default)]
struct Change {
    removes_old: bool,
    tokens: Option<String>,
}

/// `search` is up to date only after [`Indexer::flush`].
pub struct Indexer<'c> {
    connection: &'c Connection,
    stored: HashSet<u64>,
    /// By row id. FTS5 writes out all that it holds whenever an id goes backwards, so it gets them in order.
    waiting: BTreeMap<i64, Change>,
    waiting_bytes: usize,
}

impl<'c> Indexer<'c> {
    pub fn new(connection: &'c Connection) -> Self {
        Self {
            connection,
            stored: HashSet::new(),
            waiting: BTreeMap::new(),
            waiting_bytes: 0,
        }
    }

    pub fn add(&mut self, id: i64, record: &StoredRecord) -> Result<(), LookupError> {
        let mut tape = Tape::default();
        let mut tokens = String::with_capacity(1024);
        let mut paths = Vec::new();
        let mut terms = Vec::new();
        tape.parse(record.json())?;
        if self.stored.len() > MEMORY_LIMIT {
            self.stored.clear();
        }
        let product = record.product().to_lowercase();
        if self
            .stored
            .insert(append_token(PRODUCT, &product, &mut tokens))
        {
            terms.push((PRODUCT.into(), product));
        }
        values(tape.root(), &mut |path, value| {
            paths.extend(
                self.stored
                    .insert(stable_hash(path))
                    .then(|| path.to_owned()),
            );
            if is_indexed(path) {
                // The token also keeps a phrase from running over two values.
                tokens.push(' ');
                let key = last_key(path);
                let hash = append_token(&key, value, &mut tokens);
                terms.extend(
                    (is_listed(path) && self.stored.insert(hash)).then(|| (key, value.to_owned())),
                );
            }
            words(value)
                .filter(|_| has_words(path))
                .for_each(|word| tokens.extend([" ", word]));
        });
        for path in paths {
            self.connection
                .prepare_cached("INSERT OR IGNORE INTO paths VALUES (?)")?
                .execute([path])?;
        }
        for term in terms {
            self.connection
                .prepare_cached("INSERT OR IGNORE INTO terms VALUES (?, ?)")?
                .execute(term)?;
        }
        for (identifier, name) in record.stated_names() {
            let mut insert = self
                .connection
                .prepare_cached("INSERT OR IGNORE INTO names VALUES (?, ?, ?, ?)")?;
            insert.execute((identifier, record.code(), record.updated(), name))?;
        }
        self.waiting_bytes += tokens.capacity();
        self.waiting.entry(id).or_default().tokens = Some(tokens);
        if self.waiting_bytes > WAITING_LIMIT {
            self.flush()?;
        }
        Ok(())
    }

    /// Paths and terms stay: one too many only costs a search a little time.
    pub fn remove(&mut self, id: i64, record: &StoredRecord) -> Result<(), LookupError> {
        for (identifier, _) in record.stated_names() {
            self.connection
                .prepare_cached("DELETE FROM names WHERE identifier = ? AND code = ?")?
                .execute((identifier, record.code()))?;
        }
        // A row with no change waiting is in `search` already.
        let change = self.waiting.entry(id).or_insert(Change {
            removes_old: true,
            tokens: None,
        });
        change.tokens = None;
        Ok(())
    }

    pub fn flush(&mut self) -> Result<(), LookupError> {
        self.waiting_bytes = 0;
        for (id, change) in std::mem::take(&mut self.waiting) {
            if change.removes_old {
                self.connection
                    .prepare_cached("DELETE FROM search WHERE rowid = ?")?
                    .execute([id])?;
            }
            if let Some(tokens) = change.tokens {
                self.connection
                    .prepare_cached("INSERT INTO search (rowid, tokens) VALUES (?, ?)")?
                    .execute((id, tokens))?;
            }
        }
        Ok(())
    }
}
