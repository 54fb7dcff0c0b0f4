//! What a mapping reads from a report: the code that it carries, and the fields to compare with that.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexSet;
use upi_core::ProductInfo;
use upi_standards::text::{glob, squash};

use crate::columns::mapping::model::{Mapping, Section};
use crate::columns::mapping::report::{Comparison, ReportKeys};
use crate::columns::purpose::Columns;
use crate::columns::source::{ALTERNATIVE, Origin, ValueSource};
use crate::columns::trade::{NoValue, Trade};
use crate::read::{Cells, LIST_SEPARATOR};
use crate::request::planned_trade::whole_rows;
use crate::sheet::remarks::{Column, Presence, Remarks};
use crate::sheet::table::Table;
use crate::vocabulary::terms::{Term, Vocabulary};

/// A field's text. Empty for no value.
pub enum Field<'a> {
    Text(Cow<'a, str>),
    /// The mapping does not say what the cell means, for this reason.
    Unlisted(String),
    /// It is no date or number that can be read, for this reason.
    Unreadable(String),
}

impl Field<'_> {
    pub fn is_given(&self) -> bool {
        !matches!(self, Self::Text(text) if text.is_empty())
    }
}

pub struct Reported<'a> {
    pub code: Cow<'a, str>,
    pub second_code: Cow<'a, str>,
    pub action: Cow<'a, str>,
    pub short_name: Cow<'a, str>,
    pub cfi: Cow<'a, str>,
    /// The product that the mapping gives the row.
    pub product: Option<&'static ProductInfo>,
    /// One for each entry of the sections, and then of the comparisons that apply.
    fields: Vec<Field<'a>>,
    /// For each comparison, whether its conditions hold.
    applies: Vec<bool>,
}

/// Dates and numbers are read here, by the table's dialect.
fn field<'a>(trade: &Trade<'a>, source: &'a ValueSource, term: Option<&Term>) -> Field<'a> {
    let given = match trade.give(source, &mut Vec::new()) {
        Ok(given) => given,
        Err(NoValue::Unlisted(cause)) => return Field::Unlisted(cause),
        Err(NoValue::Unclear { cause, .. }) => return Field::Unreadable(cause),
    };
    if let Origin::CodeOf(_) = given.source.origin {
        return Field::Unreadable(format!(
            "`check` does not follow the `code_of` at {}",
            given.source.place
        ));
    }
    let Some(term) = term.filter(|term| (term.is_date || term.is_number) && !given.text.is_empty())
    else {
        return Field::Text(given.text);
    };
    match given
        .cell()
        .single()
        .and_then(|cell| cell.date_or_number(term.is_date))
    {
        Ok(Some(read)) => Field::Text(read.into()),
        Ok(None) => Field::Unreadable(format!(
            "{} holds {:?}, which cannot be read",
            given.source.label(),
            given.text
        )),
        Err(cause) => Field::Unreadable(format!("{}: {cause}", given.source.label())),
    }
}

/// A spreadsheet's error in place of a code is judged as the text that it shows.
fn code<'a>(trade: &Trade<'a>, source: Option<&'a ValueSource>) -> Result<Cow<'a, str>, String> {
    match source.map(|source| trade.give(source, &mut Vec::new())) {
        None => Ok("".into()),
        Some(Ok(given)) if given.cell().is_repeated() => Ok(given
            .cell()
            .single()
            .unwrap_or(given.cell())
            .text
            .to_owned()
            .into()),
        Some(Ok(given)) => Ok(given.text),
        Some(Err(NoValue::Unclear { text, .. })) => Ok(text.into()),
        Some(Err(refusal)) => Err(refusal.cause()),
    }
}

