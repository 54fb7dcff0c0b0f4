//! Says why a value fits no branch of a choice, by the branch that was most likely meant.

use super::advice::{SHORT_LIST, advice};
use super::{FAULT_LIMIT, about, child_path, diagnose, listed_values, not_allowed};
use crate::error::{Fault, FaultKind};
use crate::json::Node;
use crate::schema::{Branch, Kind, Object, Schema};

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
        Some(_) if member.is_object() => 5,
        Some(_) => 1,
    };
    2 * missing + node.children().map(cost).sum::<usize>()
}

pub(super) fn diagnose_choice(branches: &[Branch], node: Node<'_>, path: &str) -> Vec<Fault> {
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
                *fault = Fault {
                    is_unknown_code: fault.is_unknown_code,
                    ..not_allowed(member, &place, allowed)
                };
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
