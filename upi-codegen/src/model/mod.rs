//! Templates as shapes: what each value may be, stored once however often it stands.

mod accept;
mod branches;
mod example;
mod keywords;
mod load;
mod products;
mod scalar;

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use upi_standards::text::stable_hash;

pub(crate) use example::Sampler;
pub(crate) use load::resolve;
pub(crate) use products::{Model, Product, Template, split_globs};
pub(crate) use upi_standards::format::Format;

use crate::json::Json;
use crate::order;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ShapeId(usize);

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Codes(Codes),
    Text(Text),
    Number(Number),
    Boolean,
    StringOrInteger,
    Array(Array),
    Object(Object),
    Choice(Vec<Branch>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    String,
    Integer,
    Boolean,
}

#[derive(Clone, Debug)]
pub(crate) struct Codes {
    pub kind: Kind,
    pub values: Vec<Code>,
    pub set: Option<CodeSet>,
    /// The values again, to find one at once.
    texts: HashSet<String>,
}

/// A list that has a file of its own.
#[derive(Clone, Debug)]
pub(crate) struct CodeSet {
    pub file_stem: String,
    pub type_name: String,
    pub description: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Code {
    pub value: String,
    pub title: String,
    pub elaboration: String,
    pub name: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Text {
    pub format: Format,
    pub pattern: Option<String>,
    pub length: Count,
}

/// The least and the most characters, items or members.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Count {
    pub min: usize,
    pub max: Option<usize>,
}

impl Count {
    pub fn holds(self, count: usize) -> bool {
        count >= self.min && self.max.is_none_or(|max| count <= max)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bound {
    pub limit: upi_standards::decimal::Exact,
    pub exclusive: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Number {
    pub integer: bool,
    pub min: Option<Bound>,
    pub max: Option<Bound>,
    pub except: Vec<i64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Array {
    pub items: ShapeId,
    pub count: Count,
    pub unique: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub fields: Vec<Field>,
    /// Sorted.
    pub dependencies: Vec<(String, Vec<String>)>,
    pub count: Count,
    pub open: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub key: String,
    pub name: String,
    pub title: String,
    pub description: String,
    pub shape: ShapeId,
    pub required: bool,
    pub default: Option<Json>,
}

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub title: String,
    pub name: String,
    pub shape: ShapeId,
}

impl Codes {
    pub fn has(&self, value: &str) -> bool {
        self.texts.contains(value)
    }

    /// One of its values, as a document has it.
    pub fn json_of(&self, code: &Code) -> Json {
        match self.kind {
            Kind::String => Json::Text(code.value.clone()),
            Kind::Integer => Json::Number(code.value.as_str().into()),
            Kind::Boolean => Json::Bool(code.value == "true"),
        }
    }

    /// Whether these are its values, in any order.
    pub fn has_just(&self, values: &[String]) -> bool {
        self.values.len() == values.len()
            && self.values.iter().all(|code| values.contains(&code.value))
    }
}

impl Object {
    /// The keys that must come with this one.
    pub fn needs(&self, key: &str) -> Option<&[String]> {
        let (_, needs) = self.dependencies.iter().find(|(own, _)| own == key)?;
        Some(needs)
    }

    pub fn field(&self, key: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.key == key)
    }
}

#[derive(Default)]
pub(crate) struct Shapes {
    /// Each with its digest and its outline.
    shapes: Vec<(Shape, u64, u64)>,
    by_identity: HashMap<String, ShapeId>,
}

impl std::ops::Index<ShapeId> for Shapes {
    type Output = Shape;

    fn index(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.0].0
    }
}

impl Shapes {
    /// The first shape of each identity lends the others its prose and its order.
    pub fn intern(&mut self, shape: Shape) -> ShapeId {
        let identity = self.identity(&shape, Self::digest);
        if let Some(known) = self.by_identity.get(&identity) {
            return *known;
        }
        let outline = match &shape {
            Shape::Codes(Codes { set: Some(set), .. }) => stable_hash(&set.file_stem),
            _ => stable_hash(&self.identity(&shape, Self::outline)),
        };
        self.shapes.push((shape, stable_hash(&identity), outline));
        *self
            .by_identity
            .entry(identity)
            .or_insert(ShapeId(self.shapes.len() - 1))
    }

    /// The same for equal shapes in any release.
    pub fn digest(&self, id: ShapeId) -> u64 {
        self.shapes[id.0].1
    }

    /// Like the digest, but a new value in a code set does not change it.
    pub fn outline(&self, id: ShapeId) -> u64 {
        self.shapes[id.0].2
    }

