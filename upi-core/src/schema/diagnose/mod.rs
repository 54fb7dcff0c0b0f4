//! Says why a value was refused, in words that let a person fix it.

mod advice;
mod choice;

use upi_standards::decimal::{Exact, LENGTH_LIMIT};

use self::advice::advice;
use self::choice::diagnose_choice;
use super::{Array, Codes, Kind, Object, Schema};
use crate::error::{Fault, FaultKind};
use crate::json::{Item, Node};

/// Past this, a document is garbage and more faults only cost time.
const FAULT_LIMIT: usize = 100;

pub(super) fn faults(schema: Schema, node: Node<'_>, path: &str) -> Vec<Fault> {
    let mut faults = Vec::new();
    diagnose(schema, node, path, &mut faults);
    if faults.len() >= FAULT_LIMIT {
        faults.truncate(FAULT_LIMIT);
        faults.push(Fault::new(
            FaultKind::Invalid,
            path,
            format!("stopped after {FAULT_LIMIT} faults"),
        ));
    }
    faults
}

fn diagnose(schema: Schema, node: Node<'_>, path: &str, faults: &mut Vec<Fault>) {
    if faults.len() >= FAULT_LIMIT || schema.accepts(node) {
        return;
    }
    let invalid = |complaint: Option<String>| {
        about(
            node,
            FaultKind::Invalid,
            path,
            complaint.unwrap_or_default(),
        )
    };
    let fault = match (schema, node.item()) {
        (Schema::Object(object), Some(Item::Object)) => {
            return diagnose_object(object, node, path, faults);
        }
        (Schema::Array(array), Some(Item::Array)) => {
            return diagnose_array(array, node, path, faults);
        }
        (Schema::Choice(branches), _) => {
            return faults.extend(diagnose_choice(branches, node, path));
        }
        (Schema::Fixed(only), Some(Item::Text(_))) => not_allowed(node, path, vec![only]),
        (Schema::Codes(codes), _) => diagnose_code(codes, node, path),
        (Schema::String(format) | Schema::Standard(format), Some(Item::Text(text))) => {
            invalid(format.complaint(text))
        }
        (Schema::Text(rule), Some(Item::Text(text))) => invalid(rule.complaint(text)),
        (Schema::Number(_), Some(Item::Number(_))) if node.number().is_none() => invalid(Some(
            format!("is past the limit for a number: {LENGTH_LIMIT} characters, below 1e308"),
        )),
        (Schema::Integer(range), Some(Item::Integer(_)))
        | (Schema::Number(range), Some(Item::Integer(_) | Item::Number(_))) => invalid(Some(
            format!("is out of range: it must be {}", range.limits()),
        )),
        (Schema::Integer(_), _) => wrong_type(node, path, "an integer"),
        (Schema::Number(_), _) => wrong_type(node, path, "a number"),
        (Schema::Boolean, _) => wrong_type(node, path, "a boolean"),
        (Schema::StringOrInteger, _) => wrong_type(node, path, "a string or an integer"),
        (Schema::Array(_), _) => wrong_type(node, path, "an array"),
        (Schema::Object(_), _) => wrong_type(node, path, "an object"),
        (Schema::Fixed(_) | Schema::String(_) | Schema::Standard(_) | Schema::Text(_), _) => {
            wrong_type(node, path, "a string")
        }
    };
    faults.push(fault);
}

fn about(node: Node<'_>, kind: FaultKind, path: &str, complaint: String) -> Fault {
    let found = node.excerpt();
    let message = format!("{found} {complaint}");
    Fault {
        found: Some(found),
        ..Fault::new(kind, path, message)
    }
}

fn child_path(path: &str, key: &str) -> String {
    let key: String = key.chars().take(200).collect();
    format!("{path}/{}", key.replace('~', "~0").replace('/', "~1"))
}

pub(crate) fn wrong_type(node: Node<'_>, path: &str, expected: &str) -> Fault {
    let quoted = match (node.text(), expected) {
        (Some(text @ ("true" | "false")), "a boolean") => Some(text),
        (Some(text), "an integer" | "a number") if Exact::parse(text).is_some() => Some(text),
        _ => None,
    };
    let complaint = match (quoted, node.item()) {
        (Some(text), _) => {
            format!("is a quoted string, not {expected}: write {text} without the quotes")
        }
        (_, Some(Item::Number(_))) if expected.ends_with("integer") => {
            format!("is not {expected}: write at most 18 digits, with no point")
        }
        _ => format!("is not {expected}"),
    };
    about(node, FaultKind::Invalid, path, complaint)
}

