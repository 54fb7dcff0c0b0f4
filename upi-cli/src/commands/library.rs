//! `library import`, `get` and `find`.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::mpsc::sync_channel;

use anyhow::{Context, Result, anyhow, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use upi_core::__rt::{Item, Node, Tape};
use upi_core::{CATALOGUE, Errors, FaultKind, Library, ReferenceData, StoredRecord};
use upi_standards::text::{glob, squash};

use crate::args::Documents;
use crate::pipeline::{Document, Outcome, Pipeline};
use crate::reference::caveat;
use crate::report::{Event, Report};
use crate::{Verdict, product_name, say};

#[derive(Default)]
struct Records {
    records: Vec<StoredRecord>,
    /// How many of them break their template, and how many this build has none for.
    broken: u64,
    unchecked: u64,
}

fn read_record(document: &Document<'_>, outcome: &mut Outcome<Records>) -> Result<(), Errors> {
    let record = StoredRecord::from_json(document.json)?;
    match CATALOGUE.product(record.product()).map(|_| CATALOGUE.validate(document.json)) {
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
    let mut pipeline = Pipeline::new(documents, true)?;
    let (library, mut report) = (Library::create(db)?, Report::new(documents, &[db])?);
    // It draws only on a terminal.
    let progress =
        ProgressBar::new(pipeline.files.iter().filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum());
    progress.set_style(ProgressStyle::with_template(
        "importing {wide_bar} {percent:>3}% {bytes}/{total_bytes}, {eta} left",
    )?);
    pipeline.progress = progress.clone();

    let (mut broken, mut unchecked) = (0, 0);
    let (read, imported) = std::thread::scope(|scope| {
        let (sender, batches) = sync_channel::<Vec<_>>(4);
        let importer = scope.spawn(|| library.import(batches.into_iter().flatten()));
        let read = pipeline.run(read_record, |outcome| {
            let batch = if outcome.events.is_empty() {
                report.take(outcome)
            } else {
                progress.suspend(|| report.take(outcome))
            }?;
            (broken, unchecked) = (broken + batch.broken, unchecked + batch.unchecked);
            sender.send(batch.records).map_err(|_| anyhow!("the import has stopped"))
        });
        drop(sender);
        (read, importer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    progress.finish_and_clear();
    let imported = imported.context("nothing was imported")?;
    let mut summary =
        format!("{} added, {} updated, {} unchanged", imported.added, imported.updated, imported.unchanged);
    read.with_context(|| format!("the import stopped after {summary}"))?;
    for (count, what) in [(broken, "break their template"), (unchecked, "have no template in this build")]
        .into_iter()
        .filter(|(count, _)| *count > 0)
    {
        summary += &format!(" ({count} {what})");
    }
    report.finish(&summary)
}

fn open(db: &Path) -> Result<Library> {
    ensure!(db.exists(), "{}: there is no such library; `upi library import` makes one", db.display());
    Ok(Library::open(db)?)
}

fn write_record(record: &StoredRecord, out: &mut impl Write) -> io::Result<()> {
    caveat(record).iter().for_each(|caveat| say(format_args!("warning: {caveat}")));
    writeln!(out, "{}", record.json())
}

pub fn get(db: &Path, codes: &[String]) -> Result<Verdict> {
    let (library, mut verdict) = (open(db)?, Verdict::AllWell);
    for code in codes {
        let look_up = |code: &str| library.by_code(code).map_err(|error| anyhow!(error));
        match look_up(code)?.map_or_else(|| look_up(&code.trim().to_uppercase()), |record| Ok(Some(record)))? {
            Some(record) => write_record(&record, &mut io::stdout())?,
            None => {
                say(format_args!("{code} is not in {}", db.display()));
                verdict = Verdict::Findings;
            }
        }
    }
    Ok(verdict)
}

struct Filter {
    /// Squashed: the last keys of a path.
    name: String,
    /// In lower case.
    pattern: String,
    is_named_anywhere: bool,
}

impl Filter {
    fn passes(&mut self, record: Node<'_>) -> bool {
        let fits = |value: Node<'_>| {
            glob(&self.pattern, &value.text().map_or_else(|| value.to_json(), str::to_owned).to_lowercase())
        };
        let mut passes = false;
        record.leaves('/', &mut |path, value| {
            let tails = path.rmatch_indices('/').map(|(slash, _)| &path[slash..]).chain([path]);
            if tails.into_iter().any(|tail| squash(tail) == self.name) {
                self.is_named_anywhere = true;
                passes |=
                    if matches!(value.item(), Some(Item::Array)) { value.children().any(fits) } else { fits(value) };
            }
        });
        passes
    }
}

pub fn find(db: &Path, product: Option<&str>, filters: &[String]) -> Result<Verdict> {
    let filter = |text: &String| -> Result<_> {
        let (name, value) = text
            .split_once('=')
            .with_context(|| format!("{text} is no filter; write NAME=VALUE, and give a product with --product"))?;
        Ok(Filter { name: squash(name), pattern: value.trim().to_lowercase(), is_named_anywhere: false })
    };
    let mut parsed = filters.iter().map(filter).collect::<Result<Vec<_>>>()?;
    // A library may hold products that this release has never heard of.
    let products = match product.map(|typed| (typed, product_name::candidates(typed))) {
        None => vec!["*"],
        Some((typed, names)) if typed.contains(['*', '?']) || (names.is_empty() && typed.split('.').count() == 4) => {
            vec![typed]
        }
        Some((typed, names)) if names.is_empty() => vec![product_name::full_name(typed)?],
        Some((_, names)) => names,
    };
    let (library, mut out, mut count, mut written) = (open(db)?, BufWriter::new(io::stdout().lock()), 0, Ok(()));
    for product in products {
        library.scan(product, |json| {
            let mut tape = Tape::default();
            let passes = tape.parse(json).is_ok()
                && parsed.iter_mut().map(|filter| filter.passes(tape.root())).filter(|passes| !passes).count() == 0;
            if let Some(Ok(record)) = (passes && written.is_ok()).then(|| StoredRecord::from_json(json)) {
                (count, written) = (count + 1, write_record(&record, &mut out));
            }
            written.is_ok()
        })?;
    }
    written.and_then(|()| out.flush())?;
    for (text, _) in filters.iter().zip(&parsed).filter(|(_, filter)| !filter.is_named_anywhere) {
        say(format_args!("warning: {text}: no record that was searched has a value of this name"));
    }
    say(format_args!("{count} found"));
    Ok(Verdict::AllWell)
}
