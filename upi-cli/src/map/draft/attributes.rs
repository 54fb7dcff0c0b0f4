//! Proposes a source for each attribute of a product, by the columns' names and by their cells.

use indexmap::{IndexMap, IndexSet};
use upi_core::ProductInfo;
use upi_core::describe::{Attribute, Format, Kind, Layout, Value};
use upi_standards::text::squash;

use super::survey::{Survey, is_date, is_nothing};
use super::text::PLACEHOLDER;
use super::words::{Words, in_full, words};
use crate::map::mapping::{Mapping, Part, lacking_attributes, path_of, takes, toml_key, toml_text};
use crate::map::plan::places;
use crate::read::Cells;

/// A list up to this long is shown whole, and its values may be written by their first letters.
const SHORT_LIST: usize = 12;
/// A column with more different cells gets no `values`.
const LISTED_CELLS: usize = 60;
/// Words that many attributes share, and that so say little.
const COMMON_WORDS: [&str; 7] = ["notional", "type", "id", "or", "value", "date", "currency"];

#[derive(Clone, Default)]
pub struct Proposal {
    pub attribute: String,
    /// The entry's keys but for `values`, as TOML.
    source: String,
    values: IndexMap<String, String>,
    pub remarks: IndexSet<String>,
    pub is_certain: bool,
}

impl Proposal {
    pub fn line(&self) -> String {
        let pairs = self
            .values
            .iter()
            .map(|(cell, value)| format!("{} = {}", toml_key(cell), toml_text(value)));
        let values = match Vec::from_iter(pairs).join(", ") {
            pairs if pairs.is_empty() => pairs,
            pairs => format!(", values = {{ {pairs} }}"),
        };
        format!(
            "{} = {{ {}{values} }}",
            toml_key(&self.attribute),
            self.source
        )
    }

    /// One that stands for all of them, if they do not contradict each other.
    pub fn merged<'a>(mut all: impl Iterator<Item = &'a Self>) -> Option<Self> {
        let first = all.next()?.clone();
        all.try_fold(first, |mut merged, next| {
            let is_alike =
                merged.source == next.source && merged.values.is_empty() == next.values.is_empty();
            let agrees = next
                .values
                .iter()
                .all(|(cell, value)| merged.values.get(cell).is_none_or(|known| known == value));
            merged.values.extend(next.values.clone());
            merged.remarks.extend(next.remarks.clone());
            merged.is_certain &= next.is_certain;
            (is_alike && agrees).then_some(merged)
        })
    }
}

/// How well a column's cells suit an attribute, the worst first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// Only its name suggests it.
    Name,
    /// Each cell starts a value, or is a word of one.
    Hinted,
    Whole,
    Part,
}

struct Wanted<'a> {
    name: String,
    attribute: Attribute,
    product: &'a ProductInfo,
    takes: &'a dyn Fn(&str) -> bool,
    /// The values that its template lists.
    listed: Vec<Value>,
    words: Words,
}

struct Column<'a> {
    heading: &'a str,
    position: usize,
    cells: IndexSet<&'a str>,
}

