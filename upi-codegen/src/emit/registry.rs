//! Which shapes become types, where each is defined, and what each product calls it.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::quote;

use super::text::ident;
use super::type_names::type_name;
use crate::model::{Branch, Field, Format, Model, Shape, ShapeId, Shapes};
use crate::names;
use crate::rules::Naming;

/// Names that generated code itself needs.
const RESERVED: &[&str] = &[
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

/// Where a type is defined.
#[derive(Clone, PartialEq)]
pub(super) enum Home {
    /// In `types`, since several products have it.
    Shared,
    /// In the one product that has it: that module's path, and the version's module unless the request has it.
    Product(Vec<String>, Option<String>),
}

pub(super) struct Registry<'a> {
    pub shapes: &'a Shapes,
    /// One definition for each shape, under its name at its home.
    pub definitions: BTreeMap<ShapeId, (Mention, Home)>,
    /// The objects that get a builder.
    pub built: HashSet<ShapeId>,
    /// The records' `Derived` sections.
    pub derived: HashSet<ShapeId>,
    /// By type name.
    pub code_sets: BTreeMap<String, ShapeId>,
    /// The enums that `codes` exports.
    pub common: BTreeMap<String, ShapeId>,
}

/// The objects of a request that have an optional member, and those that a request is a choice of.
fn built_objects(shapes: &Shapes, request: ShapeId) -> Vec<ShapeId> {
    let has_optional = |id: &ShapeId| {
        shapes
            .object(*id)
            .is_some_and(|object| object.fields.iter().any(|field| !field.required))
    };
    let mut built: Vec<_> = mentions(shapes, request)
        .values()
        .map(|mention| mention.shape)
        .filter(has_optional)
        .collect();
    if let Shape::Choice(branches) = &shapes[request] {
        built.extend(branches.iter().map(|branch| branch.shape));
    }
    built
}

fn name_shared_types(
    definitions: &mut BTreeMap<ShapeId, (Mention, Home)>,
    shapes: &Shapes,
    naming: &Naming,
) {
    let shared: Vec<_> = definitions
        .values_mut()
        .filter(|(_, home)| *home == Home::Shared)
        .map(|(mention, _)| mention)
        .collect();
    let name = |mention: &&mut Mention| match type_name(shapes, mention.shape, naming) {
        name if RESERVED.contains(&name.as_str()) => name + "Value",
        name => name,
    };
    let outlines: Vec<_> = shared
        .iter()
        .map(|mention| shapes.outline(mention.shape).to_string())
        .collect();
    let names = names::distinct(
        shared.iter().map(name).collect(),
        &Vec::from_iter(outlines.iter().map(String::as_str)),
        "X",
    );
    shared
        .into_iter()
        .zip(names)
        .for_each(|(mention, name)| mention.name = name);
}

impl<'a> Registry<'a> {
    pub fn new(model: &'a Model, naming: &Naming) -> Self {
        let shapes = &model.shapes;
        let (mut definitions, mut uses) =
            (BTreeMap::new(), HashMap::<_, BTreeMap<_, usize>>::new());
        for product in &model.products {
            let records = product
                .records
                .iter()
                .rev()
                .map(|record| (record.root, Some(record.module())));
            for (root, version) in [(product.request.attributes, None)]
                .into_iter()
                .chain(records)
            {
                for (name, mention) in mentions(shapes, root) {
                    let is_common = naming.common.contains_key(&mention.name)
                        && shapes.codes(mention.shape).is_some();
                    if is_common {
                        *uses
                            .entry(mention.name.clone())
                            .or_default()
                            .entry(mention.shape)
                            .or_default() += 1;
                    }
                    let own = || Home::Product(product.module(), version.clone());
                    let (_, home) = definitions
                        .entry(mention.shape)
                        .or_insert_with(|| (Mention { name, ..mention }, own()));
                    if is_common
                        || matches!(home, Home::Product(module, _) if *module != product.module())
                    {
                        *home = Home::Shared;
                    }
                }
            }
        }
        name_shared_types(&mut definitions, shapes, naming);
        let built = model
            .products
            .iter()
            .flat_map(|product| built_objects(shapes, product.request.attributes))
            .collect();
        let records = model.products.iter().flat_map(|product| &product.records);
        let derived = records
            .filter_map(|record| shapes.member(record.root, "Derived"))
            .collect();
        let mut code_sets = BTreeMap::new();
        for (id, set) in shapes
            .ids()
            .filter_map(|id| Some((id, shapes.codes(id)?.set.as_ref()?)))
        {
            code_sets.insert(
                names::unused(&set.type_name, |name| {
                    RESERVED.contains(&name) || code_sets.contains_key(name)
                }),
                id,
            );
        }
        // The enum with the listed values, so that one product's new value does not take the name.
        let common = naming
            .common
            .iter()
            .filter(|(name, _)| !code_sets.contains_key(*name))
            .filter_map(|(name, values)| {
                let is_listed = |id| {
                    shapes.codes(id).is_some_and(|codes| {
                        codes.values.len() == values.len()
                            && codes.values.iter().all(|code| values.contains(&code.value))
                    })
                };
                Some((
                    name.clone(),
                    *uses
                        .get(name)?
                        .iter()
                        .max_by_key(|(id, count)| (is_listed(**id), **count))?
                        .0,
                ))
            });
        Self {
            shapes,
            definitions,
            built,
            derived,
            common: common.collect(),
            code_sets,
        }
    }

    /// The path of a shape's type from any generated module but a product's own.
    pub fn full_path(&self, id: ShapeId) -> TokenStream {
        let Some((mention, Home::Product(module, version))) = self.definitions.get(&id) else {
            return self.path(id);
        };
        let parts = module
            .iter()
            .chain(version)
            .chain([&mention.name])
            .map(|part| ident(part));
        quote!(#(#parts)::*)
    }

    /// The path of a shape's type from a module directly inside its product's.
    pub fn path(&self, id: ShapeId) -> TokenStream {
        self.type_of(id, &IndexMap::new(), "")
    }

    /// What follows `use`, to know a type as `name`.
    pub fn import(&self, id: ShapeId, name: &str) -> TokenStream {
        let (path, renamed) = (
            self.path(id),
            (self.definitions[&id].0.name != name)
                .then(|| ident(name))
                .into_iter(),
        );
        quote!(#path #(as #renamed)*)
    }

    /// Like `path`, but by a name in `local` where there is one: `preferred`, if that fits.
    pub fn type_of(
        &self,
        id: ShapeId,
        local: &IndexMap<String, Mention>,
        preferred: &str,
    ) -> TokenStream {
        let alias = local
            .get_key_value(preferred)
            .into_iter()
            .chain(local)
            .find(|(_, mention)| mention.shape == id);
        match (&self.shapes[id], alias, self.definitions.get(&id)) {
            (Shape::Array(array), ..) => {
                let item = self.type_of(array.items, local, preferred);
                quote!(Vec<#item>)
            }
            (_, Some((alias, _)), _) => {
                let alias = ident(alias);
                quote!(#alias)
            }
            (_, _, Some((mention, Home::Shared))) => {
                let name = ident(&mention.name);
                quote!(types::#name)
            }
            (_, _, Some((mention, Home::Product(_, version)))) => {
                let parts = version
                    .iter()
                    .chain([&mention.name])
                    .map(|part| ident(part));
                quote!(super::#(#parts)::*)
            }
            (shape, ..) => built_in(shape).unwrap_or_else(|| {
                let name = self
                    .code_sets
                    .iter()
                    .find(|(_, set)| **set == id)
                    .map(|(name, _)| ident(name));
                quote!(codes::#name)
            }),
        }
    }
}
