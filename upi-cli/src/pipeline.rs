//! Runs a command's work on every document, on several threads, and keeps the input's order.

use std::sync::Arc;
use std::sync::mpsc::sync_channel;
use std::thread;

use anyhow::{Context, Result, anyhow, bail};
use indicatif::ProgressBar;
use upi_core::Errors;

use crate::args::Documents;
use crate::document::{self, Document};
use crate::event::Outcome;
use crate::input::{self, Batch, Source};
use crate::table::{Reading, Rows};

pub struct Pipeline {
    pub sources: Vec<Source>,
    pub reading: Arc<Reading>,
    pub threads: usize,
    pub progress: ProgressBar,
    /// Whether the other files are still read after one has failed.
    pub reads_on: bool,
}

impl Pipeline {
    /// Fails at once, and before any output, if a file is missing.
    pub fn new(documents: &Documents, rows: Rows) -> Result<Self> {
        let mut pipeline = Self::of(
            Source::all(&documents.files)?,
            documents.tables.reading(rows)?,
        );
        pipeline.threads = documents.threads.map_or(pipeline.threads, usize::from);
        Ok(pipeline)
    }

    pub fn of(sources: Vec<Source>, reading: Reading) -> Self {
        let threads = thread::available_parallelism()
            .map_or(1, usize::from)
            .min(16);
        Self {
            sources,
            reading: Arc::new(reading),
            threads,
            progress: ProgressBar::hidden(),
            reads_on: false,
        }
    }

    fn read(&self, deliver: &mut dyn FnMut(Batch) -> Result<()>) -> Result<()> {
        let mut failures = Vec::new();
        for source in &self.sources {
            match input::read(source, &self.reading, &self.progress, deliver)? {
                Err(failure) if self.reads_on => failures.push(format!("{failure:#}")),
                read => read?,
            }
        }
        if !failures.is_empty() {
            bail!(failures.join("\n"));
        }
        Ok(())
    }

    /// `work` adds a document's results to its batch's, or rejects it. `collect` gets each batch's, in order.
    pub fn run<T: Default + Send>(
        &self,
        work: impl Fn(&Document<'_>, &mut Outcome<T>) -> Result<(), Errors> + Sync,
        mut collect: impl FnMut(Outcome<T>) -> Result<()> + Send,
    ) -> Result<()> {
        let process = |batch: Batch| document::process(&batch, &self.reading.rows, &work);
        if self.threads == 1 {
            return self.read(&mut |batch| collect(process(batch)));
        }
        thread::scope(|scope| {
            let (mut inboxes, mut outboxes) = (Vec::new(), Vec::new());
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
