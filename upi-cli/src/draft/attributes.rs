//! Proposes a source for each attribute of a product, by the columns' names and by their cells.

use indexmap::{IndexMap, IndexSet};
use upi_core::ProductInfo;
use upi_core::describe::{Attribute, Format, Kind, Layout, Value};
use upi_standards::text::squash;

use super::profile::{SheetProfile, is_date, is_nothing};
use super::words::{Words, in_full, words};
use crate::columns::mapping::model::Mapping;
use crate::columns::part::Part;
use crate::columns::problems::{toml_key, toml_text};
use crate::read::Cells;
use crate::request::mapping_check::{lacking_attributes, takes};
use crate::vocabulary::places::{path_of, places};
use crate::vocabulary::terms::Vocabulary;

/// Where the user has to fill something in.
pub const PLACEHOLDER: &str = "…";
/// A list up to this long is shown whole, and its values may be written by their first letters.
const SHORT_LIST: usize = 12;
/// A column with more different cells gets no `values`.
const LISTED_CELLS: usize = 60;
/// Words that many attributes share, and that so say little.
const COMMON_WORDS: [&str; 9] = [
    "rate", "price", "notional", "type", "id", "or", "value", "date", "currency",
];

/// Words that make a heading name something else, unless the attribute has them too.
const OTHER_MEANINGS: [&str; 2] = ["fixed", "date"];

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
        let values = match pairs.into_iter().collect::<Vec<_>>().join(", ") {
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
            if is_alike && agrees {
                Some(merged)
            } else {
                None
            }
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
    vocabulary: &'static Vocabulary,
    name: String,
    attribute: Attribute,
    product: &'a ProductInfo,
    takes: &'a dyn Fn(&str) -> bool,
    /// The values that its template lists.
    listed: Vec<Value>,
    part: Option<(&'static str, Part)>,
    words: Words,
}

struct Column<'a> {
    heading: &'a str,
    words: Words,
    position: usize,
    cells: IndexSet<&'a str>,
}

