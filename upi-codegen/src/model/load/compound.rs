//! Arrays, objects and choices.

use super::{Loader, NOT_BESIDE_ONE_OF, strings};
use crate::identifiers;
use crate::json::Json;
use crate::model::keywords::Keywords;
use crate::model::{Array, Branch, Count, Field, Kind, Object, Shape};
use crate::order;
use crate::problem::Problem;

/// The runtime tracks fields in a `u128`, and branches in a `u8`.
const WIDTH_LIMIT: usize = 128;

impl Loader<'_> {
    pub(super) fn array(&mut self, schema: &Keywords<'_>, key: &str) -> Result<Shape, Problem> {
        let Some(items @ Json::Object(_)) = schema.get("items") else {
            return Err(schema.problem(
                "items",
                "an array needs one schema for all its `items`; other forms are not supported",
            ));
        };
        let items = self.shape(items, &schema.place.child("items"), key)?;
        Ok(Shape::Array(Array {
            items,
            count: schema.count("minItems", "maxItems")?,
            unique: schema.flag("uniqueItems")?.unwrap_or(false),
        }))
    }

    pub(super) fn object(&mut self, schema: &Keywords<'_>) -> Result<Shape, Problem> {
        let open = schema.flag("additionalProperties")?.unwrap_or(true);
        let required = schema
            .typed("required", "an array of strings", strings)?
            .unwrap_or_default();
        let properties_place = schema.place.child("properties");
        let mut fields = Vec::new();
        for (key, json) in schema
            .typed("properties", "an object", Json::members)?
            .into_iter()
            .flatten()
        {
            let place = properties_place.child(key);
            let property = Keywords {
                json,
                place: &place,
            };
            let shape = self.property_shape(json, &place, key)?;
            let title = Some(self.prose(&property, "title"))
                .filter(|title| !title.is_empty())
                .unwrap_or_else(|| key.clone());
            let name = if key == "ISIN" && self.shapes.is_nested(shape) {
                "identifier".into()
            } else {
                identifiers::snake(identifiers::words_of(
                    key,
                    self.naming.words(key).unwrap_or(&title),
                ))
            };
            let name = if open && name == "extra" {
                "extra_".into()
            } else {
                name
            };
            let description = self.prose(&property, "description");
            let default = self.annotation(&property, "default");
            fields.push(Field {
                key: key.clone(),
                name,
                title,
                description,
                shape,
                required: required.contains(key),
                default,
            });
        }
        if let Some(key) = required
            .iter()
            .find(|key| !fields.iter().any(|field| field.key == **key))
        {
            let cause = if open {
                "which is not supported"
            } else {
                "so nothing can satisfy it"
            };
            return Err(schema.problem(
                "required",
                format!("`{key}` is required but is not among the properties, {cause}"),
            ));
        }
        let keys: Vec<_> = fields.iter().map(|field| field.key.as_str()).collect();
        let names = identifiers::distinct(
            fields.iter().map(|field| field.name.clone()).collect(),
            &keys,
            "_x",
        );
        fields
            .iter_mut()
            .zip(names)
            .for_each(|(field, name)| field.name = name);

        let lists = |value: &Json| {
            value
                .members()?
                .iter()
                .map(|(key, needs)| Some((key.clone(), strings(needs)?)))
                .collect()
        };
        let mut dependencies: Vec<(String, Vec<String>)> = schema
            .typed(
                "dependencies",
                "lists of keys; a schema there is not supported",
                lists,
            )?
            .unwrap_or_default();
        for (_, needs) in &mut dependencies {
            order::sort(needs);
        }
        order::sort(&mut dependencies);
        let count = schema.count("minProperties", "maxProperties")?;
        if fields.len() > WIDTH_LIMIT {
            return Err(schema.problem(
                "properties",
                format!("an object may have up to {WIDTH_LIMIT} properties"),
            ));
        }
        if (!open && count.min > fields.len()) || count.max.is_some_and(|max| max < required.len())
        {
            return Err(schema.place.problem(
                "nothing can satisfy this: its limits on the number of properties do not fit its properties",
            ));
        }
        Ok(Shape::Object(Object {
            fields,
            dependencies,
            count,
            open,
        }))
    }

    pub(super) fn choice(
        &mut self,
        schema: &Keywords<'_>,
        types: &[&str],
        key: &str,
    ) -> Result<Shape, Problem> {
        if let Some(keyword) = NOT_BESIDE_ONE_OF
            .iter()
            .find(|keyword| schema.get(keyword).is_some())
        {
            return Err(schema.problem(
                keyword,
                format!("`{keyword}` beside `oneOf` is not supported; move it into the branches"),
            ));
        }
        let sized =
            |value| Json::items(value).filter(|items| (1..=WIDTH_LIMIT).contains(&items.len()));
        let listed = schema
            .typed("oneOf", "an array of 1 to 128 schemas", sized)?
            .unwrap_or_default();
        let least = schema.count("minProperties", "maxProperties")?.min;
        let mut branches = Vec::<Branch>::new();
        for (position, json) in listed.iter().enumerate() {
            let place = schema.place.child("oneOf").child(&position.to_string());
            let mut shape = self.shape(json, &place, key)?;
            match (&self.shapes[shape], types) {
                (Shape::Object(object), [] | ["object"]) => {
                    if object
                        .fields
                        .iter()
                        .filter(|field| field.required)
                        .count()
                        .max(object.count.min)
                        < least
                    {
                        let narrowed = Object {
                            count: Count {
                                min: least,
                                ..object.count
                            },
                            ..object.clone()
                        };
                        shape = self.shapes.intern(Shape::Object(narrowed));
                    }
                }
                (Shape::Choice(_), _) => {
                    return Err(
                        place.problem("a `oneOf` directly inside a `oneOf` is not supported")
                    );
                }
                (_, []) | (Shape::Text(_), ["string"]) => {}
                (Shape::Codes(codes), ["string"]) if codes.kind == Kind::String => {}
                _ => {
                    return Err(
                        place.problem("a branch of another type than its `oneOf` is not supported")
                    );
                }
            }
            if branches.iter().any(|earlier| earlier.shape == shape) {
                return Err(place
                    .problem("nothing can satisfy this branch alone: an earlier one is the same"));
            }
            branches.push(Branch {
                title: self.prose(
                    &Keywords {
                        json,
                        place: &place,
                    },
                    "title",
                ),
                name: String::new(),
                shape,
            });
        }
        self.shapes.name_branches(&mut branches);
        Ok(Shape::Choice(branches))
    }
}