impl Wanted<'_> {
    fn likeness(&self, heading: &str) -> usize {
        let heading = in_full(heading);
        let weight = |word: &String| {
            if COMMON_WORDS.contains(&word.as_str()) {
                1
            } else {
                2
            }
        };
        heading.intersection(&self.words).map(weight).sum()
    }

    /// The part of a pair or a tenor that it would take.
    fn part(&self) -> Option<(&'static str, Part)> {
        let key = self.attribute.key();
        let has_twin =
            || takes(self.product, &format!("Other{key}")).is_some_and(|takes| takes("USD"));
        let part = match key {
            _ if key.ends_with("TermValue") => Part::Count,
            _ if key.ends_with("TermUnit") => Part::Unit,
            _ if self.listed.is_empty() || !(self.takes)("USD") => return None,
            _ if key.starts_with("Other") => Part::Quote,
            _ if has_twin() => Part::Base,
            _ => return None,
        };
        Part::NAMES.into_iter().find(|(_, known)| *known == part)
    }

    fn takes_cell(&self, cell: &str) -> bool {
        match self.attribute.shape().kind() {
            Kind::Text {
                format: Format::Date,
                ..
            } => is_date(cell),
            Kind::Number { .. } => {
                (self.takes)(cell) || (self.takes)(&cell.replace([',', '.'], ""))
            }
            _ => (self.takes)(cell),
        }
    }

    /// The values that a cell may stand for, the likeliest first. `currency` is that of its row.
    fn spellings(&self, cell: &str, currency: Option<&str>) -> Vec<&'static str> {
        let (start, wanted) = (squash(cell), words(cell));
        if start.is_empty() {
            return Vec::new();
        } else if self.listed.len() <= SHORT_LIST {
            let by = |name: fn(&Value) -> &str| {
                let fitting = self
                    .listed
                    .iter()
                    .filter(|value| squash(name(value)).starts_with(&start));
                Vec::from_iter(fitting.map(|value| value.code))
            };
            let by_code = by(|value| value.code);
            return if by_code.is_empty() {
                by(|value| value.title)
            } else {
                by_code
            };
        }
        let codes = self
            .listed
            .iter()
            .map(|value| value.code)
            .filter(|code| squash(code).contains(&start) || wanted.len() > 1);
        let mut found: Vec<_> = codes
            .filter(|code| start.len() > 2 && wanted.is_subset(&words(code)))
            .collect();
        if let Some(currency) =
            currency.filter(|currency| found.iter().any(|code| code.starts_with(currency)))
        {
            found.retain(|code| code.starts_with(currency));
        }
        let use_case = words(self.product.name().split('.').nth(2).unwrap_or_default());
        found.sort_by_cached_key(|code| (words(code).is_disjoint(&use_case), code.len()));
        found
    }

    fn fit(&self, column: &Column<'_>) -> Option<Fit> {
        let all = |holds: &dyn Fn(&str) -> bool| column.cells.iter().all(|cell| holds(cell));
        let (likeness, is_few) = (
            self.likeness(column.heading),
            column.cells.len() <= LISTED_CELLS,
        );
        let has_part = |(_, part): (_, Part)| all(&|cell| part.of(cell).is_some_and(self.takes));
        // Any number or text fits an attribute with no list, and any currency fits each of several.
        let needs_name = self.listed.is_empty()
            || (self.takes)("USD")
            || self.attribute.key().ends_with("TermUnit");
        if self.part().is_some_and(has_part) {
            Some(Fit::Part)
        } else if all(&|cell| self.takes_cell(cell)) {
            (likeness > 1 || !needs_name).then_some(Fit::Whole)
        } else if needs_name || !is_few {
            None
        } else if all(&|cell| !self.spellings(cell, None).is_empty())
            && (likeness > 1 || all(&|cell| cell.len() > 2))
        {
            Some(Fit::Hinted)
        } else {
            (likeness > 1 && self.listed.len() <= SHORT_LIST && column.cells.len() <= SHORT_LIST)
                .then_some(Fit::Name)
        }
    }

    fn choices(&self) -> Option<String> {
        let codes = Vec::from_iter(self.listed.iter().map(|value| toml_text(value.code)));
        match codes.len() {
            0 => None,
            1..=SHORT_LIST => Some(format!("{} is one of {}", self.name, codes.join(", "))),
            _ => Some(format!(
                "`upi show {} {}` lists its values",
                self.product.name(),
                self.attribute.key()
            )),
        }
    }

    /// With the currency's column too, where one cell means another rate in each currency.
    fn listing(
        &self,
        column: &Column<'_>,
        currency: Option<&Column<'_>>,
        rows: &[&Cells],
    ) -> Proposal {
        let pair = |row: &&Cells| {
            (
                currency.map(|currency| row.get(currency.position).to_owned()),
                row.get(column.position).to_owned(),
            )
        };
        let pairs: IndexSet<_> = rows
            .iter()
            .map(pair)
            .filter(|(_, cell)| column.cells.contains(cell.as_str()))
            .collect();
        let currency =
            currency.filter(|_| self.listed.len() > SHORT_LIST && pairs.len() > column.cells.len());
        let source = match currency {
            Some(currency) => format!(
                "columns = [{}, {}]",
                toml_text(currency.heading),
                toml_text(column.heading)
            ),
            None => format!("column = {}", toml_text(column.heading)),
        };
        let mut proposal = Proposal {
            source,
            ..Proposal::default()
        };
        for (own_currency, cell) in &pairs {
            let spellings = self.spellings(cell, own_currency.as_deref());
            let key = match (currency, own_currency) {
                (Some(_), Some(own_currency)) => format!("{own_currency},{cell}"),
                _ => cell.clone(),
            };
            let listed = Vec::from_iter(
                spellings
                    .iter()
                    .take(2 * SHORT_LIST)
                    .map(|code| toml_text(code)),
            );
            proposal.remarks.extend(match &listed[..] {
                [] => self.choices(),
                [_] => None,
                several => Some(format!("{} may be {}", toml_text(&key), several.join(", "))),
            });
            proposal
                .values
                .insert(key, spellings.first().unwrap_or(&PLACEHOLDER).to_string());
        }
        proposal
    }

    fn with_no_column(&self, is_required: bool) -> Option<Proposal> {
        let source = match self.attribute.default_json() {
            Some(default) => format!("value = {default}"),
            None if !is_required => return None,
            None if (1..=SHORT_LIST).contains(&self.listed.len()) => {
                format!("value = \"{PLACEHOLDER}\"")
            }
            None => format!("column = \"{PLACEHOLDER}\""),
        };
        Some(Proposal {
            source,
            remarks: self.choices().into_iter().collect(),
            ..Proposal::default()
        })
    }

    fn propose(
        &self,
        columns: &[Column<'_>],
        rows: &[&Cells],
        is_required: bool,
    ) -> Option<Proposal> {
        let rank = |column: &Column<'_>| {
            let is_named = [self.attribute.key(), self.attribute.title()]
                .iter()
                .any(|name| squash(name) == squash(column.heading));
            let fit = self.fit(column)?;
            Some((
                is_named,
                fit,
                self.likeness(column.heading),
                std::cmp::Reverse(column.position),
            ))
        };
        let best = columns
            .iter()
            .filter_map(|column| Some((rank(column)?, column)))
            .max_by_key(|(rank, _)| *rank);
        let Some(((is_named, fit, ..), column)) = best else {
            return self.with_no_column(is_required);
        };
        let source = format!("column = {}", toml_text(column.heading));
        let is_currency = |column: &&Column<'_>| {
            let is_code =
                |cell: &&str| cell.len() == 3 && cell.bytes().all(|byte| byte.is_ascii_uppercase());
            in_full(column.heading).contains("currency") && column.cells.iter().all(is_code)
        };
        Some(match (fit, self.part()) {
            (Fit::Part, Some((part, _))) => Proposal {
                source: format!("{source}, part = \"{part}\""),
                ..Proposal::default()
            },
            (Fit::Hinted | Fit::Name, _) => {
                self.listing(column, columns.iter().find(is_currency), rows)
            }
            _ => Proposal {
                source,
                is_certain: is_named,
                ..Proposal::default()
            },
        })
    }
}

