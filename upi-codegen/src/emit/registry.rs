//! Where the type of each shape is defined, and its path from other modules.

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::quote;

use super::mentions::{Mention, RESERVED, built_in, mentions};
use super::survey::{SharedName, Survey};
use super::text::ident;
use crate::model::{Model, Shape, ShapeId, Shapes};
use crate::names;
use crate::rules::Naming;

/// Where a type is defined.
#[derive(Clone, PartialEq)]
pub(super) enum Home {
    /// In `parts`, since several products have it.
    Shared(SharedName),
    /// In the one product that has it: that module's path, and the version's module unless the request has it.
    Product(Vec<String>, Option<String>),
}

pub(super) struct Registry<'a> {
    pub shapes: &'a Shapes,
    /// One definition for each shape, under its name at its home.
    pub definitions: BTreeMap<ShapeId, (Mention, Home)>,
    /// More names for an enum's values: each, and the variant that it stands for.
    pub synonyms: BTreeMap<ShapeId, BTreeMap<String, String>>,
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

impl<'a> Registry<'a> {
    pub fn new(model: &'a Model, survey: &Survey, naming: &Naming) -> Self {
        let shapes = &model.shapes;
        let (mut definitions, mut synonyms) = (BTreeMap::new(), BTreeMap::new());
        let mut common_uses = BTreeMap::<String, BTreeMap<ShapeId, usize>>::new();
        for product in &model.products {
            for (root, version) in product.typed_roots() {
                for mention in mentions(shapes, root).into_values() {
                    let shape = mention.shape;
                    if naming.is_common(&mention.name) && shapes.codes(shape).is_some() {
                        let uses = common_uses.entry(mention.name.clone()).or_default();
                        *uses.entry(shape).or_default() += 1;
                    }
                    let named = survey.of(shapes.digest(shape));
                    let home = match &named.shared {
                        Some(shared) => Home::Shared(shared.clone()),
                        None => Home::Product(product.module(), version.clone()),
                    };
                    let name = named.name.clone();
                    definitions
                        .entry(shape)
                        .or_insert((Mention { name, ..mention }, home));
                    synonyms.insert(shape, named.synonyms.clone());
                }
            }
        }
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
                let is_listed = |id| shapes.codes(id).is_some_and(|codes| codes.has_just(values));
                Some((
                    name.clone(),
                    *common_uses
                        .get(name)?
                        .iter()
                        .max_by_key(|(id, count)| (is_listed(**id), **count))?
                        .0,
                ))
            });
        Self {
            shapes,
            definitions,
            synonyms,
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

    /// The same for the type's builder, if it has one.
    pub fn builder_import(&self, id: ShapeId, name: &str) -> Option<TokenStream> {
        let (own, home) = &self.definitions[&id];
        if !self.built.contains(&id) || !self.can_have_builder(id) {
            return None;
        }
        let builder = format!("{}Builder", own.name);
        let path = match home {
            Home::Shared(shared) => shared.path(&builder),
            Home::Product(..) if own.name == name => return None,
            Home::Product(..) => {
                let builder = ident(&builder);
                quote!(self::#builder)
            }
        };
        let renamed = (own.name != name)
            .then(|| ident(&format!("{name}Builder")))
            .into_iter();
        Some(quote!(#path #(as #renamed)*))
    }

    /// An object's builder has a method `build` itself.
    pub fn can_have_builder(&self, id: ShapeId) -> bool {
        match &self.shapes[id] {
            Shape::Object(object) => object.fields.iter().all(|field| field.name != "build"),
            shape => matches!(shape, Shape::Choice(_)),
        }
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
            (_, _, Some((mention, Home::Shared(shared)))) => shared.path(&mention.name),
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
