//! Which shapes of a template become types, and what that template calls them.

use std::collections::VecDeque;

use indexmap::IndexMap;

use crate::identifiers;
use crate::model::{Branch, Field, Format, Shape, ShapeId, Shapes};

/// Names that generated code itself needs.
pub(super) const RESERVED: &[&str] = &[
    "Box", "Err", "FnMut", "None", "Ok", "Option", "Record", "Request", "Result", "Some", "String",
    "Vec",
];

/// What a branch's variant holds.
pub(crate) enum Payload<'a> {
    Unit,
    /// The branch's only free field, and its position.
    Field(usize, &'a Field),
    Whole,
}

pub(crate) fn payload<'a>(shapes: &'a Shapes, branch: &Branch) -> Payload<'a> {
    let Some(object) = shapes.object(branch.shape).filter(|object| !object.open) else {
        return Payload::Whole;
    };
    let mut free = object
        .fields
        .iter()
        .enumerate()
        .filter(|(_, field)| !shapes.is_hidden(field));
    match (free.next(), free.next()) {
        (None, _) => Payload::Unit,
        (Some((position, field)), None) if field.required => Payload::Field(position, field),
        _ => Payload::Whole,
    }
}

/// A type that needs no definition.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BuiltInType {
    String,
    Integer,
    Boolean,
    Unit,
    /// The type of this name in `upi-core`.
    Core(&'static str),
}

impl BuiltInType {
    pub fn of(shape: &Shape) -> Option<Self> {
        Some(match shape {
            Shape::Text(text) if text.is_built_in() => match text.format {
                Format::Plain | Format::Nullable => Self::String,
                format => Self::Core(format.name()),
            },
            Shape::Number(number) if number.is_unbounded() && number.integer => Self::Integer,
            Shape::Number(number) if number.is_unbounded() => Self::Core("Decimal"),
            Shape::Boolean => Self::Boolean,
            Shape::StringOrInteger => Self::Core("TemplateVersion"),
            Shape::Object(object) if object.fields.is_empty() && !object.open => Self::Unit,
            _ => return None,
        })
    }
}

/// A type as one template first meets it.
#[derive(Clone)]
pub(crate) struct Mention {
    pub shape: ShapeId,
    pub name: String,
    pub title: String,
    pub description: String,
    /// The fields and variants of a request that hold it, such as `Underlying::LegalEntity`.
    pub holder: String,
}

/// By the public name of each type.
pub(crate) type Mentions = IndexMap<String, Mention>;

/// The public names of one template's types. They depend on that template alone.
pub(crate) fn mentions(shapes: &Shapes, root: ShapeId) -> Mentions {
    let mut named = Mentions::new();
    let mut opened = vec![root];
    let mut queue = VecDeque::from([(root, None::<String>)]);
    while let Some((owner, owner_name)) = queue.pop_front() {
        for mut mention in parts(shapes, owner) {
            let is_taken = |name: &str| {
                let other = named.get(name);
                RESERVED.contains(&name) || other.is_some_and(|other| other.shape != mention.shape)
            };
            let mut name = mention.name.clone();
            if is_taken(&name) {
                name.insert_str(0, owner_name.as_deref().unwrap_or_default());
                name = identifiers::unused(&name, is_taken);
            }
            mention
                .holder
                .insert_str(0, owner_name.as_deref().unwrap_or("Request"));
            if shapes.is_nested(mention.shape) && !opened.contains(&mention.shape) {
                opened.push(mention.shape);
                queue.push_back((mention.shape, Some(name.clone())));
            }
            match named.get_mut(&name) {
                Some(known) => known.holder += &format!(", {}", mention.holder),
                None => _ = named.insert(name, mention),
            }
        }
    }
    named
}

/// The shape that needs a definition, if this is one or a list of one.
fn defined(shapes: &Shapes, id: ShapeId) -> Option<ShapeId> {
    match &shapes[id] {
        Shape::Array(array) => defined(shapes, array.items),
        shape if BuiltInType::of(shape).is_some() || shapes.code_set(id).is_some() => None,
        _ => Some(id),
    }
}

fn of_field(shapes: &Shapes, field: &Field) -> Option<Mention> {
    Some(Mention {
        shape: defined(shapes, field.shape)?,
        name: identifiers::camel(&field.name),
        title: field.title.clone(),
        description: field.description.clone(),
        holder: format!(".{}", field.name),
    })
}

fn of_branch(shapes: &Shapes, branch: &Branch) -> Option<Mention> {
    let holder = format!("::{}", branch.name);
    let held = match payload(shapes, branch) {
        Payload::Unit => return None,
        Payload::Field(_, field) if shapes.is_nested(field.shape) => field.shape,
        Payload::Field(_, field) => {
            return Some(Mention {
                holder,
                ..of_field(shapes, field)?
            });
        }
        Payload::Whole => branch.shape,
    };
    Some(Mention {
        shape: defined(shapes, held)?,
        name: branch.name.clone(),
        title: branch.title.clone(),
        description: String::new(),
        holder,
    })
}

/// The types directly inside a shape.
fn parts(shapes: &Shapes, owner: ShapeId) -> Vec<Mention> {
    let mut parts = Vec::new();
    match &shapes[owner] {
        Shape::Object(object) => {
            for field in &object.fields {
                let is_section = matches!(field.key.as_str(), "Attributes" | "Derived");
                if is_section || !shapes.is_hidden(field) {
                    parts.extend(of_field(shapes, field));
                }
            }
        }
        Shape::Choice(branches) => {
            parts.extend(
                branches
                    .iter()
                    .filter_map(|branch| of_branch(shapes, branch)),
            );
        }
        _ => {}
    }
    parts
}
