//! `library near`.

use std::io;
use std::sync::Arc;

use anyhow::Result;
use upi_core::{CATALOGUE, Errors, Fault, FaultKind, Library};

use crate::cache::Cache;
use crate::columns::built_in::options::Rows;
use crate::commands::args::Near;
use crate::commands::input::Sources;
use crate::read::json;
use crate::run::Verdict;
use crate::run::document::Document;
use crate::run::event::{Event, Outcome};
use crate::run::reference::{Reference, database};
use crate::write::{Format, Output, Results};

/// Many trades are of one product. So many answers are remembered.
const MEMORY_LIMIT: usize = 2000;

#[derive(Clone)]
struct Answer {
    json: String,
    /// In how many attributes the nearest records differ. `None` if the product has no live record.
    distance: Option<usize>,
}

struct Finder {
    library: Library,
    reference: Arc<Reference>,
    answers: Cache<String, Answer>,
}

#[derive(Default)]
struct Found {
    results: Results,
    distances: Vec<Option<usize>>,
}

impl Finder {
    fn answer(&self, product: &str, result: &str) -> Result<Answer, Errors> {
        let [header, attributes] =
            ["Header", "Attributes"].map(|key| json::member(result, key).unwrap_or("{}"));
        let mut json = json::object([("Header", header), ("Attributes", attributes)]);
        if let Some(known) = self.answers.get(&json) {
            return Ok(known);
        }
        let key = json.clone();
        let found = super::nearest::nearest(&self.library, product, attributes);
        let found = found.map_err(|error| Fault::new(FaultKind::Library, "", error.to_string()))?;
        for (key, value) in
            json::members(&serde_json::to_string(&found).unwrap_or_default()).unwrap_or_default()
        {
            json::append_member(&mut json, &key, value);
        }
        let distance = found
            .nearest
            .first()
            .map(|nearest| nearest.differences.len());
        let answer = Answer { json, distance };
        self.answers.insert(key, answer.clone());
        Ok(answer)
    }

    fn one(&self, document: &Document<'_>, outcome: &mut Outcome<Found>) -> Result<(), Errors> {
        let data = self.reference.data();
        let derived = CATALOGUE.derive(document.json, &data);
        let product = derived.or_else(|errors| {
            CATALOGUE
                .derive_again(document.json, &data, false)
                .unwrap_or(Err(errors))
        })?;
        let defaulted = document.review(&product, &mut outcome.events);
        let answer = self.answer(product.product().name(), &product.to_json())?;
        if answer.distance.is_none() {
            let warning = format!(
                "the library has no live record of {}",
                product.product().name()
            );
            outcome
                .events
                .push(Event::WarningOnce(warning.clone(), warning));
        }
        outcome.results.distances.push(answer.distance);
        outcome
            .results
            .results
            .push(Format::Json, document.remarks, |out| {
                out.push_str(&answer.json);
                document.remarks.append_defaulted(defaulted, out);
            });
        Ok(())
    }
}

pub fn near(args: &Near) -> Result<Verdict> {
    let mut pipeline = args.documents.pipeline(Rows::Documents, &args.map)?;
    let sources = Sources {
        library: Some(args.db.clone()),
        underliers: args.underliers.clone(),
    };
    let mut report = args
        .documents
        .files
        .report(&pipeline, &[sources.files(), args.map.files()].concat())?;
    let finder = Finder {
        library: database(&args.db, false)?,
        reference: sources.open_for(&mut pipeline, false)?,
        answers: Cache::new(MEMORY_LIMIT),
    };
    report.warnings += finder.reference.warnings;
    let mut output = Output::new(Format::Json, io::stdout())?;
    let (mut exact, mut near, mut none) = (0, 0, 0);
    let ran = pipeline.run(
        |document, outcome| finder.one(document, outcome),
        |outcome| {
            let found = report.take(outcome)?;
            for distance in found.distances {
                match distance {
                    Some(0) => exact += 1,
                    Some(_) => near += 1,
                    None => none += 1,
                }
            }
            output.take(found.results)
        },
    );
    output.finish().and(ran)?;
    report.finish(&format!(
        "{exact} found, {near} near a record, {none} with no record of their product"
    ))
}
