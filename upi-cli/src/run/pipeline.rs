//! Runs a command's work on every document, on several threads, and keeps the input's order.

use std::sync::Arc;
use std::sync::mpsc::sync_channel;
use std::thread;

use anyhow::{Context, Result, anyhow};
use upi_core::Errors;

use super::document::{self, Document};
use super::event::Outcome;
use crate::map::{self, Batch, Reading};
use crate::read::{self, Source};

pub struct Pipeline {
    pub sources: Vec<Source>,
    pub options: read::Options,
    pub reading: Arc<Reading>,
    pub threads: usize,
}

impl Pipeline {
    pub fn of(sources: Vec<Source>, reading: Reading) -> Self {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        Self {
            sources,
            options: read::Options {
                xml: reading
                    .mapping
                    .as_ref()
                    .and_then(|mapping| mapping.xml_layout()),
                ..read::Options::default()
            },
            reading: Arc::new(reading),
            threads: cores.min(16),
        }
    }

    /// Hands on the batches themselves. A file that fails stops no other.
    pub fn read(&self, deliver: &mut dyn FnMut(Batch) -> Result<()>) -> Result<()> {
        let mut sources = self.sources.iter();
        sources.try_for_each(|source| map::gather(source, &self.options, &self.reading, deliver))
    }

    /// `work` adds a document's results to its batch's, or rejects it. `collect` gets each batch's, in order.
    pub fn run<T: Default + Send>(
        &self,
        work: impl Fn(&Document<'_>, &mut Outcome<T>) -> Result<(), Errors> + Sync,
        mut collect: impl FnMut(Outcome<T>) -> Result<()> + Send,
    ) -> Result<()> {
        let process = |batch: Batch| document::process(&batch, &work);
        if self.threads == 1 {
            return self.read(&mut |batch| collect(process(batch)));
        }
        thread::scope(|scope| {
            let mut inboxes = Vec::new();
            let mut outboxes = Vec::new();
            for _ in 0..self.threads {
                let ((inbox, batches), (outcomes, outbox)) = (sync_channel(2), sync_channel(2));
                let worker = move || {
                    batches
                        .into_iter()
                        .try_for_each(|batch| outcomes.send(process(batch)).map_err(drop))
                };
                thread::Builder::new()
                    .spawn_scoped(scope, worker)
                    .context("could not start a thread; try fewer --threads")?;
                inboxes.push(inbox);
                outboxes.push(outbox);
            }
            // Batches go to the threads by turns, so taking from them by turns keeps the order.
            let collector = thread::Builder::new().spawn_scoped(scope, move || {
                outboxes
                    .iter()
                    .cycle()
                    .map_while(|outbox| outbox.recv().ok())
                    .try_for_each(collect)
            })?;
            let mut turns = inboxes.iter().cycle();
            let read = self.read(&mut |batch| {
                turns
                    .next()
                    .and_then(|inbox| inbox.send(batch).ok())
                    .ok_or_else(|| anyhow!("stopped"))
            });
            drop(inboxes);
            collector
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                .and(read)
        })
    }
}