    /// What a shape accepts, and the Rust names of its parts. No order, and no prose.
    fn identity(&self, shape: &Shape, digest: fn(&Self, ShapeId) -> u64) -> String {
        let (mut identity, mut parts): (_, Vec<String>) = match shape {
            Shape::Codes(codes) => (
                format!(
                    "{:?} {:?}",
                    codes.kind,
                    codes.set.as_ref().map(|set| &set.type_name)
                ),
                codes
                    .values
                    .iter()
                    .map(|code| [&code.name, "=", &code.value].concat())
                    .collect(),
            ),
            Shape::Array(array) => (
                format!(
                    "[{} {:?} {}]",
                    digest(self, array.items),
                    array.count,
                    array.unique
                ),
                Vec::new(),
            ),
            Shape::Object(object) => {
                let describe = |field: &Field| {
                    let default = field
                        .default
                        .as_ref()
                        .map(Json::to_string)
                        .unwrap_or_default();
                    format!(
                        "{} {} {} {default} {}",
                        field.name,
                        digest(self, field.shape),
                        field.required,
                        field.key
                    )
                };
                (
                    format!(
                        "{:?} {:?} {}",
                        object.dependencies, object.count, object.open
                    ),
                    object.fields.iter().map(describe).collect(),
                )
            }
            Shape::Choice(branches) => (
                "oneOf".into(),
                branches
                    .iter()
                    .map(|branch| format!("{} {}", branch.name, digest(self, branch.shape)))
                    .collect(),
            ),
            scalar => (format!("{scalar:?}"), Vec::new()),
        };
        order::sort(&mut parts);
        for part in parts {
            _ = write!(identity, "\n{}:{part}", part.len());
        }
        identity
    }

    pub fn ids(&self) -> impl Iterator<Item = ShapeId> {
        (0..self.shapes.len()).map(ShapeId)
    }

    pub fn object(&self, id: ShapeId) -> Option<&Object> {
        if let Shape::Object(object) = &self[id] {
            Some(object)
        } else {
            None
        }
    }

    pub fn codes(&self, id: ShapeId) -> Option<&Codes> {
        if let Shape::Codes(codes) = &self[id] {
            Some(codes)
        } else {
            None
        }
    }

    pub fn code_set(&self, id: ShapeId) -> Option<&CodeSet> {
        self.codes(id)?.set.as_ref()
    }

    pub fn code_sets(&self) -> Vec<(ShapeId, &Codes, &CodeSet)> {
        let with_set = |id| Some((id, self.codes(id)?, self.code_set(id)?));
        self.ids().filter_map(with_set).collect()
    }

    /// Adds the shape and all that it holds, unless `parts` has them.
    pub fn add_parts(&self, id: ShapeId, parts: &mut Vec<ShapeId>) {
        if !parts.contains(&id) {
            parts.push(id);
        }
        let inner: Vec<_> = match &self[id] {
            Shape::Array(array) => vec![array.items],
            Shape::Object(object) => object.fields.iter().map(|field| field.shape).collect(),
            Shape::Choice(branches) => branches.iter().map(|branch| branch.shape).collect(),
            _ => Vec::new(),
        };
        for part in inner {
            if !parts.contains(&part) {
                self.add_parts(part, parts);
            }
        }
    }

    /// The fields that a user writes in Rust.
    pub fn free_fields<'a>(&self, object: &'a Object) -> Vec<&'a Field> {
        object
            .fields
            .iter()
            .filter(|field| !self.is_hidden(field))
            .collect()
    }

    /// The fields of an object, or of every branch of a choice.
    pub fn fields(&self, id: ShapeId) -> Vec<&Field> {
        match &self[id] {
            Shape::Object(object) => object.fields.iter().collect(),
            Shape::Choice(branches) => branches
                .iter()
                .flat_map(|branch| self.fields(branch.shape))
                .collect(),
            _ => Vec::new(),
        }
    }

    pub fn member(&self, id: ShapeId, key: &str) -> Option<ShapeId> {
        Some(self.object(id)?.field(key)?.shape)
    }

    /// Whether the shape has one possible value.
    pub fn is_fixed(&self, id: ShapeId) -> bool {
        match &self[id] {
            Shape::Codes(codes) => codes.values.len() == 1 && codes.set.is_none(),
            Shape::Object(object) => {
                !object.open && object.fields.iter().all(|field| self.is_hidden(field))
            }
            _ => false,
        }
    }

    /// Whether the user never has to write this field in Rust.
    pub fn is_hidden(&self, field: &Field) -> bool {
        field.required && self.is_fixed(field.shape)
    }

    /// Whether the shape can be anything but an object.
    pub fn holds_value(&self, id: ShapeId) -> bool {
        match &self[id] {
            Shape::Choice(branches) => branches.iter().any(|branch| self.holds_value(branch.shape)),
            shape => !matches!(shape, Shape::Object(_)),
        }
    }

    pub fn holds_boolean(&self, id: ShapeId) -> bool {
        match &self[id] {
            Shape::Choice(branches) => branches
                .iter()
                .any(|branch| self.holds_boolean(branch.shape)),
            shape => matches!(
                shape,
                Shape::Boolean
                    | Shape::Codes(Codes {
                        kind: Kind::Boolean,
                        ..
                    })
            ),
        }
    }

    pub fn is_nested(&self, id: ShapeId) -> bool {
        matches!(self[id], Shape::Object(_) | Shape::Choice(_))
    }
}
