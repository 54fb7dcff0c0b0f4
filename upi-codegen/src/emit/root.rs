//! `mod.rs`, and what covers all products.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::product::version_module;
use super::text::{code, doc, escaped, ident};
use crate::model::{Model, Product};
use crate::names;
use crate::rules::Rules;

/// It has no inner attribute, so that `include!` can take it. `shared` comes through a glob, so that its
/// modules give way to those of the same names beside the `include!`.
pub(super) fn module_file(model: &Model) -> TokenStream {
    // Each module imports the same few names, `..DEFAULT` lets the runtime's structs grow,
    // and the rest follows the names and cases that templates and rules have.
    let attributes = quote! {
        #[rustfmt::skip]
        #[allow(dead_code, unused_imports, clippy::enum_variant_names, clippy::if_same_then_else, clippy::large_enum_variant, clippy::module_inception, clippy::needless_update, clippy::upper_case_acronyms)]
    };
    let levels = [(true, "upi", "Products at UPI level (ISO 4914)."), (false, "isin", "Products at OTC ISIN level.")]
        .map(|(is_upi, name, about)| {
            let (name, about) = (ident(name), doc([about]));
            let modules =
                tree(&model.products.iter().filter(|product| product.is_upi() == is_upi).collect::<Vec<_>>(), 1);
            let parents = (!is_upi).then(|| quote!(, upi));
            quote!(#about #attributes pub mod #name { use super::{codes, shared::{parts, required}, tables #parents}; #modules })
        });
    quote! {
            #[rustfmt::skip]
            #[allow(unused_imports)]
            pub use self::any::{AnyRecord, AnyRequest, CATALOGUE};
    #[rustfmt::skip]
    #[allow(unused_imports)]
    pub use self::shared::*;
            #(#levels)*
            #attributes pub mod codes;
            #attributes mod any;
            #attributes mod conversions;
            #attributes
    mod shared { use super::codes; pub mod parts; #[doc(hidden)] pub mod required; #[doc(hidden)] pub mod types; }
            #attributes mod tables;
        }
}

fn tree(products: &[&Product], depth: usize) -> TokenStream {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for product in products {
        groups
            .entry(product.module().swap_remove(depth))
            .or_default()
            .push(*product);
    }
    let module = |(name, members): (&String, &Vec<&Product>)| {
        let name = ident(name);
        if depth == 3 {
            return quote!(pub mod #name;);
        }
        let (about, inner) = (
            doc([&format!(
                "{} products.",
                escaped(&members[0].header()[..depth].join(" ").replace('_', " "))
            )]),
            tree(members, depth + 1),
        );
        let parents = (!members[0].is_upi()).then(|| quote!(, upi));
        quote!(#about pub mod #name { use super::{codes, parts, required, tables #parents}; #inner })
    };
    groups.iter().map(module).collect()
}

pub(super) fn any_files(model: &Model, rules: &Rules) -> [TokenStream; 3] {
    let path = |product: &Product| {
        let parts = product.module().into_iter().map(|name| ident(&name));
        quote!(#(#parts)::*)
    };
    let variant = |product: &Product, version: &str| {
        ident(&(names::camel(&product.module().join(" ")) + version))
    };
    let modules: Vec<_> = model.products.iter().map(path).collect();
    let requests: Vec<_> = model
        .products
        .iter()
        .map(|product| variant(product, ""))
        .collect();
    let request_docs = model
        .products
        .iter()
        .map(|product| doc([&code(&product.name)]));
    let versions = || {
        model
            .products
            .iter()
            .flat_map(|product| product.records.iter().map(move |record| (product, record)))
    };
    let records: Vec<_> = versions()
        .map(|(product, record)| variant(product, &format!("V{}", record.version)))
        .collect();
    let record_docs = versions().map(|(product, record)| {
        doc([&format!(
            "{}, version {}",
            code(&product.name),
            record.version
        )])
    });
    let record_types = versions().map(|(product, record)| {
        let (path, module) = (path(product), version_module(record));
        quote!(#path::#module::Record)
    });
    let record_types = Vec::from_iter(record_types);
    let ruled = rules
        .product_names()
        .flat_map(|stem| ["InstRefDataReporting", "UPI"].map(|level| format!("{stem}.{level}")));
    let elsewhere: std::collections::BTreeSet<_> = ruled
        .chain(model.left_out.iter().cloned())
        .filter(|name| model.product(name).is_none())
        .collect();
    let fingerprint = model.fingerprint();
    let request_file = quote! {
        //! Requests of whichever product their header names.

        use super::{isin, upi};
        use ::upi_core::__rt as rt;
        mod conversions;
        mod record;
        pub use self::record::AnyRecord;

        /// Every product of this build.
        pub static CATALOGUE: ::upi_core::Catalogue = ::upi_core::Catalogue::new(&[#(&#modules::PRODUCT),*], &[#(#elsewhere),*], #fingerprint);

        /// A request for any product of this build.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum AnyRequest { #(#request_docs #requests(#modules::Request)),* }
        rt::any!(AnyRequest, CATALOGUE, records = false, #(#requests),*);

        impl AnyRequest {
            /// Applies defaults and business rules, normalises, and derives the codes and names.
            #[inline]
            pub fn derive(&self) -> Result<::upi_core::Derivation, ::upi_core::Errors> {
                self.derive_with(&::upi_core::NoReferenceData)
            }

            /// Like [`derive`](Self::derive), with `library` to supply the record of an underlier.
            #[inline]
            pub fn derive_with(&self, library: &dyn ::upi_core::ReferenceData) -> Result<::upi_core::Derivation, ::upi_core::Errors> {
                rt::derive_erased(self.erased(), library)
            }
        }
    };
    let record_file = quote! {
        //! Records of whichever product their header names.

        use super::{CATALOGUE, isin, upi};
        use ::upi_core::__rt as rt;

        /// A record of any product and template version of this build.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum AnyRecord { #(#record_docs #records(#record_types)),* }
        rt::any!(AnyRecord, CATALOGUE, records = true, #(#records),*);
        rt::any_record!(AnyRecord, super::AnyRequest);
    };
    let conversions = quote! {
        //! `From` each request into `AnyRequest`, and each record into `AnyRecord`, and `TryFrom` back.

        use super::{AnyRecord, AnyRequest, isin, upi};
        use ::upi_core::__rt as rt;

        rt::variants_from!(AnyRequest and back, #(#requests(#modules::Request)),*);
        rt::variants_from!(AnyRecord and back, #(#records(#record_types)),*);
    };
    [request_file, record_file, conversions]
}
