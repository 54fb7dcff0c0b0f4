//! What covers all products: the catalogue, `AnyRequest` and `AnyRecord`.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;

use super::text::{code, doc, ident, path};
use crate::model::Model;
use crate::rules::Rules;

/// The variants of `AnyRequest` or `AnyRecord`, and the docs and the type of each.
#[derive(Default)]
struct Variants {
    names: Vec<syn::Ident>,
    docs: Vec<TokenStream>,
    types: Vec<TokenStream>,
}

fn requests(model: &Model) -> Variants {
    let mut variants = Variants::default();
    for product in &model.products {
        let module = path(&product.module());
        variants.names.push(ident(&product.variant()));
        variants.docs.push(doc(&[&code(&product.name)]));
        variants.types.push(quote!(#module::Request));
    }
    variants
}

fn records(model: &Model) -> Variants {
    let mut variants = Variants::default();
    for product in &model.products {
        for record in &product.records {
            let (module, version) = (path(&product.module()), ident(&record.module()));
            let about = format!("{}, version {}", code(&product.name), record.version);
            variants
                .names
                .push(ident(&format!("{}V{}", product.variant(), record.version)));
            variants.docs.push(doc(&[&about]));
            variants.types.push(quote!(#module::#version::Record));
        }
    }
    variants
}

/// The products that exist, but not in this build.
fn names_elsewhere(model: &Model, rules: &Rules) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for stem in rules.product_names() {
        names.insert(format!("{stem}.InstRefDataReporting"));
        names.insert(format!("{stem}.UPI"));
    }
    names.extend(model.left_out.iter().cloned());
    names.retain(|name| model.product(name).is_none());
    names
}

pub(super) fn request_file(model: &Model, rules: &Rules) -> TokenStream {
    let Variants { names, docs, types } = requests(model);
    let modules = model.products.iter().map(|product| path(&product.module()));
    let elsewhere = names_elsewhere(model, rules).into_iter();
    let fingerprint = model.fingerprint();
    let mut catalogue =
        quote!(Catalogue::new(&[#(&#modules::PRODUCT),*], &[#(#elsewhere),*], #fingerprint));
    if model.is_bundled {
        catalogue.extend(quote!(.of_bundled_templates()));
    }
    let strays = model.stray_rules(rules).into_iter().map(|(name, _)| name);
    if strays.len() > 0 {
        catalogue.extend(quote!(.with_stray_rules(&[#(#strays),*])));
    }
    quote! {
        //! Requests of whichever product their header names.

        use super::{isin, upi};
        use ::upi_core::__rt as rt;
        use ::upi_core::{Catalogue, Derivation, Errors, NoReferenceData, ReferenceData};
        mod conversions;
        mod record;
        pub use self::record::AnyRecord;

        /// Every product of this build.
        pub static CATALOGUE: Catalogue = #catalogue;

        /// A request for any product of this build.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum AnyRequest { #(#docs #names(#types)),* }
        rt::any!(AnyRequest, CATALOGUE, records = false, #(#names),*);

        impl AnyRequest {
            /// Applies defaults and business rules, normalises, and derives the codes and names.
            #[inline]
            pub fn derive(&self) -> Result<Derivation, Errors> {
                self.derive_with(&NoReferenceData)
            }

            /// Like [`derive`](Self::derive), with `library` to supply the record of an underlier.
            #[inline]
            pub fn derive_with(&self, library: &dyn ReferenceData) -> Result<Derivation, Errors> {
                rt::derive_erased(self.erased(), library)
            }
        }
    }
}

pub(super) fn record_file(model: &Model) -> TokenStream {
    let Variants { names, docs, types } = records(model);
    quote! {
        //! Records of whichever product their header names.

        use super::{CATALOGUE, isin, upi};
        use ::upi_core::__rt as rt;

        /// A record of any product and template version of this build.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum AnyRecord { #(#docs #names(#types)),* }
        rt::any!(AnyRecord, CATALOGUE, records = true, #(#names),*);
        rt::any_record!(AnyRecord, super::AnyRequest);
    }
}

pub(super) fn conversions_file(model: &Model) -> TokenStream {
    let Variants {
        names: requests,
        types: request_types,
        ..
    } = requests(model);
    let Variants {
        names: records,
        types: record_types,
        ..
    } = records(model);
    quote! {
        //! `From` each request into `AnyRequest`, and each record into `AnyRecord`, and `TryFrom` back.

        use super::{AnyRecord, AnyRequest, isin, upi};
        use ::upi_core::__rt as rt;

        rt::variants_from!(AnyRequest and back, #(#requests(#request_types)),*);
        rt::variants_from!(AnyRecord and back, #(#records(#record_types)),*);
    }
}
