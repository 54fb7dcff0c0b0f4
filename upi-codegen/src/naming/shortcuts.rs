//! A constant for each value of a deep choice, such as `AGRICULTURAL_DAIRY`.

use std::collections::HashSet;

use super::mentions::{BuiltInType, Payload, payload};
use crate::identifiers;
use crate::model::{Branch, Object, Shape, ShapeId, Shapes};

/// A choice with more values than this gets no constants.
const SHORTCUT_LIMIT: usize = 400;

/// What a value has at one level of the choice.
#[derive(Clone)]
pub(crate) enum Pick<'a> {
    /// A variant that holds nothing. It is the last level.
    Plain(&'a str),
    /// A variant that holds the next level.
    Holding(&'a str),
    /// A struct whose one field holds the next level.
    Field(&'a str),
    /// The same, where that field is optional.
    OptionalField(&'a str),
    /// A struct without its optional field. It is the last level.
    NoField(&'a str),
}

#[derive(Clone)]
pub(crate) struct Level<'a> {
    pub shape: ShapeId,
    /// The field or branch that holds it, which may lend it its name.
    pub holder: &'a str,
    pub pick: Pick<'a>,
}

#[derive(Clone, Default)]
pub(crate) struct Shortcut<'a> {
    /// The names of what was chosen, from the outside in.
    pub words: Vec<String>,
    /// From the outside in. After the last that holds something comes `()`.
    pub levels: Vec<Level<'a>>,
}

impl Shortcut<'_> {
    pub fn name(&self) -> String {
        identifiers::snake(&self.words.join(" ")).to_uppercase()
    }
}

/// None, unless the choice is three levels deep.
pub(crate) fn shortcuts(shapes: &Shapes, id: ShapeId) -> Vec<Shortcut<'_>> {
    let mut all = values_of(shapes, id, "").unwrap_or_default();
    if all.iter().all(|value| value.words.len() <= 2) {
        return Vec::new();
    }
    let mut names = HashSet::new();
    all.retain(|value| value.words.len() > 1);
    all.retain(|value| names.insert(value.name()));
    all
}

/// Every value of a shape, if it has few.
fn values_of<'a>(shapes: &'a Shapes, shape: ShapeId, holder: &'a str) -> Option<Vec<Shortcut<'a>>> {
    let mut picks = Vec::new();
    match &shapes[shape] {
        Shape::Codes(codes) if codes.set.is_none() => {
            for code in &codes.values {
                picks.push((Pick::Plain(&code.name), Shortcut::default()));
            }
        }
        unit @ Shape::Object(_) if BuiltInType::of(unit).is_some() => {
            return Some(vec![Shortcut::default()]);
        }
        Shape::Object(object) if !object.open => picks = field_picks(shapes, object)?,
        Shape::Choice(branches) => {
            for branch in branches {
                picks.extend(branch_picks(shapes, branch)?);
            }
        }
        _ => return None,
    }
    if picks.len() > SHORTCUT_LIMIT {
        return None;
    }
    let mut all = Vec::new();
    for (pick, mut value) in picks {
        match pick {
            Pick::Plain(variant) | Pick::Holding(variant) => value.words.insert(0, variant.into()),
            Pick::OptionalField(field) if value.words.is_empty() => {
                value.words.push(identifiers::camel(field));
            }
            Pick::OptionalField(_) | Pick::Field(_) | Pick::NoField(_) => {}
        }
        value.levels.insert(
            0,
            Level {
                shape,
                holder,
                pick,
            },
        );
        all.push(value);
    }
    Some(all)
}

/// Each pick, with the value that it holds.
type Picks<'a> = Vec<(Pick<'a>, Shortcut<'a>)>;

fn field_picks<'a>(shapes: &'a Shapes, object: &'a Object) -> Option<Picks<'a>> {
    let [field] = shapes.free_fields(object)[..] else {
        return None;
    };
    let mut picks = Vec::new();
    if !field.required && object.count.min == 0 {
        picks.push((Pick::NoField(&field.name), Shortcut::default()));
    }
    for value in values_of(shapes, field.shape, &field.name)? {
        let pick = if field.required {
            Pick::Field(&field.name)
        } else {
            Pick::OptionalField(&field.name)
        };
        picks.push((pick, value));
    }
    Some(picks)
}

fn branch_picks<'a>(shapes: &'a Shapes, branch: &'a Branch) -> Option<Picks<'a>> {
    let held = match payload(shapes, branch) {
        Payload::Unit => return Some(vec![(Pick::Plain(&branch.name), Shortcut::default())]),
        Payload::Field(_, field) => values_of(shapes, field.shape, &field.name)?,
        Payload::Whole => values_of(shapes, branch.shape, &branch.name)?,
    };
    let picks = held
        .into_iter()
        .map(|value| (Pick::Holding(&branch.name), value));
    Some(picks.collect())
}
