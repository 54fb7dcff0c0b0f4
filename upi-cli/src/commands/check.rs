//! `check`.

use std::collections::HashMap;
use std::io;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use upi_core::{CATALOGUE, Errors, Fault, FaultKind};

use super::args::Check;
use super::input::read_mapping;
use crate::map::mapping::{Mapping, ReportColumns};
use crate::map::remarks::Remarks;
use crate::map::{Reading, Rows};
use crate::run::check::{Checker, Finding, Judgement};
use crate::run::document::Document;
use crate::run::event::Outcome;
use crate::run::reference::{Reference, Sources};
use crate::run::report::printable;
use crate::run::{Verdict, say};
use crate::write::{Format, Output, Results};

include!(concat!(env!("OUT_DIR"), "/mappings.rs"));

/// How many attributes and products to name in the summary.
const SHOWN: usize = 10;

/// A bundled mapping may name products that this build lacks, so only the user's own is held against its templates.
fn mapping(name: &str) -> Result<Mapping> {
    if let Some((_, text)) = BUNDLED_MAPPINGS.iter().find(|(known, _)| *known == name) {
        return Mapping::parse(name, text);
    }
    let bundled = Vec::from_iter(BUNDLED_MAPPINGS.iter().map(|(name, _)| *name)).join(", ");
    anyhow::ensure!(
        Path::new(name).exists(),
        "--map {name}: there is no such file, and the bundled mappings are {bundled}"
    );
    let (_, mut mapping) = read_mapping(Path::new(name))?;
    mapping.check_for_reports();
    Ok(mapping)
}

#[derive(Default)]
struct Tally {
    agree: u64,
    differ: u64,
    unchecked: u64,
    warned: u64,
    by_attribute: HashMap<String, u64>,
    by_product: HashMap<String, u64>,
}

fn worst_first(counts: &HashMap<String, u64>) -> String {
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|(name, count)| (std::cmp::Reverse(**count), *name));
    let mut shown = Vec::from_iter(
        counts
            .iter()
            .take(SHOWN)
            .map(|(name, count)| format!("{name} {count}")),
    );
    shown.extend((counts.len() > SHOWN).then(|| format!("and {} more", counts.len() - SHOWN)));
    printable(&shown.join(", "))
}

impl Tally {
    fn add(&mut self, finding: &Finding) {
        match finding.judgement {
            Judgement::Unchecked => return self.unchecked += 1,
            Judgement::Agrees => self.agree += 1,
            Judgement::Differs => {
                self.differ += 1;
                let product = Some(finding.product.as_str()).filter(|name| !name.is_empty());
                *self
                    .by_product
                    .entry(product.unwrap_or("no known product").into())
                    .or_default() += 1;
            }
        }
        if !finding.warnings.is_empty() {
            self.warned += 1;
        }
        let attributes = finding
            .differences
            .iter()
            .map(|difference| &difference.attribute);
        for attribute in indexmap::IndexSet::<_>::from_iter(attributes) {
            *self.by_attribute.entry(attribute.clone()).or_default() += 1;
        }
    }
}

/// What comes of one batch, whose rows are all of one table.
#[derive(Default)]
struct Checked {
    columns: Option<ReportColumns>,
    results: Results,
    findings: Vec<Arc<Finding>>,
}

fn check_one(
    document: &Document<'_>,
    checker: &Checker<'_>,
    format: Format,
    checked: &mut Checked,
) -> Result<(), Errors> {
    let refusal = |cause: String| Fault::new(FaultKind::Invalid, "", cause);
    let row = document
        .plain_row
        .and_then(|row| Some((row, row.table.mapped()?)));
    let (row, bound) = row
        .ok_or_else(|| refusal("a report must be a row of a table, or an element of XML".into()))?;
    let columns = checked
        .columns
        .get_or_insert_with(|| ReportColumns::new(bound));
    let finding = checker.check(
        &columns
            .read(bound, row.cells, row.habits)
            .map_err(refusal)?,
    )?;
    let remarks = Remarks::of_columns(columns.passed(row.table, row.cells, row.habits));
    let json = if format == Format::Csv {
        &finding.flat_json
    } else {
        &finding.json
    };
    checked
        .results
        .push(format, &remarks, |out| out.push_str(json));
    checked.findings.push(finding);
    Ok(())
}

pub fn check(args: &Check) -> Result<Verdict> {
    let reading = Reading {
        rows: Rows::Reports,
        ..Reading::default()
    };
    let pipeline = args.files.pipeline(reading.with(mapping(&args.map)?))?;
    let sources = Sources {
        library: args.library.clone(),
        ..Sources::default()
    };
    let mut report = args.files.report(
        &pipeline,
        &[sources.files(), vec![Path::new(&args.map)]].concat(),
    )?;
    let reference = Reference::open(&sources, false)?;
    let checker = Checker::new(
        pipeline.reading.mapping.as_deref().context("no mapping")?,
        &reference,
    );
    let (mut output, mut tally) = (Output::new(args.format, io::stdout())?, Tally::default());
    let ran = pipeline.run(
        |document, outcome: &mut Outcome<Checked>| {
            check_one(document, &checker, args.format, &mut outcome.results)
        },
        |outcome| {
            let checked = report.take(outcome)?;
            checked
                .findings
                .iter()
                .for_each(|finding| tally.add(finding));
            output.take(checked.results)
        },
    );
    output.finish().and(ran)?;
    if tally.unchecked > 0 && !CATALOGUE.names_elsewhere().is_empty() {
        say(
            "note: this build lacks some products, and cannot read their names; `upi --version` tells its templates",
        );
    }
    if tally.differ > 0 {
        say(format_args!(
            "differences by attribute: {}",
            worst_first(&tally.by_attribute)
        ));
        say(format_args!(
            "differences by product: {}",
            worst_first(&tally.by_product)
        ));
    }
    report.warnings += reference.warnings + tally.warned + tally.unchecked;
    let summary = format!(
        "{} agree, {} differ, {} unchecked",
        tally.agree, tally.differ, tally.unchecked
    );
    let verdict = report.finish_with(&summary, &format!("; {} with warnings", tally.warned))?;
    Ok(if tally.differ > 0 {
        Verdict::Findings
    } else {
        verdict
    })
}
