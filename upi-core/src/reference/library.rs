//! Reference data in one SQLite file. `docs/library.md` describes the format.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, Params, TransactionBehavior, params};

use super::names::NameIndex;
use super::{LookupError, ProductKey, ReferenceData, StoredRecord};
use crate::derive::Derivation;

/// `UPIL`, in SQLite's `application_id`.
const APPLICATION_ID: i32 = 0x5550_494c;
/// In SQLite's `user_version`.
const FORMAT_VERSION: i32 = 1;
const TABLES: &str = "
    CREATE TABLE records (
        code TEXT NOT NULL UNIQUE,
        product TEXT NOT NULL,
        key_hash INTEGER NOT NULL,
        made_up INTEGER NOT NULL,
        json TEXT NOT NULL
    ) STRICT;
    CREATE INDEX records_by_key ON records (key_hash, made_up);";

/// Why a library file could not be used.
#[derive(Debug)]
pub struct LibraryError {
    path: PathBuf,
    cause: LookupError,
}

impl std::fmt::Display for LibraryError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.path.display(), self.cause)
    }
}

impl std::error::Error for LibraryError {}

/// What an import did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Imported {
    /// Records with a code that was new.
    pub added: u64,
    /// Records that replaced an earlier one.
    pub updated: u64,
    /// Records that were there already, or that a later one outranks.
    pub unchanged: u64,
}

/// Records in one SQLite file, which several processes may share.
#[derive(Debug)]
pub struct Library {
    path: PathBuf,
    connection: Mutex<Connection>,
    /// Gathered on first use, with SQLite's `data_version` at that time.
    names: Mutex<Option<(i64, NameIndex)>>,
}

const FOREIGN: &str = "this is not a upi library, and was left untouched";

/// Whether the file has its tables yet. Refuses a file that is not ours to read.
fn is_initialised(connection: &Connection) -> Result<bool, LookupError> {
    let query = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version";
    match connection.query_row(query, [], |row| <(i32, i32, i64)>::try_from(row)) {
        Ok((APPLICATION_ID, FORMAT_VERSION, _)) => Ok(true),
        Ok((APPLICATION_ID, version, _)) => Err(format!(
            "this library has format version {version}, and this release reads {FORMAT_VERSION}; use a newer release"
        )
        .into()),
        Ok((0, 0, 0)) => Ok(false),
        Ok(_) => Err(FOREIGN.into()),
        Err(error) if error.sqlite_error_code() == Some(ErrorCode::NotADatabase) => Err(FOREIGN.into()),
        Err(error) => Err(error.into()),
    }
}

fn connect(path: &Path, create: bool) -> Result<Connection, LookupError> {
    // SQLite takes a file of one byte for an empty database, and would overwrite it.
    if path.metadata().is_ok_and(|file| file.len() == 1) {
        return Err(FOREIGN.into());
    }
    // Even a reader opens for writing where it may: it has to roll back after a killed import.
    let mut flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    flags.set(OpenFlags::SQLITE_OPEN_CREATE, create);
    // An absolute path cannot be mistaken for `:memory:` or a URI.
    let mut connection = Connection::open_with_flags(std::path::absolute(path)?, flags)?;
    connection.busy_timeout(Duration::from_secs(300))?;
    if !is_initialised(&connection)? {
        if !create {
            return Err("this library is empty; import records into it first".into());
        }
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        if !is_initialised(&transaction)? {
            transaction.execute_batch(&format!(
                "PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT_VERSION}; {TABLES}"
            ))?;
        }
        transaction.commit()?;
    }
    connection.pragma_update(None, "cache_size", -48 * 1024)?;
    Ok(connection)
}

fn select(
    connection: &Connection,
    query: &str,
    parameters: impl Params,
) -> Result<Vec<Arc<StoredRecord>>, LookupError> {
    let mut statement = connection.prepare_cached(query)?;
    let texts = statement.query_map(parameters, |row| row.get::<_, String>(0))?;
    texts.map(|json| Ok(Arc::new(StoredRecord::from_json(&json?)?))).collect()
}

/// Look-ups on a connection that is locked already.
struct Reader<'c>(&'c Connection);

impl ReferenceData for Reader<'_> {
    fn by_code(&self, code: &str) -> Result<Option<Arc<StoredRecord>>, LookupError> {
        Ok(select(self.0, "SELECT json FROM records WHERE code = ?", [code])?.pop())
    }

    fn by_product(&self, key: &ProductKey) -> Result<Vec<Arc<StoredRecord>>, LookupError> {
        let mut records = select(self.0, "SELECT json FROM records WHERE key_hash = ?", [key.digest().cast_signed()])?;
        records.retain(|record| record.key() == key);
        Ok(records)
    }
}