fn applies(trade: &Trade<'_>, comparison: &Comparison) -> Result<bool, String> {
    let varies = &comparison.varies;
    if !varies.is_empty() && !varies.iter().any(|name| trade.varies(name)) {
        return Ok(false);
    }
    for condition in &comparison.when {
        let holds = match trade.holds(condition) {
            Err(NoValue::Unclear { text, .. }) => glob(&condition.pattern, &text),
            other => other.map_err(NoValue::cause)?,
        };
        if !holds {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A source, and what its attribute holds.
type TypedSource<'m> = (&'m ValueSource, Option<&'static Term>);

pub struct ReportReader<'m> {
    mapping: &'m Mapping,
    vocabulary: &'static Vocabulary,
    format: ReportKeys,
    /// The entries of all sections together, and then those of each comparison.
    entries: Vec<Vec<TypedSource<'m>>>,
    /// The entries that have cases, or that are read by the table's dialect.
    interpreted: Vec<TypedSource<'m>>,
    /// The slots of all other sources, whose values follow from their cells alone.
    plain_slots: Vec<usize>,
}

impl<'m> ReportReader<'m> {
    pub fn new(mapping: &'m Mapping, vocabulary: &'static Vocabulary) -> Self {
        let with_term = |(attribute, source): &'m (String, Arc<ValueSource>)| {
            (source.as_ref(), vocabulary.term(&squash(attribute)))
        };
        let of_sections = mapping.sections.iter().flat_map(|section| &section.entries);
        let mut entries: Vec<Vec<_>> = vec![of_sections.map(with_term).collect()];
        for comparison in &mapping.comparisons {
            entries.push(comparison.entries.iter().map(with_term).collect());
        }
        let format = mapping.report.clone().unwrap_or_default();
        let is_interpreted = |(source, term): &TypedSource<'_>| {
            matches!(source.origin, Origin::Cases(_))
                || term.is_some_and(|term| term.is_date || term.is_number)
        };
        let (interpreted, plain): (Vec<TypedSource<'m>>, Vec<_>) =
            entries.iter().flatten().copied().partition(is_interpreted);
        let others = format.sources().chain(&mapping.product).map(Arc::as_ref);
        let sources = plain.into_iter().map(|(source, _)| source).chain(others);
        let slots = sources
            .flat_map(ValueSource::mentions)
            .map(|(name, ..)| name.slot);
        let plain_slots = Vec::from_iter(IndexSet::<_>::from_iter(slots));
        Self {
            mapping,
            vocabulary,
            format,
            entries,
            interpreted,
            plain_slots,
        }
    }

    pub fn code<'a>(&'a self, trade: &Trade<'a>) -> Result<Cow<'a, str>, String> {
        code(trade, self.format.code.as_deref())
    }

    pub fn action<'a>(&'a self, trade: &Trade<'a>) -> Result<Cow<'a, str>, String> {
        code(trade, self.format.action.as_deref())
    }

    /// All that a verdict depends on. It is quicker to make than the report's fields.
    pub fn key(&self, trade: &Trade<'_>) -> Result<String, String> {
        let mut key = String::with_capacity(256);
        trade.append_cells(&self.plain_slots, &mut key);
        for (source, term) in &self.interpreted {
            match field(trade, source, *term) {
                Field::Text(text) => key.extend([&text, "\0"]),
                Field::Unlisted(_) | Field::Unreadable(_) => key.push('\u{1}'),
            }
        }
        for comparison in &self.mapping.comparisons {
            key.push(if applies(trade, comparison)? {
                '1'
            } else {
                '0'
            });
        }
        Ok(key)
    }

    pub fn read<'a>(&'a self, trade: &Trade<'a>) -> Result<Reported<'a>, String> {
        let comparisons = self.mapping.comparisons.iter();
        let applies = comparisons.map(|comparison| applies(trade, comparison));
        let applies = applies.collect::<Result<Vec<_>, _>>()?;
        let mut fields = Vec::with_capacity(self.entries.iter().map(Vec::len).sum());
        for (entries, is_read) in self.entries.iter().zip([&true].into_iter().chain(&applies)) {
            if *is_read {
                fields.extend(
                    entries
                        .iter()
                        .map(|(source, term)| field(trade, source, *term)),
                );
            }
        }
        Ok(Reported {
            code: self.code(trade)?,
            second_code: code(trade, self.format.second_code.as_deref())?,
            action: self.action(trade)?,
            short_name: code(trade, self.format.short_name.as_deref())?,
            cfi: code(trade, self.format.cfi.as_deref())?,
            product: self.mapping.product_of(trade, self.vocabulary.catalogue)?,
            fields,
            applies,
        })
    }

    /// The columns that come out with the verdict.
    pub fn passed<'a>(&self, table: &'a Table<Columns>, trade: &Trade<'a>) -> Remarks<'a> {
        let Some(kept) = &self.format.keep else {
            return whole_rows(table, trade.rows, trade.dialect);
        };
        let of_row = |cells: &'a Cells| {
            let columns = kept
                .iter()
                .flat_map(|(name, _)| &trade.binding.columns[name.slot]);
            columns
                .map(|column| Column {
                    heading: table.heading(*column).into(),
                    text: cells.shown(*column).into(),
                    presence: Presence::Always,
                })
                .collect()
        };
        let mut each = trade.rows.iter().map(of_row);
        Remarks {
            columns: each.next().unwrap_or_default(),
            further_rows: each.collect(),
            ..Remarks::default()
        }
    }
}

impl<'a> Reported<'a> {
    /// Each section, with a field for each of its entries.
    pub fn sections<'m>(
        &self,
        mapping: &'m Mapping,
    ) -> impl Iterator<Item = (&'m Section, &[Field<'a>])> {
        let mut rest = &self.fields[..];
        mapping
            .sections
            .iter()
            .filter_map(move |section| Some((section, rest.split_off(..section.entries.len())?)))
    }

    /// The same for each comparison whose conditions hold.
    pub fn comparisons<'m>(
        &self,
        mapping: &'m Mapping,
    ) -> impl Iterator<Item = (&'m Comparison, &[Field<'a>])> {
        let start: usize = mapping
            .sections
            .iter()
            .map(|section| section.entries.len())
            .sum();
        let mut rest = &self.fields[start..];
        let applying = mapping
            .comparisons
            .iter()
            .zip(&self.applies)
            .filter(|(_, applies)| **applies);
        applying.filter_map(move |(comparison, _)| {
            Some((comparison, rest.split_off(..comparison.entries.len())?))
        })
    }

    /// Whether each field was read. If not, the cause may name the report's own line.
    pub fn is_all_read(&self) -> bool {
        self.fields
            .iter()
            .all(|field| matches!(field, Field::Text(_)))
    }
}

/// The values that a field gives, of which each must fit. Each is a list of texts, of which any one may.
pub fn items_of(text: &str) -> impl Iterator<Item = Vec<&str>> {
    text.split(LIST_SEPARATOR)
        .map(|item| item.split(ALTERNATIVE).collect())
}
