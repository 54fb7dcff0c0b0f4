//! Single records, in and out.

use std::sync::Arc;

use rusqlite::{Connection, Params};

use super::Imported;
use super::index::Indexer;
use crate::reference::{LookupError, ProductKey, ReferenceData, StoredRecord};

/// A record, with its row's id.
pub type Held = (i64, Arc<StoredRecord>);

pub fn select(
    connection: &Connection,
    query: &str,
    parameters: impl Params,
) -> Result<Vec<Held>, LookupError> {
    let mut statement = connection.prepare_cached(query)?;
    let (mut rows, mut found) = (statement.query(parameters)?, Vec::new());
    while let Some(row) = rows.next()? {
        let record = StoredRecord::from_json(row.get_ref(1)?.as_str()?);
        found.push((
            row.get(0)?,
            Arc::new(record.map_err(|_| "a record is damaged; `upi library check` names it")?),
        ));
    }
    Ok(found)
}

pub fn by_code(connection: &Connection, code: &str) -> Result<Option<Held>, LookupError> {
    Ok(select(
        connection,
        "SELECT rowid, json FROM records WHERE code = ?",
        [code],
    )?
    .pop())
}

/// Look-ups on one connection.
pub struct Reader<'c>(pub &'c Connection);

impl ReferenceData for Reader<'_> {
    fn by_code(&self, code: &str) -> Result<Option<Arc<StoredRecord>>, LookupError> {
        Ok(by_code(self.0, code)?.map(|(_, record)| record))
    }

    fn by_product(&self, key: &ProductKey) -> Result<Vec<Arc<StoredRecord>>, LookupError> {
        let held = select(
            self.0,
            "SELECT rowid, json FROM records WHERE key_hash = ?",
            [key.digest().cast_signed()],
        )?;
        Ok(held
            .into_iter()
            .map(|(_, record)| record)
            .filter(|record| record.key() == key)
            .collect())
    }
}

/// Stores records inside a transaction.
pub struct Writer<'c> {
    pub connection: &'c Connection,
    indexer: Indexer<'c>,
    pub counts: Imported,
}

impl<'c> Writer<'c> {
    pub fn new(connection: &'c Connection) -> Self {
        Self {
            connection,
            indexer: Indexer::new(connection),
            counts: Imported::default(),
        }
    }

    pub fn store(&mut self, record: &StoredRecord) -> Result<(), LookupError> {
        let (connection, hash) = (self.connection, record.key().digest().cast_signed());
        let held = by_code(connection, record.code())?;
        let real_one_is_held = record.is_made_up()
            && Reader(connection)
                .by_product(record.key())?
                .iter()
                .any(|held| !held.is_made_up());
        if real_one_is_held
            || held
                .as_ref()
                .is_some_and(|(_, held)| !record.supersedes(held))
        {
            self.counts.unchanged += 1;
            return Ok(());
        }
        if !record.is_made_up() {
            self.remove_stand_ins(record, hash)?;
        }
        let row = (
            record.code(),
            record.product(),
            hash,
            record.is_made_up(),
            record.json(),
        );
        let Some((id, old)) = held else {
            self.counts.added += 1;
            let id = connection
                .prepare_cached("INSERT INTO records VALUES (NULL, ?, ?, ?, ?, ?)")?
                .insert(row)?;
            return self.indexer.add(id, record);
        };
        self.counts.updated += 1;
        connection
            .prepare_cached("UPDATE records SET product = ?2, key_hash = ?3, made_up = ?4, json = ?5 WHERE code = ?1")?
            .execute(row)?;
        self.indexer.remove(id, &old)?;
        self.indexer.add(id, record)
    }

    fn remove_stand_ins(&self, real: &StoredRecord, hash: i64) -> Result<(), LookupError> {
        let made_up = select(
            self.connection,
            "SELECT id, json FROM records WHERE key_hash = ? AND made_up = 1",
            [hash],
        )?;
        for (id, stand_in) in made_up
            .iter()
            .filter(|(_, held)| held.key() == real.key() && held.code() != real.code())
        {
            self.connection
                .execute("DELETE FROM records WHERE id = ?", [id])?;
            self.indexer.remove(*id, stand_in)?;
        }
        Ok(())
    }
}
