//! Structs, choices and constrained values.

use proc_macro2::TokenStream;
use quote::quote;

use super::codes;
use super::paths::Module;
use super::text::{code, doc, escaped, ident, number};
use crate::model::{Branch, Count, Field, Number, Object, Shape, ShapeId};
use crate::naming::{Mention, Payload, identifier_conversion, payload};

/// A type as its user sees it, and the schema behind it.
#[derive(Default)]
pub(super) struct TypeCode {
    pub visible: TokenStream,
    pub schema: TokenStream,
}

impl TypeCode {
    pub fn together(self) -> TokenStream {
        let Self { visible, schema } = self;
        quote!(#visible #schema)
    }
}

impl Module<'_> {
    /// The type and its `Read`, `Write` and schema. It needs no more to be part of a document.
    pub fn definition(&self, id: ShapeId, name: &syn::Ident, docs: TokenStream) -> TypeCode {
        let body = match &self.registry.shapes[id] {
            Shape::Object(object) => self.structure(name, object),
            Shape::Choice(branches) => self.choice(name, branches),
            Shape::Number(range) => limited_number(name, range),
            other => limited_text(name, other),
        };
        let schema = self.literal_schema(id);
        TypeCode {
            visible: quote!(#docs #body),
            schema: quote!(impl rt::Described for #name { const SCHEMA: rt::Schema = #schema; }),
        }
    }

    /// A type of its own, with all that goes with it.
    pub fn whole_definition(&self, mention: &Mention) -> TypeCode {
        let (id, name) = (mention.shape, ident(&mention.name));
        let shapes = self.registry.shapes;
        let about = if mention.description.is_empty() {
            &mention.title
        } else {
            &mention.description
        };
        let docs = doc(&[&escaped(about), &limits(&shapes[id])]);
        if let Shape::Codes(list) = &shapes[id] {
            let mut visible = codes::enumeration(list, &name, docs);
            visible.extend(codes::synonyms(
                &name,
                &self.registry.definitions[&id].synonyms,
            ));
            return TypeCode {
                visible,
                schema: TokenStream::new(),
            };
        }
        let mut code = self.definition(id, &name, docs);
        if shapes.is_nested(id) {
            code.visible.extend(quote!(rt::serde_impls!(#name);));
        }
        if self.registry.has_builder(id) {
            code.visible.extend(self.builder(id, &name));
        }
        if self.registry.derived.contains(&id) {
            code.visible.extend(self.derived_fields(id, &name));
        }
        code.visible.extend(self.shortcut_constants(id, &name));
        code
    }

    fn structure(&self, name: &syn::Ident, object: &Object) -> TokenStream {
        let mut members = TokenStream::new();
        let mut slots = Vec::new();
        for field in &object.fields {
            if self.registry.shapes.is_hidden(field) {
                slots.push(ident("_"));
                continue;
            }
            let docs = doc(&[
                &escaped(&field.description),
                &self.field_note(object, field),
            ]);
            let (member, held) = (ident(&field.name), self.field_type(field));
            members.extend(quote!(#docs pub #member: #held,));
            slots.push(member);
        }
        let mut rest = TokenStream::new();
        if object.open {
            members.extend(quote! {
                /// Members that the template allows but does not describe.
                pub extra: ::upi_core::Extra,
            });
            rest = quote!(; ..extra);
        }
        quote! {
            #[derive(Clone, Debug, PartialEq, Eq, Hash)]
            pub struct #name { #members }
            rt::members!(#name, #(#slots),* #rest);
        }
    }

    fn field_note(&self, object: &Object, field: &Field) -> String {
        let mut note = format!("{} in JSON.", code(&field.key));
        if let Some(default) = &field.default {
            note += &format!(" Its default is {}.", code(&default.bare()));
        }
        if let Shape::Array(array) = &self.registry.shapes[field.shape] {
            let things = if array.unique {
                "distinct items"
            } else {
                "items"
            };
            note += &describe_count(array.count, things);
        }
        if let Some(needs) = object.needs(&field.key) {
            let needs: Vec<_> = needs.iter().map(|key| code(key)).collect();
            note += &format!(" It needs {}.", needs.join(" and "));
        }
        note
    }

    fn choice(&self, name: &syn::Ident, branches: &[Branch]) -> TokenStream {
        let mut variants = Vec::new();
        let mut readings = Vec::new();
        for (position, branch) in branches.iter().enumerate() {
            let (variant, position) = (ident(&branch.name), number(position));
            let mut note = self.fixed_members_note(branch);
            let (holds, reading) = match payload(self.registry.shapes, branch) {
                Payload::Unit => (TokenStream::new(), quote!(unit)),
                Payload::Whole => {
                    let held = self.type_of(branch.shape, &branch.name);
                    (quote!((#held)), quote!(whole))
                }
                Payload::Field(place, field) => {
                    note += &format!("It holds {}.", code(&field.key));
                    let (held, place) = (self.type_of(field.shape, &field.name), number(place));
                    (quote!((#held)), quote!(field(#place)))
                }
            };
            let docs = doc(&[&escaped(&branch.title), note.trim_end()]);
            variants.push(quote!(#docs #variant #holds));
            readings.push(quote!(#variant(#position, #reading)));
        }
        quote! {
            #[derive(Clone, Debug, PartialEq, Eq, Hash)]
            pub enum #name { #(#variants),* }
            rt::variants!(#name, #(#readings),*);
        }
    }

    fn fixed_members_note(&self, branch: &Branch) -> String {
        let shapes = self.registry.shapes;
        let mut note = String::new();
        for field in shapes.fields(branch.shape) {
            if shapes.is_hidden(field)
                && let Some(codes) = shapes.codes(field.shape)
            {
                note += &format!("{} is {}. ", code(&field.key), code(&codes.values[0].value));
            }
        }
        note
    }

    /// A constant for each field of a `Derived` section, to give to `Product::derived_field`.
    fn derived_fields(&self, id: ShapeId, name: &syn::Ident) -> TokenStream {
        let shapes = self.registry.shapes;
        let fields = shapes.object(id).map(|object| shapes.free_fields(object));
        let mut constants = TokenStream::new();
        for field in fields.unwrap_or_default() {
            let (constant, key) = (ident(&field.name.to_uppercase()), &field.key);
            let held = self.field_type(field);
            constants.extend(quote! {
                /// Names this field to `Product::derived_field`.
                pub const #constant: rt::DerivedField<Self, #held> = rt::DerivedField::new(#key);
            });
        }
        quote!(impl #name { #constants })
    }
}

fn limited_number(name: &syn::Ident, range: &Number) -> TokenStream {
    let derives = quote!(#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]);
    if range.integer {
        quote!(#derives pub struct #name(i64); rt::newtype!(#name, i64); rt::try_from_i32!(#name);)
    } else {
        quote!(#derives pub struct #name(::upi_core::Decimal); rt::newtype!(#name, ::upi_core::Decimal);)
    }
}

fn limited_text(name: &syn::Ident, shape: &Shape) -> TokenStream {
    let conversion = identifier_conversion(shape).map(|conversion| {
        let kind = ident(if conversion.can_fail {
            "TryFrom"
        } else {
            "From"
        });
        let source = ident(conversion.source.name());
        quote!(rt::converts!(#name, #kind, #source);)
    });
    quote! {
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct #name(rt::SmallText);
        rt::newtype!(#name, String);
        #conversion
    }
}

fn describe_count(count: Count, things: &str) -> String {
    match (count.min, count.max) {
        (0, None) => String::new(),
        (min, None) => format!(" It holds {min} or more {things}."),
        (min, Some(max)) => format!(" It holds {min} to {max} {things}."),
    }
}

/// The limits of a shape that its Rust type does not show.
pub(super) fn limits(shape: &Shape) -> String {
    let limits = match shape {
        Shape::Object(object) => describe_count(object.count, "members"),
        Shape::Text(text) => {
            let mut limits = describe_count(text.length, "characters");
            if let Some(pattern) = &text.pattern {
                limits += &format!(" It matches {}.", code(pattern));
            }
            limits
        }
        Shape::Number(range) => format!("It is {range}."),
        _ => String::new(),
    };
    limits.trim().into()
}
