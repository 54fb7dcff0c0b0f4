//! Seeded requests for a template.

use fastrand::Rng;
use indexmap::IndexMap;

use crate::example::Sampler;
use crate::json::Json;
use crate::model::{Kind, Shape, ShapeId, Shapes};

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
            Some(Json::Object(Box::new(members)))
        }
        Shape::Choice(branches) => draw(shapes, random.choice(branches)?.shape, key, random),
        Shape::Codes(codes) if codes.kind == Kind::String => {
            Some(Json::Text(random.choice(&codes.values)?.value.clone()))
        }
        // Twelve months fold to a year.
        Shape::Number(_) => random.choice([1, 3, 12]).map(Json::from),
        _ => {
            let identifiers = [Json::Text("US0378331005".into())];
            let hints = IndexMap::from([("UnderlierID", &identifiers[..])]);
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
            Json::Object(Box::new(members.collect()))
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
