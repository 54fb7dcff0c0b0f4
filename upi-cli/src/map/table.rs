//! A header, and what follows from it.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};
use upi_core::Errors;

use super::built_in::BuiltIn;
use super::codes::CodeColumns;
use super::mapping::Bound;
use super::plan::{Meaning, Plan};
use super::probe::{Probe, Weight};
use super::reading::likeliest_header;
use super::remarks::{Column, Presence, Remarks};
use super::vocabulary::Term;
use super::{Habits, Reading, Rows, underliers};
use crate::read::{Cells, HEADER_SEARCH_ROWS, Notice, SURE_HEADER};

/// A table of made-up product names must not fill the memory.
const PLAN_LIMIT: usize = 2000;

/// What says which columns are read.
enum Role {
    BuiltIn(BuiltIn),
    Mapped(Bound),
    Codes(CodeColumns),
    Underliers(underliers::Columns),
    Unknown,
}

#[derive(Default)]
struct Plans {
    /// By the cells that name a row's product.
    by_key: HashMap<String, Result<Arc<Plan>, Errors>>,
    /// What making them has brought up, until a thread reports it.
    warnings: Vec<String>,
}

pub struct Table {
    header: Cells,
    /// The headings under which columns pass through: none is empty, and no two are equal.
    own_names: Vec<String>,
    pub(super) reading: Arc<Reading>,
    is_delimited: bool,
    role: Role,
    probes: Vec<(usize, Probe)>,
    plans: Mutex<Plans>,
}

/// A sheet's first table.
pub(super) struct First {
    pub table: Table,
    /// The position of the first row under the header.
    pub rows_start: usize,
    /// A list of codes may do without.
    pub has_header_row: bool,
}

/// pandas and R write their row numbers under these.
fn is_unnamed(heading: &str) -> bool {
    heading.is_empty() || heading.starts_with("Unnamed: ")
}

pub(super) fn own_names(header: &Cells) -> Vec<String> {
    let written: HashSet<_> = header.iter().collect();
    let mut taken = HashSet::new();
    let name = |(column, heading): (usize, &str)| {
        let mut name = match heading {
            _ if is_unnamed(heading) => format!("Column {}", column + 1),
            _ if taken.insert(heading.to_owned()) => return heading.to_owned(),
            _ => format!("{heading} ({})", column + 1),
        };
        while written.contains(name.as_str()) || !taken.insert(name.clone()) {
            name = format!("{name} ({})", column + 1);
        }
        name
    };
    header.iter().enumerate().map(name).collect()
}

/// The first row that is surely a header, or that has data under it. Failing that, the first that may be one.
fn first_known_header(rows: &[Cells], reading: &Arc<Reading>) -> Option<usize> {
    let scores = Vec::from_iter(
        rows.iter()
            .take(HEADER_SEARCH_ROWS)
            .map(|cells| reading.header_score(cells)),
    );
    let heads_data = |position: usize| {
        let table = Table::new(&rows[position], reading, false, &[]).ok();
        let weight = table
            .zip(rows.get(position + 1))
            .map(|(table, next)| table.weigh(next, 1));
        weight.is_some_and(|weight| weight.values > 0)
    };
    let mut candidates = (0..scores.len()).filter(|position| scores[*position] > 0);
    let is_backed = |position: &usize| scores[*position] >= SURE_HEADER || heads_data(*position);
    candidates.clone().find(is_backed).or(candidates.next())
}

impl Table {
    /// `below` are the first rows under the header, if they are known.
    pub(super) fn new(
        header: &Cells,
        reading: &Arc<Reading>,
        is_delimited: bool,
        below: &[Cells],
    ) -> Result<Self> {
        let own_names = own_names(header);
        let role = match (&reading.rows, &reading.mapping) {
            (_, Some(mapping)) => Role::Mapped(Bound::new(mapping, header)?),
            (Rows::Documents | Rows::Records, _) => Role::BuiltIn(BuiltIn::new(header, reading)?),
            (Rows::Codes(on), _) => {
                let found = CodeColumns::find(header, &own_names, below, on.as_deref())?;
                Role::Codes(found.with_context(|| reading.no_header(&[]))?)
            }
            (Rows::Underliers, _) => {
                let found = underliers::Columns::of(header);
                Role::Underliers(found.with_context(|| reading.no_header(&[]))?)
            }
            (Rows::Reports | Rows::Unknown, _) => Role::Unknown,
        };
        let probes = match &role {
            Role::BuiltIn(built_in) => built_in.probes(),
            Role::Mapped(bound) => bound.probes(),
            Role::Codes(codes) => codes.probes(),
            Role::Underliers(columns) => vec![(columns.identifier, Probe::Identifier)],
            Role::Unknown => Vec::new(),
        };
        Ok(Self {
            header: header.clone(),
            own_names,
            reading: reading.clone(),
            is_delimited,
            role,
            probes,
            plans: Mutex::default(),
        })
    }

