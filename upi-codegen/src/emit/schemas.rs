//! What a template allows, as constant data for the runtime's one validator.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::paths::Module;
use super::text::{ident, number, raw_string};
use crate::model::{
    Array, Bound, Branch, Codes, Count, Field, Kind, Number, Object, Shape, ShapeId, Text,
};
use crate::naming::{Payload, payload};

fn count_fields(count: Count) -> TokenStream {
    let mut fields = TokenStream::new();
    if count.min > 0 {
        let min = number(count.min);
        fields.extend(quote!(min: #min,));
    }
    if let Some(max) = count.max.map(number) {
        fields.extend(quote!(max: #max,));
    }
    fields
}

fn bound(bound: &Bound) -> TokenStream {
    let limit = bound.limit.to_string();
    if bound.exclusive {
        quote!(rt::Bound::Exclusive(#limit))
    } else {
        quote!(rt::Bound::Inclusive(#limit))
    }
}

fn number_schema(range: &Number) -> TokenStream {
    let mut fields = TokenStream::new();
    if let Some(min) = range.min.as_ref().map(bound) {
        fields.extend(quote!(min: #min,));
    }
    if let Some(max) = range.max.as_ref().map(bound) {
        fields.extend(quote!(max: #max,));
    }
    if !range.except.is_empty() {
        let except = range.except.iter().copied().map(Literal::i64_unsuffixed);
        fields.extend(quote!(except: &[#(#except),*],));
    }
    let kind = ident(if range.integer { "Integer" } else { "Number" });
    quote!(rt::Schema::#kind(&rt::Number { #fields ..rt::Number::ANY }))
}

fn text_schema(text: &Text) -> TokenStream {
    let format = ident(text.format.name());
    match (text.is_built_in(), &text.pattern) {
        (true, None) => quote!(rt::Schema::String(rt::Format::#format)),
        (true, Some(_)) => quote!(rt::Schema::Standard(rt::Format::#format)),
        (false, pattern) => {
            let pattern = pattern
                .as_ref()
                .map(|pattern| quote!(pattern: Some(#pattern),));
            let length = count_fields(text.length);
            quote!(rt::Schema::Text(&rt::Text { format: rt::Format::#format, #pattern #length ..rt::Text::ANY }))
        }
    }
}

/// The field `kind` of an `rt::Codes`, unless it is the usual one.
pub(super) fn kind_field(kind: Kind) -> TokenStream {
    match kind {
        Kind::String => TokenStream::new(),
        Kind::Integer => quote!(kind: rt::Kind::Integer,),
        Kind::Boolean => quote!(kind: rt::Kind::Boolean,),
    }
}

fn fixed_schema(codes: &Codes) -> TokenStream {
    let only = &codes.values[0].value;
    if codes.kind == Kind::String {
        return quote!(rt::Schema::Fixed(#only));
    }
    let kind = kind_field(codes.kind);
    quote!(rt::Schema::Codes(&rt::Codes { values: &[#only], #kind ..rt::Codes::STRINGS }))
}

fn field_entry(field: &Field, schema: TokenStream) -> TokenStream {
    let Field {
        key,
        title,
        description,
        ..
    } = field;
    let presence = ident(if field.required {
        "required"
    } else {
        "optional"
    });
    let tool_tip = raw_string(if description == title {
        ""
    } else {
        description
    });
    let needs_escapes = key
        .bytes()
        .any(|byte| matches!(byte, ..b' ' | b'"' | b'\\'));
    let mut entry = if needs_escapes {
        quote!(rt::#presence(#key, #title, #schema).described(#tool_tip))
    } else {
        quote!(rt::Field::#presence(#key, #title, #schema, #tool_tip))
    };
    if let Some(default) = &field.default {
        let default = raw_string(&default.to_string());
        entry.extend(quote!(.defaults_to(#default)));
    }
    entry
}

pub(super) fn object_schema(
    object: &Object,
    schema_of: &dyn Fn(&Field) -> TokenStream,
) -> TokenStream {
    let mut members = TokenStream::new();
    if !object.fields.is_empty() {
        let fields = object
            .fields
            .iter()
            .map(|field| field_entry(field, schema_of(field)));
        members.extend(quote!(fields: &[#(#fields),*],));
    }
    if !object.dependencies.is_empty() {
        let pairs = object.dependencies.iter();
        let pairs = pairs.map(|(key, needs)| quote!((#key, &[#(#needs),*])));
        members.extend(quote!(dependencies: &[#(#pairs),*],));
    }
    members.extend(count_fields(object.count));
    if object.open {
        members.extend(quote!(open: true,));
    }
    quote!(rt::Schema::Object(&rt::Object { #members ..rt::Object::CLOSED }))
}

impl Module<'_> {
    /// The schema of the shape's type, where it has one.
    pub fn schema(&self, id: ShapeId) -> TokenStream {
        let is_set = self.registry.shapes.code_set(id).is_some();
        if !is_set && !self.registry.definitions.contains_key(&id) {
            return self.literal_schema(id);
        }
        let path = self.type_of(id, "");
        quote!(#path::SCHEMA)
    }

    /// The schema spelled out. Of enums, only one with a single value comes here.
    pub fn literal_schema(&self, id: ShapeId) -> TokenStream {
        match &self.registry.shapes[id] {
            Shape::Object(object) => object_schema(object, &|field| self.field_schema(field)),
            Shape::Choice(branches) => {
                let branches = branches.iter().map(|branch| self.branch_entry(branch));
                quote!(rt::Schema::Choice(&[#(#branches),*]))
            }
            Shape::Array(array) => self.array_schema(array),
            Shape::Codes(codes) => fixed_schema(codes),
            Shape::Text(text) => text_schema(text),
            Shape::Number(range) => number_schema(range),
            Shape::Boolean => quote!(rt::Schema::Boolean),
            Shape::StringOrInteger => quote!(rt::Schema::StringOrInteger),
        }
    }

    pub fn field_schema(&self, field: &Field) -> TokenStream {
        if self.header == Some(field.shape) {
            quote!(HEADER)
        } else if self.registry.shapes.is_hidden(field) {
            self.literal_schema(field.shape)
        } else {
            self.schema(field.shape)
        }
    }

    fn branch_entry(&self, branch: &Branch) -> TokenStream {
        let title = &branch.title;
        let schema = match payload(self.registry.shapes, branch) {
            Payload::Whole => self.schema(branch.shape),
            Payload::Unit | Payload::Field(..) => self.literal_schema(branch.shape),
        };
        quote!(rt::Branch(#title, #schema))
    }

    fn array_schema(&self, array: &Array) -> TokenStream {
        let items = self.schema(array.items);
        let mut limits = count_fields(array.count);
        if array.unique {
            limits.extend(quote!(unique: true,));
        }
        quote!(rt::Schema::Array(&rt::Array { items: #items, #limits ..rt::Array::ANY }))
    }
}