pub(crate) fn not_allowed(node: Node<'_>, path: &str, allowed: Vec<&'static str>) -> Fault {
    let advice = match node.text() {
        Some("CNH") if allowed.contains(&"CNY") => {
            "; for offshore yuan the DSB wants CNY, with Hong Kong as the place of settlement"
                .into()
        }
        found => advice(found, &allowed),
    };
    Fault {
        allowed,
        ..about(
            node,
            FaultKind::NotAllowed,
            path,
            format!("is not allowed{advice}"),
        )
    }
}

/// Ends a message about something that the DSB's templates may have.
pub(crate) const BUNDLED_NOTE: &str =
    " (this build has only the bundled templates; build it on the DSB's with UPI_TEMPLATES)";

fn diagnose_code(codes: &Codes, node: Node<'_>, path: &str) -> Fault {
    match (codes.kind, node.item()) {
        (Kind::Integer, Some(Item::Text(_) | Item::Number(_))) => {
            return wrong_type(node, path, "an integer");
        }
        (Kind::Boolean, Some(Item::Text(_))) => return wrong_type(node, path, "a boolean"),
        _ => {}
    }
    let mut fault = not_allowed(node, path, codes.values.to_vec());
    // Only a code set has an index to search.
    fault.is_unknown_code = codes.search.is_some() && node.text().is_some();
    if let Some(position) = codes
        .titles
        .iter()
        .position(|title| Some(*title) == node.text())
    {
        fault.message = format!(
            "{} is a display title: write {}",
            node.excerpt(),
            codes.values[position]
        );
    } else if codes.is_bundled && fault.is_unknown_code {
        fault.message += BUNDLED_NOTE;
    }
    fault
}

fn diagnose_array(array: &Array, node: Node<'_>, path: &str, faults: &mut Vec<Fault>) {
    let count = node.children().count();
    let mut complain = |message| faults.push(Fault::new(FaultKind::Invalid, path, message));
    if count < array.min {
        complain(format!(
            "has {count} items, but needs at least {}",
            array.min
        ));
    }
    if count > array.max {
        complain(format!(
            "has {count} items, but may have at most {}",
            array.max
        ));
    }
    if let Some(item) = array.repeated(node) {
        complain(format!("holds {} twice", item.excerpt()));
    }
    for (index, item) in node.children().enumerate() {
        diagnose(array.items, item, &format!("{path}/{index}"), faults);
    }
}

fn listed_values(schema: Schema) -> Vec<&'static str> {
    match schema {
        Schema::Fixed(only) => vec![only],
        Schema::Codes(codes) => codes.values.to_vec(),
        _ => Vec::new(),
    }
}

fn diagnose_object(object: &Object, node: Node<'_>, path: &str, faults: &mut Vec<Fault>) {
    let keys: Vec<_> = object.fields.iter().map(|field| field.key).collect();
    let mut seen = Vec::new();
    for member in node.children() {
        let key = member.key();
        let place = child_path(path, member.key());
        match object.field(key) {
            _ if faults.len() >= FAULT_LIMIT => return,
            Some(_) if seen.contains(&key) => faults.push(Fault::new(
                FaultKind::Unexpected,
                place,
                "this key stands twice",
            )),
            Some(field) => {
                seen.push(key);
                diagnose(field.schema, member, &place, faults);
            }
            None if object.open => {}
            None => {
                let advice = if keys.is_empty() {
                    "; write {}".into()
                } else {
                    advice(Some(key), &keys)
                };
                let fault = Fault::new(
                    FaultKind::Unexpected,
                    place,
                    format!("the template has no such key{advice}"),
                );
                faults.push(Fault {
                    allowed: keys.clone(),
                    ..fault
                });
            }
        }
    }
    for field in object
        .fields
        .iter()
        .filter(|field| field.required && !seen.contains(&field.key))
    {
        let allowed = listed_values(field.schema);
        let advice = if allowed.is_empty() {
            String::new()
        } else {
            advice(None, &allowed)
        };
        faults.push(Fault {
            allowed,
            ..Fault::new(
                FaultKind::Missing,
                child_path(path, field.key),
                format!("is required{advice}"),
            )
        });
    }
    for (key, need) in object.unmet(node) {
        faults.push(Fault::new(
            FaultKind::Missing,
            child_path(path, need),
            format!("is required when {key} is given"),
        ));
    }
    let count = node.children().count();
    if count < object.min {
        faults.push(Fault::new(
            FaultKind::Missing,
            path,
            format!("needs at least {} of {}", object.min, keys.join(", ")),
        ));
    }
    if count > object.max {
        faults.push(Fault::new(
            FaultKind::Invalid,
            path,
            format!("may have at most {} keys", object.max),
        ));
    }
}
