//! One row as a document, and what has to be said about it.

use std::borrow::Cow;
use std::sync::{Arc, PoisonError};

use upi_core::describe::Kind;
use upi_core::{Derivation, Errors};
use upi_standards::text::squash;

use super::assemble::Assembly;
use super::cell::Cell;
use super::feed::Feed;
use super::plan::{Meaning, Plan, Warned};
use super::remarks::{Column, DEFAULTED, Presence, Remarks};
use super::{Habits, Table};
use crate::read::{Cells, Native};

/// How many columns to name in one message.
const SHOWN: usize = 8;

pub struct Row<'a> {
    pub table: &'a Table,
    pub cells: &'a Cells,
    pub habits: &'a Habits,
    pub(super) plan: Arc<Plan>,
}

/// What a row gives.
pub struct Read<'a> {
    pub json: Result<String, Errors>,
    pub remarks: Remarks<'a>,
    /// With `--explain`, a line for each column.
    pub explanation: Vec<String>,
}

/// The items of a list of ours, such as `DeliveryType; PriceMultiplier`.
fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(';')
        .map(str::trim)
        .filter(|item| !item.is_empty())
}

/// Whether the cell could be one of our lists. The user's own `Defaulted` holds no field's name.
fn is_our_list(heading: &str, cell: &str) -> bool {
    let is_field = |item: &str| {
        let key = item.rsplit('/').next().unwrap_or(item);
        super::vocabulary::is_field(key)
    };
    heading == "Explanation" || items(cell).all(is_field)
}

impl<'a> Row<'a> {
    /// Fails if the row names no product that can be read. `warnings` gets what concerns the whole table.
    pub fn new(
        table: &'a Table,
        cells: &'a Cells,
        habits: &'a Habits,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Errors> {
        Ok(Self {
            table,
            cells,
            habits,
            plan: table.plan(cells, Some(warnings))?,
        })
    }

    fn is_first(&self, warning: Warned) -> bool {
        let mut warned = self
            .plan
            .warned
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        warned.insert(warning)
    }

