//! `products`.

use indexmap::IndexMap;
use serde::Serialize;
use upi_core::{CATALOGUE, ProductInfo};

use crate::run::say;
use crate::vocabulary::product_names;

const FIELDS: [&str; 4] = [
    "ClassificationType",
    "ShortName",
    "FullName",
    "UnderlierName",
];

const NO_RULE: &str = "No rule fits it, so it cannot be derived";

#[derive(Serialize)]
struct Listing {
    name: &'static str,
    versions: Vec<&'static str>,
    derives: bool,
    /// Of those fields that the record has.
    evidence: IndexMap<&'static str, String>,
    /// Asset class, base product and any sub-product. Empty unless a definition states them.
    isda_taxonomy: &'static [&'static str],
    /// What the templates have that the rule was not reviewed against.
    unseen: &'static [&'static str],
}

fn is_found(product: &ProductInfo, search: &[String]) -> bool {
    let names = [&[product.name()], product.isda_taxonomy()].concat();
    // People write the taxonomy with colons.
    let words: Vec<_> = search.iter().flat_map(|text| text.split(':')).collect();
    product_names::has_words(&names.join(" "), &words)
}

/// `None` if nothing is unseen.
pub fn unseen_note(unseen: &[&str]) -> Option<String> {
    (!unseen.is_empty()).then(|| format!("Not reviewed, so provisional: {}", unseen.join(", ")))
}

pub fn evidence(product: &ProductInfo) -> IndexMap<&'static str, String> {
    FIELDS
        .into_iter()
        .filter_map(|field| Some((field, product.evidence(field)?.to_string())))
        .collect()
}

pub fn warn_of_stray_rules() {
    for product in CATALOGUE.stray_rules() {
        say(format_args!(
            "warning: your rules have one for {product}, but the templates have no such product"
        ));
    }
}

pub fn list(search: &[String], json: bool) -> String {
    let listing = |product: &&ProductInfo| Listing {
        name: product.name(),
        versions: product.versions().collect(),
        derives: product.can_derive(),
        evidence: evidence(product),
        isda_taxonomy: product.isda_taxonomy(),
        unseen: product.unseen(),
    };
    let listings: Vec<_> = CATALOGUE
        .products()
        .iter()
        .filter(|product| is_found(product, search))
        .map(listing)
        .collect();
    if json {
        return serde_json::to_string_pretty(&listings).unwrap_or_default();
    }
    if listings.is_empty() {
        return format!(
            "no product of this build has {:?} in its name or its ISDA taxonomy",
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
        let row = line(
            listing.name,
            FIELDS.map(|field| listing.evidence.get(field).map_or("-", String::as_str)),
            &listing.versions.join(" "),
        );
        let no_rule = (!listing.derives).then(|| NO_RULE.to_owned());
        match no_rule.or_else(|| unseen_note(listing.unseen)) {
            Some(note) => format!("{row}  {note}\n"),
            None => row,
        }
    });
    line(
        "Product",
        ["CFI code", "Short name", "Full name", "Underlier name"],
        "Versions",
    ) + &rows.collect::<String>()
}
