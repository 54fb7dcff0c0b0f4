//! `check`.

use std::collections::HashMap;
use std::io;
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use upi_core::{CATALOGUE, Errors, Fault, FaultKind};

use super::args::Check;
use super::input::{Sources, VOCABULARY, read_mapping};
use crate::check::assessment::{Assessment, Basis, Judgement};
use crate::check::checker::Checker;
use crate::check::fields::ReportReader;
use crate::columns::mapping::interface::MappedHeadings;
use crate::columns::mapping::model::Mapping;
use crate::columns::purpose::Columns;
use crate::columns::trade::Trade;
use crate::run::document::Document;
use crate::run::event::Outcome;
use crate::run::report::printable;
use crate::run::{Verdict, say};
use crate::sheet::dialect::DeclaredDialect;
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
    mapping.check_for_reports(&VOCABULARY);
    Ok(mapping)
}

#[derive(Default)]
struct Tally {
    agree: u64,
    differ: u64,
    unchecked: u64,
    warned: u64,
    /// Those that are unchecked, and right to have no code.
    without_need: u64,
    by_record: u64,
    by_name: u64,
    by_cfi: u64,
    by_nothing: u64,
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
    fn add(&mut self, assessment: &Assessment) {
        match assessment.basis {
            Some(Basis::Record) => self.by_record += 1,
            Some(Basis::ShortName) => self.by_name += 1,
            Some(Basis::Cfi) => self.by_cfi += 1,
            None => self.by_nothing += 1,
        }
        match assessment.judgement {
            Judgement::Unchecked => {
                self.unchecked += 1;
                self.without_need += u64::from(assessment.needs_no_code);
            }
            Judgement::Agrees => self.agree += 1,
            Judgement::Differs => {
                self.differ += 1;
                let product = Some(assessment.product.as_str()).filter(|name| !name.is_empty());
                *self
                    .by_product
                    .entry(product.unwrap_or("no known product").into())
                    .or_default() += 1;
            }
        }
        if !assessment.warnings.is_empty() {
            self.warned += 1;
        }
        let attributes = assessment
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
    results: Results,
    assessments: Vec<Arc<Assessment>>,
}

fn check_one(
    document: &Document<'_>,
    reader: &ReportReader<'_>,
    checker: &Checker<'_>,
    format: Format,
    checked: &mut Checked,
) -> Result<(), Errors> {
    let refusal = |cause: String| Fault::new(FaultKind::Invalid, "", cause);
    let row = document.plain_row.and_then(|row| match &row.table.columns {
        Columns::Reports(binding) => Some((row, binding)),
        _ => None,
    });
    let (row, binding) = row.ok_or_else(|| {
        refusal("this is JSON, but a report must be a row of a table, or an element of XML".into())
    })?;
    let trade = Trade::new(binding, row.rows, row.dialect).map_err(refusal)?;
    let assessment = checker.check(reader, &trade)?;
    let remarks = reader.passed(row.table, &trade);
    checked
        .results
        .push(format, &remarks, |out| out.push_str(&assessment.json));
    checked.assessments.push(assessment);
    Ok(())
}

pub fn check(args: &Check) -> Result<Verdict> {
    let mapping = Arc::new(mapping(&args.map)?);
    let headings = MappedHeadings {
        mapping: mapping.clone(),
        vocabulary: &VOCABULARY,
        reads_reports: true,
    };
    let mut pipeline = args.files.mapped(headings, DeclaredDialect::default())?;
    // A bundled mapping has the paths of every kind of report, and few files have them all.
    let is_bundled = BUNDLED_MAPPINGS.iter().any(|(name, _)| *name == args.map);
    if let Some(layout) = &mut pipeline.options.xml {
        layout.trusts_paths = is_bundled;
    }
    let sources = Sources {
        library: args.library.clone(),
        ..Sources::default()
    };
    let mut report = args.files.report(
        &pipeline,
        &[sources.files(), vec![Path::new(&args.map)]].concat(),
    )?;
    let reference = sources.open(false)?;
    report.needs_every_path = true;
    let reader = ReportReader::new(&mapping, &VOCABULARY);
    let checker = Checker::new(&mapping, &reference, args.format == Format::Csv);
    let (mut output, mut tally) = (Output::new(args.format, io::stdout())?, Tally::default());
    let ran = pipeline.run(
        |document, outcome: &mut Outcome<Checked>| {
            check_one(
                document,
                &reader,
                &checker,
                args.format,
                &mut outcome.results,
            )
        },
        |outcome| {
            let checked = report.take(outcome)?;
            checked
                .assessments
                .iter()
                .for_each(|assessment| tally.add(assessment));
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
    if tally.agree + tally.differ + tally.unchecked > 0 {
        say(format_args!(
            "held against a record: {}, against a short name: {}, against a CFI code alone: {}, against nothing: {}",
            tally.by_record, tally.by_name, tally.by_cfi, tally.by_nothing
        ));
    }
    report.warnings += reference.warnings + tally.warned + tally.unchecked - tally.without_need;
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
