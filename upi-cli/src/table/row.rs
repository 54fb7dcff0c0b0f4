//! One row as a document, and what has to be said about it.

use std::sync::{Arc, PoisonError};

use upi_core::describe::Kind;
use upi_core::{Derivation, Errors, Fault, FaultKind};
use upi_standards::text::squash;

use super::assemble::Assembly;
use super::cells::Native;
use super::plan::{Meaning, Plan, Warned};
use super::value::Cell;
use super::{Cells, Habits, Table};
use crate::remarks::{Column, Remarks};

/// How many columns to name in one message.
const SHOWN: usize = 8;

pub struct Row<'a> {
    pub table: &'a Table,
    pub cells: &'a Cells,
    pub habits: &'a Habits,
    pub plan: Arc<Plan>,
}

/// What a row gives.
pub struct Read<'a> {
    pub json: Result<String, Errors>,
    pub remarks: Remarks<'a>,
    /// With `--explain`, a line for each column.
    pub explanation: Vec<String>,
}

impl<'a> Row<'a> {
    fn is_first(&self, warning: Warned) -> bool {
        self.plan
            .warned
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(warning)
    }

    fn heading(&self, column: usize) -> &'a str {
        &self.table.headings[column].text
    }

    /// `warnings` gets what concerns the whole table.
    pub fn read(&self, line: u64, warnings: &mut Vec<String>) -> Read<'a> {
        let mut assembly = Assembly::new(self.table, &self.plan);
        let json = self
            .table
            .check_width(self.cells)
            .and_then(|()| assembly.document(self.cells, line, self.habits));
        let mut remarks = Remarks::default();
        for (column, meaning) in self.plan.meanings.iter().enumerate() {
            let text = self.cells.shown(column).trim();
            let is_foreign = match meaning {
                Meaning::Own => false,
                Meaning::Foreign => true,
                Meaning::Alias { .. } if assembly.unused.contains(&column) => true,
                Meaning::Remark if self.table.headings[column].is("Defaulted") => {
                    remarks.defaulted.extend(
                        text.split(';')
                            .map(str::trim)
                            .filter(|key| !key.is_empty())
                            .map(str::to_owned),
                    );
                    continue;
                }
                _ => continue,
            };
            if !text.is_empty() {
                warnings.extend(self.caveat(column, is_foreign));
            }
            remarks
                .columns
                .extend(self.table.own_column(self.cells, column, is_foreign));
        }
        remarks
            .columns
            .extend(self.table.columns_past_the_header(self.cells));
        let explanation = if self.table.reading.explains {
            self.explain(&assembly, &remarks.columns)
        } else {
            Vec::new()
        };
        Read {
            json,
            remarks,
            explanation,
        }
    }

    /// Why a filled cell that passes through may matter.
    fn caveat(&self, column: usize, is_foreign: bool) -> Option<String> {
        let heading = self.heading(column);
        if self.cells.native(column) == Some(&Native::Uncalculated)
            && self.is_first(Warned::Column(column))
        {
            return Some(format!(
                "the column {heading:?} has a formula with no stored value, which passes through as #UNCALCULATED"
            ));
        }
        let is_claim = self.plan.claims.iter().any(|(claim, _)| *claim == column);
        let is_suspect = is_foreign
            && !is_claim
            && !self.plan.subject.is_record
            && self.plan.subject.template.is_some();
        (is_suspect && self.is_first(Warned::Column(column))).then(|| {
            format!("the column {heading:?} is filled, but {} does not read it, so it only passes through; --keep says that this is meant", self.plan.name())
        })
    }

    fn explain(&self, assembly: &Assembly<'_>, own: &[Column<'_>]) -> Vec<String> {
        let header = self
            .plan
            .subject
            .header_columns
            .iter()
            .map(|column| format!("column {:?} names the product", self.heading(*column)));
        let read = assembly.trail.iter().map(|(column, path, json)| {
            format!(
                "column {:?}: {:?} is read as {json}, for {path}",
                self.heading(*column),
                self.cells.get(*column)
            )
        });
        let empty = self
            .plan
            .order
            .iter()
            .filter(|column| self.cells.get(**column).is_empty());
        let empty = empty.map(|column| format!("column {:?} is empty", self.heading(*column)));
        let own = own
            .iter()
            .map(|column| format!("column {:?} passes through", column.heading));
        header.chain(read).chain(empty).chain(own).collect()
    }

    /// A warning for each attribute that took its default because the table has no column for it, once.
    pub fn missing_columns(&self, product: &Derivation) -> Vec<String> {
        let is_new = |key: &&&'static str| {
            self.is_first(Warned::Default(key)) && !self.plan.has_column_for(key)
        };
        product
            .defaulted()
            .iter()
            .filter(is_new)
            .map(|key| self.missing_column(key))
            .collect()
    }

    fn missing_column(&self, key: &str) -> String {
        let places = self
            .plan
            .layout
            .places()
            .iter()
            .filter(|place| place.path().last() == Some(&key));
        let attributes: Vec<_> = places
            .flat_map(|place| place.attributes())
            .copied()
            .collect();
        let fits = |column: usize| {
            let cell = Cell {
                text: self.cells.get(column),
                native: self.cells.native(column),
                decimals: self.habits.decimals,
                order: None,
            };
            let accepts = |json: &String| {
                attributes
                    .iter()
                    .any(|attribute| attribute.shape().accepts(json))
            };
            cell.readings(&attributes)
                .is_ok_and(|readings| readings.iter().any(accepts))
        };
        let is_unread = |column: &usize| {
            matches!(self.plan.meanings[*column], Meaning::Own | Meaning::Foreign)
                && !self.table.headings[*column].words.is_empty()
        };
        let mut unread: Vec<_> = (0..self.plan.meanings.len()).filter(is_unread).collect();
        unread.sort_by_cached_key(|column| !fits(*column));
        let names: Vec<_> = unread
            .iter()
            .take(SHOWN)
            .map(|column| format!("{:?}", self.heading(*column)))
            .collect();
        let default = attributes
            .iter()
            .find_map(|attribute| attribute.default_json())
            .map(|json| format!(" {json}"));
        let warning = format!(
            "no column gives {key}, so it takes its default{}",
            default.unwrap_or_default()
        );
        if names.is_empty() {
            return warning;
        }
        format!(
            "{warning}; if an unread column holds it ({}), give --column 'HEADING={key}'",
            names.join(", ")
        )
    }

    /// Where a column that passes through says something else than the derived field of its name.
    pub fn contradictions(&self, product: &Derivation) -> Vec<String> {
        let contradiction = |&(column, key): &(usize, &'static str)| {
            let (claimed, derived) = (self.cells.get(column), product.text(key)?);
            let field = self
                .plan
                .subject
                .record?
                .attribute("Derived")?
                .shape()
                .attribute(key)?;
            let title = if let Kind::Values(values) = field.shape().kind() {
                values.find(derived)?.title
            } else {
                derived
            };
            let agrees = claimed.is_empty()
                || [derived, title]
                    .iter()
                    .any(|name| squash(name) == squash(claimed));
            (!agrees).then(|| {
                format!(
                    "the column {:?} says {claimed:?}, but {} derives {key} {derived:?}",
                    self.heading(column),
                    self.plan.name()
                )
            })
        };
        self.plan.claims.iter().filter_map(contradiction).collect()
    }
}

