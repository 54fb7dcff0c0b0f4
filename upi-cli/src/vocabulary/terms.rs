//! The names that the templates of this build use, whatever the product.

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use upi_core::Catalogue;
use upi_core::describe::{Format, Kind, Shape, Values};
use upi_standards::text::squash;

use super::{product_names, tree};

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

/// A catalogue, with indexes of its names. Each index is made when it is first needed.
pub struct Vocabulary {
    pub catalogue: &'static Catalogue,
    terms: OnceLock<HashMap<String, Term>>,
    keys: OnceLock<HashSet<&'static str>>,
    titled: OnceLock<HashMap<String, HashSet<&'static str>>>,
    header_parts: OnceLock<HashSet<(usize, String)>>,
}

fn all_terms(catalogue: &Catalogue) -> HashMap<String, Term> {
    let mut by_spelling = HashMap::new();
    for product in catalogue.products() {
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
}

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
            || looks_like_identifier(cell) && matches!(cell.len(), 12 | 20)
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

/// The codes that short lists give each title, which is in lower case.
fn codes_by_title(catalogue: &Catalogue) -> HashMap<String, HashSet<&'static str>> {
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
    catalogue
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
}

/// Whether it has the form of an identifier, whatever its check digit.
pub fn looks_like_identifier(cell: &str) -> bool {
    let is_code = cell.len() >= 6 && cell.bytes().all(|byte| byte.is_ascii_alphanumeric());
    is_code && cell.bytes().any(|byte| byte.is_ascii_digit())
}

fn all_keys(catalogue: &Catalogue) -> HashSet<&'static str> {
    let mut open = Vec::new();
    for product in catalogue.products() {
        open.extend(
            product
                .versions()
                .filter_map(|version| product.record_shape(version)),
        );
        open.push(product.request_shape());
    }
    let mut keys = HashSet::new();
    while let Some(shape) = open.pop() {
        for attribute in shape.attributes() {
            keys.insert(attribute.key());
            open.push(attribute.shape());
        }
    }
    keys
}

impl Vocabulary {
    pub const fn of(catalogue: &'static Catalogue) -> Self {
        Self {
            catalogue,
            terms: OnceLock::new(),
            keys: OnceLock::new(),
            titled: OnceLock::new(),
            header_parts: OnceLock::new(),
        }
    }

    fn terms(&self) -> &HashMap<String, Term> {
        self.terms.get_or_init(|| all_terms(self.catalogue))
    }

    /// `name` is squashed.
    pub fn term(&self, name: &str) -> Option<&Term> {
        self.terms().get(name)
    }

    pub fn term_names(&self) -> impl Iterator<Item = &str> {
        self.terms().keys().map(String::as_str)
    }

    /// Whether some template has an attribute or a derived field with exactly this key.
    pub fn is_field(&self, key: &str) -> bool {
        self.keys
            .get_or_init(|| all_keys(self.catalogue))
            .contains(key)
    }

    /// Whether some product has this value at this position of its header.
    pub fn is_header_part(&self, position: usize, cell: &str) -> bool {
        let parts = self.header_parts.get_or_init(|| {
            let names = product_names::names(self.catalogue);
            names
                .flat_map(|name| name.split('.').map(squash).enumerate())
                .collect()
        });
        parts.contains(&(position, product_names::key(cell)))
    }

    /// Some templates lack a title that others give, such as `Physical`.
    pub fn code_titled(&self, title: &str, values: Values) -> Option<&'static str> {
        if values.iter().len() > SHORT_LIST {
            return None;
        }
        let titled = self.titled.get_or_init(|| codes_by_title(self.catalogue));
        let codes = titled.get(&title.to_lowercase())?.iter();
        let fitting: Vec<_> = codes.filter(|code| values.find(code).is_some()).collect();
        match fitting[..] {
            [only] => Some(only),
            _ => None,
        }
    }
}
