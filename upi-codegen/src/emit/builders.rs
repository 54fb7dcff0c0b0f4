//! What makes a type easy to write and to read: builders, and handles for derived fields.

use proc_macro2::TokenStream;
use quote::quote;

use super::registry::{Payload, payload};
use super::text::ident;
use super::types::Types;
use crate::model::{Field, Shape, ShapeId};
use crate::names;

impl Types<'_> {
    /// An object's builder has a method of this name itself.
    pub fn can_build(&self, id: ShapeId) -> bool {
        self.registry
            .shapes
            .object(id)
            .is_some_and(|object| object.fields.iter().all(|field| field.name != "build"))
    }

    pub fn builder(&self, id: ShapeId, name: &syn::Ident) -> TokenStream {
        let (shapes, builder) = (self.registry.shapes, ident(&format!("{name}Builder")));
        match &shapes[id] {
            Shape::Choice(branches) => {
                let built = branches.iter().filter(|branch| {
                    matches!(payload(shapes, branch), Payload::Whole)
                        && self.can_build(branch.shape)
                });
                let starts = built.map(|branch| {
                    let (method, variant) =
                        (ident(&names::snake(&branch.name)), ident(&branch.name));
                    let held = self.type_of(branch.shape, &branch.name);
                    quote!(#method => #variant(#held))
                });
                quote!(rt::choice_builder!(#name, #builder, #(#starts),*);)
            }
            Shape::Object(object) if self.can_build(id) => {
                let free = object
                    .fields
                    .iter()
                    .filter(|field| !shapes.is_hidden(field));
                let (optional, required): (Vec<_>, Vec<_>) =
                    free.partition(|field| self.is_option(field));
                let member = |field: &&Field| {
                    let (name, held) = (ident(&field.name), self.type_of(field.shape, &field.name));
                    quote!(#name: #held)
                };
                let (required, optional) =
                    (required.iter().map(member), optional.iter().map(member));
                let extra = object.open.then(|| quote!(, extra));
                quote!(rt::builder!(#name, #builder, required[#(#required),*], optional[#(#optional),*] #extra);)
            }
            _ => TokenStream::new(),
        }
    }

    pub fn derived_fields(&self, id: ShapeId, name: &syn::Ident) -> TokenStream {
        let shapes = self.registry.shapes;
        let fields = shapes
            .object(id)
            .into_iter()
            .flat_map(|object| &object.fields)
            .filter(|field| !shapes.is_hidden(field));
        let handles = fields.map(|field| {
            let (constant, key, held) = (
                ident(&field.name.to_uppercase()),
                &field.key,
                self.field_type(field),
            );
            quote!(#constant: #held = #key)
        });
        quote!(rt::derived_fields!(#name, #(#handles),*);)
    }
}
