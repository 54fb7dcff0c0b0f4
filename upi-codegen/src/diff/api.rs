//! The public items that a release generates: each path, the type that it means, and the conversions.

use indexmap::IndexMap;

use crate::identifiers;
use crate::model::{Field, Model, Product, Shape, ShapeId, Template};
use crate::naming::{
    BuiltInType, Home, Payload, Registry, identifier_conversion, mentions, payload, shortcuts,
    widenings,
};
use crate::rules::Naming;

/// A position in [`Api::types`].
pub(super) type TypeId = usize;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    BuiltIn(BuiltInType),
    Struct,
    Enum,
    CodeSet,
    Integer,
    Decimal,
    Text,
}

/// The type of a field, or what a variant holds.
#[derive(Clone, Copy)]
pub(super) struct Held {
    /// Whether it is in an `Option`, and in how many `Vec`s.
    pub wrappers: (bool, usize),
    pub inner: TypeId,
}

pub(super) struct Member {
    /// A field's key in JSON.
    pub key: Option<String>,
    pub held: Option<Held>,
    /// A field or a variant: a program that lists them all breaks when another comes.
    pub is_listed: bool,
}

pub(super) struct Type {
    pub form: Form,
    /// `None` for one that is built in.
    pub shape: Option<ShapeId>,
    /// Its fields, variants, constants, builder methods and conversions from identifiers, by name.
    pub members: IndexMap<String, Member>,
}

/// What a path means.
pub(super) struct Item {
    pub means: TypeId,
    /// The product whose module has it.
    pub product: Option<String>,
}

#[derive(Default)]
pub(super) struct Api {
    pub types: Vec<Type>,
    pub items: IndexMap<String, Item>,
    /// Each `From` between lists of values.
    pub conversions: Vec<(TypeId, TypeId)>,
}

struct Lister<'a> {
    registry: &'a Registry<'a>,
    api: Api,
    by_shape: IndexMap<ShapeId, TypeId>,
}

impl Type {
    fn add_name(&mut self, name: String) {
        let member = Member {
            key: None,
            held: None,
            is_listed: false,
        };
        self.members.insert(name, member);
    }
}

impl Api {
    pub fn of(model: &Model, registry: &Registry<'_>, naming: &Naming) -> Self {
        let mut lister = Lister {
            registry,
            api: Self::default(),
            by_shape: IndexMap::new(),
        };
        for product in &model.products {
            lister.product(product);
        }
        for (name, shape) in registry.code_sets.iter().chain(&registry.common) {
            lister.export(format!("codes::{name}"), *shape, None);
        }
        for (mention, place) in registry.shared() {
            lister.export(place.path_of(&mention.name).join("::"), mention.shape, None);
            lister.export(format!("types::{}", place.released), mention.shape, None);
        }
        for (narrow, wide) in widenings(registry, naming) {
            let conversion = (lister.type_of(narrow), lister.type_of(wide));
            lister.api.conversions.push(conversion);
        }
        lister.api
    }
}

