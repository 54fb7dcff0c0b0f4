//! `derive` and `parent`.

use std::io::{self, Write};
use std::sync::Arc;

use anyhow::Result;
use upi_core::__rt::{Item, Tape};
use upi_core::{CATALOGUE, Derivation, Errors, StoredRecord};

use crate::Verdict;
use crate::args::{Derive, Format, WithLibrary};
use crate::csv_output::{self, Row, Sheet};
use crate::pipeline::{Document, Outcome, Pipeline};
use crate::reference::{Reference, caveat};
use crate::report::{Event, Report};
use crate::table::Passthrough;

struct Products {
    lines: String,
    rows: Vec<Row>,
}

impl Default for Products {
    /// With room for a whole batch, whose products are longer than its requests.
    fn default() -> Self {
        Self { lines: String::with_capacity(3 * crate::input::BATCH_BYTES), rows: Vec::new() }
    }
}

pub fn derive(args: &Derive) -> Result<Verdict> {
    let WithLibrary { documents, library } = &args.input;
    let mut pipeline = Pipeline::new(documents, false)?;
    if args.issue {
        // A later request may name an earlier one's code as its underlier.
        pipeline.threads = 1;
    }
    let reference = Reference::open(library.as_deref(), args.issue)?;
    let mut report = Report::new(documents, library.as_deref())?;
    let mut sheet = (args.format == Format::Csv).then(Sheet::new).transpose()?;
    let ran = pipeline.run(
        |document, outcome| derive_one(args, &reference, document, outcome),
        |outcome| {
            let Products { lines, rows } = report.take(outcome)?;
            match &mut sheet {
                Some(sheet) => rows.into_iter().try_for_each(|row| sheet.add(row)),
                None => Ok(io::stdout().write_all(lines.as_bytes())?),
            }
        },
    );
    sheet.map(|sheet| sheet.write(io::stdout().lock())).transpose()?;
    ran?;
    let summary = format!("{} derived", report.accepted);
    report.finish(&summary)
}

fn derive_one(
    args: &Derive,
    reference: &Reference,
    document: &Document<'_>,
    outcome: &mut Outcome<Products>,
) -> Result<(), Errors> {
    let (json, library) = (document.json, reference.data());
    let derived = if args.explain { CATALOGUE.explain(json, library) } else { CATALOGUE.derive(json, library) };
    // By reference, because a product is large.
    let product = derived.as_ref().map_err(Errors::clone)?;
    let held = match reference.find(product)? {
        None if args.issue => Some(issue(product, document.json, reference)?),
        held => held,
    };
    let doubt = held.as_deref().filter(|held| !(args.issue && held.is_made_up())).and_then(caveat);
    outcome.events.extend(doubt.map(|doubt| Event::Warning(format!("{}: {doubt}", document.place()))));
    warn_if_provisional(product, &mut outcome.events);

    if held.is_none() && args.format == Format::Json && document.passthrough.is_empty() {
        product.print(&mut outcome.results.lines);
        outcome.results.lines.push('\n');
        return Ok(());
    }
    let (mut record, mut result) = (Tape::default(), Tape::default());
    if let Some(held) = &held {
        record.parse(held.json())?;
    }
    if args.format == Format::Csv {
        product.write(record.root(), &mut result, |_| {});
        outcome.results.rows.push(csv_output::row(result.root(), document.passthrough));
    } else {
        product.write(record.root(), &mut result, |tape| add_columns(document.passthrough, tape));
        result.root().print(&mut outcome.results.lines);
        outcome.results.lines.push('\n');
    }
    Ok(())
}

fn add_columns<'a>(passthrough: &'a Passthrough, tape: &mut Tape<'a>) {
    if !passthrough.is_empty() {
        let columns = tape.open("Columns", Item::Object);
        passthrough.iter().for_each(|(heading, cell)| tape.push_text(heading, cell));
        tape.close(columns);
    }
}

fn warn_if_provisional(product: &Derivation, events: &mut Vec<Event>) {
    let name = product.product().name();
    if product.provisional().next().is_some()
        && !events.iter().any(|event| matches!(event, Event::WarningOnce(subject, _) if *subject == name))
    {
        let fields = product.provisional().collect::<Vec<_>>().join(", ");
        events.push(Event::WarningOnce(
            name,
            format!("{name}: a provisional rule gave {fields}; no real record confirms it"),
        ));
    }
}

/// An ISIN's parent is issued first, if the library lacks that too.
fn issue(product: &Derivation, request: &str, reference: &Reference) -> Result<Arc<StoredRecord>, Errors> {
    if product.product().name().ends_with(".UPI") {
        return reference.issue(product, None);
    }
    let parent = CATALOGUE.derive(&CATALOGUE.parent(request, reference.data())?, reference.data())?;
    let parent = reference.find(&parent)?.map_or_else(|| reference.issue(&parent, None), Ok)?;
    reference.issue(product, Some(parent.code()))
}

pub fn parent(args: &WithLibrary) -> Result<Verdict> {
    let pipeline = Pipeline::new(&args.documents, false)?;
    let reference = Reference::open(args.library.as_deref(), false)?;
    let mut report = Report::new(&args.documents, args.library.as_deref())?;
    pipeline.run(
        |document, outcome: &mut Outcome<String>| {
            let request = CATALOGUE.parent(document.json, reference.data())?;
            let (mut parsed, mut result) = (Tape::default(), Tape::default());
            parsed.parse(&request)?;
            let root = result.open("", Item::Object);
            parsed.root().children().for_each(|member| result.copy(member));
            add_columns(document.passthrough, &mut result);
            result.close(root);
            result.root().print(&mut outcome.results);
            outcome.results.push('\n');
            Ok(())
        },
        |outcome| Ok(io::stdout().write_all(report.take(outcome)?.as_bytes())?),
    )?;
    let summary = format!("{} converted", report.accepted);
    report.finish(&summary)
}
