//! One trade as a document, and what has to be said about it.

use std::sync::Arc;

use upi_core::describe::Kind;
use upi_core::{Derivation, Errors, Fault, FaultKind};
use upi_standards::text::squash;

use super::assemble::Assembly;
use super::code_of::{Codes, code_of};
use super::faults::translated;
use crate::columns::feed::Feed;
use crate::columns::feeds::Plans;
use crate::columns::plan::{Meaning, Plan, Warned};
use crate::columns::purpose::Columns;
use crate::columns::source::Origin;
use crate::columns::trade::Trade;
use crate::read::{Cells, Native};
use crate::sheet::dialect::Dialect;
use crate::sheet::remarks::{Column, Presence, Remarks};
use crate::sheet::table::Table;
use crate::vocabulary::places::attributes_keyed;
use crate::vocabulary::terms::Vocabulary;

/// How many columns to name in one message.
const SHOWN: usize = 8;

/// The items of a list of ours, such as `DeliveryType; PriceMultiplier`.
fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(';')
        .map(str::trim)
        .filter(|item| !item.is_empty())
}

/// Whether the cell could be one of our lists. The user's own `Defaulted` holds no field's name.
fn is_our_list(vocabulary: &Vocabulary, heading: &str, cell: &str) -> bool {
    let is_field = |item: &str| {
        let key = item.rsplit('/').next().unwrap_or(item);
        vocabulary.is_field(key)
    };
    heading == "Explanation" || items(cell).all(is_field)
}

pub struct PlannedTrade<'a> {
    table: &'a Table<Columns>,
    plans: &'a Plans,
    trade: Trade<'a>,
    plan: Arc<Plan>,
}

/// What a trade gives.
pub struct Assembled<'a> {
    pub json: Result<String, Errors>,
    pub remarks: Remarks<'a>,
    /// With `--explain`, a line for each column.
    pub explanation: Vec<String>,
}

#[derive(Default)]
pub struct Warnings {
    pub of_table: Vec<String>,
    pub of_trade: Vec<String>,
}

/// The rows of a trade, whole.
pub fn whole_rows<'a>(
    table: &'a Table<Columns>,
    rows: &'a [Cells],
    dialect: &Dialect,
) -> Remarks<'a> {
    let mut each = rows.iter().map(|cells| table.all_columns(cells, dialect));
    Remarks {
        columns: each.next().unwrap_or_default(),
        further_rows: each.collect(),
        ..Remarks::default()
    }
}

/// The columns to know a row by that cannot be read: those that would pass through.
pub fn naming_columns<'a>(
    table: &'a Table<Columns>,
    cells: &'a Cells,
    dialect: &Dialect,
) -> Remarks<'a> {
    let plan = match &table.columns {
        Columns::Documents(plans) if !table.outline.comes_back_whole => plans.of_row(cells),
        _ => None,
    };
    let is_own = |column: &usize| {
        plan.as_ref()
            .is_none_or(|plan| matches!(plan.meanings[*column], Meaning::Own | Meaning::Kept))
    };
    let own = (0..table.width()).filter(is_own);
    Remarks::of_columns(
        own.filter_map(|column| table.own_column(cells, column, dialect))
            .collect(),
    )
}

impl<'a> PlannedTrade<'a> {
    /// Fails if the rows name no product that can be read.
    pub fn new(
        table: &'a Table<Columns>,
        plans: &'a Plans,
        rows: &'a [Cells],
        dialect: &'a Dialect,
        warnings: &mut Warnings,
    ) -> Result<Self, Errors> {
        let trade = Trade::new(plans.feeds.binding(), rows, dialect)
            .map_err(|cause| Fault::new(FaultKind::Invalid, "", cause))?;
        let plan = plans.of_trade(&trade, &mut warnings.of_trade)?;
        warnings.of_table.extend(plans.take_warnings());
        Ok(Self {
            table,
            plans,
            trade,
            plan,
        })
    }

