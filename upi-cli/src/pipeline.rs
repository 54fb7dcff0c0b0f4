//! Runs a command's work on every document, on several threads, and keeps the input's order.

use std::path::{Path, PathBuf};
use std::sync::mpsc::sync_channel;
use std::thread;

use anyhow::{Context, Result, anyhow, ensure};
use indicatif::ProgressBar;
use upi_core::{Errors, Fault, FaultKind};

use crate::args::Documents;
use crate::input::{self, Batch, Content, Item};
use crate::product_name;
use crate::remarks::{self, Passthrough};
use crate::report::{Event, Reject};
use crate::table::Reading;

/// One document, as a command sees it.
pub struct Document<'a> {
    pub json: &'a str,
    pub passthrough: &'a Passthrough,
    batch: &'a Batch,
    item: &'a Item,
}

impl Document<'_> {
    /// Such as `trades.csv:12`.
    pub fn place(&self) -> String {
        format!("{}:{}", self.batch.source, self.item.line)
    }
}

/// What came of one batch.
#[derive(Default)]
pub struct Outcome<T> {
    pub results: T,
    pub events: Vec<Event>,
    pub accepted: u64,
}

pub struct Pipeline {
    pub files: Vec<PathBuf>,
    pub reading: Reading,
    pub threads: usize,
    pub progress: ProgressBar,
}

impl Pipeline {
    /// Fails at once, and before any output, if a file is missing.
    pub fn new(documents: &Documents, records_only: bool) -> Result<Self> {
        let product = documents.product.as_deref().map(product_name::full_name).transpose()?;
        let mut pipeline = Self::of(&documents.files, Reading { product, records_only })?;
        pipeline.threads = documents.threads.map_or(pipeline.threads, usize::from);
        Ok(pipeline)
    }

    pub fn of(files: &[PathBuf], reading: Reading) -> Result<Self> {
        for file in files.iter().filter(|file| !input::is_standard_input(file)) {
            ensure!(
                !file.metadata().with_context(|| file.display().to_string())?.is_dir(),
                "{}: this is a folder; name the files in it",
                file.display()
            );
        }
        let files = if files.is_empty() { vec![Path::new("-").into()] } else { files.to_vec() };
        Ok(Self {
            files,
            reading,
            threads: thread::available_parallelism().map_or(1, usize::from).min(16),
            progress: ProgressBar::hidden(),
        })
    }

    fn read(&self, deliver: &mut dyn FnMut(Batch) -> Result<()>) -> Result<()> {
        self.files.iter().try_for_each(|file| input::read(file, self.reading, &self.progress, deliver))
    }

    /// `work` adds a document's results to its batch's, or rejects it. `collect` gets each batch's, in order.
    pub fn run<T: Default + Send>(
        &self,
        work: impl Fn(&Document<'_>, &mut Outcome<T>) -> Result<(), Errors> + Sync,
        mut collect: impl FnMut(Outcome<T>) -> Result<()> + Send,
    ) -> Result<()> {
        let process = |batch: Batch| process(&batch, &work);
        if self.threads == 1 {
            return self.read(&mut |batch| collect(process(batch)));
        }
        thread::scope(|scope| {
            let (mut inboxes, mut outboxes) = (Vec::new(), Vec::new());
            for _ in 0..self.threads {
                let ((inbox, batches), (outcomes, outbox)) = (sync_channel(2), sync_channel(2));
                let worker =
                    move || batches.into_iter().try_for_each(|batch| outcomes.send(process(batch)).map_err(drop));
                thread::Builder::new()
                    .spawn_scoped(scope, worker)
                    .context("could not start a thread; try fewer --threads")?;
                inboxes.push(inbox);
                outboxes.push(outbox);
            }
            // Batches go to the threads by turns, so taking from them by turns keeps the order.
            let collector = thread::Builder::new().spawn_scoped(scope, move || {
                outboxes.iter().cycle().map_while(|outbox| outbox.recv().ok()).try_for_each(collect)
            })?;
            let mut turns = inboxes.iter().cycle();
            let read = self.read(&mut |batch| {
                turns.next().and_then(|inbox| inbox.send(batch).ok()).ok_or_else(|| anyhow!("stopped"))
            });
            drop(inboxes);
            collector.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(read)
        })
    }
}

fn process<T: Default>(
    batch: &Batch,
    work: impl Fn(&Document<'_>, &mut Outcome<T>) -> Result<(), Errors>,
) -> Outcome<T> {
    let mut outcome = Outcome::default();
    for item in &batch.items {
        let (json, passthrough) = match (&item.content, &batch.table) {
            (Content::Row(cells), Some(table)) => {
                let (json, passthrough) = table.document(cells);
                (json.map(Into::into), passthrough)
            }
            (Content::Broken(cause), _) => (Err(Fault::new(FaultKind::Syntax, "", cause.clone()).into()), Vec::new()),
            _ => match remarks::strip(&batch.text(item)) {
                Some((json, passthrough)) => (Ok(json.into()), passthrough),
                None => (Ok(batch.text(item)), Vec::new()),
            },
        };
        match json
            .and_then(|json| work(&Document { json: &json, passthrough: &passthrough, batch, item }, &mut outcome))
        {
            Ok(()) => outcome.accepted += 1,
            Err(errors) => {
                let (source, input) = (batch.source.clone(), batch.text(item).into_owned());
                outcome.events.push(Event::Reject(Reject {
                    source,
                    line: item.line,
                    position: item.position,
                    errors,
                    input,
                    passthrough,
                }));
            }
        }
    }
    outcome
}
