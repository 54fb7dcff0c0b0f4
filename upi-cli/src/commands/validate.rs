//! `validate` and `verify`.

use std::collections::BTreeMap;

use anyhow::Result;
use upi_core::{CATALOGUE, Errors, Verification};

use super::agreement::Agreement;
use crate::columns::built_in::options::Rows;
use crate::commands::args::{Validate, Verify, WithLibrary};
use crate::run::event::{Event, Outcome};
use crate::run::{Verdict, say};

pub fn validate(args: &Validate) -> Result<Verdict> {
    let pipeline = args.documents.pipeline(Rows::Documents, &args.map)?;
    let mut report = args.documents.files.report(&pipeline, &args.map.files())?;
    pipeline.run(
        |document, _: &mut Outcome<()>| {
            if args.checks {
                CATALOGUE.check(document.json)
            } else {
                CATALOGUE.validate(document.json)
            }
            .map(drop)
        },
        |outcome| report.take(outcome),
    )?;
    let summary = format!("{} valid", report.accepted);
    report.finish(&summary)
}

pub fn verify(args: &Verify) -> Result<Verdict> {
    let WithLibrary { documents, sources } = &args.input;
    let pipeline = documents.pipeline(Rows::Records, &Default::default())?;
    let mut report = documents.files.report(&pipeline, &sources.files())?;
    let reference = sources.open(false)?;
    report.warnings += reference.warnings;
    report.hides_differences = args.report;
    let mut partly_checked = 0;
    let mut unchecked = BTreeMap::<_, u64>::new();
    let mut agreement = Agreement::default();
    pipeline.run(
        |document, outcome: &mut Outcome<Vec<Verification>>| {
            let verification = CATALOGUE.verify(document.json, &reference.data())?;
            let differences = verification.differences.clone();
            let mut newly_provisional = verification.provisionally_same.clone();
            newly_provisional.retain(|field| !document.remarks.provisional.contains(field));
            if !newly_provisional.is_empty() {
                let fields = newly_provisional.join(", ");
                let place = document.place();
                let warning = format!("{place}: the same, but now provisional: {fields}");
                outcome.events.push(Event::Warning(warning));
            }
            outcome.results.extend(
                (args.report || !verification.unchecked.is_empty()).then_some(verification),
            );
            Errors::check(differences)
        },
        |outcome| {
            for verification in report.take(outcome)? {
                if verification.differences.is_empty() && !verification.unchecked.is_empty() {
                    partly_checked += 1;
                    verification
                        .unchecked
                        .iter()
                        .for_each(|field| *unchecked.entry(field.clone()).or_default() += 1);
                }
                if args.report {
                    agreement.add(verification);
                }
            }
            Ok(())
        },
    )?;
    agreement.print()?;
    if !unchecked.is_empty() {
        let counts: Vec<_> = unchecked
            .iter()
            .map(|(field, count)| format!("{field} in {count}"))
            .collect();
        say(format_args!("could not be checked: {}", counts.join(", ")));
    }
    let summary = format!(
        "{} verified, {partly_checked} with unchecked fields",
        report.accepted - partly_checked
    );
    report.finish(&summary)
}
