//! Writes a tape out again.

use serde::ser::{Error, Serialize, Serializer};
use serde_json::value::RawValue;
use upi_standards::decimal::Exact;

use super::{Item, Node};

impl Serialize for Node<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.item() {
            None | Some(Item::Null) => out.serialize_unit(),
            Some(Item::Bool(value)) => out.serialize_bool(*value),
            Some(Item::Integer(value)) => out.serialize_i64(*value),
            Some(Item::Text(text)) => out.serialize_str(text),
            Some(Item::Number(text)) => serialize_number(text, out),
            Some(Item::Array) => out.collect_seq(self.children().collect::<Vec<_>>()),
            Some(Item::Object) => {
                use serde::ser::SerializeMap;
                let mut members = out.serialize_map(Some(self.children().count()))?;
                self.children()
                    .try_for_each(|child| members.serialize_entry(child.key(), &child))?;
                members.end()
            }
        }
    }
}

/// Raw text suits only JSON, so it is the last resort, for digits that no native number holds.
fn serialize_number<S: Serializer>(text: &str, out: S) -> Result<S::Ok, S::Error> {
    if let Ok(whole) = text.parse() {
        return out.serialize_u64(whole);
    }
    let exact = Exact::parse(text);
    match text.parse::<f64>() {
        Ok(float) if exact.is_some() && Exact::parse(&format!("{float:?}")) == exact => {
            out.serialize_f64(float)
        }
        _ => serde_json::from_str::<&RawValue>(text)
            .map_err(S::Error::custom)?
            .serialize(out),
    }
}

#[inline]
pub(crate) fn needs_escapes(text: &str) -> bool {
    // No early exit, so that the compiler can test many bytes at once.
    let has_special = |bytes: &[u8]| {
        bytes.iter().fold(false, |found, &byte| {
            found | (byte < b' ') | (byte == b'"') | (byte == b'\\')
        })
    };
    let bytes = text.as_bytes();
    let Some(last) = bytes.last_chunk::<16>() else {
        return has_special(bytes);
    };
    has_special(last)
        || bytes
            .as_chunks::<16>()
            .0
            .iter()
            .any(|chunk| has_special(chunk))
}

pub(crate) fn print_text(text: &str, out: &mut String) {
    if needs_escapes(text) {
        out.push_str(&serde_json::Value::from(text).to_string());
    } else {
        out.push('"');
        out.push_str(text);
        out.push('"');
    }
}

impl Node<'_> {
    /// Appends compact JSON, with each number spelled as it was read.
    pub fn print(self, out: &mut String) {
        use std::fmt::Write;
        match self.item() {
            None | Some(Item::Null) => out.push_str("null"),
            Some(Item::Bool(value)) => out.push_str(if *value { "true" } else { "false" }),
            Some(Item::Integer(value)) => _ = write!(out, "{value}"),
            Some(Item::Number(text)) => out.push_str(text),
            Some(Item::Text(text)) => print_text(text, out),
            Some(Item::Array | Item::Object) => {
                let keyed = self.is_object();
                out.push(if keyed { '{' } else { '[' });
                for (index, child) in self.children().enumerate() {
                    if index > 0 {
                        out.push(',');
                    }
                    if keyed {
                        print_text(child.key(), out);
                        out.push(':');
                    }
                    child.print(out);
                }
                out.push(if keyed { '}' } else { ']' });
            }
        }
    }

    pub fn to_json(self) -> String {
        let mut json = String::new();
        self.print(&mut json);
        json
    }

    /// The value for a message: JSON, cut to one line's worth.
    pub fn excerpt(self) -> String {
        let json = self.to_json();
        match json.char_indices().nth(160) {
            Some((end, _)) => format!("{}…", &json[..end]),
            None => json,
        }
    }
}