    pub(super) fn cell(&self, column: usize) -> Cell<'a> {
        self.habits.cell(self.cells, column)
    }

    /// The text that a feed takes from this row, or why it takes none.
    pub(super) fn text_of<'f>(&self, feed: &'f Feed) -> Result<Cow<'f, str>, String>
    where
        'a: 'f,
    {
        match (&feed.entry, self.table.mapped()) {
            (Some(entry), Some(bound)) => bound.text(entry, &feed.columns, self.cells),
            _ => Ok(feed
                .columns
                .first()
                .map_or("", |column| self.cells.get(*column))
                .into()),
        }
    }

    /// The table's habits hold only for a text that is still as the table wrote it.
    pub(super) fn cell_of<'t>(&self, feed: &Feed, text: &'t str) -> Cell<'t>
    where
        'a: 't,
    {
        match (&feed.columns[..], &feed.entry) {
            ([column], None) => self.cell(*column),
            ([column], Some(entry))
                if entry.values.is_none() && self.cells.get(*column) == text =>
            {
                self.cell(*column)
            }
            _ => Cell::of(text),
        }
    }

    /// Where a feed's value comes from, in the user's words.
    pub(super) fn origin(&self, feed: &Feed) -> String {
        match &feed.entry {
            Some(entry) => entry.origin(),
            None => format!(
                "column {}",
                feed.columns
                    .first()
                    .map_or("", |column| self.table.heading(*column))
            ),
        }
    }

    /// `warnings` gets what concerns the whole table.
    pub fn read(&self, line: u64, warnings: &mut Vec<String>) -> Read<'a> {
        let mut assembly = Assembly::new(&self.plan, self.table.reading.explains);
        let json = assembly.document(self, line);
        let remarks = match self.table.mapped() {
            Some(_) => Remarks::of_columns(self.table.all_columns(self.cells, self.habits)),
            None => self.unread(&assembly.unused, warnings),
        };
        let explanation = match self.table.reading.explains {
            true => self.explain(&assembly, &remarks.columns),
            false => Vec::new(),
        };
        Read {
            json,
            remarks,
            explanation,
        }
    }

    /// What passes through under the built-in mapping. `unused` are columns that only other rows read.
    fn unread(&self, unused: &[usize], warnings: &mut Vec<String>) -> Remarks<'a> {
        let mut remarks = Remarks::default();
        let is_bare = |column| {
            self.table
                .built_in()
                .is_some_and(|table| table.is_bare(column))
        };
        for (column, meaning) in self.plan.meanings.iter().enumerate() {
            let (heading, text) = (self.table.heading(column), self.cells.shown(column).trim());
            let (presence, is_foreign) = match meaning {
                Meaning::Own => (None, false),
                Meaning::Foreign => (Some(Presence::WhereFilled), true),
                Meaning::Read if unused.contains(&column) => (Some(Presence::WhereFilled), true),
                Meaning::Read if is_bare(column) => (Some(Presence::WithOtherRows), false),
                Meaning::Remark if !is_our_list(heading, text) => (None, false),
                Meaning::Remark if heading == DEFAULTED => {
                    remarks.defaulted.extend(items(text).map(str::to_owned));
                    continue;
                }
                Meaning::Header | Meaning::Read | Meaning::Remark => continue,
            };
            if !text.is_empty() && presence != Some(Presence::WithOtherRows) {
                warnings.extend(self.caveat(column, is_foreign));
            }
            let own = self.table.own_column(self.cells, column, self.habits);
            remarks.columns.extend(own.map(|own| Column {
                presence: presence.unwrap_or(own.presence),
                ..own
            }));
        }
        remarks
            .columns
            .extend(self.table.columns_past_the_header(self.cells));
        remarks
    }

    /// Why a filled cell that passes through may matter.
    fn caveat(&self, column: usize, is_foreign: bool) -> Option<String> {
        let heading = self.table.heading(column);
        if self.cells.native(column) == Some(&Native::Uncalculated)
            && self.is_first(Warned::Column(column))
        {
            return Some(format!(
                "the column {heading:?} has a formula with no stored value, which passes through as #UNCALCULATED"
            ));
        }
        let is_claim = self.plan.claims.iter().any(|(claim, _)| *claim == column);
        let subject = &self.plan.subject;
        let is_suspect =
            is_foreign && !is_claim && !subject.is_record && subject.template.is_some();
        (is_suspect && self.is_first(Warned::Column(column))).then(|| {
            format!(
                "the column {heading:?} is filled, but {} does not read it, so it only passes through; \
                 --keep says that this is meant",
                self.plan.name()
            )
        })
    }

    /// The headings and the cells of some columns, such as `column "Tenor": "6M"`.
    pub(super) fn quote(&self, columns: &[usize]) -> String {
        let each = columns.iter().map(|column| {
            format!(
                "column {:?}: {:?}",
                self.table.heading(*column),
                self.cells.get(*column)
            )
        });
        Vec::from_iter(each).join(" with ")
    }

    fn explain(&self, assembly: &Assembly<'_>, own: &[Column<'_>]) -> Vec<String> {
        let heading = |column: usize| self.table.heading(column);
        let mut lines = Vec::new();
        for &column in &self.plan.subject.header_columns {
            lines.push(match self.table.mapped() {
                Some(_) => format!(
                    "{} names the product {}",
                    self.quote(&[column]),
                    self.plan.name()
                ),
                None => format!("column {:?} names the product", heading(column)),
            });
        }
        for (feed, path, json) in &assembly.trail {
            let by_line = feed.entry.as_ref().map(|entry| &entry.place);
            lines.push(match (by_line, self.quote(&feed.columns)) {
                (None, cells) => format!("{cells} is read as {json}, for {path}"),
                (Some(place), cells) if cells.is_empty() => {
                    format!("{place} gives {json}, for {path}")
                }
                (Some(place), cells) => {
                    format!("{cells} is read as {json}, for {path}, by {place}")
                }
            });
        }
        for feed in &self.plan.feeds {
            if self.text_of(feed).is_ok_and(|text| text.is_empty()) {
                lines.extend(
                    feed.columns
                        .iter()
                        .map(|column| format!("column {:?} is empty", heading(*column))),
                );
            }
        }
        if self.table.mapped().is_none() {
            let passing = own
                .iter()
                .filter(|column| column.presence != Presence::WithOtherRows);
            lines.extend(
                passing.map(|column| format!("column {:?} passes through", column.heading)),
            );
        }
        lines
    }

    /// A warning for each attribute that took its default because the table has no column for it, once.
    pub fn missing_columns(&self, product: &Derivation) -> Vec<String> {
        let is_new = |key: &&'static str| {
            self.is_first(Warned::Default(key)) && !self.plan.has_feed_for(key)
        };
        let missing = product.defaulted().iter().copied().filter(is_new);
        missing.map(|key| self.missing_column(key)).collect()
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
        let default = attributes
            .iter()
            .find_map(|attribute| attribute.default_json());
        let warning = format!(
            "no column gives {key}, so it takes its default{}",
            default.map(|json| format!(" {json}")).unwrap_or_default()
        );
        let Some(built_in) = self.table.built_in() else {
            return format!(
                "{warning}; if that is meant, add `{key} = {{ value = {} }}` under [attributes.\"{}\"]",
                default.unwrap_or("\"…\""),
                self.plan.name()
            );
        };
        let accepts = |json: &String| {
            attributes
                .iter()
                .any(|attribute| attribute.shape().accepts(json))
        };
        let fits = |column| {
            self.cell(column)
                .readings(&attributes)
                .is_ok_and(|all| all.iter().any(accepts))
        };
        let is_unread = |column: &usize| {
            matches!(self.plan.meanings[*column], Meaning::Own | Meaning::Foreign)
                && built_in.is_named(*column)
        };
        let mut unread: Vec<_> = (0..self.plan.meanings.len()).filter(is_unread).collect();
        if unread.is_empty() {
            return warning;
        }
        unread.sort_by_cached_key(|column| !fits(*column));
        let names = unread
            .iter()
            .take(SHOWN)
            .map(|column| format!("{:?}", self.table.heading(*column)));
        format!(
            "{warning}; if an unread column holds it ({}), give --column 'HEADING={key}'",
            Vec::from_iter(names).join(", ")
        )
    }

    /// Where a column that passes through says something else than the derived field of its name.
    pub fn contradictions(&self, product: &Derivation) -> Vec<String> {
        let contradiction = |&(column, key): &(usize, &'static str)| {
            let (claimed, derived) = (self.cells.get(column), product.text(key)?);
            let fields = self.plan.subject.record?.attribute("Derived")?.shape();
            let title = match fields.attribute(key)?.shape().kind() {
                Kind::Values(values) => values.find(derived)?.title,
                _ => derived,
            };
            let agrees = claimed.is_empty()
                || [derived, title]
                    .iter()
                    .any(|name| squash(name) == squash(claimed));
            (!agrees).then(|| {
                format!(
                    "the column {:?} says {claimed:?}, but {} derives {key} {derived:?}",
                    self.table.heading(column),
                    self.plan.name()
                )
            })
        };
        self.plan.claims.iter().filter_map(contradiction).collect()
    }
}
