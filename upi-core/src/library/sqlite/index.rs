//! Keeps the tables that searches use in step with the records.

use std::collections::{BTreeMap, HashSet};

use foldhash::fast::RandomState;
use rusqlite::Connection;
use upi_standards::text::stable_hash;

use super::tokens::{self, IndexRow, PRODUCT};
use crate::json::Tape;
use crate::lookup::{LookupError, StoredRecord};

/// How many paths and terms an import remembers having stored.
const MEMORY_LIMIT: usize = 1 << 20;
/// How many bytes of tokens may wait to be written.
const WAITING_LIMIT: usize = 8 << 20;

/// What is yet to happen to one row of `search`.
#[derive(Default)]
struct Change {
    removes_old: bool,
    tokens: Option<String>,
}

/// `search` is up to date only after [`Indexer::flush`].
pub struct Indexer<'c> {
    connection: &'c Connection,
    stored: HashSet<u64, RandomState>,
    /// By row id. FTS5 writes out all that it holds whenever an id goes backwards, so it gets them in order.
    waiting: BTreeMap<i64, Change>,
    waiting_bytes: usize,
}

impl<'c> Indexer<'c> {
    pub fn new(connection: &'c Connection) -> Self {
        Self {
            connection,
            stored: HashSet::default(),
            waiting: BTreeMap::new(),
            waiting_bytes: 0,
        }
    }

    /// Stores those of its paths and terms that may be new.
    fn add_vocabulary(&mut self, record: &StoredRecord) -> Result<(), LookupError> {
        if self.stored.len() > MEMORY_LIMIT {
            self.stored.clear();
        }
        let mut tape = Tape::default();
        tape.parse(record.json())?;
        let mut paths = Vec::new();
        let mut terms = vec![(PRODUCT.to_owned(), record.product().to_lowercase())];
        tokens::values(tape.root(), &mut |path, value| {
            if self.stored.insert(stable_hash(path)) {
                paths.push(path.to_owned());
            }
            if tokens::is_indexed(path) && tokens::is_listed(path) {
                terms.push((tokens::last_key(path), value.to_owned()));
            }
        });
        for path in paths {
            self.connection
                .prepare_cached("INSERT OR IGNORE INTO paths VALUES (?)")?
                .execute([path])?;
        }
        terms.retain(|(key, value)| self.stored.insert(tokens::term_hash(key, value)));
        for term in terms {
            self.connection
                .prepare_cached("INSERT OR IGNORE INTO terms VALUES (?, ?)")?
                .execute(term)?;
        }
        Ok(())
    }

    pub fn add(
        &mut self,
        id: i64,
        record: &StoredRecord,
        entry: &IndexRow,
    ) -> Result<(), LookupError> {
        if !entry
            .vocabulary
            .iter()
            .all(|hash| self.stored.contains(hash))
        {
            self.add_vocabulary(record)?;
        }
        for (identifier, name) in &entry.names {
            let mut insert = self
                .connection
                .prepare_cached("INSERT OR IGNORE INTO names VALUES (?, ?, ?, ?)")?;
            insert.execute((identifier, record.code(), record.updated(), name))?;
        }
        self.waiting_bytes += entry.tokens.len();
        self.waiting.entry(id).or_default().tokens = Some(entry.tokens.clone());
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
        let connection = self.connection;
        let mut delete = connection.prepare_cached("DELETE FROM search WHERE rowid = ?")?;
        let mut insert =
            connection.prepare_cached("INSERT INTO search (rowid, tokens) VALUES (?, ?)")?;
        for (id, change) in std::mem::take(&mut self.waiting) {
            if change.removes_old {
                delete.execute([id])?;
            }
            if let Some(tokens) = change.tokens {
                insert.execute((id, tokens))?;
            }
        }
        Ok(())
    }
}