impl Table {
    pub fn check_width(&self, cells: &Cells) -> Result<(), Errors> {
        let stray = (self.width()..cells.width())
            .find(|column| self.is_delimited && !cells.get(*column).is_empty());
        let Some(column) = stray else { return Ok(()) };
        let message = format!(
            "cell {} ({:?}) has no heading; put quotes round a value that holds the delimiter",
            column + 1,
            cells.get(column)
        );
        Err(Fault::new(FaultKind::Syntax, "", message).into())
    }

    /// `None` for the row numbers that pandas and R write.
    pub(super) fn own_column<'a>(
        &'a self,
        cells: &'a Cells,
        column: usize,
        is_foreign: bool,
    ) -> Option<Column<'a>> {
        let is_optional = is_foreign || self.headings[column].is_unnamed();
        let text = cells.shown(column).trim().into();
        (column > 0 || self.has_index.get() != Some(&true)).then(|| Column {
            heading: self.own_names[column].as_str().into(),
            text,
            is_optional,
        })
    }

    /// In a workbook no delimiter can have slipped, so these are the user's own.
    pub(super) fn columns_past_the_header<'a>(
        &self,
        cells: &'a Cells,
    ) -> impl Iterator<Item = Column<'a>> {
        let end = if self.is_delimited { 0 } else { cells.width() };
        (self.width()..end).map(|column| Column {
            heading: format!("Column {}", column + 1).into(),
            text: cells.shown(column).trim().into(),
            is_optional: true,
        })
    }
}
