//! JSON text taken apart with its keys in order and its numbers as written.

mod nesting;
mod split;

use std::borrow::Cow;

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

pub(super) use self::split::split;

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
    let mut parser = json
        .trim_start()
        .starts_with('{')
        .then(|| serde_json::Deserializer::from_str(json))?;
    let members = parser.deserialize_map(Members).ok()?;
    parser.end().ok().map(|()| members)
}

/// `None` unless it is an array.
pub fn items(json: &str) -> Option<Vec<&str>> {
    let items = json
        .starts_with('[')
        .then(|| serde_json::from_str::<Vec<&RawValue>>(json))?
        .ok()?;
    Some(items.into_iter().map(RawValue::get).collect())
}

/// `None` unless it is a string.
pub fn text(json: &str) -> Option<Cow<'_, str>> {
    let inside = json.strip_prefix('"')?.strip_suffix('"')?;
    if inside.bytes().any(|byte| byte == b'\\') {
        serde_json::from_str::<Text<'_>>(json)
            .ok()
            .map(|text| text.0)
    } else {
        Some(inside.into())
    }
}

pub fn is_json(text: &str) -> bool {
    serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok()
}

pub fn append_quoted(out: &mut String, text: &str) {
    if text
        .bytes()
        .any(|byte| byte < b' ' || byte == b'"' || byte == b'\\')
    {
        out.push_str(&serde_json::Value::from(text).to_string());
    } else {
        out.push('"');
        out.push_str(text);
        out.push('"');
    }
}

pub fn quoted(text: &str) -> String {
    let mut json = String::with_capacity(text.len() + 2);
    append_quoted(&mut json, text);
    json
}

/// The value under `key`, if `json` is an object.
pub fn member<'a>(json: &'a str, key: &str) -> Option<&'a str> {
    members(json)?
        .into_iter()
        .find(|(known, _)| known == key)
        .map(|(_, value)| value)
}

pub fn object<'a>(members: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    let members: Vec<_> = members
        .into_iter()
        .map(|(key, value)| format!("{}:{value}", quoted(key)))
        .collect();
    format!("{{{}}}", members.join(","))
}

/// Reopens the object with which `json` ends, up to the colon after one more key.
pub fn open_member(json: &mut String, key: &str) {
    json.pop();
    json.extend((!json.ends_with('{')).then_some(','));
    append_quoted(json, key);
    json.push(':');
}

/// Adds a member to the object with which `json` ends.
pub fn append_member(json: &mut String, key: &str, value: &str) {
    open_member(json, key);
    json.extend([value, "}"]);
}

/// Where the value ends that starts at `start`, in valid JSON.
fn value_end(json: &[u8], start: usize) -> usize {
    let (mut at, mut depth) = (start, 0_usize);
    while let Some(byte) = json.get(at) {
        match byte {
            b'"' => {
                at += 1;
                while let Some(byte) = json.get(at).filter(|byte| **byte != b'"') {
                    at += 1 + usize::from(*byte == b'\\');
                }
            }
            b'{' | b'[' => depth += 1,
            b',' | b':' | b'}' | b']' if depth == 0 => break,
            b'}' | b']' => depth -= 1,
            _ => {}
        }
        at += 1;
    }
    at.min(json.len())
}

/// Visits each value of a valid JSON object that is not an object with members, with its keys joined by `_`.
pub fn leaves<'a>(json: &'a str, visit: &mut dyn FnMut(&str, &'a str)) {
    let (mut path, mut starts) = (String::with_capacity(64), Vec::with_capacity(8));
    let mut rest = json.trim_ascii_start();
    let split = |text: &'a str| {
        text.split_at_checked(value_end(text.as_bytes(), 0))
            .unwrap_or_default()
    };
    while let Some((sign, after)) = rest.split_at_checked(1) {
        rest = after.trim_ascii_start();
        match sign {
            "{" => starts.push(path.len()),
            "}" => starts.truncate(starts.len().saturating_sub(1)),
            _ => {}
        }
        let (Some(start), true) = (starts.last(), sign != "}" && rest.starts_with('"')) else {
            continue;
        };
        let (key, after) = split(rest);
        path.truncate(*start);
        path.push_str(&text(key.trim_ascii_end()).unwrap_or_default());
        rest = after.get(1..).unwrap_or_default().trim_ascii_start();
        if rest
            .strip_prefix('{')
            .is_some_and(|inside| !inside.trim_ascii_start().starts_with('}'))
        {
            path.push('_');
        } else {
            let (value, after) = split(rest);
            visit(&path, value.trim_ascii_end());
            rest = after;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn leaves_are_found_whatever_the_strings_hold() {
        let mut found = Vec::new();
        let json = r#" { "a" : { "b\"" : "},\\" , "c":{ } } , "d":[{"e":"]"},1], "é":{"f":{"g":-1.50}},"h":null } "#;
        super::leaves(json, &mut |path, value| {
            found.push(format!("{path} {value}"))
        });
        assert_eq!(
            found,
            [
                r#"a_b" "},\\""#,
                "a_c { }",
                r#"d [{"e":"]"},1]"#,
                "é_f_g -1.50",
                "h null"
            ]
        );
    }
}
