//! `derive` and `parent`.

use std::io::{self, Write};

use anyhow::Result;
use upi_core::{CATALOGUE, Derivation, Deriver, Errors};

use crate::columns::built_in::options::Rows;
use crate::commands::args::{Derive, Parent, WithLibrary};
use crate::run::Verdict;
use crate::run::document::Document;
use crate::run::engine::{self, LookUp, Options};
use crate::run::event::{Event, Outcome};
use crate::run::pipeline::Pipeline;
use crate::run::reference::Reference;
use crate::run::report::Report;
use crate::write::{Format, Output, Results};

#[derive(Default)]
struct Products {
    results: Results,
    deriver: Option<Deriver<'static>>,
    found: u64,
    issued: u64,
    /// The products whose provisional rules this batch has warned of.
    warned: Vec<&'static str>,
}

/// A run of `derive`, wherever its input comes from and its output goes.
pub struct Job<'a> {
    pub reference: &'a Reference,
    pub options: Options,
    pub format: Format,
}

pub fn derive(args: &Derive) -> Result<Verdict> {
    let WithLibrary { documents, sources } = &args.input;
    let mut pipeline = documents.pipeline(Rows::Documents, &args.map)?;
    pipeline.settings.explains = args.explain;
    if args.issue {
        // A later request may name an earlier one's code as its underlier.
        pipeline.threads = 1;
    }
    let report = documents
        .files
        .report(&pipeline, &[sources.files(), args.map.files()].concat())?;
    let min_evidence = args.min_evidence.map(Into::into);
    let options = Options {
        explain: args.explain,
        issue: args.issue,
        cfi_list: args.cfi_list,
        min_evidence,
    };
    let reference = sources.open_for(&mut pipeline, args.issue)?;
    Job {
        reference: &reference,
        options,
        format: args.format,
    }
    .run(&pipeline, report, io::stdout())
}

impl Job<'_> {
    pub fn run(
        &self,
        pipeline: &Pipeline,
        mut report: Report<'_>,
        out: impl Write + Send,
    ) -> Result<Verdict> {
        report.warnings += self.reference.warnings;
        let mut output = Output::new(self.format, out)?;
        let mut found = 0;
        let mut issued = 0;
        let ran = pipeline.run(
            |document, outcome| self.derive_one(document, outcome),
            |outcome| {
                let products = report.take(outcome)?;
                found += products.found;
                issued += products.issued;
                output.take(products.results)
            },
        );
        output.finish().and(ran)?;
        let summary = format!("{} derived", report.accepted);
        let missing = report.accepted - found;
        let look_ups = match (self.reference.has_library, self.options.issue) {
            (false, _) => String::new(),
            (true, false) => format!("; {found} found in the library, {missing} not found"),
            (true, true) => {
                format!("; {found} found in the library, {missing} not found, {issued} issued")
            }
        };
        report.finish_with(&summary, &look_ups)
    }

    fn derive_one(
        &self,
        document: &Document<'_>,
        outcome: &mut Outcome<Products>,
    ) -> Result<(), Errors> {
        let deriver = &mut outcome.results.deriver;
        let deriver = deriver.get_or_insert_with(|| Deriver::new(&CATALOGUE));
        let mut derived = engine::derive(document.json, self.reference, self.options, deriver);
        let mut warnings = Vec::new();
        if derived.is_err()
            && let Some(again) =
                CATALOGUE.derive_again(document.json, &self.reference.data(), self.options.explain)
        {
            derived = again;
        }
        let product = derived.as_mut().map_err(|errors| errors.clone())?;
        let look_up = engine::finish(
            product,
            document.json,
            self.reference,
            self.options,
            &mut warnings,
        )?;
        for warning in warnings {
            outcome
                .events
                .push(Event::Warning(format!("{}: {warning}", document.place())));
        }
        if !document.explanation.is_empty() {
            product.explain_first(document.explanation.iter().cloned());
        }
        let defaulted = document.review(product, &mut outcome.events);
        let products = &mut outcome.results;
        if let Some(warning) = provisional_warning(product, &mut products.warned) {
            outcome.events.push(warning);
        }
        match look_up {
            LookUp::Found => products.found += 1,
            LookUp::Issued => products.issued += 1,
            LookUp::NotFound => {}
        }
        products.results.push(self.format, document.remarks, |out| {
            product.append_json(out);
            document.remarks.append_defaulted(defaulted, out);
        });
        if look_up == LookUp::NotFound && self.reference.has_library && self.format == Format::Csv {
            let (section, key) = product.product().identifier_keys();
            products.results.keep_column(&format!("{section}_{key}"));
        }
        Ok(())
    }
}

fn provisional_warning(product: &Derivation, warned: &mut Vec<&'static str>) -> Option<Event> {
    let name = product.product().name();
    (product.provisional().next().is_some() && !warned.contains(&name)).then(|| {
        warned.push(name);
        let fields = product.provisional().collect::<Vec<_>>().join(", ");
        Event::WarningOnce(
            name.into(),
            format!("{name}: a provisional rule gave {fields}; no real record confirms it"),
        )
    })
}

pub fn parent(args: &Parent) -> Result<Verdict> {
    let WithLibrary { documents, sources } = &args.input;
    let mut pipeline = documents.pipeline(Rows::Documents, &args.map)?;
    let mut report = documents
        .files
        .report(&pipeline, &[sources.files(), args.map.files()].concat())?;
    let reference = sources.open_for(&mut pipeline, false)?;
    let mut output = Output::new(args.format, io::stdout())?;
    report.warnings += reference.warnings;
    let ran = pipeline.run(
        |document, outcome: &mut Outcome<Results>| {
            let request = CATALOGUE.parent(document.json, &reference.data())?;
            let product = document
                .is_row()
                .then(|| CATALOGUE.derive(document.json, &reference.data()).ok())
                .flatten();
            let defaulted = product
                .as_ref()
                .map(|product| document.review(product, &mut outcome.events));
            outcome.results.push(args.format, document.remarks, |out| {
                out.push_str(&request);
                document
                    .remarks
                    .append_defaulted(defaulted.unwrap_or_default(), out);
            });
            Ok(())
        },
        |outcome| output.take(report.take(outcome)?),
    );
    output.finish().and(ran)?;
    let summary = format!("{} converted", report.accepted);
    report.finish(&summary)
}
