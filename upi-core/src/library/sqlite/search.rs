//! Reading many records. No lock is held while a caller looks at one, so a slow reader holds up nobody.

use std::sync::Arc;

use upi_standards::text::squash;

use super::query::{self, Query, texts};
use super::{Library, LibraryError, format, store, tokens};
use crate::json::Tape;
use crate::lookup::{LookupError, StoredRecord};

const ROWS_AT_ONCE: i64 = 500;
/// How much damage to name.
const DAMAGE_LIMIT: usize = 1000;

/// A part of a search's records.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Page {
    /// How many records the search has in all.
    pub total: u64,
    /// Those that were asked for.
    pub records: Vec<Arc<StoredRecord>>,
}

impl Library {
    /// Gives `visit` the JSON of each record whose product's name fits `glob`, in the order of
    /// their codes, until it returns false.
    pub fn scan(
        &self,
        glob: &str,
        mut visit: impl FnMut(&str) -> bool,
    ) -> Result<(), LibraryError> {
        self.each(glob, &mut |json| Ok(visit(json)))
            .map_err(|cause| self.failure(cause))
    }

    /// It leaves out what is added meanwhile.
    pub(super) fn each(
        &self,
        glob: &str,
        visit: &mut dyn FnMut(&str) -> Result<bool, LookupError>,
    ) -> Result<(), LookupError> {
        let newest = "SELECT coalesce(max(rowid), 0) FROM records";
        let newest: i64 = self
            .pool
            .read(|connection| Ok(connection.query_row(newest, [], |row| row.get(0))?))?;
        let next = "SELECT code, json FROM records WHERE code > ? AND +rowid <= ? AND lower(product) GLOB lower(?) ORDER BY code LIMIT ?";
        let mut last = String::new();
        loop {
            let rows: Vec<(String, String)> = self.pool.read(|connection| {
                let mut next = connection.prepare_cached(next)?;
                Ok(next
                    .query_map((&last, newest, glob, ROWS_AT_ONCE), |row| row.try_into())?
                    .collect::<Result<_, _>>()?)
            })?;
            if rows.is_empty() {
                return Ok(());
            }
            for (code, json) in rows {
                if !visit(&json)? {
                    return Ok(());
                }
                last = code;
            }
        }
    }

    /// The codes that the index leaves. `None` if it cannot narrow the search, or the file has none.
    fn candidates(&self, query: &Query) -> Result<Option<Vec<String>>, LookupError> {
        self.pool.read(|connection| {
            let narrowing =
                (format::version(connection)? == format::CURRENT).then(|| query.narrowing(connection)).transpose()?;
            let select = "SELECT code FROM search CROSS JOIN records ON id = search.rowid WHERE search MATCH ?";
            narrowing.flatten().map(|narrowing| texts(connection, select, [narrowing])).transpose()
        })
    }

    /// Gives `visit` each record that meets the query, in the order of their codes, until it returns false.
    pub fn find(
        &self,
        query: &Query,
        mut visit: impl FnMut(&StoredRecord) -> bool,
    ) -> Result<(), LibraryError> {
        let mut offer = |record: &StoredRecord| !query.accepts(record) || visit(record);
        let mut attempt = || {
            let Some(mut codes) = self.candidates(query)? else {
                return self.each("*", &mut |json| Ok(offer(&StoredRecord::from_json(json)?)));
            };
            codes.sort_unstable();
            for code in codes {
                if self
                    .pool
                    .read(|connection| store::by_code(connection, &code))?
                    .is_some_and(|(_, record)| !offer(&record))
                {
                    break;
                }
            }
            Ok(())
        };
        attempt().map_err(|cause| self.failure(cause))
    }

    /// Up to `count` records after the first `skip`, in an order that stays the same while the library does.
    pub fn page(&self, query: &Query, skip: u64, count: u64) -> Result<Page, LibraryError> {
        let by_index = self.pool.read(|connection| {
            if !query.is_words_only() || format::version(connection)? != format::CURRENT {
                return Ok(None);
            }
            let narrowing = query.narrowing(connection)?;
            let source = if narrowing.is_some() { "search WHERE search MATCH ?1" } else { "records WHERE ?1 IS NULL" };
            let total: i64 = connection.query_row(&format!("SELECT count(*) FROM {source}"), [&narrowing], |row| row.get(0))?;
            let select = format!("SELECT id, json FROM records WHERE id IN (SELECT rowid FROM {source} ORDER BY rowid LIMIT ?2 OFFSET ?3) ORDER BY id");
            let [count, skip] = [count, skip].map(|number| i64::try_from(number).unwrap_or(i64::MAX));
            let records = store::select(connection, &select, (&narrowing, count, skip))?;
            Ok(Some(Page { total: total.cast_unsigned(), records: records.into_iter().map(|(_, record)| record).collect() }))
        });
        if let Some(page) = by_index.map_err(|cause| self.failure(cause))? {
            return Ok(page);
        }
        let mut page = Page::default();
        self.find(query, |record| {
            page.records.extend(
                (skip..skip.saturating_add(count))
                    .contains(&page.total)
                    .then(|| Arc::new(record.clone())),
            );
            page.total += 1;
            true
        })?;
        Ok(page)
    }

    /// The names in the query's [`value`](Query::value) conditions that no record has: likely a misspelling.
    pub fn unknown_names(&self, query: &Query) -> Result<Vec<String>, LibraryError> {
        let mut unknown: Vec<_> = query
            .values
            .iter()
            .map(|(name, _)| (name.clone(), squash(name)))
            .collect();
        let mut strike = |path: &str| {
            unknown.retain(|(_, name)| !query::is_named(path, name));
            !unknown.is_empty()
        };
        let looked = if self.format_version()? == format::CURRENT {
            self.pool
                .read(|connection| texts(connection, "SELECT path FROM paths", []))
                .map(|paths| {
                    for path in paths {
                        strike(&path);
                    }
                })
        } else {
            self.each("*", &mut |json| {
                let mut tape = Tape::default();
                let mut is_open = true;
                tape.parse(json)?;
                tokens::values(tape.root(), &mut |path, _| is_open = strike(path));
                Ok(is_open)
            })
        };
        looked.map_err(|cause| self.failure(cause))?;
        Ok(unknown.into_iter().map(|(name, _)| name).collect())
    }

    /// What is wrong with the file itself, each with its record's code, or with none.
    pub fn damage(&self) -> Result<Vec<(String, String)>, LibraryError> {
        let found = self.pool.read(|connection| {
            let faults = texts(connection, "PRAGMA integrity_check", [])
                .unwrap_or_else(|error| vec![error.to_string()]);
            let mut damage: Vec<_> = faults
                .into_iter()
                .filter(|fault| fault != "ok")
                .map(|fault| (String::new(), fault))
                .collect();
            if !damage.is_empty() {
                return Ok(damage);
            }
            let mut all =
                connection.prepare("SELECT code, key_hash, CAST(json AS BLOB) FROM records")?;
            let mut rows = all.query([])?;
            while let Some(row) = rows.next()?
                && damage.len() < DAMAGE_LIMIT
            {
                let (code, hash, json): (String, i64, Vec<u8>) = row.try_into()?;
                match str::from_utf8(&json).map(StoredRecord::from_json) {
                    Ok(Ok(record))
                        if record.code() == code && record.key().digest().cast_signed() == hash => {
                    }
                    Ok(Ok(_)) => damage.push((code, "it has changed since it was stored".into())),
                    _ => damage.push((code, "it cannot be read".into())),
                }
            }
            Ok(damage)
        });
        found.map_err(|cause| self.failure(cause))
    }
}