    fn cells(&self) -> &'a Cells {
        &self.trade.rows[0]
    }

    pub fn assemble(
        &self,
        codes: Option<&dyn Codes>,
        explains: bool,
        warnings: &mut Warnings,
    ) -> Assembled<'a> {
        let mut assembly = Assembly::new(&self.plan, self.plans.vocabulary, explains);
        let look_up = |name: &str, warnings: &mut Vec<String>| {
            code_of(name, &self.trade, self.plans, codes, warnings)
        };
        let json = assembly.document(&self.trade, &look_up, &mut warnings.of_trade);
        let remarks = if self.table.outline.comes_back_whole {
            whole_rows(self.table, self.trade.rows, self.trade.dialect)
        } else {
            self.unread(&assembly.unused, &mut warnings.of_table)
        };
        let explanation = if explains {
            self.explain(&assembly, &remarks.columns)
        } else {
            Vec::new()
        };
        Assembled {
            json,
            remarks,
            explanation,
        }
    }

    pub fn translated(&self, errors: Errors) -> Errors {
        translated(errors, &self.trade, &self.plan, &*self.plans.feeds)
    }

    fn explain(&self, assembly: &Assembly<'_>, own: &[Column<'_>]) -> Vec<String> {
        let mut lines = self.trade.explain_legs();
        lines.extend(self.plans.feeds.explain_product(&self.trade, &self.plan));
        for (feed, path, json) in &assembly.trail {
            let source = self.trade.choose(&feed.source).unwrap_or(&feed.source);
            let (place, cells) = (&source.place, self.trade.quote_source(source));
            lines.push(match &source.origin {
                Origin::CodeOf(product) => format!(
                    "{place} gives {json}, for {path}: the code of this trade as {}",
                    product.text
                ),
                _ if place.is_empty() => format!("{cells} is read as {json}, for {path}"),
                _ if cells.is_empty() => format!("{place} gives {json}, for {path}"),
                _ => format!("{cells} is read as {json}, for {path}, by {place}"),
            });
        }
        for feed in &self.plan.feeds {
            if let Ok(given) = self.trade.give(&feed.source, &mut Vec::new())
                && given.text.is_empty()
            {
                lines.extend(
                    given
                        .source
                        .columns()
                        .iter()
                        .map(|name| format!("column {:?} is empty", name.text)),
                );
            }
        }
        if !self.table.outline.comes_back_whole {
            let passing = own
                .iter()
                .filter(|column| column.presence != Presence::WithOtherRows);
            lines.extend(
                passing.map(|column| format!("column {:?} passes through", column.heading)),
            );
        }
        lines
    }

    /// Once for each attribute that took its default: a warning if it has no column, or else the headings that left it empty.
    pub fn review_defaults(
        &self,
        product: &Derivation,
        warnings: &mut Vec<String>,
        headings: &mut Vec<String>,
    ) {
        for key in product.defaulted() {
            let is_first = self.plan.is_first(Warned::Default(key));
            if !is_first {
                continue;
            } else if !self.plan.has_feed_for(key) {
                warnings.push(self.missing_column(key));
            }
            let fills = |feed: &&Feed| {
                self.plan
                    .places_of(feed)
                    .any(|place| place.path().last() == Some(key))
            };
            let columns = self
                .plan
                .feeds
                .iter()
                .filter(fills)
                .flat_map(|feed| &feed.columns);
            headings.extend(columns.map(|column| self.table.heading(*column).to_owned()));
        }
    }

    /// What passes through under the built-in mapping. `unused` are columns that only other rows read.
    fn unread(&self, unused: &[usize], warnings: &mut Vec<String>) -> Remarks<'a> {
        let mut remarks = Remarks::default();

        for (column, meaning) in self.plan.meanings.iter().enumerate() {
            let (heading, text) = (
                self.table.heading(column),
                self.cells().shown(column).trim(),
            );
            let (presence, is_foreign) = match meaning {
                Meaning::Own | Meaning::Kept => (None, false),
                Meaning::Foreign => (Some(Presence::WhereFilled), true),
                Meaning::Read | Meaning::ReadHere if unused.contains(&column) => {
                    (Some(Presence::WhereFilled), true)
                }
                Meaning::ReadHere => (Some(Presence::WithOtherRows), false),
                Meaning::Remark if !is_our_list(self.plans.vocabulary, heading, text) => {
                    (None, false)
                }
                Meaning::Remark => {
                    if let Some(list) = remarks.list(heading) {
                        list.extend(items(text).map(str::to_owned));
                    }
                    continue;
                }
                Meaning::Header | Meaning::Read => continue,
            };
            if !text.is_empty() && presence != Some(Presence::WithOtherRows) {
                warnings.extend(self.caveat(column, is_foreign));
            }
            let own = self
                .table
                .own_column(self.cells(), column, self.trade.dialect);
            remarks.columns.extend(own.map(|own| Column {
                presence: presence.unwrap_or(own.presence),
                ..own
            }));
        }
        remarks
            .columns
            .extend(self.table.columns_past_the_header(self.cells()));
        remarks
    }

    /// Why a filled cell that passes through may matter.
    fn caveat(&self, column: usize, is_foreign: bool) -> Option<String> {
        let heading = self.table.heading(column);
        if self.cells().native(column) == Some(&Native::Uncalculated)
            && self.plan.is_first(Warned::Column(column))
        {
            return Some(format!(
                "the column {heading:?} has a formula with no stored value, which passes through as #UNCALCULATED"
            ));
        }
        let is_claim = self.plan.claims.iter().any(|(claim, _)| *claim == column);
        let subject = &self.plan.subject;
        let is_suspect =
            is_foreign && !is_claim && !subject.is_record && subject.template.is_some();
        if is_suspect && self.plan.is_first(Warned::Column(column)) {
            Some(format!(
                "the column {heading:?} is filled, but {} does not read it, so it only passes through; \
                 --keep says that this is meant",
                self.plan.name()
            ))
        } else {
            None
        }
    }

    fn missing_column(&self, key: &str) -> String {
        let attributes = attributes_keyed(&self.plan.layout, key);
        let default = attributes
            .iter()
            .find_map(|attribute| attribute.default_json());
        let warning = format!(
            "no column gives {key}, so it takes its default{}",
            default.map(|json| format!(" {json}")).unwrap_or_default()
        );

        let accepts = |json: &String| {
            attributes
                .iter()
                .any(|attribute| attribute.shape().accepts(json))
        };
        let fits = |column| {
            self.trade
                .dialect
                .cell(self.cells(), column)
                .readings(self.plans.vocabulary, &attributes)
                .is_ok_and(|all| all.iter().any(accepts))
        };
        let is_unread =
            |column: &usize| matches!(self.plan.meanings[*column], Meaning::Own | Meaning::Foreign);
        let mut unread: Vec<_> = (0..self.plan.meanings.len()).filter(is_unread).collect();

        unread.sort_by_cached_key(|column| !fits(*column));
        let names = unread
            .iter()
            .take(SHOWN)
            .map(|column| format!("{:?}", self.table.heading(*column)));
        let names: Vec<_> = names.collect();
        match self.plans.feeds.advice_on_default(
            &self.plan,
            key,
            default.unwrap_or("\"…\""),
            &names,
        ) {
            Some(advice) => format!("{warning}; {advice}"),
            None => warning,
        }
    }

    /// Where a column that passes through says something else than the derived field of its name.
    pub fn contradictions(&self, product: &Derivation) -> Vec<String> {
        let contradiction = |&(column, key): &(usize, &'static str)| {
            let (claimed, derived) = (self.cells().get(column), product.text(key)?);
            let fields = self.plan.subject.record?.attribute("Derived")?.shape();
            let title = match fields.attribute(key)?.shape().kind() {
                Kind::Values(values) => values.find(derived)?.title,
                _ => derived,
            };
            let agrees = claimed.is_empty()
                || [derived, title]
                    .iter()
                    .any(|name| squash(name) == squash(claimed));
            if !agrees {
                Some(format!(
                    "the column {:?} says {claimed:?}, but {} derives {key} {derived:?}",
                    self.table.heading(column),
                    self.plan.name()
                ))
            } else {
                None
            }
        };
        self.plan.claims.iter().filter_map(contradiction).collect()
    }
}
