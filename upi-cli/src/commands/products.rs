//! `products`.

use indexmap::IndexMap;
use serde::Serialize;
use upi_core::{CATALOGUE, ProductInfo};

use crate::map::product_name;

const FIELDS: [&str; 4] = [
    "ClassificationType",
    "ShortName",
    "FullName",
    "UnderlierName",
];

#[derive(Serialize)]
struct Listing {
    name: &'static str,
    versions: Vec<&'static str>,
    derives: bool,
    /// Of those fields that the record has.
    evidence: IndexMap<&'static str, String>,
}

pub fn evidence(product: &ProductInfo) -> IndexMap<&'static str, String> {
    FIELDS
        .into_iter()
        .filter_map(|field| Some((field, product.evidence(field)?.to_string())))
        .collect()
}

pub fn list(search: &[String], json: bool) -> String {
    let listing = |product: &&ProductInfo| Listing {
        name: product.name(),
        versions: product.versions().collect(),
        derives: product.can_derive(),
        evidence: evidence(product),
    };
    let listings: Vec<_> = CATALOGUE
        .products()
        .iter()
        .filter(|product| product_name::has_words(product.name(), search))
        .map(listing)
        .collect();
    if json {
        return serde_json::to_string_pretty(&listings).unwrap_or_default();
    }
    if listings.is_empty() {
        return format!(
            "no product of this build has {:?} in its name",
            search.join(" ")
        );
    }
    let width = listings
        .iter()
        .map(|listing| listing.name.len())
        .max()
        .unwrap_or(0);
    let line = |name: &str, [cfi, short, full, underlier]: [&str; 4], versions: &str| {
        format!("{name:width$}  {cfi:12} {short:12} {full:12} {underlier:15} {versions}\n")
    };
    let rows = listings.iter().map(|listing| {
        line(
            listing.name,
            FIELDS.map(|field| listing.evidence.get(field).map_or("-", String::as_str)),
            &listing.versions.join(" "),
        )
    });
    line(
        "Product",
        ["CFI code", "Short name", "Full name", "Underlier name"],
        "Versions",
    ) + &rows.collect::<String>()
}
