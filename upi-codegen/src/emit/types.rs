//! Structs, choices and constrained values, each with its schema as constant data.

use indexmap::IndexMap;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::mentions::{Mention, Payload, payload};
use super::registry::Registry;
use super::text::{code, doc, escaped, ident, number, raw_string};
use crate::model::{Bound, Branch, Count, Field, Format, Kind, Number, Object, Shape, ShapeId};
use crate::names;

/// Writes definitions into a module that knows some types by `local` names.
pub(super) struct Types<'a> {
    pub registry: &'a Registry<'a>,
    pub local: &'a IndexMap<String, Mention>,
    /// The shape whose schema the module knows as `HEADER`.
    pub header: Option<ShapeId>,
}

/// A type as its user sees it, and the schema behind it.
#[derive(Default)]
pub(super) struct Definition {
    pub visible: TokenStream,
    pub schema: TokenStream,
}

impl Definition {
    pub fn together(self) -> TokenStream {
        let Self { visible, schema } = self;
        quote!(#visible #schema)
    }
}

fn count_fields(count: Count) -> TokenStream {
    let (min, max) = (
        (count.min > 0).then(|| number(count.min)).into_iter(),
        count.max.map(number).into_iter(),
    );
    quote!(#(min: #min,)* #(max: #max,)*)
}

impl Types<'_> {
    pub fn type_of(&self, id: ShapeId, field_name: &str) -> TokenStream {
        self.registry
            .type_of(id, self.local, &names::camel(field_name))
    }

    /// The type and its `Read`, `Write` and schema. `name` needs no more to be part of a document.
    pub fn definition(&self, id: ShapeId, name: &str, docs: TokenStream) -> Definition {
        let (name, schema) = (ident(name), self.literal_schema(id));
        let body = match &self.registry.shapes[id] {
            Shape::Object(object) => self.structure(&name, object),
            Shape::Choice(branches) => self.choice(&name, branches),
            Shape::Number(range) => {
                let plain = if range.integer {
                    quote!(i64)
                } else {
                    quote!(::upi_core::Decimal)
                };
                let from_i32 = range.integer.then(|| quote!(rt::try_from_i32!(#name);));
                quote! {
                    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
                    pub struct #name(#plain);
                    rt::newtype!(#name, #plain);
                    #from_i32
                }
            }
            other => {
                let conversion = identifier_conversion(&name, other);
                quote! {
                #[derive(Clone, Debug, PartialEq, Eq, Hash)]
                pub struct #name(rt::SmallText);
                rt::newtype!(#name, String);
                #conversion
                }
            }
        };
        Definition {
            visible: quote!(#docs #body),
            schema: quote!(impl rt::Described for #name { const SCHEMA: rt::Schema = #schema; }),
        }
    }

    /// A type of its own, with all that goes with it.
    pub fn whole_definition(&self, mention: &Mention) -> Definition {
        let Mention {
            shape,
            name,
            title,
            description,
            ..
        } = mention;
        let shapes = self.registry.shapes;
        let docs = doc([
            &escaped(if description.is_empty() {
                title
            } else {
                description
            }),
            &limits(&shapes[*shape]),
        ]);
        if let Shape::Codes(list) = &shapes[*shape] {
            let enumeration = super::codes::enumeration(list, name, docs);
            let synonyms = super::codes::synonyms(name, &self.registry.synonyms[shape]);
            return Definition {
                visible: quote!(#enumeration #synonyms),
                ..Definition::default()
            };
        }
        let (Definition { visible, schema }, name) =
            (self.definition(*shape, name, docs), ident(name));
        let serde = shapes
            .is_nested(*shape)
            .then(|| quote!(rt::serde_impls!(#name);));
        let builder = self
            .registry
            .built
            .contains(shape)
            .then(|| self.builder(*shape, &name));
        let fields = self
            .registry
            .derived
            .contains(shape)
            .then(|| self.derived_fields(*shape, &name));
        let shortcuts = self.shortcut_constants(*shape, &name);
        Definition {
            visible: quote!(#visible #serde #builder #fields #shortcuts),
            schema,
        }
    }

    pub fn field_type(&self, field: &Field) -> TokenStream {
        let inner = self.type_of(field.shape, &field.name);
        if self.is_option(field) {
            quote!(Option<#inner>)
        } else {
            inner
        }
    }

    pub fn is_option(&self, field: &Field) -> bool {
        !field.required
            || matches!(&self.registry.shapes[field.shape], Shape::Text(text) if text.format == Format::Nullable)
    }

    fn structure(&self, name: &syn::Ident, object: &Object) -> TokenStream {
        let shapes = self.registry.shapes;
        let free: Vec<_> = object
            .fields
            .iter()
            .filter(|field| !shapes.is_hidden(field))
            .collect();
        let names: Vec<_> = free.iter().map(|field| ident(&field.name)).collect();
        let types = free.iter().map(|field| self.field_type(field));
        let docs = free.iter().map(|field| {
            doc([
                &escaped(&field.description),
                &self.field_note(object, field),
            ])
        });
        let slots = object.fields.iter().map(|field| {
            ident(if shapes.is_hidden(field) {
                "_"
            } else {
                &field.name
            })
        });
        let extra = Vec::from_iter(object.open.then(|| ident("extra")));
        let rest = extra.iter().map(|extra| quote!(; ..#extra));
        quote! { #[derive(Clone, Debug, PartialEq, Eq, Hash)] pub struct #name { #(#docs pub #names: #types,)*
                #(
                    /// Members that the template allows but does not describe.
                    pub #extra: ::upi_core::Extra,
                )*
            }
            rt::members!(#name, #(#slots),* #(#rest)*);
        }
    }

    fn field_note(&self, object: &Object, field: &Field) -> String {
        let mut note = format!("{} in JSON.", code(&field.key));
        if let Some(default) = &field.default {
            note += &format!(" Its default is {}.", code(&default.bare()));
        }
        if let Shape::Array(array) = &self.registry.shapes[field.shape] {
            note += &describe_count(
                array.count,
                if array.unique {
                    "distinct items"
                } else {
                    "items"
                },
            );
        }
        for (_, needs) in object
            .dependencies
            .iter()
            .filter(|(key, _)| *key == field.key)
        {
            note += &format!(
                " It needs {}.",
                needs
                    .iter()
                    .map(|key| code(key))
                    .collect::<Vec<_>>()
                    .join(" and ")
            );
        }
        note
    }

    fn choice(&self, name: &syn::Ident, branches: &[Branch]) -> TokenStream {
        let shapes = self.registry.shapes;
        let (variants, kinds): (Vec<_>, Vec<_>) = branches
            .iter()
            .enumerate()
            .map(|(position, branch)| {
                let (variant, position) = (ident(&branch.name), number(position));
                let (holds, kind, note) = match payload(shapes, branch) {
                    Payload::Unit => (None, quote!(unit), String::new()),
                    Payload::Whole => (
                        Some(self.type_of(branch.shape, &branch.name)),
                        quote!(whole),
                        String::new(),
                    ),
                    Payload::Field(position, field) => {
                        let position = number(position);
                        (
                            Some(self.type_of(field.shape, &field.name)),
                            quote!(field(#position)),
                            format!("It holds {}.", code(&field.key)),
                        )
                    }
                };
                let fixed = shapes
                    .fields(branch.shape)
                    .into_iter()
                    .filter(|field| field.required)
                    .filter_map(|field| {
                        Some(format!(
                            "{} is {}. ",
                            code(&field.key),
                            code(
                                &shapes
                                    .codes(field.shape)
                                    .filter(|_| shapes.is_fixed(field.shape))?
                                    .values[0]
                                    .value
                            )
                        ))
                    });
                let (docs, holds) = (
                    doc([
                        &escaped(&branch.title),
                        (fixed.collect::<String>() + &note).trim_end(),
                    ]),
                    holds.map(|holds| quote!((#holds))),
                );
                (
                    quote!(#docs #variant #holds),
                    quote!(#position => #variant: #kind),
                )
            })
            .unzip();
        quote! {
            #[derive(Clone, Debug, PartialEq, Eq, Hash)]
            pub enum #name { #(#variants),* }
            rt::branches!(#name, #(#kinds),*);
        }
    }

    /// The schema of the shape's type, where it has one.
    pub fn schema(&self, id: ShapeId) -> TokenStream {
        let shapes = self.registry.shapes;
        let is_set = shapes.codes(id).is_some_and(|codes| codes.set.is_some());
        if !is_set && !self.registry.definitions.contains_key(&id) {
            return self.literal_schema(id);
        }
        let path = self.type_of(id, "");
        quote!(#path::SCHEMA)
    }

    /// The schema spelled out. Of enums, only one with a single value comes here.
    pub fn literal_schema(&self, id: ShapeId) -> TokenStream {
        match &self.registry.shapes[id] {
            Shape::Object(object) => self.object_schema(object, |field| self.field_schema(field)),
            Shape::Choice(branches) => {
                let titles = branches.iter().map(|branch| &branch.title);
                let schemas =
                    branches
                        .iter()
                        .map(|branch| match payload(self.registry.shapes, branch) {
                            Payload::Whole => self.schema(branch.shape),
                            _ => self.literal_schema(branch.shape),
                        });
                quote!(rt::Schema::Choice(&[#(rt::Branch(#titles, #schemas)),*]))
            }
            Shape::Array(array) => {
                let (items, count, unique) = (
                    self.schema(array.items),
                    count_fields(array.count),
                    array.unique.then(|| quote!(unique: true,)),
                );
                quote!(rt::Schema::Array(&rt::Array { items: #items, #count #unique ..rt::Array::ANY }))
            }
            Shape::Codes(codes) => match (codes.kind, &codes.values[0].value) {
                (Kind::String, only) => quote!(rt::Schema::Fixed(#only)),
                (kind, only) => {
                    let kind = ident(&format!("{kind:?}"));
                    quote!(rt::Schema::Codes(&rt::Codes { values: &[#only], kind: rt::Kind::#kind, ..rt::Codes::STRINGS }))
                }
            },
            Shape::Text(text) => {
                let (format, count, pattern) = (
                    ident(&format!("{:?}", text.format)),
                    count_fields(text.length),
                    text.pattern.iter(),
                );
                match (text.is_built_in(), &text.pattern) {
                    (true, None) => quote!(rt::Schema::String(rt::Format::#format)),
                    (true, Some(_)) => quote!(rt::Schema::Standard(rt::Format::#format)),
                    (false, _) => {
                        quote!(rt::Schema::Text(&rt::Text { format: rt::Format::#format, #(pattern: Some(#pattern),)* #count ..rt::Text::ANY }))
                    }
                }
            }
            Shape::Number(range) => number_schema(range),
            Shape::Boolean => quote!(rt::Schema::Boolean),
            Shape::StringOrInteger => quote!(rt::Schema::StringOrInteger),
        }
    }

    pub fn field_schema(&self, field: &Field) -> TokenStream {
        match self.header {
            Some(header) if header == field.shape => quote!(HEADER),
            _ if self.registry.shapes.is_hidden(field) => self.literal_schema(field.shape),
            _ => self.schema(field.shape),
        }
    }

    pub fn object_schema(
        &self,
        object: &Object,
        schema_of: impl Fn(&Field) -> TokenStream,
    ) -> TokenStream {
        let fields = object.fields.iter().map(|field| {
            let (Field { key, title, .. }, schema) = (field, schema_of(field));
            let (presence, default) = (
                ident(if field.required {
                    "required"
                } else {
                    "optional"
                }),
                field
                    .default
                    .iter()
                    .map(|default| raw_string(&default.to_string())),
            );
            let is_repeat = field.description == *title;
            let tool_tip = raw_string(if is_repeat { "" } else { &field.description });
            let call = if key
                .bytes()
                .any(|byte| matches!(byte, ..b' ' | b'"' | b'\\'))
            {
                quote!(rt::#presence(#key, #title, #schema).described(#tool_tip))
            } else {
                quote!(rt::Field::#presence(#key, #title, #schema, #tool_tip))
            };
            quote!(#call #(.defaults_to(#default))*)
        });
        let pairs = object
            .dependencies
            .iter()
            .map(|(key, needs)| quote!((#key, &[#(#needs),*])));
        let dependencies =
            (!object.dependencies.is_empty()).then(|| quote!(dependencies: &[#(#pairs),*],));
        let fields = (!object.fields.is_empty()).then(|| quote!(fields: &[#(#fields),*],));
        let (count, open) = (
            count_fields(object.count),
            object.open.then(|| quote!(open: true,)),
        );
        quote!(rt::Schema::Object(&rt::Object { #fields #dependencies #count #open ..rt::Object::CLOSED }))
    }
}

/// From `Isin` or `Lei`. It can fail unless the pattern is the usual one, perhaps with `OTHER` beside it.
fn identifier_conversion(name: &syn::Ident, shape: &Shape) -> Option<TokenStream> {
    let Shape::Text(text) = shape else {
        return None;
    };
    let (source, usual) = match text.format {
        Format::Isin => (quote!(Isin), upi_standards::check::ISIN_PATTERN),
        Format::Lei => (quote!(Lei), upi_standards::check::LEI_PATTERN),
        _ => return None,
    };
    let with_other = format!("^(OTHER|{})$", usual.trim_matches(['^', '$']));
    let takes_all = text.length == Count::default() && text.pattern.as_ref() == Some(&with_other);
    let kind = ident(if takes_all { "From" } else { "TryFrom" });
    Some(quote!(rt::converts!(#name, #kind, #source);))
}

fn number_schema(range: &Number) -> TokenStream {
    let bound = |bound: &Bound| {
        let (kind, limit) = (
            ident(if bound.exclusive {
                "Exclusive"
            } else {
                "Inclusive"
            }),
            bound.limit.to_string(),
        );
        quote!(rt::Bound::#kind(#limit))
    };
    let (min, max, except) = (
        range.min.iter().map(bound),
        range.max.iter().map(bound),
        range
            .except
            .iter()
            .map(|value| Literal::i64_unsuffixed(*value)),
    );
    let (kind, except) = (
        ident(if range.integer { "Integer" } else { "Number" }),
        (!range.except.is_empty()).then(|| quote!(except: &[#(#except),*],)),
    );
    quote!(rt::Schema::#kind(&rt::Number { #(min: #min,)* #(max: #max,)* #except ..rt::Number::ANY }))
}

fn describe_count(count: Count, things: &str) -> String {
    match count {
        Count { min: 0, max: None } => String::new(),
        Count { min, max: None } => format!(" It holds {min} or more {things}."),
        Count {
            min,
            max: Some(max),
        } => format!(" It holds {min} to {max} {things}."),
    }
}

/// The limits of a shape that its Rust type does not show.
pub(super) fn limits(shape: &Shape) -> String {
    let limits = match shape {
        Shape::Object(object) => describe_count(object.count, "members"),
        Shape::Text(text) => {
            describe_count(text.length, "characters")
                + &text
                    .pattern
                    .iter()
                    .map(|pattern| format!(" It matches {}.", code(pattern)))
                    .collect::<String>()
        }
        Shape::Number(range) => format!("It is {range}."),
        _ => String::new(),
    };
    limits.trim().into()
}