/// For each attribute that the mapping leaves without a source. `rows` are the product's.
pub fn propose(
    survey: &Survey,
    product: &ProductInfo,
    rows: &[&Cells],
    mapping: &Mapping,
) -> Vec<Proposal> {
    let column = |position: usize| {
        let holds_something =
            |cell: &&str| !is_nothing(cell) && !mapping.empty.iter().any(|empty| empty == cell);
        Column {
            heading: survey.heading(position),
            position,
            cells: rows
                .iter()
                .map(|row| row.get(position))
                .filter(holds_something)
                .collect(),
        }
    };
    let columns: Vec<_> = (0..survey.header().width())
        .map(column)
        .filter(|column| !column.cells.is_empty())
        .collect();
    let layout = Layout::of(product.request_shape());
    let given: Vec<_> = mapping
        .entries_for(product, &layout)
        .into_iter()
        .flat_map(|(positions, _)| positions)
        .collect();
    let required = lacking_attributes(mapping, product);
    let is_optional = |position: &usize| {
        let place = &layout.places()[*position];
        let is_value = matches!(place.path(), ["Attributes", _]) && !place.is_object();
        is_value && !place.attributes()[0].is_required() && !given.contains(position)
    };
    let optional = (0..layout.places().len())
        .filter(is_optional)
        .map(|position| layout.places()[position].path()[1].to_owned());
    let propose = |name: String| {
        let found = places(&layout, &path_of(&name));
        let attributes: Vec<_> = found
            .iter()
            .flat_map(|position| layout.places()[*position].attributes())
            .collect();
        let lists = attributes
            .iter()
            .filter_map(|attribute| match attribute.shape().kind() {
                Kind::Values(values) => Some(values.iter()),
                _ => None,
            });
        let attribute = **attributes.first()?;
        let wanted = Wanted {
            listed: lists
                .flatten()
                .map(|value| (value.code, value))
                .collect::<IndexMap<_, _>>()
                .into_values()
                .collect(),
            words: words(&format!("{} {}", attribute.key(), attribute.title())),
            takes: &takes(product, &name)?,
            name,
            attribute,
            product,
        };
        let proposal = wanted.propose(&columns, rows, required.contains(&wanted.name))?;
        Some(Proposal {
            attribute: wanted.name,
            ..proposal
        })
    };
    required
        .iter()
        .cloned()
        .chain(optional)
        .filter_map(propose)
        .collect()
}
