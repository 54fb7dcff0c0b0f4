//! An import on two threads: the caller's makes the index's entries, and another one writes.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

use super::store::Writer;
use super::tokens::{IndexRow, Tokeniser};
use super::{Imported, Library, LibraryError};
use crate::lookup::{LookupError, StoredRecord};

/// A batch is handed over once its records have this many bytes.
const BATCH_BYTES: usize = 128 << 10;
const WAITING_BATCHES: usize = 8;

#[derive(Default)]
struct Batch {
    records: Vec<(StoredRecord, IndexRow)>,
    bytes: usize,
    is_last: bool,
}

fn prepare(
    records: impl Iterator<Item = StoredRecord>,
    out: SyncSender<Batch>,
) -> Result<(), LookupError> {
    let mut tokeniser = Tokeniser::default();
    let mut batch = Batch::default();
    for record in records {
        let entry = tokeniser.entry(&record)?;
        batch.bytes += record.json().len();
        batch.records.push((record, entry));
        if batch.bytes >= BATCH_BYTES && out.send(std::mem::take(&mut batch)).is_err() {
            // The writer has failed, and will say why.
            return Ok(());
        }
    }
    batch.is_last = true;
    _ = out.send(batch);
    Ok(())
}

/// Without the last batch, as after a panic in the caller's iterator, nothing may be committed.
fn store(batches: Receiver<Batch>, writer: &mut Writer<'_>) -> Result<Imported, LookupError> {
    for batch in batches {
        for (record, entry) in &batch.records {
            writer.store(record, entry)?;
        }
        if batch.is_last {
            return Ok(writer.counts);
        }
    }
    Err("the import was cut short".into())
}

pub fn import(
    library: &Library,
    records: impl Iterator<Item = StoredRecord>,
) -> Result<Imported, LibraryError> {
    thread::scope(|scope| {
        let (sender, batches) = sync_channel(WAITING_BATCHES);
        let writer = thread::Builder::new()
            .spawn_scoped(scope, || library.write(|writer| store(batches, writer)))
            .map_err(|cause| library.failure(cause.into()))?;
        let prepared = prepare(records, sender);
        let written = writer
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        prepared
            .map_err(|cause| library.failure(cause))
            .and(written)
    })
}
