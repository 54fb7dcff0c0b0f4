//! A product's `PRODUCT`: what there is to know about it at run time.

use proc_macro2::TokenStream;
use quote::quote;
use upi_standards::HEADER_KEYS;

use super::text::{ident, raw_string};
use crate::json::Json;
use crate::model::Product;
use crate::plan::Ready;
use crate::rules::{Rule, Status};

/// The header as the DSB writes it, and the key that follows it in a result.
fn opening(product: &Product) -> String {
    let mut members = Vec::new();
    for (key, value) in HEADER_KEYS.iter().zip(product.header()) {
        members.push(format!("\"{key}\":{}", Json::from(value)));
    }
    format!("\"Header\":{{{}}},\"Attributes\":", members.join(","))
}

fn steps(Ready { plan, unreviewed }: &Ready) -> TokenStream {
    let mut fields = quote!(map: Some(rules::map),);
    if !plan.checks.is_empty() {
        fields.extend(quote!(check: Some(rules::check),));
    }
    if !plan.unseen.is_empty() {
        fields.extend(quote!(review: Some(rules::review),));
    }
    if plan.parent.is_some() {
        fields.extend(quote!(parent: Some(rules::parent),));
    }
    fields.extend(quote!(backwards: backwards::VERSIONS,));
    if plan.record_is_stricter {
        fields.extend(quote!(record_is_stricter: true,));
    }
    if let Some(unreviewed) = unreviewed {
        let unseen = &unreviewed.unseen;
        fields.extend(quote!(unseen: &[#(#unseen),*],));
    }
    fields
}

/// What the DSB's definition says of other standards.
fn equivalences(rule: &Rule<'_>) -> TokenStream {
    let mut fields = TokenStream::new();
    if !rule.isda.is_empty() {
        let names = rule.isda;
        fields.extend(quote!(isda: &[#(#names),*],));
    }
    if !rule.iso_4914.is_empty() {
        let pairs = rule
            .iso_4914
            .iter()
            .map(|(key, element)| quote!((#key, #element)));
        fields.extend(quote!(iso_4914: &[#(#pairs),*],));
    }
    if !rule.iso_4914_status.is_empty() {
        let statuses = rule.iso_4914_status.iter().map(|(element, status)| {
            let is_mandatory = *status == Status::Mandatory;
            quote!((#element, #is_mandatory))
        });
        fields.extend(quote!(iso_4914_mandatory: &[#(#statuses),*],));
    }
    fields
}

/// `statics` has the name of each version's `RecordRules`, if the product is `ready`.
pub(super) fn product_info(
    product: &Product,
    rule: &Rule<'_>,
    ready: Option<&Ready>,
    statics: &[syn::Ident],
    example: Option<&Json>,
) -> TokenStream {
    let (name, header) = (&product.name, product.header());
    let opening = raw_string(&opening(product));
    let example = raw_string(&example.map(Json::to_string).unwrap_or_default());
    let versions = product
        .records
        .iter()
        .enumerate()
        .map(|(position, record)| {
            let (version, module) = (&record.version, ident(&record.module()));
            let rules = match statics.get(position) {
                Some(name) => quote!(Some(&rules::#name)),
                None => quote!(None),
            };
            quote!(rt::Version::new(#version, #module::Record::SCHEMA, #rules))
        });
    let steps = ready.map(steps);
    let equivalences = equivalences(rule);
    quote! {
        /// What there is to know about this product at run time.
        pub static PRODUCT: ::upi_core::ProductInfo = ::upi_core::ProductInfo {
            name: #name,
            header: [#(#header),*],
            opening: #opening,
            request: TEMPLATE,
            records: &[#(#versions),*],
            #steps
            example: #example,
            #equivalences
            ..::upi_core::ProductInfo::BARE
        };
    }
}
