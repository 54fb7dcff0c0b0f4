//! The values that rules compute with.

use std::cmp::Ordering;

use upi_standards::date::Day;
use upi_standards::decimal::Exact;
use upi_standards::{check, text};

use crate::json::{Item, Node, same};
use crate::schema::Schema;
use crate::typed::Described;
use crate::values::{Cfi, Date, Isin, Lei, ShortName, Upi};

/// An attribute or a result. `Unknown` spreads to everything that depends on it.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum Value<'a> {
    Absent,
    Unknown,
    Bool(bool),
    Integer(i64),
    Number(&'a str),
    Text(&'a str),
    List { items: Node<'a>, sorted: bool },
    Object(Node<'a>),
}

use Value::{Absent, Bool, Integer, List, Number, Object, Text, Unknown};

/// A type that a derive macro matches on. `None` when the value is not known to be one.
#[doc(hidden)]
pub trait FromValue: Sized {
    fn from_value(value: Value<'_>) -> Option<Self>;
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: Value<'_>) -> Option<Self> {
        if matches!(value, Absent) {
            Some(None)
        } else {
            T::from_value(value).map(Some)
        }
    }
}

/// The value's text, if it has the format of `schema`.
#[inline]
fn checked_text(value: Value<'_>, schema: Schema) -> Option<&str> {
    let (Schema::String(format) | Schema::Standard(format)) = schema else {
        return None;
    };
    value.text().filter(|text| format.check(text).is_ok())
}

macro_rules! from_checked_text {
    ($($name:ident),*) => {$(
        impl FromValue for $name {
            fn from_value(value: Value<'_>) -> Option<Self> {
                Self::from_checked(checked_text(value, Self::SCHEMA)?)
            }
        }
    )*};
}

from_checked_text!(Cfi, Date, Isin, Lei, ShortName, Upi);

impl<'a> From<Node<'a>> for Value<'a> {
    #[inline]
    fn from(node: Node<'a>) -> Self {
        match node.item() {
            None | Some(Item::Null) => Absent,
            Some(Item::Bool(flag)) => Bool(*flag),
            Some(Item::Integer(number)) => Integer(*number),
            Some(Item::Number(number)) => Number(number),
            Some(Item::Text(text)) => Text(text),
            Some(Item::Array) => List {
                items: node,
                sorted: false,
            },
            Some(Item::Object) => Object(node),
        }
    }
}

impl<'a> Value<'a> {
    #[inline]
    pub fn text(self) -> Option<&'a str> {
        if let Text(text) = self {
            Some(text)
        } else {
            None
        }
    }

    pub fn typed<T: FromValue>(self) -> Option<T> {
        T::from_value(self)
    }

    /// The value as a condition: whether it is true, or else present.
    #[inline]
    pub fn truth(self) -> Option<bool> {
        match self {
            Unknown => None,
            Absent | Bool(false) => Some(false),
            _ => Some(true),
        }
    }

    #[inline]
    pub fn holds(self) -> bool {
        self.truth() == Some(true)
    }

    /// Whether it is known to be false, or is absent.
    #[inline]
    pub fn fails(self) -> bool {
        self.truth() == Some(false)
    }

    #[inline(never)]
    pub fn negated(self) -> Self {
        self.truth().map_or(Unknown, |truth| Bool(!truth))
    }

    #[inline(never)]
    pub fn and(self, other: Self) -> Self {
        match (self.truth(), other.truth()) {
            (Some(false), _) | (_, Some(false)) => Bool(false),
            (Some(true), Some(true)) => Bool(true),
            _ => Unknown,
        }
    }

    #[inline(never)]
    pub fn or(self, other: Self) -> Self {
        self.negated().and(other.negated()).negated()
    }

    /// `other`, if this is absent.
    #[inline(never)]
    pub fn or_else(self, other: Self) -> Self {
        if matches!(self, Absent) { other } else { self }
    }

    /// A list's items, in the order that a record holds them.
    pub(crate) fn items(self) -> Vec<Node<'a>> {
        let List { items, sorted } = self else {
            return Vec::new();
        };
        let mut items: Vec<_> = items.children().collect();
        if sorted {
            items.sort_by_key(|item| item.text());
        }
        items
    }

    fn exact(self) -> Option<Exact> {
        match self {
            Integer(number) => Some(Exact::from(number)),
            Number(number) => Exact::parse(number),
            _ => None,
        }
    }

    /// How many digits a number has.
    pub fn precision(self) -> Self {
        self.exact()
            .map_or(self, |number| Integer(number.precision()))
    }

    /// How many digits a number has after its point.
    pub fn decimals(self) -> Self {
        self.exact()
            .map_or(self, |number| Integer(number.decimals()))
    }

    /// `None` when the two cannot be compared.
    pub(crate) fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Absent, Absent) => Some(Ordering::Equal),
            (Text(a), Text(b)) => Some(a.cmp(b)),
            (Integer(a), Integer(b)) => Some(a.cmp(&b)),
            (Bool(a), Bool(b)) => Some(a.cmp(&b)),
            (List { .. }, List { .. }) => Some(
                self.items()
                    .into_iter()
                    .map(Node::text)
                    .cmp(other.items().into_iter().map(Node::text)),
            ),
            _ => Some(self.exact()?.cmp(&other.exact()?)),
        }
    }

    fn is_ordered(self, other: Self, order: Ordering) -> Self {
        if matches!((self, other), (Unknown, _) | (_, Unknown)) {
            Unknown
        } else {
            Bool(self.compare(other) == Some(order))
        }
    }

    #[inline(never)]
    pub fn is(self, other: Self) -> Self {
        self.is_ordered(other, Ordering::Equal)
    }

    #[inline(never)]
    pub fn is_below(self, other: Self) -> Self {
        self.is_ordered(other, Ordering::Less)
    }

    #[inline(never)]
    pub fn is_above(self, other: Self) -> Self {
        self.is_ordered(other, Ordering::Greater)
    }

    /// Whether the text, or any item of the list, passes `test`.
    fn any(self, test: impl Fn(&str) -> bool) -> Self {
        match self {
            Unknown => Unknown,
            List { items, .. } => Bool(items.children().filter_map(Node::text).any(test)),
            _ => Bool(self.text().is_some_and(test)),
        }
    }

    #[inline(never)]
    pub fn is_among(self, texts: &[&str]) -> Self {
        match self {
            Text(text) => Bool(texts.iter().any(|known| same(known, text))),
            _ => self.any(|text| texts.contains(&text)),
        }
    }

    #[inline(never)]
    pub fn matches_any(self, patterns: &[&str]) -> Self {
        self.any(|text| patterns.iter().any(|pattern| text::glob(pattern, text)))
    }

    #[inline(never)]
    pub fn is_isin(self) -> Self {
        self.any(|text| check::isin(text).is_ok())
    }

    /// Whether it is there, even if it is false.
    pub fn is_given(self) -> Self {
        Bool(!matches!(self, Absent))
    }

    /// Whether the text, or any item of the list, cannot name a proprietary index.
    pub fn lacks_submitter(self) -> Self {
        self.any(check::lacks_submitter)
    }

    /// Whether it has the form and the check digit of `source`. Unknown for a source that has none.
    pub fn fits_source(self, source: Self) -> Self {
        self.text()
            .zip(source.text())
            .and_then(|(code, source)| check::fits_source(code, source))
            .map_or(Unknown, Bool)
    }

    #[inline(never)]
    pub fn is_listed(self, list: Schema) -> Self {
        self.any(|text| list.accepts_text(text))
    }

    /// Unknown, unless it is a real date.
    pub fn date(self) -> Self {
        self.map_text(|text| Day::parse(text).map_or(Unknown, |_| self))
    }

    /// How many values there are: a list's length, or 1, or 0.
    #[inline(never)]
    pub fn count(self) -> Self {
        match self {
            Unknown => Unknown,
            Absent => Integer(0),
            List { items, .. } => Integer(items.children().count() as i64),
            _ => Integer(1),
        }
    }

    #[inline(never)]
    pub fn plus(self, other: Self) -> Self {
        if let (Integer(a), Integer(b)) = (self, other) {
            Integer(a.saturating_add(b))
        } else {
            Unknown
        }
    }

    /// The one item of a list, or absent when it has none or several.
    #[inline(never)]
    pub fn only(self) -> Self {
        let List { items, .. } = self else {
            return self;
        };
        let mut items = items.children();
        if let (Some(item), None) = (items.next(), items.next()) {
            item.into()
        } else {
            Absent
        }
    }

    fn first_member(self) -> Option<Node<'a>> {
        if let Object(node) = self {
            node.children().next()
        } else {
            None
        }
    }

    /// The key that an object chose. A text chooses itself.
    #[inline(never)]
    pub fn key(self) -> Self {
        self.first_member()
            .map_or(self.text().map_or(Absent, Text), |member| {
                Text(member.key())
            })
    }

    /// The key that was chosen under that key.
    #[inline(never)]
    pub fn subkey(self) -> Self {
        self.first_member().map_or(Absent, |member| {
            Self::from(member)
                .first_member()
                .map_or(Absent, |inner| Text(inner.key()))
        })
    }

    /// The value at the end of a chain of chosen keys.
    pub fn leaf(self) -> Self {
        if matches!(self, Object(_)) {
            self.first_member()
                .map_or(Absent, |member| Self::from(member).leaf())
        } else {
            self
        }
    }

    fn map_text(self, change: impl FnOnce(&'a str) -> Self) -> Self {
        self.text().map_or(self, change)
    }

    /// The first `count` characters, with no space at the end.
    #[inline(never)]
    pub fn first(self, count: usize) -> Self {
        self.map_text(|text| {
            Text(
                text.char_indices()
                    .nth(count)
                    .map_or(text, |(end, _)| &text[..end])
                    .trim_end(),
            )
        })
    }

    /// All but the first `count` characters.
    #[inline(never)]
    pub fn after(self, count: usize) -> Self {
        self.map_text(|text| {
            Text(
                text.char_indices()
                    .nth(count)
                    .map_or("", |(start, _)| &text[start..]),
            )
        })
    }

    /// Unknown, unless the schema accepts it.
    #[inline(never)]
    pub fn within(self, list: Schema) -> Self {
        self.map_text(|_| {
            if self.is_listed(list).holds() {
                self
            } else {
                Unknown
            }
        })
    }

    /// What a table matches on: the texts, with `""` for an absent one.
    #[inline]
    pub fn table_keys<const COUNT: usize>(values: [Self; COUNT]) -> Option<[&'a str; COUNT]> {
        values
            .iter()
            .all(|value| matches!(value, Text(_) | Absent))
            .then(|| values.map(|value| value.text().unwrap_or_default()))
    }

    /// The result of the first row whose glob fits.
    #[inline(never)]
    pub fn by_pattern(self, rows: &[(&str, Self)], otherwise: Self) -> Self {
        self.map_text(|text| {
            rows.iter()
                .find(|(pattern, _)| text::glob(pattern, text))
                .map_or(otherwise, |row| row.1)
        })
    }
}

/// The value for people.
impl std::fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Absent => f.write_str("(none)"),
            Unknown => f.write_str("(unresolved)"),
            Bool(flag) => flag.fmt(f),
            Integer(number) => number.fmt(f),
            Number(text) | Text(text) => f.write_str(text),
            List { .. } => write!(
                f,
                "[{}]",
                self.items()
                    .into_iter()
                    .map(Node::excerpt)
                    .collect::<Vec<_>>()
                    .join(",")
            ),
            Object(node) => f.write_str(&node.excerpt()),
        }
    }
}
