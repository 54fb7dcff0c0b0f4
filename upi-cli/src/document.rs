//! From a batch's items to the documents that a command works on.

use upi_core::{Derivation, Errors, Fault, FaultKind};

use crate::envelope;
use crate::event::{Event, Outcome, Reject};
use crate::input::{Batch, Content, Item};
use crate::remarks::Remarks;
use crate::table::{Cells, Habits, Row, Rows, Table};

/// One document, as a command sees it. For a table of codes, `json` is the row's code as a JSON string.
pub struct Document<'a> {
    pub json: &'a str,
    pub remarks: &'a Remarks<'a>,
    /// With `--explain`, how each column was read.
    pub explanation: &'a [String],
    row: Option<&'a Row<'a>>,
    batch: &'a Batch,
    item: &'a Item,
}

/// Adds a document's results to its batch's, or rejects it.
pub type Work<'a, T> = &'a (dyn Fn(&Document<'_>, &mut Outcome<T>) -> Result<(), Errors> + Sync);

fn warn_of_table(batch: &Batch, warnings: Vec<String>, events: &mut Vec<Event>) {
    let about_file = warnings
        .into_iter()
        .map(|warning| format!("{}: {warning}", batch.source));
    events.extend(about_file.map(|warning| Event::WarningOnce(warning.clone(), warning)));
}

impl Document<'_> {
    /// Such as `trades.csv:12`.
    pub fn place(&self) -> String {
        format!("{}:{}", self.batch.source, self.item.line)
    }

    pub fn is_row(&self) -> bool {
        self.row.is_some()
    }

    /// Holds a row against the product that it gave. Returns the attributes for which it left the default.
    pub fn review<'p>(
        &self,
        product: &'p Derivation,
        events: &mut Vec<Event>,
    ) -> &'p [&'static str] {
        let Some(row) = self.row else { return &[] };
        warn_of_table(self.batch, row.missing_columns(product), events);
        events.extend(
            row.contradictions(product)
                .iter()
                .map(|warning| Event::Warning(format!("{}: {warning}", self.place()))),
        );
        product.defaulted()
    }
}

struct Worker<'a, T> {
    batch: &'a Batch,
    whole_text: Option<&'a str>,
    work: Work<'a, T>,
    outcome: Outcome<T>,
}

pub fn process<T: Default>(batch: &Batch, rows: &Rows, work: Work<'_, T>) -> Outcome<T> {
    let mut worker = Worker {
        batch,
        whole_text: batch.whole_text(),
        work,
        outcome: Outcome::default(),
    };
    for item in &batch.items {
        match (&item.content, &batch.table) {
            (Content::Message(message), _) => {
                worker.outcome.events.push(Event::Message(message.clone()))
            }
            (Content::Broken(cause), _) => {
                worker.count(
                    item,
                    Err(Fault::new(FaultKind::Syntax, "", cause.clone()).into()),
                    &Remarks::default(),
                );
            }
            (Content::Row(cells), Some((table, _))) if matches!(rows, Rows::Codes(_)) => {
                worker.code(item, table, cells)
            }
            (Content::Row(cells), Some((table, habits))) => worker.row(item, table, habits, cells),
            _ => worker.json(item),
        }
    }
    worker.outcome
}

impl<T> Worker<'_, T> {
    fn plain(&mut self, item: &Item, json: &str, remarks: &Remarks<'_>) -> Result<(), Errors> {
        (self.work)(
            &Document {
                json,
                remarks,
                explanation: &[],
                row: None,
                batch: self.batch,
                item,
            },
            &mut self.outcome,
        )
    }

    fn json(&mut self, item: &Item) {
        let plain = self
            .whole_text
            .and_then(|text| text.get(item.range.clone()));
        let (text, mut remarks) = (
            plain.map_or_else(|| self.batch.text(item), Into::into),
            Remarks::default(),
        );
        let stripped = remarks.take_from(&text);
        let json = stripped.as_deref().unwrap_or(&text);
        let mut result = self.plain(item, json, &remarks);
        if result
            .as_ref()
            .is_err_and(|errors| errors[0].path() == "/Header")
            && let Some(inside) = envelope::open(json, &mut remarks)
        {
            result = inside.and_then(|inside| self.plain(item, inside, &remarks));
        }
        self.count(item, result, &remarks);
    }

    fn code(&mut self, item: &Item, table: &Table, cells: &Cells) {
        let remarks = Remarks {
            columns: table.all_columns(cells),
            defaulted: Vec::new(),
        };
        let result = table
            .check_width(cells)
            .and_then(|()| self.plain(item, &crate::json::quoted(table.code(cells)), &remarks));
        self.count(item, result, &remarks);
    }

    fn row(&mut self, item: &Item, table: &Table, habits: &Habits, cells: &Cells) {
        let mut warnings = Vec::new();
        let row = Row {
            table,
            cells,
            habits,
            plan: table.plan(cells, &mut warnings),
        };
        let read = row.read(item.line, &mut warnings);
        warn_of_table(self.batch, warnings, &mut self.outcome.events);
        let (remarks, explanation) = (&read.remarks, &read.explanation);
        let result = read.json.and_then(|json| {
            (self.work)(
                &Document {
                    json: &json,
                    remarks,
                    explanation,
                    row: Some(&row),
                    batch: self.batch,
                    item,
                },
                &mut self.outcome,
            )
        });
        self.count(item, result, remarks);
    }

    fn count(&mut self, item: &Item, result: Result<(), Errors>, remarks: &Remarks<'_>) {
        let Err(errors) = result else {
            self.outcome.accepted += 1;
            return;
        };
        let columns = remarks.columns.iter().filter(|column| column.is_shown());
        self.outcome.events.push(Event::Reject(Reject {
            source: self.batch.source.clone(),
            line: item.line,
            position: item.position,
            errors,
            input: self.batch.text(item).into_owned(),
            columns: columns
                .map(|column| (column.heading.to_string(), column.text.to_string()))
                .collect(),
        }));
    }
}
