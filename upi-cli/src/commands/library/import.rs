//! `library import`.

use std::path::Path;
use std::sync::mpsc::sync_channel;

use anyhow::{Context, Result, anyhow};
use indicatif::{ProgressBar, ProgressStyle};
use upi_core::{CATALOGUE, Errors, FaultKind, StoredRecord};

use crate::columns::built_in::options::Rows;
use crate::commands::input::Documents;
use crate::run::Verdict;
use crate::run::document::Document;
use crate::run::event::{Event, Outcome};
use crate::run::reference::database;

#[derive(Default)]
struct Records {
    records: Vec<StoredRecord>,
    /// How many of them break their template, and how many this build has none for.
    broken: u64,
    unchecked: u64,
}

fn read_record(document: &Document<'_>, outcome: &mut Outcome<Records>) -> Result<(), Errors> {
    let record = StoredRecord::from_json(document.json)?;
    match CATALOGUE
        .product(record.product())
        .map(|_| CATALOGUE.validate(document.json))
    {
        Some(Ok(_)) => {}
        Some(Err(errors)) if errors[0].kind() != FaultKind::Unsupported => {
            outcome.results.broken += 1;
            let faults: Vec<_> = errors.iter().map(ToString::to_string).collect();
            outcome.events.push(Event::Warning(format!(
                "{}: {} is kept, but breaks its template: {}",
                document.place(),
                record.code(),
                faults.join("; ")
            )));
        }
        _ => outcome.results.unchecked += 1,
    }
    outcome.results.records.push(record);
    Ok(())
}

pub fn import(db: &Path, documents: &Documents) -> Result<Verdict> {
    let mut pipeline = documents.pipeline(Rows::Records, &Default::default())?;
    pipeline.options.verifies_first = true;
    let mut report = documents.files.report(&pipeline, &[db])?;
    let library = database(db, true)?;
    // It draws only on a terminal.
    let progress = ProgressBar::new(
        pipeline
            .sources
            .iter()
            .filter_map(|source| source.path.as_ref()?.metadata().ok())
            .map(|file| file.len())
            .sum(),
    );
    progress.set_style(ProgressStyle::with_template(
        "importing {wide_bar} {percent:>3}% {bytes}/{total_bytes}, {eta} left",
    )?);
    pipeline.options.progress = Some(progress.clone());

    let mut broken = 0;
    let mut unchecked = 0;
    let (read, imported) = std::thread::scope(|scope| {
        let (sender, batches) = sync_channel::<Vec<_>>(4);
        let importer = scope.spawn(|| library.import(batches.into_iter().flatten()));
        let read = pipeline.run(read_record, |outcome| {
            let batch = if outcome.events.is_empty() {
                report.take(outcome)
            } else {
                progress.suspend(|| report.take(outcome))
            }?;
            broken += batch.broken;
            unchecked += batch.unchecked;
            sender
                .send(batch.records)
                .map_err(|_| anyhow!("the import has stopped"))
        });
        drop(sender);
        (
            read,
            importer
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        )
    });
    progress.finish_and_clear();
    let imported = imported.context("nothing was imported")?;
    let mut summary = format!(
        "{} added, {} updated, {} unchanged",
        imported.added, imported.updated, imported.unchanged
    );
    read.and_then(|()| report.check_files())
        .with_context(|| format!("{summary}, but not every file could be read"))?;
    for (count, what) in [
        (broken, "break their template"),
        (unchecked, "have no template in this build"),
    ]
    .into_iter()
    .filter(|(count, _)| *count > 0)
    {
        summary += &format!(" ({count} {what})");
    }
    report.finish(&summary)
}
