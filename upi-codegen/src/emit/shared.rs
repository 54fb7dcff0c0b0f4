//! The files of the types that several products share.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::quote;

use super::mentions::Mention;
use super::registry::{Home, Registry};
use super::survey::SharedName;
use super::text::{doc, ident};
use super::types::Types;
use crate::model::Model;

pub(super) type SharedType<'a> = (&'a Mention, &'a SharedName);

/// In the order of their modules.
pub(super) fn all<'a>(registry: &'a Registry<'_>) -> Vec<SharedType<'a>> {
    let shared = registry
        .definitions
        .values()
        .filter_map(|(mention, home)| match home {
            Home::Shared(place) => Some((mention, place)),
            Home::Product(..) => None,
        });
    let mut shared = Vec::from_iter(shared);
    shared.sort_by_key(|(_, place)| &place.module);
    shared
}

pub(super) fn file(registry: &Registry<'_>, mention: &Mention) -> TokenStream {
    let types = Types {
        registry,
        local: &IndexMap::new(),
        header: None,
    };
    let definition = types.whole_definition(mention).together();
    quote! {
        use super::{codes, parts, required};
        use ::upi_core::__rt::{self as rt, Described as _};
        #definition
    }
}

/// The module `parts`.
pub(super) fn index(shared: &[SharedType<'_>]) -> TokenStream {
    let (unique, namesakes): (Vec<_>, Vec<_>) = shared
        .iter()
        .copied()
        .partition(|(_, place)| place.is_unique);
    let unique = Vec::from_iter(unique.iter().map(|(_, place)| ident(&place.module)));
    let namesakes = namesakes.iter().map(|(mention, place)| {
        let about = doc([&format!(
            "One of the types that are called `{}`.",
            mention.name
        )]);
        let module = ident(&place.module);
        quote!(#about pub mod #module;)
    });
    quote! {
        //! The types that several products share.
        //!
        //! Products export them under the names of their attributes. Prefer those: they outlive a change to a template.

        use super::{codes, parts, required};
        #(mod #unique;)*
        #(pub use self::#unique::*;)*
        #(#namesakes)*
    }
}

/// The hidden module `types`. The names stand apart from `parts`, or the compiler would use them in its messages.
pub(super) fn released_paths(registry: &Registry<'_>, shared: &[SharedType<'_>]) -> TokenStream {
    let exports = shared.iter().map(|(mention, place)| {
        let import = registry.import(mention.shape, &place.released);
        let builder = registry
            .builder_import(mention.shape, &place.released)
            .into_iter();
        quote!(pub use #import; #(pub use #builder;)*)
    });
    quote! {
        //! Other names for the types in `parts`, which existing programs may use.

        use super::parts;
        #(#exports)*
    }
}

/// The module `required`: a builder's type lists these, so that the compiler can name the one that is missing.
pub(super) fn required_attributes(model: &Model) -> TokenStream {
    let shapes = &model.shapes;
    let objects = shapes.ids().filter_map(|id| shapes.object(id));
    let fields = objects.flat_map(|object| &object.fields);
    let required = fields.filter(|field| field.required && !shapes.is_hidden(field));
    let names = BTreeSet::from_iter(required.map(|field| &field.name));
    let names = names.into_iter().map(|name| ident(name));
    quote! {
        //! The attributes that builders require.
        #![allow(missing_docs, non_camel_case_types)]

        #(pub struct #names;)*
    }
}
