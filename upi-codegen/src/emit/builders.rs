//! The builders of requests, and of the objects in them.

use proc_macro2::TokenStream;
use quote::quote;

use super::paths::Module;
use super::text::ident;
use crate::identifiers;
use crate::model::{Branch, Object, Shape, ShapeId};
use crate::naming::{Payload, payload};

impl Module<'_> {
    pub fn builder(&self, id: ShapeId, name: &syn::Ident) -> TokenStream {
        let builder = ident(&format!("{name}Builder"));
        match &self.registry.shapes[id] {
            Shape::Choice(branches) => self.choice_builder(name, &builder, branches),
            Shape::Object(object) if self.registry.can_have_builder(id) => {
                let mut code = self.setters(name, &builder, object);
                code.extend(self.build_method(name, &builder, object));
                code
            }
            _ => TokenStream::new(),
        }
    }

    fn choice_builder(
        &self,
        name: &syn::Ident,
        builder: &syn::Ident,
        branches: &[Branch],
    ) -> TokenStream {
        let mut starts = Vec::new();
        for branch in branches {
            let is_whole = matches!(payload(self.registry.shapes, branch), Payload::Whole);
            if is_whole && self.registry.can_have_builder(branch.shape) {
                let method = ident(&identifiers::snake(&branch.name));
                let variant = ident(&branch.name);
                let held = self.type_of(branch.shape, &branch.name);
                starts.push(quote!(#method => #variant(#held)));
            }
        }
        quote!(rt::choice_builder!(#name, #builder, #(#starts),*);)
    }

    fn setters(&self, name: &syn::Ident, builder: &syn::Ident, object: &Object) -> TokenStream {
        let (mut required, mut optional) = (Vec::new(), Vec::new());
        for field in self.registry.shapes.free_fields(object) {
            let method = ident(&field.name);
            let held = self.type_in_macro(field.shape, &field.name);
            if self.registry.is_option(field) {
                optional.push(quote!(#method(#held)));
            } else {
                required.push(quote!(#method(#held)));
            }
        }
        quote!(rt::builder_with!(#name, #builder, required[#(#required),*], optional[#(#optional),*]);)
    }

    /// It is written out, and not left to a macro, so that the error for a missing attribute quotes one line of it.
    fn build_method(
        &self,
        name: &syn::Ident,
        builder: &syn::Ident,
        object: &Object,
    ) -> TokenStream {
        let (mut positions, mut bounds, mut members) = (Vec::new(), Vec::new(), Vec::new());
        for field in self.registry.shapes.free_fields(object) {
            let member = ident(&field.name);
            if self.registry.is_option(field) {
                members.push(quote!(#member: self.optional.#member));
                continue;
            }
            let held = self.type_of(field.shape, &field.name);
            let position = ident(&format!("At{}", positions.len()));
            bounds.push(quote!(Given: rt::Has<required::#member, #held, #position>));
            members.push(quote!(#member: self.given.value_of(required::#member)));
            positions.push(position);
        }
        if object.open {
            members.push(quote!(extra: Default::default()));
        }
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
}
