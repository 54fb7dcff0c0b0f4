//! What a mapping reads from a report: the code that it carries, and the fields to compare with that.

use std::borrow::Cow;
use std::sync::Arc;

use upi_core::describe::Layout;
use upi_core::{CATALOGUE, ProductInfo};
use upi_standards::HEADER_KEYS;
use upi_standards::text::{glob, squash};

use super::check::fits_nothing;
use super::entry::{ALTERNATIVE, ITEM_SEPARATOR};
use super::problems::{Problems, suggest, toml_text};
use super::{Bound, Entry, Mapping, Section};
use crate::map::cell::Cell;
use crate::map::remarks::{Column, Presence};
use crate::map::vocabulary::{self, Term};
use crate::map::{Habits, Table};
use crate::read::{Cells, json};

/// A field's text. Empty for no value.
pub enum Field<'a> {
    Text(Cow<'a, str>),
    /// The mapping does not say what the cell means, for this reason.
    Unlisted(String),
    /// It is no date or number that can be read, for this reason.
    Unreadable(String),
}

pub struct Reported<'a> {
    pub code: Cow<'a, str>,
    pub short_name: Cow<'a, str>,
    pub cfi: Cow<'a, str>,
    /// The product that the mapping gives the row.
    pub product: Option<&'static ProductInfo>,
    /// One for each entry of [`Mapping::all_sections`].
    pub fields: Vec<Field<'a>>,
    /// For each comparison, whether its conditions hold.
    pub applies: Vec<bool>,
}

struct Source {
    entry: Arc<Entry>,
    columns: Vec<usize>,
    term: Option<&'static Term>,
}

/// Where a table has each of them.
pub struct ReportColumns {
    codes: [Option<Source>; 3],
    fields: Vec<Source>,
    /// For each comparison, each column with its glob.
    conditions: Vec<Vec<(usize, String)>>,
    kept: Option<Vec<usize>>,
}

fn term_of(attribute: &str) -> Option<&'static Term> {
    vocabulary::term(&squash(attribute))
}

impl Source {
    /// Dates and numbers are read here, by the table's habits.
    fn field<'a>(&'a self, bound: &Bound, cells: &'a Cells, habits: &Habits) -> Field<'a> {
        let text = match bound.text(&self.entry, &self.columns, cells) {
            Ok(text) => text,
            Err(cause) => return Field::Unlisted(cause),
        };
        let Some(term) = self
            .term
            .filter(|term| (term.is_date || term.is_number) && !text.is_empty())
        else {
            return Field::Text(text);
        };
        let own = self
            .columns
            .iter()
            .map(|column| habits.cell(cells, *column))
            .find(|cell| cell.text == text);
        let cell = own.unwrap_or(Cell::of(&text));
        match cell
            .flaw()
            .map_or_else(|| cell.date_or_number(term.is_date), Err)
        {
            Ok(Some(read)) => Field::Text(read.into()),
            Ok(None) => Field::Unreadable(format!(
                "{} holds {text:?}, which cannot be read",
                self.entry.origin()
            )),
            Err(cause) => Field::Unreadable(format!("{}: {cause}", self.entry.origin())),
        }
    }
}

impl ReportColumns {
    pub fn new(bound: &Bound) -> Self {
        let mapping = &bound.mapping;
        let source = |attribute: &str, entry: &Arc<Entry>| Source {
            entry: entry.clone(),
            columns: bound.columns_of(entry),
            term: term_of(attribute),
        };
        let keys = mapping.report.clone().unwrap_or_default();
        let entries = mapping.all_sections().flat_map(|section| &section.entries);
        let conditions = mapping.comparisons.iter().map(|comparison| {
            comparison
                .when
                .iter()
                .map(|when| (bound.column(&when.heading), when.pattern.clone()))
                .collect()
        });
        Self {
            codes: [keys.code, keys.short_name, keys.cfi]
                .map(|entry| entry.map(|entry| source("", &entry))),
            fields: entries
                .map(|(attribute, entry)| source(attribute, entry))
                .collect(),
            conditions: conditions.collect(),
            kept: keys.keep.map(|kept| {
                kept.iter()
                    .map(|(heading, _)| bound.column(heading))
                    .collect()
            }),
        }
    }

    pub fn read<'a>(
        &'a self,
        bound: &Bound,
        cells: &'a Cells,
        habits: &Habits,
    ) -> Result<Reported<'a>, String> {
        let [code, short_name, cfi] = self.codes.each_ref().map(|source| match source {
            Some(source) => bound.text(&source.entry, &source.columns, cells),
            None => Ok("".into()),
        });
        let holds = |(column, pattern): &(usize, String)| glob(pattern, bound.cell(cells, *column));
        Ok(Reported {
            code: code?,
            short_name: short_name?,
            cfi: cfi?,
            product: bound.product(cells)?,
            fields: self
                .fields
                .iter()
                .map(|source| source.field(bound, cells, habits))
                .collect(),
            applies: self
                .conditions
                .iter()
                .map(|conditions| conditions.iter().all(holds))
                .collect(),
        })
    }

    /// The columns that come out with the verdict.
    pub fn passed<'a>(
        &self,
        table: &'a Table,
        cells: &'a Cells,
        habits: &Habits,
    ) -> Vec<Column<'a>> {
        let Some(kept) = &self.kept else {
            return table.all_columns(cells, habits);
        };
        let column = |column: &usize| Column {
            heading: table.heading(*column).into(),
            text: cells.shown(*column).into(),
            presence: Presence::Always,
        };
        kept.iter().map(column).collect()
    }
}

