//! Enums and code sets.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::paths::Module;
use super::schemas::kind_field;
use super::text::{code, doc, escaped, ident, number};
use crate::identifiers;
use crate::model::{Code, CodeSet, Codes};
use crate::naming::Registry;

/// The fields of an `rt::Codes`.
fn table(codes: &Codes) -> TokenStream {
    let column = |cell: fn(&Code) -> &String| {
        let cells = codes.values.iter().map(cell);
        quote!(&[#(#cells),*])
    };
    let values = column(|code| &code.value);
    let mut fields = quote!(values: #values,);
    if codes.values.iter().any(|code| code.title != code.value) {
        let titles = column(|code| &code.title);
        fields.extend(quote!(titles: #titles,));
    }
    if codes.values.iter().any(|code| !code.elaboration.is_empty()) {
        let elaborations = column(|code| &code.elaboration);
        fields.extend(quote!(elaborations: #elaborations,));
    }
    fields.extend(kind_field(codes.kind));
    fields
}

fn value_doc(value: &Code) -> TokenStream {
    let mut about = code(&value.value);
    let says_more = |text: &&String| !text.is_empty() && **text != value.value;
    if let Some(meaning) = [&value.elaboration, &value.title]
        .into_iter()
        .find(says_more)
    {
        about += &format!(": {}", escaped(meaning));
    }
    doc(&[&about])
}

fn value_names(codes: &Codes) -> Vec<syn::Ident> {
    codes
        .values
        .iter()
        .map(|value| ident(&value.name))
        .collect()
}

pub(super) fn enumeration(codes: &Codes, name: &syn::Ident, docs: TokenStream) -> TokenStream {
    let table = table(codes);
    let variants = value_names(codes);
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
pub(super) fn synonyms(name: &syn::Ident, synonyms: &BTreeMap<String, String>) -> TokenStream {
    if synonyms.is_empty() {
        return TokenStream::new();
    }
    let constants = synonyms.iter().map(|(synonym, variant)| {
        let docs = doc(&[&format!(
            "`{variant}`, on a product whose request calls it `{synonym}`."
        )]);
        let (synonym, variant) = (ident(synonym), ident(variant));
        quote!(#docs pub const #synonym: Self = Self::#variant;)
    });
    quote!(#[allow(non_upper_case_globals)] impl #name { #(#constants)* })
}

/// The file of one code set. A table compiles far faster than an enum with thousands of variants and their impls.
pub(super) fn code_set(codes: &Codes, set: &CodeSet, name: &str, is_bundled: bool) -> TokenStream {
    let name = ident(name);
    let origin = format!(
        "A value of the code set {}. Each is a constant here, and `str::parse` finds one by its text.",
        code(&set.file_stem)
    );
    let docs = doc(&[&origin, &escaped(&set.description)]);
    let constants = value_names(codes);
    let value_docs = codes.values.iter().map(value_doc);
    let count = number(codes.values.len());
    let mut table = table(codes);
    if is_bundled {
        table.extend(quote!(is_bundled: true,));
    }
    quote! {
        use ::upi_core::__rt as rt;

        #docs
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub struct #name(u16);

        #[allow(non_upper_case_globals)]
        impl #name { #(#value_docs pub const #constants: Self = Self(at::#constants as u16);)* }

        /// Each value's position in `TABLE`. The compiler counts them, so a new value changes no other's line.
        #[allow(non_camel_case_types)]
        enum at { #(#constants),* }

        static TABLE: rt::Codes = rt::Codes { #table search: Some(#name::search), ..rt::Codes::STRINGS };
        rt::code_set!(#name, TABLE, #count, ordered);
    }
}

pub(super) fn file_name(type_name: &str) -> String {
    format!(
        "{}_set",
        identifiers::snake(type_name).trim_end_matches('_')
    )
}

/// The `codes` module.
pub(super) fn index(registry: &Registry<'_>) -> TokenStream {
    let sets = registry.code_sets.keys();
    let files: Vec<_> = sets.clone().map(|name| ident(&file_name(name))).collect();
    let sets = sets.map(|name| ident(name));
    let module = Module::plain(registry);
    let common = registry
        .common
        .iter()
        .map(|(name, shape)| module.import(*shape, name));
    quote! {
        //! The code sets, and the enums that many products share.

        use super::shared::parts;
        #(mod #files;)*
        #(pub use #files::#sets;)*
        #(#[doc(no_inline)] pub use #common;)*
    }
}
