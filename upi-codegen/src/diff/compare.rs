//! The changes between two versions of one template, or of one code set.

use std::collections::BTreeSet;

use upi_standards::decimal::Exact;

use super::Impact::{self, BreaksDocuments, BreaksRust};
use super::facts::{Aspect, Facts, Survey};

pub(super) struct Finding {
    pub path: String,
    pub what: String,
    /// The values or limits that it is about.
    pub items: Vec<String>,
    pub impacts: Vec<Impact>,
}

impl Finding {
    pub fn new(
        path: &str,
        what: &str,
        items: impl IntoIterator<Item = impl Into<String>>,
        impacts: &[Impact],
    ) -> Self {
        Self {
            path: path.into(),
            what: what.into(),
            items: items.into_iter().map(Into::into).collect(),
            impacts: impacts.into(),
        }
    }
}

const BOTH: &[Impact] = &[BreaksDocuments, BreaksRust];
const NO_ITEMS: [&str; 0] = [];

pub(super) fn templates(old: &Survey, new: &Survey) -> Vec<Finding> {
    let mut findings = Vec::new();
    // What lies inside an added or removed attribute goes with it.
    let has_owner = |survey: &Survey, path: &str| {
        path.rsplit_once('/')
            .is_some_and(|(owner, _)| survey.paths.contains_key(owner))
    };
    for (path, before) in &old.paths {
        match new.paths.get(path) {
            Some(after) => findings.extend(attribute(path, before, after)),
            None if has_owner(new, path) => {
                findings.push(Finding::new(path, "attribute removed", NO_ITEMS, BOTH))
            }
            None => {}
        }
    }
    for (path, facts) in new
        .paths
        .iter()
        .filter(|(path, _)| !old.paths.contains_key(*path) && has_owner(old, path))
    {
        let owner = path.rsplit_once('/').map_or("", |(owner, _)| owner);
        let branches = |survey: &Survey| {
            survey
                .paths
                .get(owner)
                .and_then(|facts| facts.get(&Aspect::Branch))
                .map_or(0, BTreeSet::len)
        };
        let is_required = facts
            .get(&Aspect::Required)
            .is_some_and(|words| words.contains("required"))
            && branches(new) <= branches(old);
        findings.push(match is_required {
            true => Finding::new(path, "required attribute added", NO_ITEMS, BOTH),
            false => Finding::new(path, super::report::OPTIONAL_ADDED, NO_ITEMS, &[BreaksRust]),
        });
    }
    findings
}

fn attribute(path: &str, before: &Facts, after: &Facts) -> Vec<Finding> {
    let mut findings = Vec::new();
    let none = BTreeSet::new();
    let of = |aspect| {
        (
            before.get(&aspect).unwrap_or(&none),
            after.get(&aspect).unwrap_or(&none),
        )
    };
    let change = |old: &BTreeSet<String>, new: &BTreeSet<String>| {
        let words = |set: &BTreeSet<String>| {
            if set.is_empty() {
                "none".into()
            } else {
                Vec::from_iter(set.iter().cloned()).join(", ")
            }
        };
        [format!("from {} to {}", words(old), words(new))]
    };
    let mut found = |what: &str, items: Vec<String>, impacts: &[Impact]| {
        findings.push(Finding::new(path, what, items, impacts))
    };

    let (old, new) = of(Aspect::Type);
    let is_retyped = old != new;
    if is_retyped {
        let is_wider = old.iter().all(|old| {
            new.contains(old)
                || (old == "integer" && new.contains("number"))
                || (old == "string enum" && new.contains("string"))
        });
        found(
            "retyped",
            change(old, new).into(),
            if is_wider && !old.contains("list") && !new.contains("list") {
                &[BreaksRust]
            } else {
                BOTH
            },
        );
    }
    match of(Aspect::Required) {
        (old, new) if old == new => {}
        (old, new) if !old.contains("required") || !new.contains("optional") => {
            found("newly required", Vec::new(), BOTH)
        }
        _ => found("no longer required", Vec::new(), &[BreaksRust]),
    }
    for (aspect, noun) in [(Aspect::Value, "values"), (Aspect::Branch, "alternatives")] {
        let (old, new) = of(aspect);
        for (verb, items, impacts) in [
            ("added", new - old, &[BreaksRust][..]),
            ("removed", old - new, BOTH),
        ] {
            if !items.is_empty() && !(is_retyped && (old.is_empty() || new.is_empty())) {
                found(&format!("{noun} {verb}"), Vec::from_iter(items), impacts);
            }
        }
    }
    let (old, new) = of(Aspect::Limit);
    if old != new && !is_retyped {
        let is_looser = (new - old)
            .iter()
            .all(|limit| old.iter().any(|earlier| implies(earlier, limit)));
        // With its first limit or without its last, a plain value has another Rust type.
        let impacts = [
            (!is_looser).then_some(BreaksDocuments),
            (old.is_empty() || new.is_empty()).then_some(BreaksRust),
        ];
        found(
            "limits changed",
            change(&(old - new), &(new - old)).into(),
            &Vec::from_iter(impacts.into_iter().flatten()),
        );
    }
    let (old, new) = of(Aspect::Default);
    if old != new {
        // A request that leaves the attribute out would become another product.
        let is_relied_on = !old.is_empty() && of(Aspect::Required).0.contains("optional");
        found(
            "default changed",
            change(old, new).into(),
            if is_relied_on {
                &[BreaksDocuments]
            } else {
                &[]
            },
        );
    }
    let (old, new) = of(Aspect::RustName);
    let renamed = (old - new).into_iter().filter_map(|earlier| {
        let (value, name) = earlier.rsplit_once('=')?;
        let later = new
            .iter()
            .filter_map(|later| later.rsplit_once('='))
            .find(|(same, _)| *same == value)?
            .1;
        Some(format!("{name} is now {later}"))
    });
    let renamed: Vec<_> = renamed.collect();
    if !renamed.is_empty() {
        found("renamed in Rust", renamed, &[BreaksRust]);
    }
    findings
}

/// Whether all that keeps to the limit `earlier` keeps to `later` too.
fn implies(earlier: &str, later: &str) -> bool {
    let bound = |limit: &str| {
        let (position, rest) = ["at least ", "above ", "at most ", "below "]
            .into_iter()
            .enumerate()
            .find_map(|(position, words)| Some((position, limit.strip_prefix(words)?)))?;
        let (number, unit) = rest.split_once(' ').unwrap_or((rest, ""));
        Some((
            position < 2,
            position % 2 == 1,
            Exact::parse(number)?,
            unit.to_owned(),
        ))
    };
    bound(earlier).zip(bound(later)).is_some_and(
        |((is_lower, was_exclusive, old, unit), (also_lower, _, new, same_unit))| {
            is_lower == also_lower
                && unit == same_unit
                && if old == new {
                    was_exclusive
                } else {
                    (new < old) == is_lower
                }
        },
    )
}
