//! Seeded requests for a template.

use fastrand::Rng;
use indexmap::IndexMap;

use crate::json::Json;
use crate::model::{Kind, Sampler, Shape, ShapeId, Shapes};

const TEXTS: [&str; 10] = [
    "US0378331005",
    "DE0007164600",
    "HWUPKR0MPOU8FGXBT394",
    "037833100",
    "12-OWN INDEX",
    "OTHER",
    "GBP",
    "2030-12-20",
    "2026-03-31",
    "2031-01-05",
];

/// A value that is mostly valid.
pub(super) fn draw(shapes: &Shapes, id: ShapeId, key: &str, random: &mut Rng) -> Option<Json> {
    match &shapes[id] {
        Shape::Object(object) => {
            let mut members = IndexMap::new();
            for field in &object.fields {
                if field.required || random.bool() {
                    members.insert(
                        field.key.clone(),
                        draw(shapes, field.shape, &field.key, random)?,
                    );
                }
            }
            Some(members.into())
        }
        Shape::Choice(branches) => draw(shapes, random.choice(branches)?.shape, key, random),
        Shape::Codes(codes) if codes.kind == Kind::String => {
            Some(Json::Text(random.choice(&codes.values)?.value.clone()))
        }
        // Twelve months fold to a year.
        Shape::Number(range) if range.integer => random.choice([1, 3, 12, 14]).map(Json::from),
        Shape::Number(_) => random
            .choice(["1", "2.5", "1234.125"])
            .map(|number| Json::Number(number.into())),
        Shape::Array(array) => {
            let count = array
                .count
                .min
                .max(random.usize(1..=3))
                .min(array.count.max.unwrap_or(usize::MAX));
            let items = (0..count).map(|_| draw(shapes, array.items, key, random));
            items.collect::<Option<_>>().map(Json::Array)
        }
        _ => {
            let mut texts = TEXTS.map(Json::from);
            // Most free texts are identifiers, which checks refuse unless they are sound.
            if random.bool() {
                random.shuffle(&mut texts);
            }
            let hints = IndexMap::from([(key, &texts[..])]);
            Sampler {
                shapes,
                hints: &hints,
            }
            .sample(id, key)
        }
    }
}

/// A valid value, with every default that applies to it filled in.
pub(super) fn with_defaults(shapes: &Shapes, id: ShapeId, value: &Json) -> Json {
    match &shapes[id] {
        Shape::Object(object) => {
            let members = object.fields.iter().filter_map(|field| {
                let member = value.get(&field.key).or(field.default.as_ref())?;
                Some((
                    field.key.clone(),
                    with_defaults(shapes, field.shape, member),
                ))
            });
            members.collect::<IndexMap<_, _>>().into()
        }
        Shape::Choice(branches) => {
            let branch = branches
                .iter()
                .find(|branch| shapes.accepts(branch.shape, value));
            branch.map_or(value.clone(), |branch| {
                with_defaults(shapes, branch.shape, value)
            })
        }
        _ => value.clone(),
    }
}
