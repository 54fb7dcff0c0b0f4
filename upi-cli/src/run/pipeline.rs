//! Runs a command's work on every document, on several threads, and keeps the input's order.

use std::sync::Arc;
use std::sync::mpsc::sync_channel;
use std::thread;

use anyhow::{Context, Result, anyhow};
use upi_core::Errors;

use super::document::{self, Document, Settings};
use super::event::Outcome;
use crate::columns::purpose::Columns;
use crate::read::{self, Source};
use crate::sheet::batch::Batch;
use crate::sheet::dialect::DeclaredDialect;
use crate::sheet::gather::gather;
use crate::sheet::headings::Headings;
use crate::sheet::table::Reading;

pub struct Pipeline {
    pub sources: Vec<Source>,
    pub options: read::Options,
    pub reading: Arc<Reading<Columns>>,
    pub settings: Settings,
    pub threads: usize,
}

impl Pipeline {
    pub fn of(
        sources: Vec<Source>,
        headings: impl Headings<Columns> + 'static,
        declared: DeclaredDialect,
    ) -> Self {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        Self {
            sources,
            options: read::Options::default(),
            reading: Arc::new(Reading {
                headings: Box::new(headings),
                declared,
            }),
            settings: Settings::default(),
            threads: cores.min(16),
        }
    }

    /// Hands on the batches themselves. A file that fails stops no other.
    pub fn read(&self, deliver: &mut dyn FnMut(Batch<Columns>) -> Result<()>) -> Result<()> {
        let mut sources = self.sources.iter();
        sources.try_for_each(|source| gather(source, &self.options, &self.reading, deliver))
    }

    /// `work` adds a document's results to its batch's, or rejects it. `collect` gets each batch's, in order.
    pub fn run<T: Default + Send>(
        &self,
        work: impl Fn(&Document<'_>, &mut Outcome<T>) -> Result<(), Errors> + Sync,
        mut collect: impl FnMut(Outcome<T>) -> Result<()> + Send,
    ) -> Result<()> {
        let process = |batch: Batch<Columns>| document::process(&batch, &self.settings, &work);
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
