//! Says why a value was refused, in words that let a person fix it.

use std::cell::RefCell;

use upi_standards::decimal::{Exact, LENGTH_LIMIT};
use upi_standards::text::{Pairs, nearest, shortlist};

use super::{Array, Branch, Codes, Kind, Object, Schema};
use crate::error::{Fault, FaultKind};
use crate::json::{Item, Node};

/// Past this, a document is garbage and more faults only cost time.
const FAULT_LIMIT: usize = 100;
/// A list this short is spelled out in a message.
const SHORT_LIST: usize = 14;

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

/// The values of a long list that are worth comparing. What that takes is kept, since a file repeats its mistakes.
fn likeliest(found: &str, allowed: &[&'static str]) -> Vec<&'static str> {
    const LONG_LIST: usize = 400;
    thread_local!(static KNOWN: RefCell<Vec<(Vec<&'static str>, Vec<Pairs>)>> = const { RefCell::new(Vec::new()) });
    if allowed.len() < LONG_LIST {
        return allowed.to_vec();
    }
    KNOWN.with_borrow_mut(|known| {
        let is_same = |list: &[&str]| {
            list.len() == allowed.len()
                && list
                    .iter()
                    .zip(allowed)
                    .all(|(one, other)| std::ptr::eq(*one, *other))
        };
        let position = known
            .iter()
            .position(|(list, _)| is_same(list))
            .unwrap_or_else(|| {
                known.push((
                    allowed.to_vec(),
                    allowed.iter().map(|value| Pairs::of(value)).collect(),
                ));
                known.len() - 1
            });
        shortlist(found, allowed, &known[position].1)
    })
}

/// `; allowed: …` for a short list, and the nearest values for any.
fn advice(found: Option<&str>, allowed: &[&'static str]) -> String {
    let list = |values: &[&str], separator| {
        let shown: Vec<_> = values
            .iter()
            .map(|value| if value.is_empty() { "\"\"" } else { value })
            .collect();
        shown.join(separator)
    };
    let likeliest = likeliest(found.unwrap_or_default(), allowed);
    let close = found
        .map(|found| nearest(found, likeliest.iter().copied()))
        .unwrap_or_default();
    let advice = match (
        allowed.len() <= SHORT_LIST,
        close.is_empty() || allowed.len() == 1,
    ) {
        (true, true) => format!("; allowed: {}", list(allowed, ", ")),
        (true, false) => format!(
            "; did you mean {}? Allowed: {}",
            list(&close, " or "),
            list(allowed, ", ")
        ),
        (false, true) => format!(
            "; {} values are allowed, such as {}",
            allowed.len(),
            list(&likeliest[..3], ", ")
        ),
        (false, false) => format!("; did you mean {}?", list(&close, " or ")),
    };
    // The nearest name is often another rate or commodity altogether.
    if found.is_some() && allowed.len() > SHORT_LIST && allowed.contains(&"OTHER") {
        format!("{advice} (write OTHER for one that the list lacks)")
    } else {
        advice
    }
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

fn diagnose_code(codes: &Codes, node: Node<'_>, path: &str) -> Fault {
    match (codes.kind, node.item()) {
        (Kind::Integer, Some(Item::Text(_) | Item::Number(_))) => {
            return wrong_type(node, path, "an integer");
        }
        (Kind::Boolean, Some(Item::Text(_))) => return wrong_type(node, path, "a boolean"),
        _ => {}
    }
    let mut fault = not_allowed(node, path, codes.values.to_vec());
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
        let (key, place) = (member.key(), child_path(path, member.key()));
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

/// How unlike a branch the value is. Its keys and telling values count most.
fn distance(schema: Schema, node: Node<'_>) -> usize {
    let Schema::Object(object) = schema else {
        return 1;
    };
    let missing = object
        .fields
        .iter()
        .filter(|field| field.required && !node.get(field.key).exists())
        .count();
    let cost = |member: Node<'_>| match object.field(member.key()).map(|field| field.schema) {
        None => 6,
        Some(schema) if schema.accepts(member) => 0,
        Some(Schema::Fixed(_)) => 5,
        Some(Schema::Codes(codes))
            if codes.kind == Kind::String
                && codes.values.len() <= SHORT_LIST
                && !member.is_object() =>
        {
            4
        }
        Some(Schema::Object(_) | Schema::Choice(_)) if !member.is_object() => 5,
        Some(Schema::Object(_) | Schema::Choice(_)) => 1,
        Some(_) => 1 + 4 * usize::from(member.is_object()),
    };
    2 * missing + node.children().map(cost).sum::<usize>()
}

fn diagnose_choice(branches: &[Branch], node: Node<'_>, path: &str) -> Vec<Fault> {
    let matching: Vec<_> = branches
        .iter()
        .filter(|branch| branch.1.accepts(node))
        .map(|branch| branch.0)
        .collect();
    if matching.len() > 1 {
        return vec![Fault::new(
            FaultKind::Invalid,
            path,
            format!("is ambiguous: it fits both {}", matching.join(" and ")),
        )];
    }
    if let Some(fault) = unknown_choice(branches, node, path) {
        return vec![fault];
    }
    let Some(closest) = branches
        .iter()
        .min_by_key(|branch| distance(branch.1, node))
    else {
        return Vec::new();
    };
    let mut faults = Vec::new();
    diagnose(closest.1, node, path, &mut faults);
    if let Some(last) = faults.last_mut() {
        last.message += &other_completions(branches, closest, node);
    }
    // A value that no branch knows gets the values of them all.
    for member in node.children().take(FAULT_LIMIT) {
        let place = child_path(path, member.key());
        let Some(fault) = faults
            .iter_mut()
            .find(|fault| fault.kind == FaultKind::NotAllowed && fault.path == place)
        else {
            continue;
        };
        let schemas: Vec<_> = branches
            .iter()
            .filter_map(|branch| branch.1.member(member.key()))
            .collect();
        if !schemas.iter().any(|schema| schema.accepts(member)) {
            let mut seen = std::collections::HashSet::new();
            let allowed: Vec<_> = schemas
                .into_iter()
                .flat_map(listed_values)
                .filter(|value| seen.insert(*value))
                .collect();
            if allowed.len() > fault.allowed.len() {
                *fault = not_allowed(member, &place, allowed);
            }
        }
    }
    faults
}

/// The keys that would complete the value, if it lacks nothing else.
fn lacking_keys(branch: &Branch, node: Node<'_>) -> Option<Vec<&'static str>> {
    let Schema::Object(object) = branch.1 else {
        return None;
    };
    let fits = |member: Node<'_>| {
        object
            .field(member.key())
            .is_some_and(|field| field.schema.accepts(member))
    };
    let lacking = object
        .fields
        .iter()
        .filter(|field| field.required && !node.get(field.key).exists());
    (node.is_object() && node.children().all(fits))
        .then(|| lacking.map(|field| field.key).collect())
}

/// `; or give … instead`, for each branch that other keys would complete as well as the closest.
fn other_completions(branches: &[Branch], closest: &Branch, node: Node<'_>) -> String {
    let Some(own) = lacking_keys(closest, node) else {
        return String::new();
    };
    let others = branches
        .iter()
        .filter_map(|branch| lacking_keys(branch, node));
    let mut distinct: Vec<_> = others
        .filter(|keys| !keys.is_empty() && !own.iter().all(|key| keys.contains(key)))
        .collect();
    distinct.dedup();
    let instead = |keys: &Vec<&str>| {
        format!(
            "; or give {} instead of {}",
            keys.join(" and "),
            own.join(" and ")
        )
    };
    distinct.iter().map(instead).collect()
}

/// The fault of a value that has no key of any branch, so that no branch is the closest.
fn unknown_choice(branches: &[Branch], node: Node<'_>, path: &str) -> Option<Fault> {
    let mut keys = Vec::new();
    for branch in branches {
        let Schema::Object(object @ Object { fields: [only], .. }) = branch.1 else {
            return None;
        };
        if node
            .children()
            .any(|member| object.field(member.key()).is_some())
        {
            return None;
        }
        keys.extend(Some(only.key).filter(|key| !keys.contains(key)));
    }
    let fault = match node.children().next().filter(|_| node.is_object()) {
        Some(member) => {
            let message = format!(
                "the template has no such key{}",
                advice(Some(member.key()), &keys)
            );
            Fault::new(
                FaultKind::Unexpected,
                child_path(path, member.key()),
                message,
            )
        }
        None => about(
            node,
            FaultKind::Invalid,
            path,
            format!("must be an object with one of the keys {}", keys.join(", ")),
        ),
    };
    Some(Fault {
        allowed: keys,
        ..fault
    })
}