    /// Chooses the header among a sheet's first rows.
    pub(super) fn first(
        rows: &[Cells],
        reading: &Arc<Reading>,
        is_delimited: bool,
    ) -> Result<Option<First>> {
        let found = match (&reading.rows, &reading.mapping) {
            (_, Some(mapping)) => mapping.best_header(rows).map(Some),
            (Rows::Codes(on), _) => super::codes::first_header(rows, on.as_deref()),
            (Rows::Unknown, _) => likeliest_header(rows).map(Some),
            _ => first_known_header(rows, reading).map(Some),
        };
        let Some(position) = found else {
            return Ok(None);
        };
        let rows_start = position.map_or(0, |position| position + 1);
        let width = rows.iter().map(Cells::width).max().unwrap_or(0);
        let unnamed: Cells = std::iter::repeat_n("", width).collect();
        let header = position.map_or(&unnamed, |position| &rows[position]);
        Ok(Some(First {
            table: Self::new(header, reading, is_delimited, &rows[rows_start..])?,
            rows_start,
            has_header_row: position.is_some(),
        }))
    }

    pub fn header(&self) -> &Cells {
        &self.header
    }

    pub fn width(&self) -> usize {
        self.header.width()
    }

    pub fn heading(&self, column: usize) -> &str {
        self.header.get(column)
    }

    pub fn mapped(&self) -> Option<&Bound> {
        match &self.role {
            Role::Mapped(bound) => Some(bound),
            _ => None,
        }
    }

    pub(super) fn built_in(&self) -> Option<&BuiltIn> {
        match &self.role {
            Role::BuiltIn(built_in) => Some(built_in),
            _ => None,
        }
    }

    pub fn codes(&self) -> Option<&CodeColumns> {
        match &self.role {
            Role::Codes(codes) => Some(codes),
            _ => None,
        }
    }

    pub fn underliers(&self) -> Option<underliers::Columns> {
        match self.role {
            Role::Underliers(columns) => Some(columns),
            _ => None,
        }
    }

    /// Whether its rows are requests or records.
    pub fn gives_documents(&self) -> bool {
        self.built_in().is_some()
            || (self.mapped().is_some() && self.reading.rows == Rows::Documents)
    }

    pub(super) fn opening_notices(&self) -> Vec<Notice> {
        match &self.role {
            Role::BuiltIn(built_in) => built_in.absent_columns(&self.reading),
            Role::Codes(codes) => Vec::from_iter(codes.note.clone().map(Notice::Note)),
            _ => Vec::new(),
        }
    }

    /// What the columns that we read hold in this row. It stops at `enough` values.
    pub(super) fn weigh(&self, cells: &Cells, enough: usize) -> Weight {
        let mut weight = Weight::default();
        for same_column in self.probes.chunk_by(|(one, _), (next, _)| one == next) {
            let cell = cells.get(same_column[0].0);
            if cell.is_empty() {
                continue;
            } else if same_column.iter().any(|(_, probe)| probe.takes(cell)) {
                weight.values += 1;
            } else if self.reading.is_name(cell) {
                weight.names += 1;
            }
            if weight.values >= enough {
                break;
            }
        }
        weight
    }

    /// Whether the row is this header again, as where files were joined.
    pub(super) fn is_repeated_by(&self, cells: &Cells) -> bool {
        (0..self.width().max(cells.width())).all(|column| cells.get(column) == self.heading(column))
    }

    /// Whether the row ends in this header, whose first heading has run into the cell before it.
    pub(super) fn is_ending_of(&self, cells: &Cells) -> bool {
        let Some(start) = cells.width().checked_sub(self.width()) else {
            return false;
        };
        (1..self.width()).all(|column| cells.get(start + column) == self.heading(column))
    }

    /// Whether the mapping says that the row is no trade.
    pub(super) fn skips(&self, cells: &Cells) -> bool {
        self.mapped().is_some_and(|bound| bound.skips(cells))
    }

    /// The columns that may feed an attribute of this kind.
    pub(super) fn columns_of(
        &self,
        is_wanted: impl Fn(&Term) -> bool,
    ) -> impl Iterator<Item = usize> {
        let wanted = self
            .probes
            .iter()
            .filter(move |(_, probe)| probe.term().is_some_and(&is_wanted));
        let mut columns: Vec<_> = wanted.map(|(column, _)| *column).collect();
        columns.dedup();
        columns.into_iter()
    }