impl Reported<'_> {
    /// All that its verdict depends on.
    pub fn append_key(&self, key: &mut String) {
        let product = self.product.map_or("", ProductInfo::name);
        for text in [&*self.code, &self.short_name, &self.cfi, product] {
            key.extend([text, "\0"]);
        }
        for field in &self.fields {
            key.extend(match field {
                Field::Text(text) => [&**text, "\0"],
                Field::Unlisted(cause) | Field::Unreadable(cause) => [cause.as_str(), "\u{1}"],
            });
        }
        key.extend(
            self.applies
                .iter()
                .map(|applies| if *applies { '1' } else { '0' }),
        );
    }
}

/// The values that a field gives, of which each must fit. Each is a list of texts, of which any one may.
pub fn items_of(text: &str) -> impl Iterator<Item = Vec<&str>> {
    text.split(ITEM_SEPARATOR)
        .map(|item| item.split(ALTERNATIVE).collect())
}

/// The code for a text such as `Cash` under this key of the product's record. `None` if no product knows the text.
pub fn as_record_has_it(text: &str, key: &str, product: Option<&ProductInfo>) -> Option<String> {
    if let Some(position) = HEADER_KEYS.iter().position(|known| *known == key) {
        return crate::map::product_name::is_part(position, text).then(|| text.into());
    }
    let record = product
        .and_then(crate::map::plan::newest_record)
        .map(Layout::of)
        .unwrap_or_default();
    let places = record
        .places()
        .iter()
        .filter(|place| place.path().last() == Some(&key));
    let attributes: Vec<_> = places
        .flat_map(|place| place.attributes())
        .copied()
        .collect();
    let readings = Cell::of(text).readings(&attributes).unwrap_or_default();
    let accepted = readings.iter().find(|json| {
        attributes
            .iter()
            .any(|attribute| attribute.shape().accepts(json))
    });
    match accepted.map(|json| {
        json::items(json)
            .and_then(|items| items.first().copied())
            .unwrap_or(json)
    }) {
        Some(json) => Some(json::text(json).map_or(json.into(), Cow::into_owned)),
        None => term_of(key)
            .is_none_or(|term| term.takes(text))
            .then(|| text.to_uppercase()),
    }
}

/// Each key of a product's documents that a report can be compared on.
fn keys_of(product: &ProductInfo) -> Vec<&'static str> {
    let records = product
        .versions()
        .filter_map(|version| product.record_shape(version));
    let layouts = records.chain([product.request_shape()]).map(Layout::of);
    let last_keys = |layout: Layout| {
        Vec::from_iter(
            layout
                .places()
                .iter()
                .filter_map(|place| place.path().get(1..)?.last().copied()),
        )
    };
    layouts.flat_map(last_keys).collect()
}

fn check_section(section: &Section, problems: &mut Problems) {
    let products = CATALOGUE
        .products()
        .iter()
        .filter(|product| section.fits(product.name()));
    let products: Vec<_> = products
        .map(|product| (*product, keys_of(product)))
        .collect();
    if products.is_empty() {
        let names = Vec::from_iter(CATALOGUE.products().iter().map(|product| product.name()));
        return problems.add(section.line, fits_nothing(section, &names, "this build"));
    }
    for (attribute, entry) in &section.entries {
        let holders = || {
            products
                .iter()
                .filter(|(_, keys)| keys.contains(&attribute.as_str()))
        };
        if holders().next().is_none() {
            let hint = suggest(
                attribute,
                products.iter().flat_map(|(_, keys)| keys.iter().copied()),
            );
            let message = format!(
                "no product of {} has the attribute {}{hint}",
                toml_text(&section.glob),
                toml_text(attribute)
            );
            problems.add(entry.line, message);
            continue;
        }
        for word in entry.words() {
            let is_known = |text: &&str| {
                holders()
                    .any(|(product, _)| as_record_has_it(text, attribute, Some(product)).is_some())
            };
            for text in items_of(&word.text)
                .flatten()
                .filter(|text| !is_known(text))
            {
                problems.add(
                    word.line,
                    format!("no template allows {} as {attribute}", toml_text(text)),
                );
            }
        }
    }
}

impl Mapping {
    /// For `check`, where attributes go by their keys in the record.
    pub fn check_for_reports(&mut self) {
        let mut problems = Problems::default();
        let keys = self
            .report
            .iter()
            .flat_map(|keys| [&keys.code, &keys.short_name, &keys.cfi]);
        if keys.flatten().next().is_none() {
            problems.add(0, "it does not say where a report has its code; add [report] with `code = { column = \"…\" }`");
        }
        self.listed_products(&mut problems);
        for section in self.all_sections() {
            check_section(section, &mut problems);
        }
        self.problems.append(problems);
    }
}
