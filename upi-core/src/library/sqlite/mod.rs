//! Reference data in one SQLite file.

mod format;
mod import;
mod index;
mod pool;
mod query;
mod search;
mod store;
mod tokens;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rusqlite::TransactionBehavior;

use self::pool::Pool;
pub use self::query::Query;
pub use self::search::Page;
use self::store::{Reader, Writer};
use self::tokens::Tokeniser;
use crate::derive::Derivation;
use crate::lookup::{LookupError, ProductKey, ReferenceData, StoredRecord};
use crate::reference::issue;
use crate::reference::names::NameIndex;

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

impl std::error::Error for LibraryError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.cause)
    }
}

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

/// Records in one SQLite file, which threads and processes may share. Only writers wait for one another.
#[derive(Debug)]
pub struct Library {
    path: PathBuf,
    pool: Pool,
    /// SQLite would make the writers of one process sleep by turns.
    writing: Mutex<()>,
    /// A version 1 file has no table of names, so they are gathered on first use.
    old_names: Mutex<Option<NameIndex>>,
}

// Every write is a transaction, so a panic leaves nothing half done.
impl std::panic::UnwindSafe for Library {}
impl std::panic::RefUnwindSafe for Library {}

impl Library {
    /// Opens a library that exists.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, LibraryError> {
        Self::with_wait_notice(path, false, || {})
    }

    /// Opens a library, and makes it if the file is missing or empty.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, LibraryError> {
        Self::with_wait_notice(path, true, || {})
    }

    /// Like [`open`](Self::open) or [`create`](Self::create). `notice` is called whenever the library has
    /// waited a second for another process. It gives up after five minutes.
    pub fn with_wait_notice(
        path: impl AsRef<Path>,
        may_create: bool,
        notice: impl Fn() + Send + Sync + 'static,
    ) -> Result<Self, LibraryError> {
        let path = path.as_ref();
        let failure = |cause| LibraryError {
            path: path.into(),
            cause,
        };
        // SQLite takes a file of one byte for an empty database, and would overwrite it.
        if path.metadata().is_ok_and(|file| file.len() == 1) {
            return Err(failure(format::FOREIGN.into()));
        }
        let pool = Pool::new(path, may_create, Arc::new(notice)).map_err(failure)?;
        let library = Self {
            path: path.into(),
            pool,
            writing: Mutex::default(),
            old_names: Mutex::default(),
        };
        match library.format_version()? {
            0 if may_create => library.write(|_| Ok(())).map(|()| library),
            0 => Err(failure(
                "this library is empty; import records into it first".into(),
            )),
            _ => Ok(library),
        }
    }

    /// The version of the file's format. The first write brings an older file up to date.
    pub fn format_version(&self) -> Result<u32, LibraryError> {
        self.pool
            .read(format::version)
            .map_err(|cause| self.failure(cause))
    }

    fn failure(&self, cause: LookupError) -> LibraryError {
        LibraryError {
            path: self.path.clone(),
            cause,
        }
    }

    /// Does all of `work` or none of it, while no other process writes.
    fn write<T>(
        &self,
        work: impl FnOnce(&mut Writer<'_>) -> Result<T, LookupError>,
    ) -> Result<T, LibraryError> {
        let _turn = self.writing.lock().unwrap_or_else(PoisonError::into_inner);
        let written = self.pool.write(|connection| {
            let transaction =
                connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            format::make_current(&transaction)?;
            let mut writer = Writer::new(&transaction)?;
            let result = work(&mut writer)?;
            writer.finish()?;
            transaction.commit()?;
            Ok(result)
        });
        written.map_err(|cause| self.failure(cause))
    }

    /// Adds the records, all or none. Of two with one code, the later `LastUpdateDateTime` stays, and at
    /// equal times the sounder and fuller. A real record takes the place of a made-up one for the same product.
    pub fn import(
        &self,
        records: impl IntoIterator<Item = StoredRecord>,
    ) -> Result<Imported, LibraryError> {
        let mut records = records.into_iter().peekable();
        // Other writers need not wait for records that have yet to come.
        if records.peek().is_none() {
            return Ok(Imported::default());
        }
        import::import(self, records)
    }

    /// The record of `product`, made up and stored if there is none. For test systems only.
    /// `parent` is the UPI above an ISIN.
    pub fn issue(
        &self,
        product: &Derivation,
        parent: Option<&str>,
    ) -> Result<Arc<StoredRecord>, LibraryError> {
        self.write(|writer| {
            if let Some(held) = product.find_in(&Reader(writer.connection))? {
                return Ok(held);
            }
            let record = issue(product, parent, &Reader(writer.connection))?;
            let entry = Tokeniser::default().entry(&record)?;
            writer.store(&record, &entry).map(|()| Arc::new(record))
        })
    }

    fn names_in_version_1(&self, identifier: &str) -> Result<Vec<String>, LookupError> {
        let mut gathered = self
            .old_names
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if gathered.is_none() {
            let mut names = NameIndex::default();
            self.each("*.UPI", &mut |json| {
                if json.contains("ISIN\":") || json.contains("LEI\":") {
                    names.add(&StoredRecord::from_json(json)?);
                }
                Ok(true)
            })?;
            *gathered = Some(names);
        }
        Ok(gathered
            .iter()
            .flat_map(|names| names.names(identifier))
            .collect())
    }
}

impl ReferenceData for Library {
    fn by_code(&self, code: &str) -> Result<Option<Arc<StoredRecord>>, LookupError> {
        self.pool
            .read(|connection| Reader(connection).by_code(code))
            .map_err(|cause| self.failure(cause).into())
    }

    fn by_product(&self, key: &ProductKey) -> Result<Vec<Arc<StoredRecord>>, LookupError> {
        self.pool
            .read(|connection| Reader(connection).by_product(key))
            .map_err(|cause| self.failure(cause).into())
    }

    fn recorded_names(&self, identifier: &str) -> Result<Vec<String>, LookupError> {
        let names = match self.format_version()? {
            format::CURRENT => self
                .pool
                .read(|connection| Reader(connection).recorded_names(identifier)),
            _ => self.names_in_version_1(identifier),
        };
        names.map_err(|cause| self.failure(cause).into())
    }
}
