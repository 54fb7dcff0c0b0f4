//! The types of the products that are generated: where each is defined, and what goes with it.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};

use super::mentions::{Mention, RESERVED, mentions};
use super::type_names::{SharedName, TypeNames};
use crate::identifiers;
use crate::model::{Field, Format, Model, Shape, ShapeId, Shapes};
use crate::rules::Naming;

/// Where a type is defined.
#[derive(Clone, PartialEq)]
pub(crate) enum Home {
    /// In `parts`, since several products have it.
    Shared(SharedName),
    /// In the one product that has it: that module's path, and the version's module unless the request has it.
    Product(Vec<String>, Option<String>),
}

pub(crate) struct Definition {
    /// It has the type's name at its home.
    pub mention: Mention,
    pub home: Home,
    /// More names for an enum's values: each, and the variant that it stands for.
    pub synonyms: BTreeMap<String, String>,
}

impl Definition {
    /// The path of an item beside the type, from the root of the generated code.
    pub fn path_of<'a>(&'a self, item: &'a str) -> Vec<&'a str> {
        match &self.home {
            Home::Shared(place) => place.path_of(item),
            Home::Product(module, version) => {
                let modules = module.iter().chain(version).map(String::as_str);
                modules.chain([item]).collect()
            }
        }
    }
}

pub(crate) struct Registry<'a> {
    pub shapes: &'a Shapes,
    /// One for each shape that needs one, in the order of the shapes.
    pub definitions: IndexMap<ShapeId, Definition>,
    /// The objects that get a builder, if they can have one.
    built: IndexSet<ShapeId>,
    /// The records' `Derived` sections.
    pub derived: IndexSet<ShapeId>,
    /// By type name, sorted.
    pub code_sets: IndexMap<String, ShapeId>,
    /// The enums that `codes` exports, sorted by name.
    pub common: IndexMap<String, ShapeId>,
}

/// The objects of a request that have an optional member, and those that a request is a choice of.
fn built_objects(shapes: &Shapes, request: ShapeId) -> Vec<ShapeId> {
    let mut built = Vec::new();
    for mention in mentions(shapes, request).values() {
        let object = shapes.object(mention.shape);
        if object.is_some_and(|object| object.fields.iter().any(|field| !field.required)) {
            built.push(mention.shape);
        }
    }
    if let Shape::Choice(branches) = &shapes[request] {
        built.extend(branches.iter().map(|branch| branch.shape));
    }
    built
}

fn code_sets(shapes: &Shapes, unused: &[ShapeId]) -> IndexMap<String, ShapeId> {
    let mut sets = IndexMap::new();
    for id in shapes.ids().filter(|id| !unused.contains(id)) {
        if let Some(set) = shapes.code_set(id) {
            let is_taken = |name: &str| RESERVED.contains(&name) || sets.contains_key(name);
            sets.insert_sorted(identifiers::unused(&set.type_name, is_taken), id);
        }
    }
    sets
}

/// Of the enums that templates give this name, the one with the `listed` values, so that one product's new value
/// does not take the name. Without one, the most used.
fn common_enum(shapes: &Shapes, uses: &[ShapeId], listed: &[String]) -> Option<ShapeId> {
    let claim = |id: &ShapeId| {
        let is_listed = shapes
            .codes(*id)
            .is_some_and(|codes| codes.has_just(listed));
        (
            is_listed,
            uses.iter().filter(|used| *used == id).count(),
            *id,
        )
    };
    uses.iter().copied().max_by_key(claim)
}

impl<'a> Registry<'a> {
    /// `unused_sets` are code sets that get no type.
    pub fn new(
        model: &'a Model,
        names: &TypeNames,
        naming: &Naming,
        unused_sets: &[ShapeId],
    ) -> Self {
        let shapes = &model.shapes;
        let mut registry = Self {
            shapes,
            definitions: IndexMap::new(),
            built: IndexSet::new(),
            derived: IndexSet::new(),
            code_sets: code_sets(shapes, unused_sets),
            common: IndexMap::new(),
        };
        let mut common_uses = IndexMap::<String, Vec<ShapeId>>::new();
        for product in &model.products {
            for (root, version) in product.typed_roots() {
                for mention in mentions(shapes, root).into_values() {
                    if naming.is_common(&mention.name) && shapes.codes(mention.shape).is_some() {
                        let uses = common_uses.entry(mention.name.clone()).or_default();
                        uses.push(mention.shape);
                    }
                    if !registry.definitions.contains_key(&mention.shape) {
                        let here = Home::Product(product.module(), version.clone());
                        registry.define(mention, here, names);
                    }
                }
            }
            registry
                .built
                .extend(built_objects(shapes, product.request.attributes));
            for record in &product.records {
                registry
                    .derived
                    .extend(shapes.member(record.root, "Derived"));
            }
        }
        for (name, listed) in &naming.common {
            if !registry.code_sets.contains_key(name)
                && let Some(uses) = common_uses.get(name)
                && let Some(shape) = common_enum(shapes, uses, listed)
            {
                registry.common.insert(name.clone(), shape);
            }
        }
        registry
    }

    /// `here` is the module that mentions it first.
    fn define(&mut self, mention: Mention, here: Home, names: &TypeNames) {
        let shape = mention.shape;
        let named = names.of(self.shapes.digest(shape));
        let definition = Definition {
            mention: Mention {
                name: named.name.clone(),
                ..mention
            },
            home: named.shared.clone().map_or(here, Home::Shared),
            synonyms: named.synonyms.clone(),
        };
        self.definitions.insert_sorted(shape, definition);
    }

    /// An object's builder has a method `build` itself.
    pub fn can_have_builder(&self, id: ShapeId) -> bool {
        let object = self.shapes.object(id);
        object.is_some_and(|object| object.fields.iter().all(|field| field.name != "build"))
    }

    /// Whether a type other than a request has a builder.
    pub fn has_builder(&self, id: ShapeId) -> bool {
        self.built.contains(&id) && self.can_have_builder(id)
    }

    /// Whether the field's type is an `Option`.
    pub fn is_option(&self, field: &Field) -> bool {
        let shape = &self.shapes[field.shape];
        !field.required || matches!(shape, Shape::Text(text) if text.format == Format::Nullable)
    }

    /// The shared types, each with its place in `parts`.
    pub fn shared(&self) -> Vec<(&Mention, &SharedName)> {
        let mut shared = Vec::new();
        for definition in self.definitions.values() {
            if let Home::Shared(place) = &definition.home {
                shared.push((&definition.mention, place));
            }
        }
        shared
    }
}