    /// A mapping's sheet comes back whole, so only without one are row numbers left out.
    pub(super) fn may_have_row_numbers(&self) -> bool {
        matches!(self.role, Role::BuiltIn(_) | Role::Codes(_)) && is_unnamed(self.heading(0))
    }

    pub(super) fn unread_product_columns(&self) -> Vec<usize> {
        let built_in = self.built_in().filter(|_| self.reading.product.is_some());
        built_in.map(BuiltIn::product_columns).unwrap_or_default()
    }

    /// Whether this row's product reads the column.
    pub(super) fn reads(&self, cells: &Cells, column: usize) -> bool {
        !self.gives_documents()
            || self
                .plan(cells, None)
                .is_ok_and(|plan| plan.meanings[column].is_read())
    }

    /// How to read this row. `warnings` gets what concerns the whole table.
    pub(super) fn plan(
        &self,
        cells: &Cells,
        warnings: Option<&mut Vec<String>>,
    ) -> Result<Arc<Plan>, Errors> {
        let key = match &self.role {
            Role::BuiltIn(built_in) => built_in.plan_key(cells, &self.reading),
            Role::Mapped(bound) => bound.plan_key(cells),
            _ => String::new(),
        };
        let mut plans = self.plans.lock().unwrap_or_else(PoisonError::into_inner);
        let plan = match plans.by_key.get(&key) {
            Some(plan) => plan.clone(),
            None => {
                let plan = self.new_plan(cells, &mut plans);
                plans.by_key.insert(key, plan.clone());
                plan
            }
        };
        if let Some(warnings) = warnings {
            warnings.append(&mut plans.warnings);
        }
        plan
    }

    fn new_plan(&self, cells: &Cells, plans: &mut Plans) -> Result<Arc<Plan>, Errors> {
        if plans.by_key.len() >= PLAN_LIMIT {
            plans.by_key.clear();
        }
        let subject = match &self.role {
            Role::BuiltIn(built_in) => built_in.subject(cells, &self.reading, &mut plans.warnings),
            Role::Mapped(bound) => bound.subject(cells)?,
            _ => Default::default(),
        };
        let mut known = plans.by_key.values().flatten();
        if let Some(plan) = known.find(|plan| plan.subject.is_same_request(&subject)) {
            return Ok(plan.clone());
        }
        Ok(Arc::new(match &self.role {
            Role::BuiltIn(built_in) => built_in.plan(subject, &mut plans.warnings),
            Role::Mapped(bound) => bound.plan(subject),
            _ => Plan::unread(subject, self.width()),
        }))
    }

    /// A column as it passes through. `None` for row numbers.
    pub(super) fn own_column<'a>(
        &'a self,
        cells: &'a Cells,
        column: usize,
        habits: &Habits,
    ) -> Option<Column<'a>> {
        let (is_whole, shown) = (self.mapped().is_some(), cells.shown(column));
        (column > 0 || !habits.has_row_numbers).then(|| Column {
            heading: self.own_names[column].as_str().into(),
            text: if is_whole { shown } else { shown.trim() }.into(),
            presence: match is_unnamed(self.heading(column)) && !is_whole {
                true => Presence::WhereFilled,
                false => Presence::Always,
            },
        })
    }

    /// In a workbook no separator can have slipped, so these are the user's own.
    pub(super) fn columns_past_the_header<'a>(
        &self,
        cells: &'a Cells,
    ) -> impl Iterator<Item = Column<'a>> {
        let end = if self.is_delimited { 0 } else { cells.width() };
        (self.width()..end).map(|column| Column {
            heading: format!("Column {}", column + 1).into(),
            text: cells.shown(column).trim().into(),
            presence: Presence::WhereFilled,
        })
    }

    /// The columns to know a row by that cannot be read: those that would pass through.
    pub fn naming_columns<'a>(&'a self, cells: &'a Cells, habits: &Habits) -> Remarks<'a> {
        let plan = self.built_in().and_then(|_| self.plan(cells, None).ok());
        let is_own = |column: &usize| {
            plan.as_ref()
                .is_none_or(|plan| plan.meanings[*column] == Meaning::Own)
        };
        let own = (0..self.width()).filter(is_own);
        Remarks::of_columns(
            own.filter_map(|column| self.own_column(cells, column, habits))
                .collect(),
        )
    }

    /// The whole row, as it passes through.
    pub fn all_columns<'a>(&'a self, cells: &'a Cells, habits: &Habits) -> Vec<Column<'a>> {
        (0..self.width())
            .filter_map(|column| self.own_column(cells, column, habits))
            .chain(self.columns_past_the_header(cells))
            .collect()
    }
}
