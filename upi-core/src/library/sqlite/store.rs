//! Single records, in and out.

use std::sync::Arc;

use rusqlite::{Connection, Params};
use upi_standards::date::Moment;

use super::Imported;
use super::index::Indexer;
use super::tokens::{IndexRow, Tokeniser};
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

/// The columns of `records`, after its id.
fn row<'r>(record: &'r StoredRecord, entry: &IndexRow) -> impl Params + use<'r> {
    (
        record.code(),
        record.product(),
        entry.key_hash,
        record.is_made_up(),
        record.json(),
    )
}

/// Stores records inside a transaction.
pub struct Writer<'c> {
    pub connection: &'c Connection,
    indexer: Indexer<'c>,
    /// False only while the library is known to hold no made-up record.
    may_have_stand_ins: bool,
    pub counts: Imported,
}

impl<'c> Writer<'c> {
    pub fn new(connection: &'c Connection) -> Result<Self, LookupError> {
        let has_records = connection
            .prepare_cached("SELECT 1 FROM records")?
            .exists([])?;
        Ok(Self {
            connection,
            indexer: Indexer::new(connection),
            may_have_stand_ins: has_records,
            counts: Imported::default(),
        })
    }

    pub fn store(&mut self, record: &StoredRecord, entry: &IndexRow) -> Result<(), LookupError> {
        self.may_have_stand_ins |= record.is_made_up();
        // Most records are real and new, and trying to add one is quicker than asking first.
        if !record.is_made_up() && self.add(record, entry)? {
            self.counts.added += 1;
            return self.retire_stand_ins(record);
        }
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
        if let Some(held) = held {
            self.replace(held, record, entry)?;
            self.counts.updated += 1;
        } else {
            self.add(record, entry)?;
            self.counts.added += 1;
        }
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

    /// False if its code is there already.
    fn add(&mut self, record: &StoredRecord, entry: &IndexRow) -> Result<bool, LookupError> {
        let insert = "INSERT OR IGNORE INTO records VALUES (NULL, ?, ?, ?, ?, ?)";
        let is_new = self
            .connection
            .prepare_cached(insert)?
            .execute(row(record, entry))?
            == 1;
        if is_new {
            self.indexer
                .add(self.connection.last_insert_rowid(), record, entry)?;
        }
        Ok(is_new)
    }

    /// Writes the record over the one that is held under its code.
    fn replace(
        &mut self,
        (id, old): Held,
        record: &StoredRecord,
        entry: &IndexRow,
    ) -> Result<(), LookupError> {
        self.connection
            .prepare_cached("UPDATE records SET product = ?2, key_hash = ?3, made_up = ?4, json = ?5 WHERE code = ?1")?
            .execute(row(record, entry))?;
        self.indexer.remove(id, &old)?;
        self.indexer.add(id, record, entry)
    }

    /// Removes the made-up records of this product. Those that named one, as parent or underlier,
    /// then name the real record, and so may turn out to stand in for a real one themselves.
    fn retire_stand_ins(&mut self, real: &StoredRecord) -> Result<(), LookupError> {
        if !self.may_have_stand_ins {
            return Ok(());
        }
        let mut pending = self.remove_stand_ins(real)?;
        while let Some([old, new]) = pending.pop() {
            let naming_it = "SELECT id, json FROM search CROSS JOIN records ON id = search.rowid WHERE search MATCH ? AND made_up = 1";
            let [old, new] = [old, new].map(|code| serde_json::Value::from(code).to_string());
            let words = format!("\"{}\"", old.replace('"', ""));
            self.indexer.flush()?;
            for (id, dependent) in select(self.connection, naming_it, [words])? {
                let mended = StoredRecord::from_json(&dependent.json().replace(&old, &new))?;
                self.replace(
                    (id, dependent),
                    &mended,
                    &Tokeniser::default().entry(&mended)?,
                )?;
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
