//! What a template says about each of its paths, with no order and no prose.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Count, Field, Shape, ShapeId, Shapes};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Aspect {
    Type,
    Required,
    Value,
    Branch,
    /// Bounds, patterns, counts and dependencies.
    Limit,
    Default,
    RustName,
}

/// The statements of each aspect. A path in several branches has those of all.
pub(super) type Facts = BTreeMap<Aspect, BTreeSet<String>>;

#[derive(Default)]
pub(super) struct Survey {
    pub paths: BTreeMap<String, Facts>,
    /// By file stem.
    pub code_sets: BTreeMap<String, ShapeId>,
}

impl Survey {
    pub fn of(shapes: &Shapes, root: ShapeId) -> Self {
        let mut survey = Self::default();
        survey.shape(shapes, root, "");
        survey
    }

    fn note(&mut self, path: &str, aspect: Aspect, statement: impl Into<String>) {
        self.paths
            .entry(path.into())
            .or_default()
            .entry(aspect)
            .or_default()
            .insert(statement.into());
    }

    fn count(&mut self, path: &str, count: Count, things: &str) {
        let limits = [
            (count.min > 0).then(|| format!("at least {} {things}", count.min)),
            count.max.map(|max| format!("at most {max} {things}")),
        ];
        limits
            .into_iter()
            .flatten()
            .for_each(|limit| self.note(path, Aspect::Limit, limit));
    }

    fn field(&mut self, shapes: &Shapes, field: &Field, owner: &str) {
        let path = format!("{owner}/{}", field.key);
        self.note(
            &path,
            Aspect::Required,
            if field.required {
                "required"
            } else {
                "optional"
            },
        );
        self.note(&path, Aspect::RustName, format!("={}", field.name));
        field
            .default
            .iter()
            .for_each(|default| self.note(&path, Aspect::Default, default.to_string()));
        self.shape(shapes, field.shape, &path);
    }

    fn shape(&mut self, shapes: &Shapes, id: ShapeId, path: &str) {
        match &shapes[id] {
            Shape::Codes(codes) => match &codes.set {
                Some(set) => {
                    self.note(path, Aspect::Type, format!("code set {}", set.file_stem));
                    self.code_sets.insert(set.file_stem.clone(), id);
                }
                None => {
                    self.note(
                        path,
                        Aspect::Type,
                        format!("{:?} enum", codes.kind).to_lowercase(),
                    );
                    for code in &codes.values {
                        self.note(path, Aspect::Value, &code.value);
                        self.note(
                            path,
                            Aspect::RustName,
                            format!("{}={}", code.value, code.name),
                        );
                    }
                }
            },
            Shape::Text(text) => {
                self.note(
                    path,
                    Aspect::Type,
                    if text.format == crate::model::Format::Date {
                        "date"
                    } else {
                        "string"
                    },
                );
                self.count(path, text.length, "characters");
                text.pattern.iter().for_each(|pattern| {
                    self.note(path, Aspect::Limit, format!("pattern {pattern}"))
                });
            }
            Shape::Number(range) => {
                let words = range.to_string();
                self.note(
                    path,
                    Aspect::Type,
                    if range.integer { "integer" } else { "number" },
                );
                words
                    .split(", ")
                    .skip(1)
                    .for_each(|limit| self.note(path, Aspect::Limit, limit));
            }
            Shape::Boolean => self.note(path, Aspect::Type, "boolean"),
            Shape::StringOrInteger => ["string", "integer"]
                .into_iter()
                .for_each(|name| self.note(path, Aspect::Type, name)),
            Shape::Array(array) => {
                self.note(path, Aspect::Type, "list");
                self.count(path, array.count, "items");
                if array.unique {
                    self.note(path, Aspect::Limit, "distinct items");
                }
                self.shape(shapes, array.items, path);
            }
            Shape::Object(object) => {
                self.note(path, Aspect::Type, "object");
                self.count(path, object.count, "members");
                if !object.open {
                    self.note(path, Aspect::Limit, "no other keys");
                }
                for (key, needs) in &object.dependencies {
                    needs.iter().for_each(|need| {
                        self.note(path, Aspect::Limit, format!("{key} needs {need}"))
                    });
                }
                object
                    .fields
                    .iter()
                    .for_each(|field| self.field(shapes, field, path));
            }
            Shape::Choice(branches) => {
                for branch in branches {
                    self.note(path, Aspect::Branch, &branch.name);
                    self.shape(shapes, branch.shape, path);
                }
            }
        }
    }
}
