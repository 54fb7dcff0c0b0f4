//! Which types convert into which.

use upi_standards::check::{ISIN_PATTERN, LEI_PATTERN};

use super::registry::Registry;
use super::type_names::is_plainly_titled;
use crate::model::{Codes, Count, Format, Kind, Shape, ShapeId};
use crate::rules::Naming;

/// Whether `wide` holds each value of `narrow`. A value whose title gives it a meaning of its own must keep that.
fn widens(narrow: &Codes, wide: &Codes, naming: &Naming) -> bool {
    let are_texts = narrow.kind == Kind::String && wide.kind == Kind::String;
    if !are_texts || !narrow.values.iter().all(|code| wide.has(&code.value)) {
        return false;
    }
    if narrow.set.is_some() || wide.set.is_some() {
        return true;
    }
    narrow.values.iter().all(|code| {
        let mut same = wide.values.iter().filter(|other| other.value == code.value);
        same.all(|other| {
            other.name == code.name
                || is_plainly_titled(code, naming)
                || is_plainly_titled(other, naming)
        })
    })
}

/// Each list of values, with a list that holds them all.
pub(crate) fn widenings(registry: &Registry<'_>, naming: &Naming) -> Vec<(ShapeId, ShapeId)> {
    let mut lists = Vec::new();
    for id in registry
        .definitions
        .keys()
        .chain(registry.code_sets.values())
    {
        lists.extend(registry.shapes.codes(*id).map(|codes| (*id, codes)));
    }
    let mut pairs = Vec::new();
    for (from, narrow) in &lists {
        for (to, wide) in &lists {
            if from != to && widens(narrow, wide, naming) {
                pairs.push((*from, *to));
            }
        }
    }
    pairs
}

/// From `Isin` or `Lei` into a string with a pattern of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct IdentifierConversion {
    pub source: Format,
    /// It can, unless the pattern is the usual one with `OTHER` beside it.
    pub can_fail: bool,
}

pub(crate) fn identifier_conversion(shape: &Shape) -> Option<IdentifierConversion> {
    let Shape::Text(text) = shape else {
        return None;
    };
    let usual = match text.format {
        Format::Isin => ISIN_PATTERN,
        Format::Lei => LEI_PATTERN,
        _ => return None,
    };
    let with_other = format!("^(OTHER|{})$", usual.trim_matches(['^', '$']));
    Some(IdentifierConversion {
        source: text.format,
        can_fail: text.length != Count::default() || text.pattern != Some(with_other),
    })
}
