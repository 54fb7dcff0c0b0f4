//! The names that the templates of this build use, whatever the product.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use upi_core::CATALOGUE;
use upi_core::describe::{Format, Kind, Shape, Values};
use upi_standards::text::squash;

use super::{tree, underliers};

/// Shorter names, such as `ISIN` and `Basket`, are values too.
const TELLING_LENGTH: usize = 7;
const SHORT_LIST: usize = 12;

#[derive(Clone, Default)]
pub struct Term {
    /// Whether a cell that holds this name is likely to be a heading.
    pub is_telling: bool,
    pub is_number: bool,
    pub is_date: bool,
    /// The lists of values that it has in any product.
    lists: Vec<Values>,
}

static TERMS: LazyLock<HashMap<String, Term>> = LazyLock::new(|| {
    let mut by_spelling = HashMap::new();
    for product in CATALOGUE.products() {
        let record = product
            .versions()
            .last()
            .and_then(|version| product.record_shape(version));
        for attributes in record
            .into_iter()
            .chain([product.request_shape()])
            .filter_map(|root| root.attribute("Attributes"))
        {
            add_terms(attributes.shape(), &mut by_spelling);
        }
    }
    let mut terms = HashMap::<_, Term>::new();
    by_spelling
        .into_iter()
        .for_each(|(name, term)| terms.entry(squash(name)).or_default().merge(&term));
    terms
        .entry("lastupdatedatetime".into())
        .or_default()
        .is_date = true;
    terms
});

impl Term {
    fn merge(&mut self, other: &Self) {
        self.is_telling |= other.is_telling;
        self.is_number |= other.is_number;
        self.is_date |= other.is_date;
        let mark = |list: &Values| {
            (
                list.iter().len(),
                list.iter().next().map(|value| value.code.as_ptr()),
            )
        };
        for list in &other.lists {
            if !self.lists.iter().any(|known| mark(known) == mark(list)) {
                self.lists.push(*list);
            }
        }
    }

    /// Whether the cell is a value of it in some product, as far as a glance can tell.
    pub fn takes(&self, cell: &str) -> bool {
        if self.is_number || self.is_date {
            let is_figure = cell.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
            return is_figure || (self.is_date && cell.ends_with(|c: char| c.is_ascii_digit()));
        }
        let is_listed = |code: &str| self.lists.iter().any(|list| list.find(code).is_some());
        let mut short_lists = self
            .lists
            .iter()
            .filter(|list| list.iter().len() <= SHORT_LIST);
        is_listed(cell)
            || underliers::looks_like_identifier(cell) && matches!(cell.len(), 12 | 20)
            || is_listed(&cell.to_uppercase())
            || short_lists.any(|list| {
                list.iter()
                    .any(|value| value.title.eq_ignore_ascii_case(cell))
            })
    }
}

fn lists_in(kind: &Kind) -> Vec<Values> {
    match kind {
        Kind::Values(values) => vec![*values],
        Kind::List { item, .. } => lists_in(&item.kind()),
        _ => Vec::new(),
    }
}

fn add_terms(shape: Shape, terms: &mut HashMap<&'static str, Term>) {
    for attribute in shape.attributes() {
        let kind = attribute.shape().kind();
        let is_object = matches!(kind, Kind::Object { .. } | Kind::Choice(_));
        let is_tree = is_object
            && !terms.contains_key(attribute.key())
            && tree::twigs(attribute.shape()).is_some();
        let term = Term {
            is_telling: (!is_object || is_tree) && attribute.key().len() >= TELLING_LENGTH,
            is_number: matches!(kind, Kind::Number { .. }),
            is_date: matches!(
                kind,
                Kind::Text {
                    format: Format::Date,
                    ..
                }
            ),
            lists: lists_in(&kind),
        };
        terms.entry(attribute.key()).or_default().merge(&term);
        if is_object {
            add_terms(attribute.shape(), terms);
        } else if attribute.title().len() >= TELLING_LENGTH {
            terms.entry(attribute.title()).or_default().merge(&term);
        }
    }
}

/// `name` is squashed.
pub fn term(name: &str) -> Option<&'static Term> {
    TERMS.get(name)
}

/// Whether some template has an attribute or a derived field with exactly this key.
pub(super) fn is_field(key: &str) -> bool {
    static KEYS: LazyLock<HashSet<&'static str>> = LazyLock::new(|| {
        let templates = CATALOGUE.products().iter().flat_map(|product| {
            let records = product
                .versions()
                .filter_map(|version| product.record_shape(version));
            records.chain([product.request_shape()])
        });
        let (mut keys, mut open) = (HashSet::new(), Vec::from_iter(templates));
        while let Some(shape) = open.pop() {
            for attribute in shape.attributes() {
                keys.insert(attribute.key());
                open.push(attribute.shape());
            }
        }
        keys
    });
    KEYS.contains(key)
}

/// The codes that short lists give each title, which is in lower case.
static TITLED: LazyLock<HashMap<String, HashSet<&'static str>>> = LazyLock::new(|| {
    fn add(shape: Shape, titled: &mut HashSet<(&'static str, &'static str)>) {
        match shape.kind() {
            Kind::Values(values) if values.iter().len() <= SHORT_LIST => {
                titled.extend(values.iter().map(|value| (value.title, value.code)))
            }
            _ => shape
                .attributes()
                .into_iter()
                .for_each(|attribute| add(attribute.shape(), titled)),
        }
    }
    let (mut pairs, mut titled) = (HashSet::new(), HashMap::<_, HashSet<_>>::new());
    CATALOGUE
        .products()
        .iter()
        .for_each(|product| add(product.request_shape(), &mut pairs));
    pairs.into_iter().for_each(|(title, code)| {
        titled
            .entry(title.to_lowercase())
            .or_default()
            .extend([code])
    });
    titled
});

/// Some templates lack a title that others give, such as `Physical`.
pub fn code_titled(title: &str, values: Values) -> Option<&'static str> {
    let codes =
        (values.iter().len() <= SHORT_LIST).then(|| TITLED.get(&title.to_lowercase()))??;
    let mut fitting = codes.iter().filter(|code| values.find(code).is_some());
    fitting.next().filter(|_| fitting.next().is_none()).copied()
}

pub fn names() -> impl Iterator<Item = &'static str> {
    TERMS.keys().map(String::as_str)
}
