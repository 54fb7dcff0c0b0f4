//! Single records, in and out.

use std::sync::Arc;

use rusqlite::{Connection, Params};
use upi_standards::date::Moment;

use super::Imported;
use super::index::Indexer;
use crate::library::precedence::supersedes;
use crate::lookup::{LookupError, ProductKey, ReferenceData, StoredRecord};
use crate::reference::names::Mention;

/// A record, with its row's id.
pub type Held = (i64, Arc<StoredRecord>);

pub fn select(
    connection: &Connection,
    query: &str,
    parameters: impl Params,
) -> Result<Vec<Held>, LookupError> {
    let mut statement = connection.prepare_cached(query)?;
    let mut rows = statement.query(parameters)?;
    let mut found = Vec::new();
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

    /// The table has the names of withdrawn records too, and each time as it was written.
    fn recorded_names(&self, identifier: &str) -> Result<Vec<String>, LookupError> {
        let query = "SELECT updated, name, code FROM names WHERE identifier = ?";
        let mut statement = self.0.prepare_cached(query)?;
        let rows = statement.query_map([identifier], |row| {
            let (updated, name, code): (String, _, _) = row.try_into()?;
            Ok((Moment::parse(&updated), name, code))
        })?;
        let mut mentions = rows.collect::<Result<Vec<Mention>, _>>()?;
        mentions.sort_unstable();
        let mut names = Vec::new();
        for (_, name, code) in mentions.into_iter().rev() {
            if !names.contains(&name)
                && self
                    .by_code(&code)?
                    .is_some_and(|record| record.status().is_live())
            {
                names.push(name);
            }
        }
        Ok(names)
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
        let held = by_code(self.connection, record.code())?;
        let real_one_is_held = record.is_made_up() && self.real_one(record)?.is_some();
        if real_one_is_held
            || held
                .as_ref()
                .is_some_and(|(_, held)| !supersedes(record, held))
        {
            self.counts.unchanged += 1;
            return Ok(());
        }
        match &held {
            Some(_) => self.counts.updated += 1,
            None => self.counts.added += 1,
        }
        self.put(record, held)?;
        if record.is_made_up() {
            return Ok(());
        }
        self.retire_stand_ins(record)
    }

    /// To be called before the transaction commits.
    pub fn finish(mut self) -> Result<(), LookupError> {
        self.indexer.flush()
    }

    /// The real record of the same product.
    fn real_one(&self, record: &StoredRecord) -> Result<Option<Arc<StoredRecord>>, LookupError> {
        let namesakes = Reader(self.connection).by_product(record.key())?;
        Ok(StoredRecord::best(namesakes).filter(|best| !best.is_made_up()))
    }

    /// Adds the record, or writes it over the one that is `held` under its code.
    fn put(&mut self, record: &StoredRecord, held: Option<Held>) -> Result<(), LookupError> {
        let row = (
            record.code(),
            record.product(),
            record.key().digest().cast_signed(),
            record.is_made_up(),
            record.json(),
        );
        let Some((id, old)) = held else {
            let id = self
                .connection
                .prepare_cached("INSERT INTO records VALUES (NULL, ?, ?, ?, ?, ?)")?
                .insert(row)?;
            return self.indexer.add(id, record);
        };
        self.connection
            .prepare_cached("UPDATE records SET product = ?2, key_hash = ?3, made_up = ?4, json = ?5 WHERE code = ?1")?
            .execute(row)?;
        self.indexer.remove(id, &old)?;
        self.indexer.add(id, record)
    }

    /// Removes the made-up records of this product. Those that named one, as parent or underlier,
    /// then name the real record, and so may turn out to stand in for a real one themselves.
    fn retire_stand_ins(&mut self, real: &StoredRecord) -> Result<(), LookupError> {
        let mut pending = self.remove_stand_ins(real)?;
        while let Some([old, new]) = pending.pop() {
            let naming_it = "SELECT id, json FROM search CROSS JOIN records ON id = search.rowid WHERE search MATCH ? AND made_up = 1";
            let [old, new] = [old, new].map(|code| serde_json::Value::from(code).to_string());
            let words = format!("\"{}\"", old.replace('"', ""));
            self.indexer.flush()?;
            for (id, dependent) in select(self.connection, naming_it, [words])? {
                let mended = StoredRecord::from_json(&dependent.json().replace(&old, &new))?;
                self.put(&mended, Some((id, dependent)))?;
                if let Some(real) = self.real_one(&mended)? {
                    pending.extend(self.remove_stand_ins(&real)?);
                }
            }
        }
        Ok(())
    }

    /// Gives each removed code, with the real one that takes its place.
    fn remove_stand_ins(&mut self, real: &StoredRecord) -> Result<Vec<[String; 2]>, LookupError> {
        let made_up = select(
            self.connection,
            "SELECT id, json FROM records WHERE key_hash = ? AND made_up = 1",
            [real.key().digest().cast_signed()],
        )?;
        let mut replaced = Vec::new();
        for (id, stand_in) in made_up.iter().filter(|(_, held)| held.key() == real.key()) {
            self.connection
                .execute("DELETE FROM records WHERE id = ?", [id])?;
            self.indexer.remove(*id, stand_in)?;
            replaced.push([stand_in.code().into(), real.code().into()]);
        }
        Ok(replaced)
    }
}