impl Wanted<'_> {
    fn likeness(&self, column: &Column<'_>) -> usize {
        let weight = |word: &String| {
            if COMMON_WORDS.contains(&word.as_str()) {
                1
            } else {
                2
            }
        };
        column.words.intersection(&self.words).map(weight).sum()
    }

    /// The part of a pair or a tenor that it would take.
    fn part_of_cell(&self) -> Option<(&'static str, Part)> {
        let key = self.attribute.key();
        let has_twin = || {
            takes(self.vocabulary, self.product, &format!("Other{key}"))
                .is_some_and(|takes| takes("USD"))
        };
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
        let start = squash(cell);
        if start.is_empty() {
            return Vec::new();
        } else if self.listed.len() <= SHORT_LIST {
            let by = |name: fn(&Value) -> &str| {
                let fitting = self
                    .listed
                    .iter()
                    .filter(|value| squash(name(value)).starts_with(&start));
                fitting.map(|value| value.code).collect::<Vec<_>>()
            };
            let by_code = by(|value| value.code);
            return if by_code.is_empty() {
                by(|value| value.title)
            } else {
                by_code
            };
        }
        let mut wanted = words(cell);
        wanted.retain(|word| Part::Count.of(word).is_none());
        wanted.extend(
            currency
                .filter(|_| self.lists_rates())
                .map(str::to_lowercase),
        );
        let codes = self.listed.iter().map(|value| value.code);
        let mut found: Vec<_> = codes
            .filter(|code| start.len() > 2 && wanted.is_subset(&words(code)))
            .collect();
        // A swap rate is another rate than the one that it is named after.
        found.retain(|code| wanted.contains("swap") || !words(code).contains("swap"));
        let use_case = self.use_case();
        found.sort_by_cached_key(|code| {
            (
                !self.is_named_by(code, cell, currency),
                words(code).is_disjoint(&use_case),
                code.len(),
            )
        });
        found
    }

    fn lists_rates(&self) -> bool {
        self.listed
            .iter()
            .any(|value| value.code.starts_with("USD-"))
    }

    fn use_case(&self) -> Words {
        words(self.product.name().split('.').nth(2).unwrap_or_default())
    }

    /// Whether the cell, the row's currency and the product have each word of a value from a long list.
    fn is_named_by(&self, code: &str, cell: &str, currency: Option<&str>) -> bool {
        let mut given = in_full(&format!("{cell} {}", currency.unwrap_or_default()));
        given.extend(words(cell));
        if self.use_case().contains("ois") {
            given.extend(words("OIS Compound"));
        }
        self.listed.len() <= SHORT_LIST || words(code).is_subset(&given)
    }

    /// Only a column whose heading suggests the attribute can fit it.
    fn fit(&self, column: &Column<'_>) -> Option<Fit> {
        let all = |holds: &dyn Fn(&str) -> bool| column.cells.iter().all(|cell| holds(cell));
        let is_headed_as = |part: Part| match part {
            Part::Base | Part::Quote => {
                column.words.contains("pair") || column.words.contains("currency")
            }
            Part::Count | Part::Unit => column.words.contains("term"),
        };
        if let Some((_, part)) = self.part
            && is_headed_as(part)
            && all(&|cell| part.of(cell).is_some_and(self.takes))
        {
            return Some(Fit::Part);
        }
        let names_more = column
            .words
            .iter()
            .any(|word| !self.words.contains(word) && OTHER_MEANINGS.contains(&word.as_str()));
        if self.likeness(column) < 2 || names_more {
            return None;
        } else if all(&|cell| self.takes_cell(cell)) {
            return Some(Fit::Whole);
        }
        let is_worded = !self.listed.is_empty()
            && !(self.takes)("USD")
            && !self.attribute.key().ends_with("TermUnit");
        if !is_worded || column.cells.len() > LISTED_CELLS {
            None
        } else if all(&|cell| !self.spellings(cell, None).is_empty()) {
            Some(Fit::Hinted)
        } else if self.listed.len() <= SHORT_LIST && column.cells.len() <= SHORT_LIST {
            Some(Fit::Name)
        } else {
            None
        }
    }

    fn choices(&self) -> Option<String> {
        let codes = self
            .listed
            .iter()
            .map(|value| toml_text(value.code))
            .collect::<Vec<_>>();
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
            let named = spellings
                .first()
                .filter(|code| self.is_named_by(code, cell, own_currency.as_deref()));
            let key = match (currency, own_currency) {
                (Some(_), Some(own_currency)) => format!("{own_currency},{cell}"),
                _ => cell.clone(),
            };
            let listed = spellings
                .iter()
                .take(2 * SHORT_LIST)
                .map(|code| toml_text(code))
                .collect::<Vec<_>>();
            proposal.remarks.extend(match &listed[..] {
                [] => self.choices(),
                [_] if named.is_some() => None,
                several => Some(format!("{} may be {}", toml_text(&key), several.join(", "))),
            });
            proposal
                .values
                .insert(key, named.unwrap_or(&PLACEHOLDER).to_string());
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
                self.likeness(column),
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
            column.words.contains("currency") && column.cells.iter().all(is_code)
        };
        Some(match (fit, self.part) {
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
    vocabulary: &'static Vocabulary,
    profile: &SheetProfile,
    product: &ProductInfo,
    rows: &[&Cells],
    mapping: &Mapping,
) -> Vec<Proposal> {
    let column = |position: usize| {
        let holds_something =
            |cell: &&str| !is_nothing(cell) && !mapping.empty.iter().any(|empty| empty == cell);
        Column {
            heading: profile.heading(position),
            words: in_full(profile.heading(position)),
            position,
            cells: rows
                .iter()
                .map(|row| row.get(position))
                .filter(holds_something)
                .collect(),
        }
    };
    let columns: Vec<_> = (0..profile.header().width())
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
        let mut wanted = Wanted {
            part: None,
            vocabulary,
            listed: lists
                .flatten()
                .map(|value| (value.code, value))
                .collect::<IndexMap<_, _>>()
                .into_values()
                .collect(),
            words: words(&format!("{} {}", attribute.key(), attribute.title())),
            takes: &takes(vocabulary, product, &name)?,
            name,
            attribute,
            product,
        };
        wanted.part = wanted.part_of_cell();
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
