//! JSON with its keys in order. serde_json's own `preserve_order` would change users' other crates.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use indexmap::IndexMap;
use indexmap::map::Entry;
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::{self, Serialize, Serializer};
use serde_json::value::RawValue;
use upi_standards::decimal::Exact;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Json {
    Null,
    Bool(bool),
    /// As it was written.
    Number(Box<str>),
    Text(String),
    Array(Vec<Json>),
    Object(Arc<IndexMap<String, Json>>),
}

impl Json {
    pub fn empty_object() -> Self {
        IndexMap::new().into()
    }

    /// What kind of value it is, for a message.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Bool(_) => "true or false",
            Self::Number(_) => "a number",
            Self::Text(_) => "a string",
            Self::Array(_) => "a list",
            Self::Object(_) => "an object",
        }
    }

    /// Like `==`, but the order of keys counts too.
    pub fn is_spelled_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Object(own), Self::Object(others)) if own.len() == others.len() => {
                for ((key, member), (other_key, other)) in own.iter().zip(&**others) {
                    if key != other_key || !member.is_spelled_as(other) {
                        return false;
                    }
                }
                true
            }
            (Self::Array(own), Self::Array(others)) if own.len() == others.len() => own
                .iter()
                .zip(others)
                .all(|(item, other)| item.is_spelled_as(other)),
            _ => self == other,
        }
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        match self {
            Self::Object(members) => members.get(key),
            Self::Array(items) => items.get(key.parse::<usize>().ok()?),
            _ => None,
        }
    }

    pub fn pointer(&self, pointer: &str) -> Option<&Self> {
        pointer_keys(pointer).try_fold(self, |value, key| value.get(&key))
    }

    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self {
            Some(text)
        } else {
            None
        }
    }

    pub fn integer(&self) -> Option<i64> {
        if let Self::Number(number) = self {
            number.parse().ok()
        } else {
            None
        }
    }

    pub fn exact(&self) -> Option<Exact> {
        if let Self::Number(number) = self {
            Exact::parse(number)
        } else {
            None
        }
    }

    /// Whether a number in it came through an `f64`, or as the object that serde_json may make of one.
    fn may_lack_digits(&self) -> bool {
        match self {
            Self::Number(_) => self.integer().is_none(),
            Self::Array(items) => items.iter().any(Self::may_lack_digits),
            Self::Object(members) => members
                .iter()
                .any(|(key, member)| key.starts_with("$serde_json") || member.may_lack_digits()),
            _ => false,
        }
    }

    /// Takes such numbers again from `source`, the text that this was read from.
    pub fn restore_digits(&mut self, source: &str) {
        match self {
            _ if !self.may_lack_digits() => {}
            _ if !source.starts_with(['[', '{']) => *self = Self::Number(source.into()),
            Self::Array(items) => {
                let sources = serde_json::from_str::<Vec<&RawValue>>(source).unwrap_or_default();
                items
                    .iter_mut()
                    .zip(sources)
                    .for_each(|(item, source)| item.restore_digits(source.get()));
            }
            Self::Object(members) => {
                for (key, source) in
                    serde_json::from_str::<RawMembers<'_>>(source).unwrap_or_default()
                {
                    if let Some(member) = Arc::make_mut(members).get_mut(&key) {
                        member.restore_digits(source.get());
                    }
                }
            }
            _ => {}
        }
    }

    pub fn items(&self) -> Option<&[Self]> {
        if let Self::Array(items) = self {
            Some(items)
        } else {
            None
        }
    }

    pub fn members(&self) -> Option<&IndexMap<String, Self>> {
        if let Self::Object(members) = self {
            Some(members)
        } else {
            None
        }
    }

    pub fn object<const COUNT: usize>(members: [(&str, Self); COUNT]) -> Self {
        let mut object = IndexMap::new();
        for (key, member) in members {
            object.insert(key.to_owned(), member);
        }
        object.into()
    }

    pub fn texts<'a>(texts: impl IntoIterator<Item = &'a String>) -> Self {
        Self::Array(texts.into_iter().cloned().map(Self::Text).collect())
    }

    /// A string without its quotes, and anything else as JSON.
    pub fn bare(&self) -> String {
        self.text().map_or_else(|| self.to_string(), str::to_owned)
    }
}

/// An object's members, each as the text that it was read from.
pub(crate) type RawMembers<'a> = HashMap<String, &'a RawValue>;

impl From<IndexMap<String, Json>> for Json {
    fn from(members: IndexMap<String, Json>) -> Self {
        Self::Object(Arc::new(members))
    }
}

impl From<&str> for Json {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<i64> for Json {
    fn from(number: i64) -> Self {
        Self::Number(number.to_string().into())
    }
}

pub(crate) fn pointer_keys(pointer: &str) -> impl Iterator<Item = String> {
    pointer
        .split('/')
        .skip(1)
        .map(|key| key.replace("~1", "/").replace("~0", "~"))
}

pub(crate) fn child_pointer(pointer: &str, key: &str) -> String {
    if key.bytes().any(|byte| matches!(byte, b'~' | b'/')) {
        [pointer, "/", &key.replace('~', "~0").replace('/', "~1")].concat()
    } else {
        [pointer, "/", key].concat()
    }
}

impl fmt::Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = if f.alternate() {
            serde_json::to_string_pretty(self)
        } else {
            serde_json::to_string(self)
        };
        f.write_str(&text.map_err(|_| fmt::Error)?)
    }
}

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => out.serialize_unit(),
            Self::Bool(flag) => flag.serialize(out),
            Self::Number(number) => serde_json::from_str::<&RawValue>(number)
                .map_err(ser::Error::custom)?
                .serialize(out),
            Self::Text(text) => text.serialize(out),
            Self::Array(items) => items.serialize(out),
            Self::Object(members) => out.collect_map(&**members),
        }
    }
}

impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_any(Builder)
    }
}

struct Builder;

impl<'de> Visitor<'de> for Builder {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Json, E> {
        Ok(Json::Bool(flag))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Json, E> {
        Ok(number.into())
    }

    fn visit_u64<E>(self, number: u64) -> Result<Json, E> {
        Ok(Json::Number(number.to_string().into()))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Json, E> {
        Ok(Json::Number(format!("{number:?}").into()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Json, E> {
        Ok(Json::Text(text.into()))
    }

    fn visit_seq<S: SeqAccess<'de>>(self, mut source: S) -> Result<Json, S::Error> {
        std::iter::from_fn(|| source.next_element().transpose())
            .collect::<Result<_, _>>()
            .map(Json::Array)
    }

    fn visit_map<M: MapAccess<'de>>(self, mut source: M) -> Result<Json, M::Error> {
        let mut members = IndexMap::new();
        while let Some((key, value)) = source.next_entry::<String, Json>()? {
            // Prose may repeat itself, but two values for one keyword or rule hide a mistake.
            match members.entry(key) {
                Entry::Vacant(slot) => _ = slot.insert(value),
                Entry::Occupied(earlier) if *earlier.get() == value => {}
                Entry::Occupied(earlier) => {
                    let key = earlier.key();
                    return Err(de::Error::custom(format!("the key `{key}` stands twice")));
                }
            }
        }
        Ok(members.into())
    }
}
