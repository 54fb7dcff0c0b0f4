//! `validate` and `verify`, which print no results.

use std::collections::BTreeMap;

use anyhow::Result;
use upi_core::{CATALOGUE, Errors};

use crate::args::{Documents, WithLibrary};
use crate::pipeline::{Outcome, Pipeline};
use crate::reference::Reference;
use crate::report::Report;
use crate::{Verdict, say};

pub fn validate(documents: &Documents) -> Result<Verdict> {
    let (pipeline, mut report) = (Pipeline::new(documents, false)?, Report::new(documents, None)?);
    pipeline.run(
        |document, _: &mut Outcome<()>| CATALOGUE.validate(document.json).map(drop),
        |outcome| report.take(outcome),
    )?;
    let summary = format!("{} valid", report.accepted);
    report.finish(&summary)
}

pub fn verify(args: &WithLibrary) -> Result<Verdict> {
    let pipeline = Pipeline::new(&args.documents, true)?;
    let reference = Reference::open(args.library.as_deref(), false)?;
    let mut report = Report::new(&args.documents, args.library.as_deref())?;
    let (mut partly_checked, mut by_field) = (0, BTreeMap::<_, u64>::new());
    pipeline.run(
        |document, outcome: &mut Outcome<Vec<_>>| {
            let verification = CATALOGUE.verify(document.json, reference.data())?;
            Errors::check(verification.differences)?;
            outcome.results.extend(Some(verification.unchecked).filter(|fields| !fields.is_empty()));
            Ok(())
        },
        |outcome| {
            for fields in report.take(outcome)? {
                partly_checked += 1;
                fields.into_iter().for_each(|field| *by_field.entry(field).or_default() += 1);
            }
            Ok(())
        },
    )?;
    if !by_field.is_empty() {
        say(format_args!(
            "could not be checked: {}",
            by_field.iter().map(|(field, count)| format!("{field} in {count}")).collect::<Vec<_>>().join(", ")
        ));
    }
    let summary = format!("{} verified, {partly_checked} with unchecked fields", report.accepted - partly_checked);
    report.finish(&summary)
}
