//! Which shapes of a template become types, and what that template calls them.

use std::collections::{HashSet, VecDeque};

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::quote;

use super::text::ident;
use crate::model::{Branch, Field, Format, Shape, ShapeId, Shapes};
use crate::names;

/// Names that generated code itself needs.
pub(super) const RESERVED: &[&str] = &[
    "Box", "Err", "FnMut", "None", "Ok", "Option", "Record", "Request", "Result", "Some", "String",
    "Vec",
];

/// What a branch's variant holds.
pub(super) enum Payload<'a> {
    Unit,
    /// The branch's only free field, and its position.
    Field(usize, &'a Field),
    Whole,
}

pub(super) fn payload<'a>(shapes: &'a Shapes, branch: &Branch) -> Payload<'a> {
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

/// The type of a shape that needs no definition.
pub(super) fn built_in(shape: &Shape) -> Option<TokenStream> {
    Some(match shape {
        Shape::Text(text) if text.is_built_in() => match text.format {
            Format::Plain | Format::Nullable => quote!(String),
            format => {
                let name = ident(&format!("{format:?}"));
                quote!(::upi_core::#name)
            }
        },
        Shape::Number(number) if number.is_unbounded() && number.integer => quote!(i64),
        Shape::Number(number) if number.is_unbounded() => quote!(::upi_core::Decimal),
        Shape::Boolean => quote!(bool),
        Shape::StringOrInteger => quote!(::upi_core::TemplateVersion),
        Shape::Object(object) if object.fields.is_empty() && !object.open => quote!(()),
        _ => return None,
    })
}

/// A type as one template first meets it.
#[derive(Clone)]
pub(super) struct Mention {
    pub shape: ShapeId,
    pub name: String,
    pub title: String,
    pub description: String,
    /// The fields and variants of a request that hold it, such as `Underlying::LegalEntity`.
    pub holder: String,
}

/// The public names of one template's types. They depend on that template alone.
pub(super) fn mentions(shapes: &Shapes, root: ShapeId) -> IndexMap<String, Mention> {
    let (mut named, mut opened) = (IndexMap::<String, Mention>::new(), HashSet::from([root]));
    let mut queue = VecDeque::from([(root, String::new())]);
    while let Some((owner, owner_name)) = queue.pop_front() {
        for mut mention in parts(shapes, owner) {
            while let Shape::Array(array) = &shapes[mention.shape] {
                mention.shape = array.items;
            }
            if built_in(&shapes[mention.shape]).is_some()
                || shapes
                    .codes(mention.shape)
                    .is_some_and(|codes| codes.set.is_some())
            {
                continue;
            }
            let is_taken = |name: &str| {
                RESERVED.contains(&name)
                    || named
                        .get(name)
                        .is_some_and(|other| other.shape != mention.shape)
            };
            let name = if is_taken(&mention.name) {
                names::unused(&format!("{owner_name}{}", mention.name), is_taken)
            } else {
                mention.name.clone()
            };
            mention.holder.insert_str(
                0,
                if owner_name.is_empty() {
                    "Request"
                } else {
                    &owner_name
                },
            );
            if opened.insert(mention.shape) {
                queue.push_back((mention.shape, name.clone()));
            }
            let holder = format!(", {}", mention.holder);
            named
                .entry(name)
                .and_modify(|known| known.holder += &holder)
                .or_insert(mention);
        }
    }
    named
}

fn parts(shapes: &Shapes, owner: ShapeId) -> Vec<Mention> {
    let of_field = |field: &Field| Mention {
        shape: field.shape,
        name: names::camel(&field.name),
        title: field.title.clone(),
        description: field.description.clone(),
        holder: format!(".{}", field.name),
    };
    let of_branch = |branch: &Branch| {
        let whole = Mention {
            shape: branch.shape,
            name: branch.name.clone(),
            title: branch.title.clone(),
            description: String::new(),
            holder: format!("::{}", branch.name),
        };
        match payload(shapes, branch) {
            Payload::Unit => None,
            Payload::Field(_, field) if shapes.is_nested(field.shape) => Some(Mention {
                shape: field.shape,
                ..whole
            }),
            Payload::Field(_, field) => Some(Mention {
                holder: whole.holder,
                ..of_field(field)
            }),
            Payload::Whole => Some(whole),
        }
    };
    match &shapes[owner] {
        Shape::Object(object) => {
            let is_section = |field: &Field| matches!(field.key.as_str(), "Attributes" | "Derived");
            object
                .fields
                .iter()
                .filter(|field| !shapes.is_hidden(field) || is_section(field))
                .map(of_field)
                .collect()
        }
        Shape::Choice(branches) => branches.iter().filter_map(of_branch).collect(),
        _ => Vec::new(),
    }
}
