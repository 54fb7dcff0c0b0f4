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
    let inside = json.strip_prefix('"')?.strip_suffix('"')?;
    if inside.contains('\\') {
        serde_json::from_str::<Text<'_>>(json).ok().map(|text| text.0)
    } else {
        Some(inside.into())
    }
}

pub fn is_json(text: &str) -> bool {
    serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok()
}

pub fn append_quoted(out: &mut String, text: &str) {
    if text.bytes().any(|byte| byte < b' ' || byte == b'"' || byte == b'\\') {
        out.push_str(&serde_json::Value::from(text).to_string());
    } else {
        out.extend(["\"", text, "\""]);
    }
}

pub fn quoted(text: &str) -> String {
    let mut json = String::with_capacity(text.len() + 2);
    append_quoted(&mut json, text);
    json
}

/// The value under `key`, if `json` is an object.
pub fn member<'a>(json: &'a str, key: &str) -> Option<&'a str> {
    members(json)?.into_iter().find(|(known, _)| known == key).map(|(_, value)| value)
}

pub fn object<'a>(members: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    let members: Vec<_> = members.into_iter().map(|(key, value)| format!("{}:{value}", quoted(key))).collect();
    format!("{{{}}}", members.join(","))
}

/// Adds a member to the object with which `json` ends.
pub fn append_member(json: &mut String, key: &str, value: &str) {
    json.pop();
    json.extend((!json.ends_with('{')).then_some(','));
    append_quoted(json, key);
    json.extend([":", value, "}"]);
}

/// Deeper objects count as values, so that no input exhausts the stack.
const DEPTH_LIMIT: usize = 64;

struct Leaves<'a, 'v> {
    path: &'v mut String,
    depth: usize,
    visit: &'v mut dyn FnMut(&str, &'a str),
}

impl<'a> Visitor<'a> for Leaves<'a, '_> {
    type Value = ();

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut source: M) -> Result<(), M::Error> {
        let start = self.path.len();
        while let Some((Text(key), value)) = source.next_entry::<Text<'a>, &RawValue>()? {
            self.path.truncate(start);
            self.path.push_str(&key);
            let has_members = value.get().strip_prefix('{').is_some_and(|rest| rest.trim_start() != "}");
            if has_members && self.depth < DEPTH_LIMIT {
                self.path.push('_');
                let inner = Leaves { path: self.path, depth: self.depth + 1, visit: self.visit };
                value.deserialize_map(inner).map_err(serde::de::Error::custom)?;
            } else {
                (self.visit)(self.path, value.get());
            }
        }
        Ok(())
    }
}

/// Visits each value that is not an object with members, with its keys joined by `_`. False unless it is an object.
pub fn leaves<'a>(json: &'a str, visit: &mut dyn FnMut(&str, &'a str)) -> bool {
    let leaves = Leaves { path: &mut String::with_capacity(64), depth: 0, visit };
    serde_json::Deserializer::from_str(json).deserialize_map(leaves).is_ok()
}
