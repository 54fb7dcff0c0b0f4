//! Connections to one file: as many as there are threads at work.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use rusqlite::{Connection, ErrorCode, MAIN_DB, OpenFlags};

use crate::lookup::LookupError;

const READER_CACHE_KIBIBYTES: i32 = 16 << 10;
const PAUSE: Duration = Duration::from_millis(10);
/// In pauses: a second, and five minutes.
const NOTICE_AFTER: i32 = 100;
const GIVE_UP_AFTER: i32 = 30_000;

pub type Notice = Arc<dyn Fn() + Send + Sync>;

/// A file's size and time, and whether it has a log beside it.
type Stamp = (Option<(u64, Option<SystemTime>)>, bool);

struct Pooled {
    connection: Connection,
    /// A file that cannot be written is read without locks, for as long as it stays as it was.
    unlocked_at: Option<Stamp>,
}

pub struct Pool {
    path: PathBuf,
    notice: Notice,
    idle: Mutex<Vec<Pooled>>,
}

impl std::fmt::Debug for Pool {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.path.fmt(f)
    }
}

/// Whether to try again.
fn pause(notice: &Notice, attempts: i32) -> bool {
    if attempts == NOTICE_AFTER {
        notice();
    }
    std::thread::sleep(PAUSE);
    attempts < GIVE_UP_AFTER
}

fn immutable_uri(path: &Path) -> String {
    let escaped: String = path
        .as_os_str()
        .as_encoded_bytes()
        .iter()
        .map(|byte| format!("%{byte:02x}"))
        .collect();
    format!("file:{escaped}?immutable=1")
}

impl Pool {
    pub fn new(path: &Path, may_create: bool, notice: Notice) -> Result<Self, LookupError> {
        // An absolute path cannot be mistaken for `:memory:` or a URI, and the log lies beside a link's target.
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let pool = Self {
            path,
            notice,
            idle: Mutex::default(),
        };
        let first = pool.connect(may_create)?;
        pool.give_back(first);
        Ok(pool)
    }

    fn has_beside(&self, ending: &str) -> bool {
        let mut name = self.path.clone().into_os_string();
        name.push(ending);
        Path::new(&name).exists()
    }

    fn stamp(&self) -> Stamp {
        let file = self
            .path
            .metadata()
            .ok()
            .map(|file| (file.len(), file.modified().ok()));
        (file, self.has_beside("-wal") || self.has_beside("-journal"))
    }

    fn connect(&self, may_create: bool) -> Result<Pooled, LookupError> {
        // Even a reader opens for writing where it may: it has to clear up after a killed import.
        let mut flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        flags.set(OpenFlags::SQLITE_OPEN_CREATE, may_create);
        let mut connection = Connection::open_with_flags(&self.path, flags)?;
        let notice = self.notice.clone();
        connection.busy_handler(Some(move |attempts| pause(&notice, attempts)))?;
        let stamp @ (_, has_log) = self.stamp();
        // Reading would leave a log behind that the file's owner could not write.
        if has_log || !connection.is_readonly(MAIN_DB)? {
            match connection
                .pragma_query_value(None, "schema_version", |_| Ok(()))
                .map_err(|error| error.sqlite_error_code())
            {
                Err(Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen)) if has_log => {
                    return Err("a write was interrupted, and this place is read-only. Run `upi library info` on it as a user who \
                                may write here, or copy it with its -wal or -journal file to a folder that you may write"
                        .into());
                }
                Err(Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen)) => {}
                Err(_) => {
                    return Ok(Pooled {
                        connection,
                        unlocked_at: None,
                    });
                }
                Ok(()) => {
                    connection.pragma_update(None, "cache_size", -READER_CACHE_KIBIBYTES)?;
                    return Ok(Pooled {
                        connection,
                        unlocked_at: None,
                    });
                }
            }
        }
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY
            | OpenFlags::SQLITE_OPEN_URI
            | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        Ok(Pooled {
            connection: Connection::open_with_flags(immutable_uri(&self.path), flags)?,
            unlocked_at: Some(stamp),
        })
    }

    fn give_back(&self, pooled: Pooled) {
        self.idle
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(pooled);
    }

    fn take(&self) -> Result<Pooled, LookupError> {
        let idle = self
            .idle
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .pop();
        idle.map_or_else(|| self.connect(false), Ok)
    }

    /// `work` runs again if a file that was read without locks has changed meanwhile.
    pub fn read<T>(
        &self,
        mut work: impl FnMut(&Connection) -> Result<T, LookupError>,
    ) -> Result<T, LookupError> {
        loop {
            let pooled = self.take()?;
            let result = work(&pooled.connection);
            if pooled.unlocked_at.is_none_or(|stamp| stamp == self.stamp()) {
                self.give_back(pooled);
                return result;
            }
        }
    }

    /// With the write-ahead log on, so that no reader waits for `work`.
    pub fn write<T>(
        &self,
        work: impl FnOnce(&mut Connection) -> Result<T, LookupError>,
    ) -> Result<T, LookupError> {
        let mut pooled = self.take()?;
        if pooled.unlocked_at.is_some() {
            return Err(
                "this library, or its folder, is read-only; copy it to a folder that you may write"
                    .into(),
            );
        }
        // The page size holds for a new file. Larger pages save an import many calls to the system.
        let settings = "PRAGMA page_size = 16384; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -65536; PRAGMA journal_size_limit = 8388608";
        // SQLite does not wait by itself when two processes turn the log on at once.
        let started = std::time::Instant::now();
        while let Err(error) = pooled.connection.execute_batch(settings) {
            if error.sqlite_error_code() != Some(ErrorCode::DatabaseBusy)
                || started.elapsed() > PAUSE * NOTICE_AFTER.cast_unsigned()
            {
                return Err(error.into());
            }
            std::thread::sleep(PAUSE);
        }
        let result = work(&mut pooled.connection);
        self.give_back(pooled);
        result
    }
}
