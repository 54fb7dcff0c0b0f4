//! From a batch's items to the documents that a command works on.

use std::sync::Arc;

use upi_core::{Derivation, Errors, Fault, FaultKind};

use super::event::{Event, Outcome, Reject};
use crate::columns::feeds::Plans;
use crate::columns::purpose::Columns;
use crate::read::{Cells, json};
use crate::request::code_of::Codes;
use crate::request::envelope;
use crate::request::planned_trade::{PlannedTrade, Warnings, naming_columns, whole_rows};
use crate::sheet::batch::{Batch, Content, Item};
use crate::sheet::dialect::Dialect;
use crate::sheet::remarks::{Remarks, may_have_remarks};
use crate::sheet::table::Table;

/// A row that is not made into a request, such as one of codes, of underliers or of a report.
#[derive(Clone, Copy)]
pub struct PlainRow<'a> {
    pub table: &'a Table<Columns>,
    /// One, unless each leg is a row.
    pub rows: &'a [Cells],
    pub dialect: &'a Dialect,
}

/// One input, as a command sees it.
pub struct Document<'a> {
    /// Empty for a plain row.
    pub json: &'a str,
    pub remarks: &'a Remarks<'a>,
    /// With `--explain`, how each column was read.
    pub explanation: &'a [String],
    pub plain_row: Option<PlainRow<'a>>,
    row: Option<&'a PlannedTrade<'a>>,
    batch: &'a Batch<Columns>,
    item: &'a Item,
}

/// Adds a document's results to its batch's, or rejects it.
pub type Work<'a, T> = &'a (dyn Fn(&Document<'_>, &mut Outcome<T>) -> Result<(), Errors> + Sync);

fn warn_of_table(batch: &Batch<Columns>, warnings: Vec<String>, events: &mut Vec<Event>) {
    let about_file = warnings
        .into_iter()
        .map(|warning| format!("{}: {warning}", batch.source));
    events.extend(about_file.map(|warning| Event::WarningOnce(warning.clone(), warning)));
}

fn unreadable(cause: &str) -> Result<(), Errors> {
    Err(Fault::new(FaultKind::Syntax, "", cause).into())
}

impl<'a> PlainRow<'a> {
    /// The whole row, as it passes through.
    pub fn remarks(self) -> Remarks<'a> {
        whole_rows(self.table, self.rows, self.dialect)
    }
}

impl<'a> Document<'a> {
    fn new(
        json: &'a str,
        remarks: &'a Remarks<'a>,
        batch: &'a Batch<Columns>,
        item: &'a Item,
    ) -> Self {
        Self {
            json,
            remarks,
            explanation: &[],
            plain_row: None,
            row: None,
            batch,
            item,
        }
    }

    /// Such as `trades.csv:12`.
    pub fn place(&self) -> String {
        format!("{}:{}", self.batch.source, self.item.place.line)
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
        let (mut warnings, mut headings) = (Vec::new(), Vec::new());
        row.review_defaults(product, &mut warnings, &mut headings);
        warn_of_table(self.batch, warnings, events);
        events.extend(headings.into_iter().map(Event::Defaulted));
        for warning in row.contradictions(product) {
            events.push(Event::Warning(format!("{}: {warning}", self.place())));
        }
        product.defaulted()
    }
}

/// What holds for all the documents of a run.
#[derive(Default)]
pub struct Settings {
    pub explains: bool,
    pub has_mapping: bool,
    /// For `code_of`.
    pub codes: Option<Arc<dyn Codes>>,
}

struct Worker<'a, T> {
    settings: &'a Settings,
    batch: &'a Batch<Columns>,
    whole_text: Option<&'a str>,
    /// One search of the whole batch is quicker than one of each document.
    may_have_remarks: bool,
    work: Work<'a, T>,
    outcome: Outcome<T>,
}

pub fn process<T: Default>(
    batch: &Batch<Columns>,
    settings: &Settings,
    work: Work<'_, T>,
) -> Outcome<T> {
    let whole_text = batch.table.is_none().then(|| batch.whole_text()).flatten();
    let mut worker = Worker {
        settings,
        batch,
        whole_text,
        may_have_remarks: whole_text.is_none_or(|text| may_have_remarks(text.as_bytes())),
        work,
        outcome: Outcome::default(),
    };
    for item in &batch.items {
        worker.item(item);
    }
    worker.outcome
}

