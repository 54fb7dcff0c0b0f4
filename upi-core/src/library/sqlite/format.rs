//! The file's versions, and the way from each to the next. `docs/library.md` describes them.

use rusqlite::{Connection, ErrorCode};

use super::index::Indexer;
use super::tokens::Tokeniser;
use crate::lookup::{LookupError, StoredRecord};

/// `UPIL`, in SQLite's `application_id`.
const APPLICATION_ID: i32 = 0x5550_494c;
/// In SQLite's `user_version`.
pub const CURRENT: u32 = 2;
pub const FOREIGN: &str = "this is not a upi library, and was left untouched";
const ROWS_AT_ONCE: i64 = 1000;

const TABLES: &str = "
    CREATE TABLE records (
        id INTEGER PRIMARY KEY,
        code TEXT NOT NULL UNIQUE,
        product TEXT NOT NULL,
        key_hash INTEGER NOT NULL,
        made_up INTEGER NOT NULL,
        json TEXT NOT NULL
    ) STRICT;
    CREATE INDEX records_by_key ON records (key_hash, made_up);
    CREATE VIRTUAL TABLE search USING fts5 (tokens, content = '', contentless_delete = 1, tokenize = 'ascii');
    -- Fewer and larger segments, so that an import merges less.
    INSERT INTO search (search, rank) VALUES ('hashsize', 16777216);
    CREATE TABLE paths (path TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;
    CREATE TABLE terms (key TEXT, value TEXT, PRIMARY KEY (key, value)) STRICT, WITHOUT ROWID;
    CREATE TABLE names (
        identifier TEXT, code TEXT, updated TEXT NOT NULL, name TEXT, PRIMARY KEY (identifier, code, name)
    ) STRICT, WITHOUT ROWID;";

/// 0 for a file that has no tables yet. Refuses a file that is not ours to read.
pub fn version(connection: &Connection) -> Result<u32, LookupError> {
    let query = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version";
    match connection.prepare_cached(query).and_then(|mut query| query.query_row([], |row| <(i32, i64, i64)>::try_from(row))) {
        Ok((APPLICATION_ID, version, _)) => u32::try_from(version).ok().filter(|version| (1..=CURRENT).contains(version)).ok_or_else(|| {
            format!("this library has format version {version}, and this release reads up to {CURRENT}; use a newer release").into()
        }),
        Ok((0, 0, 0)) => Ok(0),
        Ok(_) => Err(FOREIGN.into()),
        Err(error) if error.sqlite_error_code() == Some(ErrorCode::NotADatabase) => Err(FOREIGN.into()),
        Err(error) => Err(error.into()),
    }
}

/// To be called inside a transaction.
pub fn make_current(connection: &Connection) -> Result<(), LookupError> {
    match version(connection)? {
        CURRENT => return Ok(()),
        0 => connection.execute_batch(TABLES)?,
        _ => from_version_1(connection)?,
    }
    Ok(connection.execute_batch(&format!(
        "PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {CURRENT}"
    ))?)
}

/// Moves the rows a few at a time, so that the new table takes the old one's pages.
fn from_version_1(connection: &Connection) -> Result<(), LookupError> {
    connection.execute_batch(&format!(
        "DROP INDEX IF EXISTS records_by_key; ALTER TABLE records RENAME TO old; {TABLES}"
    ))?;
    let end_of_next = "SELECT max(rowid) FROM (SELECT rowid FROM old ORDER BY rowid LIMIT ?)";
    while let Some(end) = connection.query_row(end_of_next, [ROWS_AT_ONCE], |row| {
        row.get::<_, Option<i64>>(0)
    })? {
        connection.execute(
            "INSERT INTO records SELECT rowid, code, product, key_hash, made_up, json FROM old WHERE rowid <= ?",
            [end],
        )?;
        connection.execute("DELETE FROM old WHERE rowid <= ?", [end])?;
    }
    connection.execute_batch("DROP TABLE old")?;
    let mut indexer = Indexer::new(connection);
    let mut tokeniser = Tokeniser::default();
    let mut all = connection.prepare("SELECT id, json FROM records ORDER BY id")?;
    let mut rows = all.query([])?;
    while let Some(row) = rows.next()? {
        // What cannot be read stays as it is, for `damage` to name.
        if let Ok(record) = StoredRecord::from_json(row.get_ref(1)?.as_str()?) {
            indexer.add(row.get(0)?, &record, &tokeniser.entry(&record)?)?;
        }
    }
    indexer.flush()
}