impl Lister<'_> {
    fn export(&mut self, path: String, shape: ShapeId, product: Option<&Product>) {
        let means = self.type_of(shape);
        self.add_item(path, means, product);
    }

    /// The first meaning of a path stays, as a module's own name outranks one from a glob.
    fn add_item(&mut self, path: String, means: TypeId, product: Option<&Product>) {
        let product = product.map(|product| product.name.clone());
        self.api
            .items
            .entry(path)
            .or_insert(Item { means, product });
    }

    fn product(&mut self, product: &Product) {
        let module = product.module().join("::");
        for (name, means) in self.module_items(product, &product.request) {
            self.add_item(format!("{module}::{name}"), means, Some(product));
        }
        for (age, record) in product.records.iter().rev().enumerate() {
            for (name, means) in self.module_items(product, record) {
                self.add_item(
                    format!("{module}::{}::{name}", record.module()),
                    means,
                    Some(product),
                );
                // The product's module exports all that the newest version's has.
                if age == 0 {
                    self.add_item(format!("{module}::{name}"), means, Some(product));
                }
            }
        }
    }

    fn module_items(&mut self, product: &Product, template: &Template) -> Vec<(String, TypeId)> {
        let is_request = template.version.is_empty();
        let (name, root, version) = if is_request {
            ("Request", template.attributes, None)
        } else {
            ("Record", template.root, Some(template.module()))
        };
        // A document is a type of its own, even where another product has its shape.
        let document = self.new_type(root, is_request);
        let mut items = vec![(name.to_owned(), document)];
        let here = Home::Product(product.module(), version);
        for (name, mention) in mentions(self.registry.shapes, root) {
            let means = self.type_of(mention.shape);
            let definition = &self.registry.definitions[&mention.shape];
            items.push((name, means));
            if definition.home == here {
                items.push((definition.mention.name.clone(), means));
            }
        }
        items
    }

    fn type_of(&mut self, shape: ShapeId) -> TypeId {
        if let Some(known) = self.by_shape.get(&shape) {
            return *known;
        }
        let id = match BuiltInType::of(&self.registry.shapes[shape]) {
            Some(built_in) => self.built_in(built_in),
            None => self.new_type(shape, false),
        };
        self.by_shape.insert(shape, id);
        id
    }

    fn built_in(&mut self, built_in: BuiltInType) -> TypeId {
        let form = Form::BuiltIn(built_in);
        let known = self.api.types.iter().position(|known| known.form == form);
        known.unwrap_or_else(|| {
            self.push(Type {
                form,
                shape: None,
                members: IndexMap::new(),
            })
        })
    }

    fn push(&mut self, new: Type) -> TypeId {
        self.api.types.push(new);
        self.api.types.len() - 1
    }

    fn held(&mut self, mut shape: ShapeId, is_option: bool) -> Held {
        let mut lists = 0;
        while let Shape::Array(array) = &self.registry.shapes[shape] {
            shape = array.items;
            lists += 1;
        }
        Held {
            wrappers: (is_option, lists),
            inner: self.type_of(shape),
        }
    }

    fn field(&mut self, field: &Field) -> Member {
        Member {
            key: Some(field.key.clone()),
            held: Some(self.held(field.shape, self.registry.is_option(field))),
            is_listed: true,
        }
    }

    fn new_type(&mut self, id: ShapeId, is_request: bool) -> TypeId {
        let registry = self.registry;
        let shapes = registry.shapes;
        let form = match &shapes[id] {
            Shape::Object(_) => Form::Struct,
            Shape::Codes(codes) if codes.set.is_some() => Form::CodeSet,
            Shape::Codes(_) | Shape::Choice(_) => Form::Enum,
            Shape::Number(range) if range.integer => Form::Integer,
            Shape::Number(_) => Form::Decimal,
            _ => Form::Text,
        };
        let mut new = Type {
            form,
            shape: Some(id),
            members: self.parts(id),
        };
        if registry.has_builder(id) || (is_request && registry.can_have_builder(id)) {
            new.add_name("builder".into());
        }
        if let Some(conversion) = identifier_conversion(&shapes[id]) {
            let name = if conversion.can_fail {
                "try_from"
            } else {
                "from"
            };
            new.add_name(format!("{name}({})", conversion.source.name()));
        }
        if registry.derived.contains(&id) {
            new.add_name("the constants of its fields".into());
        }
        if let Some(definition) = registry.definitions.get(&id).filter(|_| !is_request) {
            for synonym in definition.synonyms.keys() {
                new.add_name(synonym.clone());
            }
            for shortcut in shortcuts(shapes, id) {
                new.add_name(shortcut.name());
            }
        }
        if let (Shape::Choice(branches), true) = (&shapes[id], is_request) {
            for branch in branches
                .iter()
                .filter(|branch| registry.can_have_builder(branch.shape))
            {
                new.add_name(format!("builder().{}", identifiers::snake(&branch.name)));
            }
        }
        self.push(new)
    }

    /// The fields, variants or constants that a shape has in Rust.
    fn parts(&mut self, id: ShapeId) -> IndexMap<String, Member> {
        let shapes = self.registry.shapes;
        let mut members = IndexMap::new();
        match &shapes[id] {
            Shape::Object(object) => {
                for field in shapes.free_fields(object) {
                    members.insert(field.name.clone(), self.field(field));
                }
                if object.open {
                    members.insert(
                        "extra".into(),
                        Member {
                            key: None,
                            held: None,
                            is_listed: true,
                        },
                    );
                }
            }
            Shape::Codes(codes) => {
                for code in &codes.values {
                    let is_listed = codes.set.is_none();
                    members.insert(
                        code.name.clone(),
                        Member {
                            key: None,
                            held: None,
                            is_listed,
                        },
                    );
                }
            }
            Shape::Choice(branches) => {
                for branch in branches {
                    let held = match payload(shapes, branch) {
                        Payload::Unit => None,
                        Payload::Field(_, field) => Some(self.held(field.shape, false)),
                        Payload::Whole => Some(self.held(branch.shape, false)),
                    };
                    members.insert(
                        branch.name.clone(),
                        Member {
                            key: None,
                            held,
                            is_listed: true,
                        },
                    );
                }
            }
            _ => {}
        }
        members
    }
}