fn store(connection: &Connection, record: &StoredRecord, counts: &mut Imported) -> Result<(), LookupError> {
    let (reader, hash) = (Reader(connection), record.key().digest().cast_signed());
    let held = reader.by_code(record.code())?;
    let real_one_is_held =
        record.is_made_up() && reader.by_product(record.key())?.iter().any(|held| !held.is_made_up());
    if real_one_is_held || held.as_ref().is_some_and(|held| !record.supersedes(held)) {
        counts.unchanged += 1;
        return Ok(());
    }
    if !record.is_made_up() {
        let stand_ins = select(connection, "SELECT json FROM records WHERE key_hash = ? AND made_up = 1", [hash])?;
        for stand_in in stand_ins.iter().filter(|stand_in| stand_in.key() == record.key()) {
            connection.execute("DELETE FROM records WHERE code = ?", [stand_in.code()])?;
        }
    }
    let mut insert = connection.prepare_cached("INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?, ?)")?;
    insert.execute(params![record.code(), record.product(), hash, record.is_made_up(), record.json()])?;
    *if held.is_some() { &mut counts.updated } else { &mut counts.added } += 1;
    Ok(())
}

impl Library {
    /// Opens a library that exists.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, LibraryError> {
        Self::connect(path.as_ref(), false)
    }

    /// Opens a library, and makes it if the file is missing or empty.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, LibraryError> {
        Self::connect(path.as_ref(), true)
    }

    fn connect(path: &Path, create: bool) -> Result<Self, LibraryError> {
        match connect(path, create) {
            Ok(connection) => {
                Ok(Self { path: path.into(), connection: Mutex::new(connection), names: Mutex::default() })
            }
            Err(cause) => Err(LibraryError { path: path.into(), cause }),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Connection> {
        self.connection.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn failure(&self, cause: LookupError) -> LibraryError {
        LibraryError { path: self.path.clone(), cause }
    }

    /// Does all of `work` or none of it, while no other process writes.
    fn write<T>(&self, work: impl FnOnce(&Connection) -> Result<T, LookupError>) -> Result<T, LibraryError> {
        let attempt = || {
            let mut connection = self.lock();
            let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            let result = work(&transaction)?;
            transaction.commit()?;
            Ok(result)
        };
        attempt().map_err(|cause| self.failure(cause))
    }

    /// Adds the records, all or none. Of two with one code, the later `LastUpdateDateTime` stays.
    /// A real record takes the place of a made-up one for the same product.
    pub fn import(&self, records: impl IntoIterator<Item = StoredRecord>) -> Result<Imported, LibraryError> {
        self.write(|connection| {
            *self.names.lock().unwrap_or_else(PoisonError::into_inner) = None;
            let mut counts = Imported::default();
            records.into_iter().try_for_each(|record| store(connection, &record, &mut counts))?;
            Ok(counts)
        })
    }

    /// The record of `product`, made up and stored if there is none. For test systems only.
    /// `parent` is the UPI above an ISIN.
    pub fn issue(&self, product: &Derivation, parent: Option<&str>) -> Result<Arc<StoredRecord>, LibraryError> {
        self.write(|connection| {
            if let Some(held) = product.find_in(&Reader(connection))? {
                return Ok(held);
            }
            let record = super::issue(product, parent, &Reader(connection))?;
            store(connection, &record, &mut Imported::default())?;
            Ok(Arc::new(record))
        })
    }

    /// Gives `visit` the JSON of each record whose product's name fits `glob`, in the order of
    /// their codes, until it returns false. `visit` must not use this library.
    pub fn scan(&self, glob: &str, mut visit: impl FnMut(&str) -> bool) -> Result<(), LibraryError> {
        let mut attempt = || {
            let connection = self.lock();
            let mut statement =
                connection.prepare("SELECT json FROM records WHERE lower(product) GLOB lower(?) ORDER BY code")?;
            let mut rows = statement.query([glob])?;
            while let Some(row) = rows.next()?
                && visit(row.get_ref(0)?.as_str()?)
            {}
            Ok(())
        };
        attempt().map_err(|cause| self.failure(cause))
    }
}

impl ReferenceData for Library {
    fn by_code(&self, code: &str) -> Result<Option<Arc<StoredRecord>>, LookupError> {
        Reader(&self.lock()).by_code(code).map_err(|cause| self.failure(cause).into())
    }

    fn by_product(&self, key: &ProductKey) -> Result<Vec<Arc<StoredRecord>>, LookupError> {
        Reader(&self.lock()).by_product(key).map_err(|cause| self.failure(cause).into())
    }

    fn recorded_names(&self, identifier: &str) -> Result<Vec<String>, LookupError> {
        let (connection, mut names) = (self.lock(), self.names.lock().unwrap_or_else(PoisonError::into_inner));
        let state = connection.pragma_query_value(None, "data_version", |row| row.get(0))?;
        if names.as_ref().is_none_or(|(known, _)| *known != state) {
            let mut index = NameIndex::default();
            let query = "SELECT json FROM records WHERE product GLOB '*.UPI' AND (instr(json, 'ISIN\":') OR instr(json, 'LEI\":'))";
            let mut statement = connection.prepare(query)?;
            let mut rows = statement.query([])?;
            while let Some(row) = rows.next()? {
                index.add(&StoredRecord::from_json(row.get_ref(0)?.as_str()?)?);
            }
            *names = Some((state, index));
        }
        Ok(names.iter().flat_map(|(_, index)| index.names(identifier)).collect())
    }
}
