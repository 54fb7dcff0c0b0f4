//! JSON text taken apart with its keys in order and its numbers as written.

use std::borrow::Cow;

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

/// A key, and its value as JSON.
pub type Member<'a> = (Cow<'a, str>, &'a str);

#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

struct Members;

impl<'a> Visitor<'a> for Members {
    type Value = Vec<Member<'a>>;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut source: M) -> Result<Self::Value, M::Error> {
        let mut members = Vec::new();
        while let Some((Text(key), value)) = source.next_entry::<Text<'a>, &RawValue>()? {
            members.push((key, value.get()));
        }
        Ok(members)
    }
}

/// `None` unless it is an object.
pub fn members(json: &str) -> Option<Vec<Member<'_>>> {
    let mut parser = json.trim_start().starts_with('{').then(|| serde_json::Deserializer::from_str(json))?;
    let members = parser.deserialize_map(Members).ok()?;
    parser.end().ok().map(|()| members)
}

/// `None` unless it is an array.
pub fn items(json: &str) -> Option<Vec<&str>> {
    let items = json.starts_with('[').then(|| serde_json::from_str::<Vec<&RawValue>>(json))?.ok()?;
    Some(items.into_iter().map(RawValue::get).collect())
}

/// `None` unless it is a string.
pub fn text(json: &str) -> Option<Cow<'_, str>> {
    json.starts_with('"').then(|| serde_json::from_str::<Text<'_>>(json))?.ok().map(|text| text.0)
}

pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

pub fn object<'a>(members: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    let members: Vec<_> = members.into_iter().map(|(key, value)| format!("{}:{value}", quoted(key))).collect();
    format!("{{{}}}", members.join(","))
}

/// Adds a member to the object with which `json` ends. That object has one already.
pub fn append_member(json: &mut String, key: &str, value: &str) {
    json.pop();
    json.extend([",", &quoted(key), ":", value, "}"]);
}

/// Visits each value that is not an object with members, with its keys joined by `separator`.
pub fn leaves<'a>(json: &'a str, separator: char, visit: &mut dyn FnMut(&str, &'a str)) {
    /// Deeper objects count as values, so that no input exhausts the stack.
    const DEPTH_LIMIT: usize = 64;
    fn under<'a>(
        all: Vec<Member<'a>>,
        path: &str,
        depth: usize,
        separator: char,
        visit: &mut dyn FnMut(&str, &'a str),
    ) {
        for (key, value) in all {
            match members(value).filter(|inner| !inner.is_empty() && depth < DEPTH_LIMIT) {
                Some(inner) => under(inner, &format!("{path}{key}{separator}"), depth + 1, separator, visit),
                None => visit(&[path, &key].concat(), value),
            }
        }
    }
    under(members(json).unwrap_or_default(), "", 0, separator, visit);
}
