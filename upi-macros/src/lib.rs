//! The derive macros of `upi-core`, which re-exports and documents them.

mod cfi;
mod owner;
mod parse;
mod short_name;

use proc_macro::TokenStream;
use quote::quote;
use syn::{DeriveInput, parse_macro_input};

use crate::owner::Owner;
use crate::parse::Format;

/// Adds `fn cfi(&self)`, as the type's `#[cfi(...)]` attributes describe it.
#[proc_macro_derive(Cfi, attributes(cfi))]
pub fn derive_cfi(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    let method = Method {
        name: "cfi",
        output: "Cfi",
        doc: "The ISO 10962:2015 classification code.",
    };
    method.expand(&input, cfi::body).into()
}

/// Adds `fn short_name(&self)`, as the type's `#[short_name(...)]` attributes describe it.
#[proc_macro_derive(ShortName, attributes(short_name))]
pub fn derive_short_name(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    let method = Method {
        name: "short_name",
        output: "ShortName",
        doc: "The ISO 18774 short name.",
    };
    method.expand(&input, short_name::body).into()
}

type Body = fn(&Format, &Owner<'_>) -> syn::Result<proc_macro2::TokenStream>;

/// The method exists even after a mistake, so that its callers add no errors of their own.
fn refusal(error: syn::Error) -> proc_macro2::TokenStream {
    let error = error.into_compile_error();
    quote!(#error; ::core::unreachable!())
}

struct Method {
    name: &'static str,
    output: &'static str,
    doc: &'static str,
}

impl Method {
    /// The method's body, and whether it may return early with `Unresolved`.
    fn body(
        &self,
        input: &DeriveInput,
        body_of: Body,
    ) -> syn::Result<(proc_macro2::TokenStream, bool)> {
        let no_fields = syn::Fields::Unit;
        let (mut arms, mut may_be_unresolved) = (Vec::new(), false);
        for owner in Owner::all(input, &no_fields, self.name)? {
            let format = Format::read(&owner, self.name)?;
            may_be_unresolved |= format.may_be_unresolved();
            let body = body_of(&format, &owner).unwrap_or_else(refusal);
            if !owner.is_variant {
                return Ok((body, may_be_unresolved));
            }
            let pattern = owner.pattern();
            arms.push(quote!(#pattern => { #body }));
        }
        Ok((quote!(match self { #(#arms)* }), may_be_unresolved))
    }

    fn expand(&self, input: &DeriveInput, body_of: Body) -> proc_macro2::TokenStream {
        let (body, may_be_unresolved) = self
            .body(input, body_of)
            .unwrap_or_else(|error| (refusal(error), false));
        let output = quote::format_ident!("{}", self.output);
        let (output, body) = if may_be_unresolved {
            (
                quote!(::upi_core::Resolved<::upi_core::#output>),
                quote!(::upi_core::Resolved::Known({ #body })),
            )
        } else {
            (quote!(::upi_core::#output), body)
        };
        let (name, doc, owner) = (
            quote::format_ident!("{}", self.name),
            self.doc,
            &input.ident,
        );
        let (parameters, arguments, bounds) = input.generics.split_for_impl();
        quote! {
            #[allow(unreachable_code, unused_variables)]
            impl #parameters #owner #arguments #bounds {
                #[doc = #doc]
                pub fn #name(&self) -> #output { #body }
            }
        }
    }
}
