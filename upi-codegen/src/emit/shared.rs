//! The files of the types that several products share.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;

use super::paths::Module;
use super::text::{doc, ident};
use crate::model::Shapes;
use crate::naming::{Mention, Registry, SharedName};

pub(super) type SharedType<'a> = (&'a Mention, &'a SharedName);

pub(super) fn file(registry: &Registry<'_>, mention: &Mention) -> TokenStream {
    let definition = Module::plain(registry).whole_definition(mention).together();
    quote! {
        use super::{codes, parts, required};
        use ::upi_core::__rt::{self as rt, Described as _};
        #definition
    }
}

/// The module `parts`.
pub(super) fn index(shared: &[SharedType<'_>]) -> TokenStream {
    let mut unique = Vec::new();
    let mut namesakes = TokenStream::new();
    for (mention, place) in shared {
        let module = ident(&place.module);
        if place.is_unique {
            unique.push(module);
        } else {
            let about = doc(&[&format!(
                "One of the types that are called `{}`.",
                mention.name
            )]);
            namesakes.extend(quote!(#about pub mod #module;));
        }
    }
    quote! {
        //! The types that several products share.
        //!
        //! Products export them under the names of their attributes. Prefer those: they outlive a change to a template.

        use super::{codes, parts, required};
        #(mod #unique;)*
        #(pub use self::#unique::*;)*
        #namesakes
    }
}

/// The hidden module `types`. The names stand apart from `parts`, or the compiler would use them in its messages.
pub(super) fn released_paths(registry: &Registry<'_>, shared: &[SharedType<'_>]) -> TokenStream {
    let module = Module::plain(registry);
    let mut exports = Vec::new();
    for (mention, place) in shared {
        exports.push(module.import(mention.shape, &place.released));
        exports.extend(module.builder_import(mention.shape, &place.released));
    }
    quote! {
        //! Other names for the types in `parts`, which existing programs may use.

        use super::parts;
        #(pub use #exports;)*
    }
}

/// The module `required`: a builder's type lists these, so that the compiler can name the one that is missing.
pub(super) fn required_attributes(shapes: &Shapes) -> TokenStream {
    let mut names = BTreeSet::new();
    for object in shapes.ids().filter_map(|id| shapes.object(id)) {
        for field in shapes.free_fields(object) {
            if field.required {
                names.insert(field.name.clone());
            }
        }
    }
    let names = names.iter().map(|name| ident(name));
    quote! {
        //! The attributes that builders require.
        #![allow(missing_docs, non_camel_case_types)]

        #(pub struct #names;)*
    }
}
