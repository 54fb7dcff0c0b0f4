//! What a mapping reads from a report: the code that it carries, and the fields to compare with that.

use std::borrow::Cow;

use upi_core::ProductInfo;
use upi_core::describe::Layout;
use upi_standards::HEADER_KEYS;
use upi_standards::text::{glob, squash};

use crate::columns::mapping::model::{Comparison, Mapping};
use crate::columns::purpose::Columns;
use crate::columns::source::{ALTERNATIVE, Origin, ValueSource};
use crate::columns::trade::{NoValue, Trade};
use crate::read::{Cells, LIST_SEPARATOR, json};
use crate::request::planned_trade::whole_rows;
use crate::sheet::cell::Cell;
use crate::sheet::remarks::{Column, Presence, Remarks};
use crate::sheet::table::Table;
use crate::vocabulary::places::{attributes_keyed, newest_record};
use crate::vocabulary::terms::{Term, Vocabulary};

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

pub struct ReportReader<'m> {
    mapping: &'m Mapping,
    vocabulary: &'static Vocabulary,
    fields: Vec<(&'m ValueSource, Option<&'static Term>)>,
}

impl<'m> ReportReader<'m> {
    pub fn new(mapping: &'m Mapping, vocabulary: &'static Vocabulary) -> Self {
        let entries = mapping.all_sections().flat_map(|section| &section.entries);
        let fields = entries
            .map(|(attribute, source)| (source.as_ref(), vocabulary.term(&squash(attribute))));
        Self {
            mapping,
            vocabulary,
            fields: fields.collect(),
        }
    }

    pub fn read<'a>(&'a self, trade: &Trade<'a>) -> Result<Reported<'a>, String> {
        let keys = self.mapping.report.as_ref();
        let comparisons = self.mapping.comparisons.iter();
        Ok(Reported {
            code: code(trade, keys.and_then(|keys| keys.code.as_deref()))?,
            short_name: code(trade, keys.and_then(|keys| keys.short_name.as_deref()))?,
            cfi: code(trade, keys.and_then(|keys| keys.cfi.as_deref()))?,
            product: self.mapping.product_of(trade, self.vocabulary.catalogue)?,
            fields: self
                .fields
                .iter()
                .map(|(source, term)| field(trade, source, *term))
                .collect(),
            applies: comparisons
                .map(|comparison| applies(trade, comparison))
                .collect::<Result<_, _>>()?,
        })
    }

    /// The columns that come out with the verdict.
    pub fn passed<'a>(&self, table: &'a Table<Columns>, trade: &Trade<'a>) -> Remarks<'a> {
        let Some(kept) = self
            .mapping
            .report
            .as_ref()
            .and_then(|keys| keys.keep.as_ref())
        else {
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
    text.split(LIST_SEPARATOR)
        .map(|item| item.split(ALTERNATIVE).collect())
}

/// The code for a text such as `Cash` under this key of the product's record. `None` if no product knows the text.
pub fn as_record_has_it(
    vocabulary: &Vocabulary,
    text: &str,
    key: &str,
    product: Option<&ProductInfo>,
) -> Option<String> {
    if let Some(position) = HEADER_KEYS.iter().position(|known| *known == key) {
        return vocabulary
            .is_header_part(position, text)
            .then(|| text.into());
    }
    let record = product
        .and_then(newest_record)
        .map(Layout::of)
        .unwrap_or_default();
    let attributes = attributes_keyed(&record, key);
    let readings = Cell::of(text)
        .readings(vocabulary, &attributes)
        .unwrap_or_default();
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
        None => vocabulary
            .term(&squash(key))
            .is_none_or(|term| term.takes(text))
            .then(|| text.to_uppercase()),
    }
}
