//! What makes a type easy to write and to read: builders, and handles for derived fields.

use proc_macro2::TokenStream;
use quote::quote;

use super::mentions::{Payload, payload};
use super::text::ident;
use super::types::Types;
use crate::model::{Field, Object, Shape, ShapeId};
use crate::names;

impl Types<'_> {
    pub fn can_build(&self, id: ShapeId) -> bool {
        self.registry.shapes.object(id).is_some() && self.registry.can_have_builder(id)
    }

    /// It is written out, and not left to a macro, so that the error for a missing attribute quotes one line of it.
    fn build_method(
        &self,
        name: &syn::Ident,
        builder: &syn::Ident,
        object: &Object,
    ) -> TokenStream {
        let (mut positions, mut bounds, mut members) = (Vec::new(), Vec::new(), Vec::new());
        for field in object
            .fields
            .iter()
            .filter(|field| !self.registry.shapes.is_hidden(field))
        {
            let member = ident(&field.name);
            if self.is_option(field) {
                members.push(quote!(#member: self.optional.#member));
                continue;
            }
            let held = self.type_of(field.shape, &field.name);
            let position = ident(&format!("At{}", positions.len()));
            bounds.push(quote!(Given: rt::Has<required::#member, #held, #position>));
            members.push(quote!(#member: self.given.value_of(required::#member)));
            positions.push(position);
        }
        members.extend(object.open.then(|| quote!(extra: Default::default())));
        quote! {
            impl<Given, Built> #builder<Given, Built> {
                /// The finished value. This compiles once each required attribute is set.
                pub fn build<#(#positions),*>(self) -> Built where #(#bounds),* {
                    let finish = self.finish;
                    finish(#name { #(#members),* })
                }
            }
        }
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
                let build = self.build_method(name, &builder, object);
                quote!(rt::setters!(#name, #builder, required[#(#required),*], optional[#(#optional),*]); #build)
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
