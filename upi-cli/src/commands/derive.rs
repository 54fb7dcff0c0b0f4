//! `derive` and `parent`.

use std::io::{self, Write};

use anyhow::Result;
use upi_core::{CATALOGUE, Derivation, Errors};

use crate::args::{Derive, Format, WithLibrary};
use crate::csv_output::{self, Row, Sheet};
use crate::engine::{self, LookUp, Options};
use crate::pipeline::{Document, Outcome, Pipeline};
use crate::reference::Reference;
use crate::report::{Event, Report};
use crate::{Verdict, remarks};

struct Products {
    lines: String,
    rows: Vec<Row>,
    found: u64,
    issued: u64,
}

impl Default for Products {
    /// With room for a whole batch, whose products are longer than its requests.
    fn default() -> Self {
        Self { lines: String::with_capacity(3 * crate::input::BATCH_BYTES), rows: Vec::new(), found: 0, issued: 0 }
    }
}

pub fn derive(args: &Derive) -> Result<Verdict> {
    let WithLibrary { documents, sources } = &args.input;
    let mut pipeline = Pipeline::new(documents, false)?;
    if args.issue {
        // A later request may name an earlier one's code as its underlier.
        pipeline.threads = 1;
    }
    let reference = Reference::open(sources, args.issue)?;
    let mut report = Report::new(documents, &sources.files())?;
    let mut sheet = (args.format == Format::Csv).then(Sheet::new).transpose()?;
    let (mut found, mut issued) = (0, 0);
    let ran = pipeline.run(
        |document, outcome| derive_one(args, &reference, document, outcome),
        |outcome| {
            let products = report.take(outcome)?;
            found += products.found;
            issued += products.issued;
            match &mut sheet {
                Some(sheet) => products.rows.into_iter().try_for_each(|row| sheet.add(row)),
                None => Ok(io::stdout().write_all(products.lines.as_bytes())?),
            }
        },
    );
    sheet.map(|sheet| sheet.write(io::stdout().lock())).transpose()?;
    ran?;
    let (summary, missing) = (format!("{} derived", report.accepted), report.accepted - found);
    let look_ups = match (&sources.library, args.issue) {
        (None, _) => String::new(),
        (Some(_), false) => format!("; {found} found in the library, {missing} not found"),
        (Some(_), true) => format!("; {found} found in the library, {missing} not found, {issued} issued"),
    };
    report.finish_with(&summary, &look_ups)
}

fn derive_one(
    args: &Derive,
    reference: &Reference,
    document: &Document<'_>,
    outcome: &mut Outcome<Products>,
) -> Result<(), Errors> {
    let min_evidence = args.min_evidence.map(Into::into);
    let options = Options { explain: args.explain, issue: args.issue, cfi_list: args.cfi_list, min_evidence };
    let (mut derived, mut warnings) = (engine::derive(document.json, reference, options), Vec::new());
    let product = derived.as_mut().map_err(|errors| errors.clone())?;
    let look_up = engine::finish(product, document.json, reference, options, &mut warnings)?;
    outcome.events.extend(warnings.iter().map(|warning| Event::Warning(format!("{}: {warning}", document.place()))));
    warn_if_provisional(product, &mut outcome.events);

    let results = &mut outcome.results;
    results.found += u64::from(look_up == LookUp::Found);
    results.issued += u64::from(look_up == LookUp::Issued);
    if args.format == Format::Json {
        product.append_json(&mut results.lines);
        remarks::append_columns(&mut results.lines, document.passthrough);
        results.lines.push('\n');
        return Ok(());
    }
    let mut row = csv_output::row(&product.to_json(), document.passthrough);
    if look_up == LookUp::NotFound && args.input.sources.library.is_some() {
        let heading = if product.product().name().ends_with(".UPI") { "Identifier_UPI" } else { "ISIN_ISIN" };
        row.push((heading.into(), String::new()));
    }
    results.rows.push(row);
    Ok(())
}

fn warn_if_provisional(product: &Derivation, events: &mut Vec<Event>) {
    let name = product.product().name();
    if product.provisional().next().is_some()
        && !events.iter().any(|event| matches!(event, Event::WarningOnce(subject, _) if subject == name))
    {
        let fields = product.provisional().collect::<Vec<_>>().join(", ");
        let warning = format!("{name}: a provisional rule gave {fields}; no real record confirms it");
        events.push(Event::WarningOnce(name.into(), warning));
    }
}

pub fn parent(args: &WithLibrary) -> Result<Verdict> {
    let pipeline = Pipeline::new(&args.documents, false)?;
    let reference = Reference::open(&args.sources, false)?;
    let mut report = Report::new(&args.documents, &args.sources.files())?;
    pipeline.run(
        |document, outcome: &mut Outcome<String>| {
            outcome.results += &CATALOGUE.parent(document.json, &reference.data())?;
            remarks::append_columns(&mut outcome.results, document.passthrough);
            outcome.results.push('\n');
            Ok(())
        },
        |outcome| Ok(io::stdout().write_all(report.take(outcome)?.as_bytes())?),
    )?;
    let summary = format!("{} converted", report.accepted);
    report.finish(&summary)
}
