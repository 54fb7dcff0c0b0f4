//! The names that shared types have in the hidden module `types`, from their own shapes alone.
//!
//! Users' programs may hold them, so this file must go on giving the same names.

use upi_standards::text::squash;

use super::mentions::RESERVED;
use crate::identifiers;
use crate::model::{Codes, Format, Number, Shape, ShapeId, Shapes, Text};
use crate::order;
use crate::rules::Naming;

/// The most characters that a name spends on listing parts.
const LISTING_LIMIT: usize = 44;

/// The parts in order, or as many as fit, and whether that is all of them.
fn listing(parts: impl Iterator<Item = String>, joint: &str) -> (String, bool) {
    let mut parts: Vec<_> = parts.collect();
    order::sort(&mut parts);
    parts.dedup();
    let fitting = (1..=parts.len())
        .rev()
        .find(|count| parts[..*count].join(joint).len() <= LISTING_LIMIT)
        .unwrap_or(parts.len().min(1));
    let is_whole = fitting == parts.len();
    (
        parts[..fitting].join(joint) + if is_whole { "" } else { "Etc" },
        is_whole,
    )
}

fn of_enum(codes: &Codes, naming: &Naming) -> (String, bool) {
    if let Some((name, _)) = naming
        .common
        .iter()
        .chain(&naming.types)
        .find(|(_, values)| codes.has_just(values))
    {
        return (identifiers::camel(name), true);
    }
    let (name, is_whole) = listing(codes.values.iter().map(|code| code.name.clone()), "Or");
    let is_coded = codes
        .values
        .iter()
        .any(|code| squash(&code.value) != squash(&code.name));
    (
        name + if is_coded && is_whole { "Code" } else { "" },
        is_whole,
    )
}

fn of_number(range: &Number) -> String {
    let words = range
        .to_string()
        .replace('-', "minus ")
        .replace('.', " point ");
    identifiers::camel(words.split_once(' ').map_or("", |(_, rest)| rest))
}

fn of_text(text: &Text) -> (String, bool) {
    let noun = if text.format == Format::Plain {
        "Text".into()
    } else {
        text.format.name().to_owned()
    };
    let least = if text.length.min > 0 {
        format!("From{}", text.length.min)
    } else {
        String::new()
    };
    let most = text
        .length
        .max
        .map(|max| format!("UpTo{max}"))
        .unwrap_or_default();
    let words = ["OTHER", "PNDG"].into_iter().filter(|word| {
        text.pattern
            .as_ref()
            .is_some_and(|pattern| pattern.contains(word))
    });
    let words: String = words
        .map(|word| format!("Or{}", identifiers::camel(word)))
        .collect();
    (
        format!("{noun}{least}{most}{words}"),
        text.pattern.is_none(),
    )
}

/// A name that does not say all there is to the shape ends in a digest of it.
fn name_of(shapes: &Shapes, id: ShapeId, naming: &Naming) -> String {
    let fields = shapes.fields(id);
    let values = shapes.codes(id).map_or(&[][..], |codes| &codes.values);
    let has = |word: &String| {
        fields.iter().any(|field| field.key == *word)
            || values.iter().any(|code| code.value == *word)
    };
    let has_keys = |keys: &[String]| !keys.is_empty() && keys.iter().all(has);
    let role = naming
        .types
        .iter()
        .filter(|(_, keys)| has_keys(keys))
        .max_by_key(|(_, keys)| keys.len());
    let (name, is_whole) = match (&shapes[id], role) {
        (Shape::Codes(codes), _) if role.is_none() || of_enum(codes, naming).1 => {
            of_enum(codes, naming)
        }
        (_, Some((role, _))) => (identifiers::camel(role), false),
        (Shape::Number(range), _) => (of_number(range), true),
        (Shape::Text(text), _) => of_text(text),
        (Shape::Choice(branches), _) => (
            listing(branches.iter().map(|branch| branch.name.clone()), "Or").0,
            false,
        ),
        _ => {
            let free = fields.iter().filter(|field| !shapes.is_hidden(field));
            (
                format!(
                    "With{}",
                    listing(free.map(|field| identifiers::camel(&field.name)), "And").0
                ),
                false,
            )
        }
    };
    if is_whole {
        name
    } else {
        format!("{name}X{:04x}", shapes.outline(id) >> 48)
    }
}

/// One name for each of these shapes.
pub(super) fn released_names(shapes: &Shapes, shared: &[ShapeId], naming: &Naming) -> Vec<String> {
    let name = |id: &ShapeId| match name_of(shapes, *id, naming) {
        name if RESERVED.contains(&name.as_str()) => name + "Value",
        name => name,
    };
    let outlines: Vec<_> = shared
        .iter()
        .map(|id| shapes.outline(*id).to_string())
        .collect();
    let outlines: Vec<_> = outlines.iter().map(String::as_str).collect();
    identifiers::distinct(shared.iter().map(name).collect(), &outlines, "X")
}
