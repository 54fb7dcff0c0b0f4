//! `library join`.

use std::io;
use std::sync::Arc;

use anyhow::Result;
use upi_core::describe::Format as CodeFormat;
use upi_core::{Errors, Fault, FaultKind, Library, StoredRecord};

use super::look_up::by_code;
use crate::columns::codes;
use crate::columns::plain::CodeHeadings;
use crate::columns::purpose::Columns;
use crate::commands::args::Join;
use crate::read::json;
use crate::run::Verdict;
use crate::run::document::Document;
use crate::run::event::{Event, Outcome};
use crate::run::reference::{caveat, database};
use crate::sheet::dialect::DeclaredDialect;
use crate::sheet::remarks::{Column, LOOKUP, Remarks, UNDERLIER};
use crate::write::{Output, Results};

#[derive(Clone, Copy, PartialEq)]
enum Lookup {
    Found,
    Unknown,
    Malformed,
    Empty,
}

const WORDS: [&str; 4] = ["found", "unknown", "malformed", "empty"];

#[derive(Default)]
struct Joined {
    results: Results,
    counts: [u64; 4],
}

struct Joiner<'a> {
    library: Library,
    args: &'a Join,
}

pub fn join(args: &Join) -> Result<Verdict> {
    let pipeline = args.files.pipeline(
        CodeHeadings {
            on: args.on.clone(),
        },
        DeclaredDialect::default(),
        None,
    )?;
    let mut report = args.files.report(&pipeline, &[&args.db])?;
    let joiner = Joiner {
        library: database(&args.db, false)?,
        args,
    };
    let mut output = Output::new(args.format, io::stdout())?;
    let mut counts = [0; 4];
    let ran = pipeline.run(
        |document, outcome| joiner.document(document, outcome),
        |outcome| {
            let joined = report.take(outcome)?;
            counts
                .iter_mut()
                .zip(joined.counts)
                .for_each(|(count, more)| *count += more);
            output.take(joined.results)
        },
    );
    output.finish().and(ran)?;
    let summary: Vec<_> = counts
        .iter()
        .zip(WORDS)
        .map(|(count, word)| format!("{count} {word}"))
        .collect();
    let verdict = report.finish(&summary.join(", "))?;
    Ok(
        if counts[Lookup::Unknown as usize] + counts[Lookup::Malformed as usize] > 0 {
            Verdict::Findings
        } else {
            verdict
        },
    )
}

impl Joiner<'_> {
    fn look_up(&self, code: &str) -> Result<Option<Arc<StoredRecord>>, Errors> {
        by_code(&self.library, code)
            .map_err(|error| Fault::new(FaultKind::Library, "", error.to_string()).into())
    }

    /// A JSON object is a row whose columns are its values.
    fn document(
        &self,
        document: &Document<'_>,
        outcome: &mut Outcome<Joined>,
    ) -> Result<(), Errors> {
        if let Some(row) = document.plain_row {
            let code = match &row.table.columns {
                Columns::Codes(columns) => columns.code(&row.rows[0]),
                _ => "",
            };
            return self.row(code, document, &row.remarks(), outcome);
        } else if let Some(code) = json::text(document.json) {
            return self.row(&code, document, document.remarks, outcome);
        }
        let own = document
            .remarks
            .columns
            .iter()
            .map(|column| Column::owned(&column.heading, &json::quoted(&column.text)));
        let mut columns: Vec<_> = own.collect();
        // The product's own reader has the limit on nesting, and says what is wrong with the syntax.
        if let Some(fault) = StoredRecord::from_json(document.json)
            .err()
            .into_iter()
            .flatten()
            .find(|fault| fault.kind() == FaultKind::Syntax)
        {
            return Err(fault.into());
        } else if !document.json.trim_start().starts_with('{') {
            return Err(Fault::new(FaultKind::Syntax, "", "this is no JSON object").into());
        }
        json::leaves(document.json, &mut |path, value| {
            columns.push(Column::owned(
                path,
                if value == "null" { "" } else { value },
            ))
        });
        let holds_code = |column: usize| codes::looks_like_code(&columns[column].text);
        let code = match codes::candidates(
            columns.iter().map(|column| &*column.heading),
            holds_code,
            self.args.on.as_deref(),
        )[..]
        {
            [] => String::new(),
            [only] => columns[only].text.to_string(),
            _ => {
                return Err(Fault::new(
                    FaultKind::Invalid,
                    "",
                    "several values are codes; choose one with --on",
                )
                .into());
            }
        };
        self.row(&code, document, &Remarks::of_columns(columns), outcome)
    }

    fn row(
        &self,
        code: &str,
        document: &Document<'_>,
        remarks: &Remarks<'_>,
        outcome: &mut Outcome<Joined>,
    ) -> Result<(), Errors> {
        let record = self.look_up(code)?;
        let capitals = code.to_uppercase();
        let format = if capitals.starts_with("QZ") {
            CodeFormat::Upi
        } else {
            CodeFormat::Isin
        };
        let (lookup, mut warnings) = match (&record, format.complaint(&capitals)) {
            (Some(record), _) => (Lookup::Found, Vec::from_iter(caveat(record))),
            _ if code.is_empty() => (Lookup::Empty, Vec::new()),
            (None, Some(complaint)) => (
                Lookup::Malformed,
                vec![format!("the code is malformed: {code:.40} {complaint}")],
            ),
            (None, None) => (
                Lookup::Unknown,
                vec![format!("the code is unknown: {code} is not in the library")],
            ),
        };
        let underlier = record
            .as_deref()
            .map(|record| self.underlier(record, &mut warnings))
            .transpose()?
            .flatten();
        outcome.events.extend(
            warnings
                .iter()
                .map(|warning| Event::Warning(format!("{}: {warning}", document.place()))),
        );
        outcome.results.counts[lookup as usize] += 1;
        outcome
            .results
            .results
            .push(self.args.format, remarks, |out| {
                out.push_str(record.as_deref().map_or("{}", StoredRecord::json));
                json::append_member(out, LOOKUP, &json::quoted(WORDS[lookup as usize]));
                underlier
                    .iter()
                    .for_each(|underlier| json::append_member(out, UNDERLIER, underlier.json()));
            });

        Ok(())
    }

    /// The record of the one derivative that the record's attributes name, such as a swaption's swap.
    fn underlier(
        &self,
        record: &StoredRecord,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Arc<StoredRecord>>, Errors> {
        let mut named = Vec::new();
        json::leaves(
            json::member(record.json(), "Attributes").unwrap_or_default(),
            &mut |_, value| {
                let items = json::items(value).unwrap_or(vec![value]);
                named.extend(
                    items
                        .into_iter()
                        .filter_map(json::text)
                        .filter(|text| codes::looks_like_code(text)),
                );
            },
        );
        let [code] = &named[..] else { return Ok(None) };
        let underlier = self.look_up(code)?;
        warnings.extend(underlier.as_deref().map_or(
            Some(format!("its underlier {code} is not in the library")),
            caveat,
        ));
        Ok(underlier)
    }
}
