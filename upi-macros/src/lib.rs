//! The derive macros of `upi-core`, which re-exports and documents them.

mod cfi;
mod parse;
mod short_name;

use proc_macro::TokenStream;
use quote::quote;
use syn::{DeriveInput, parse_macro_input};

use crate::parse::Format;

/// Adds `fn cfi(&self)`, as the struct's `#[cfi(...)]` attributes describe it.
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

/// Adds `fn short_name(&self)`, as the struct's `#[short_name(...)]` attributes describe it.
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

type Body = fn(&Format, &DeriveInput) -> syn::Result<proc_macro2::TokenStream>;

struct Method {
    name: &'static str,
    output: &'static str,
    doc: &'static str,
}

impl Method {
    fn expand(&self, input: &DeriveInput, body: Body) -> proc_macro2::TokenStream {
        let format = Format::read(input, self.name);
        let may_be_unresolved = format.as_ref().is_ok_and(Format::may_be_unresolved);
        // The method exists even after a mistake, so that its callers add no errors of their own.
        let body = format
            .and_then(|format| body(&format, input))
            .unwrap_or_else(|error| {
                let error = error.into_compile_error();
                quote!(#error; ::core::unreachable!())
            });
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
            #[allow(unreachable_code)]
            impl #parameters #owner #arguments #bounds {
                #[doc = #doc]
                pub fn #name(&self) -> #output { #body }
            }
        }
    }
}