impl<T> Worker<'_, T> {
    fn item(&mut self, item: &Item) {
        let batch = self.batch;
        let in_table = |rows| {
            let (table, dialect) = batch.table.as_ref()?;
            Some(PlainRow {
                table,
                rows,
                dialect,
            })
        };
        match &item.content {
            Content::Json => self.json(item),
            Content::Page => {
                if let Err(errors) = envelope::check_page(&batch.text(item)) {
                    self.count(item, Err(errors), &Remarks::default());
                }
            }
            Content::Rows(rows) => match in_table(&rows[..]) {
                Some(row) => match &row.table.columns {
                    Columns::Documents(plans) => self.trade(item, row, plans),
                    _ => self.plain_row(item, row),
                },
                None => self.count(
                    item,
                    unreadable("the row has no header"),
                    &Remarks::default(),
                ),
            },
            Content::Refused(cells, cause) => {
                let remarks = in_table(std::slice::from_ref(cells))
                    .map(|row| naming_columns(row.table, cells, row.dialect));
                self.count(item, unreadable(cause), &remarks.unwrap_or_default());
            }
            Content::Broken(cause) => self.count(item, unreadable(cause), &Remarks::default()),
            Content::Notice(notice) => {
                self.outcome
                    .events
                    .push(Event::Notice(batch.source.clone(), notice.clone()));
            }
        }
    }

    fn plain(&mut self, item: &Item, json: &str, remarks: &Remarks<'_>) -> Result<(), Errors> {
        (self.work)(
            &Document::new(json, remarks, self.batch, item),
            &mut self.outcome,
        )
    }

    fn json(&mut self, item: &Item) {
        let plain = self
            .whole_text
            .and_then(|text| text.get(item.range.clone()));
        let text = plain.map_or_else(|| self.batch.text(item), Into::into);
        let mut remarks = Remarks::default();
        let stripped = self
            .may_have_remarks
            .then(|| remarks.take_from(&text))
            .flatten();
        let json = stripped.as_deref().unwrap_or(&text);
        let mut result = self.plain(item, json, &remarks);
        if result
            .as_ref()
            .is_err_and(|errors| errors[0].path() == "/Header")
            && let Some(inside) = envelope::open(json, &mut remarks)
        {
            result = inside.and_then(|inside| self.plain(item, inside, &remarks));
        }
        let is_foreign = || json::members(json).is_some() && json::member(json, "Header").is_none();
        if self.settings.has_mapping
            && result
                .as_ref()
                .is_err_and(|errors| errors[0].path() == "/Header")
            && is_foreign()
        {
            result = unreadable(
                "this is JSON, and no request of the DSB's. A mapping reads tables and XML; save it as CSV",
            );
        }
        self.count(item, result, &remarks);
    }

    fn plain_row(&mut self, item: &Item, row: PlainRow<'_>) {
        let none = Remarks::default();
        let document = Document {
            plain_row: Some(row),
            ..Document::new("", &none, self.batch, item)
        };
        match (self.work)(&document, &mut self.outcome) {
            Ok(()) => self.count(item, Ok(()), &none),
            refusal => self.count(item, refusal, &row.remarks()),
        }
    }

    fn trade(&mut self, item: &Item, plain: PlainRow<'_>, plans: &Plans) {
        let mut warnings = Warnings::default();
        let trade =
            match PlannedTrade::new(plain.table, plans, plain.rows, plain.dialect, &mut warnings) {
                Ok(trade) => trade,
                Err(errors) => return self.count(item, Err(errors), &plain.remarks()),
            };
        let assembled = trade.assemble(
            self.settings.codes.as_deref(),
            self.settings.explains,
            &mut warnings,
        );
        warn_of_table(self.batch, warnings.of_table, &mut self.outcome.events);
        for warning in warnings.of_trade {
            self.outcome.events.push(Event::Warning(format!(
                "{}:{}: {warning}",
                self.batch.source, item.place.line
            )));
        }
        let result = assembled.json.and_then(|json| {
            let document = Document {
                explanation: &assembled.explanation,
                row: Some(&trade),
                ..Document::new(&json, &assembled.remarks, self.batch, item)
            };
            (self.work)(&document, &mut self.outcome).map_err(|errors| trade.translated(errors))
        });
        self.count(item, result, &assembled.remarks);
    }

    fn count(&mut self, item: &Item, result: Result<(), Errors>, remarks: &Remarks<'_>) {
        let Err(errors) = result else {
            self.outcome.accepted += 1;
            return;
        };
        let columns = remarks.columns.iter().filter(|column| column.is_shown());
        let was_read = matches!(item.content, Content::Rows(_) | Content::Json);
        self.outcome.events.push(Event::Reject(Reject {
            source: self.batch.source.clone(),
            place: item.place,
            errors,
            input: self.batch.text(item).into_owned(),
            columns: columns
                .map(|column| (column.heading.to_string(), column.text.to_string()))
                .collect(),
            is_mapped: was_read && self.settings.has_mapping,
        }));
    }
}
