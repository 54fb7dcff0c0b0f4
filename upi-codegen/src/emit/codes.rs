//! Enums and code sets.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::registry::Registry;
use super::text::{code, doc, escaped, ident, number};
use crate::model::{Code, Codes, Kind};
use crate::names;

/// The fields of an `rt::Codes`.
fn table(codes: &Codes) -> TokenStream {
    let column = |name: &str, needed: fn(&Code) -> bool, cell: fn(&Code) -> &String| {
        let (name, cells) = (ident(name), codes.values.iter().map(cell));
        codes
            .values
            .iter()
            .any(needed)
            .then(|| quote!(#name: &[#(#cells),*],))
    };
    let columns = [
        column("values", |_| true, |code| &code.value),
        column(
            "titles",
            |code| code.title != code.value,
            |code| &code.title,
        ),
        column(
            "elaborations",
            |code| !code.elaboration.is_empty(),
            |code| &code.elaboration,
        ),
    ];
    let kind = (codes.kind != Kind::String)
        .then(|| ident(&format!("{:?}", codes.kind)))
        .into_iter();
    quote!(#(#columns)* #(kind: rt::Kind::#kind,)*)
}

fn value_doc(value: &Code) -> TokenStream {
    let meaning = [&value.elaboration, &value.title]
        .into_iter()
        .find(|text| !text.is_empty() && **text != value.value);
    doc([&(code(&value.value)
        + &meaning
            .map(|text| format!(": {}", escaped(text)))
            .unwrap_or_default())])
}

pub(super) fn enumeration(codes: &Codes, name: &str, docs: TokenStream) -> TokenStream {
    let (name, table) = (ident(name), table(codes));
    let variants: Vec<_> = codes
        .values
        .iter()
        .map(|value| ident(&value.name))
        .collect();
    let value_docs = codes.values.iter().map(value_doc);
    quote! {
        #docs
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum #name { #(#value_docs #variants),* }

        impl #name {
            /// Every value, in the template's order.
            pub const ALL: &'static [Self] = &[#(Self::#variants),*];
            const CODES: &'static rt::Codes = &rt::Codes { #table ..rt::Codes::STRINGS };
        }
        rt::enumeration!(#name);
    }
}

/// More names for an enum's values, each with the variant that it stands for.
pub(super) fn synonyms(name: &str, synonyms: &BTreeMap<String, String>) -> Option<TokenStream> {
    let constants = synonyms.iter().map(|(synonym, variant)| {
        let about = format!("`{variant}`, on a product whose request calls it `{synonym}`.");
        let (docs, synonym, variant) = (doc([&about]), ident(synonym), ident(variant));
        quote!(#docs pub const #synonym: Self = Self::#variant;)
    });
    let name = ident(name);
    (!synonyms.is_empty())
        .then(|| quote!(#[allow(non_upper_case_globals)] impl #name { #(#constants)* }))
}

/// The file of one code set. A table compiles far faster than an enum with thousands of variants.
pub(super) fn code_set(codes: &Codes, name: &str) -> TokenStream {
    let (name, table, count) = (ident(name), table(codes), number(codes.values.len()));
    let (stem, description) = codes
        .set
        .as_ref()
        .map(|set| (set.file_stem.as_str(), set.description.as_str()))
        .unwrap_or_default();
    let origin = format!(
        "A value of the code set {}. Each is a constant here, and `str::parse` finds one by its text.",
        code(stem)
    );
    let docs = doc([&origin, &escaped(description)]);
    let constants = codes.values.iter().enumerate().map(|(position, value)| {
        let (docs, constant, position) = (value_doc(value), ident(&value.name), number(position));
        quote!(#docs pub const #constant: Self = Self(#position);)
    });
    quote! {
        use ::upi_core::__rt as rt;

        #docs
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub struct #name(u16);

        #[allow(non_upper_case_globals)]
        impl #name { #(#constants)* }

        static TABLE: rt::Codes = rt::Codes { #table search: Some(#name::search), ..rt::Codes::STRINGS };
        rt::code_set!(#name, TABLE, #count, ordered);
    }
}

pub(super) fn file_name(type_name: &str) -> String {
    format!("{}_set", names::snake(type_name).trim_end_matches('_'))
}

/// The `codes` module.
pub(super) fn index(registry: &Registry<'_>) -> TokenStream {
    let files: Vec<_> = registry
        .code_sets
        .keys()
        .map(|name| ident(&file_name(name)))
        .collect();
    let sets = registry.code_sets.keys().map(|name| ident(name));
    let common = registry
        .common
        .iter()
        .map(|(name, shape)| registry.import(*shape, name));
    quote! {
            //! The code sets, and the enums that many products share.

            use super::shared::parts;
    #(mod #files;)*
            #(pub use #files::#sets;)*
            #(#[doc(no_inline)] pub use #common;)*
        }
}
