//! Product names as people type them.

use anyhow::{Result, bail};
use upi_core::{Catalogue, ProductInfo};
use upi_standards::text::{did_you_mean, squash};

pub const ISIN_LEVEL: &str = "InstRefDataReporting";

/// Every product that exists, in this build or not.
pub fn names(catalogue: &Catalogue) -> impl Iterator<Item = &'static str> + use<> {
    catalogue
        .products()
        .iter()
        .map(|product| product.name())
        .chain(catalogue.names_elsewhere().iter().copied())
}

pub fn key(part: &str) -> String {
    Some(squash(part))
        .filter(|key| key != "isin")
        .unwrap_or_else(|| squash(ISIN_LEVEL))
}

/// The product with exactly these header values, whatever their case and punctuation.
pub fn by_header(catalogue: &Catalogue, header: &[String; 4]) -> Option<&'static str> {
    let wanted = header.each_ref().map(|part| key(part));
    names(catalogue).find(|name| name.split('.').map(squash).eq(wanted.iter().cloned()))
}

/// The names that end in `typed`, which may leave out the level.
pub fn candidates(catalogue: &Catalogue, typed: &str) -> Vec<&'static str> {
    let wanted: Vec<_> = typed.split('.').map(key).collect();
    let fits = |name: &&str| {
        let parts: Vec<_> = name.split('.').map(squash).collect();
        parts.ends_with(&wanted) || parts[..parts.len() - 1].ends_with(&wanted)
    };
    names(catalogue).filter(fits).collect()
}

/// The one product that `typed` stands for. With no level, it is the UPI.
pub fn full_name(catalogue: &Catalogue, typed: &str) -> Result<&'static str> {
    let mut found = candidates(catalogue, typed);
    if found.iter().any(|name| name.ends_with(".UPI")) {
        found.retain(|name| name.ends_with(".UPI"));
    }
    match found[..] {
        [only] => Ok(only),
        [] => match names(catalogue)
            .filter(|name| name.ends_with(".UPI") && has_words(name, &[typed]))
            .collect::<Vec<_>>()
        {
            partial if partial.is_empty() => {
                bail!(
                    "there is no product {typed}{}",
                    suggestions(catalogue, typed)
                )
            }
            partial => bail!(ambiguity(typed, &partial)),
        },
        _ => bail!(ambiguity(typed, &found)),
    }
}

/// What to say where one word has chosen a product, though others have it in their names too.
pub fn note_on(catalogue: &Catalogue, typed: &str) -> Option<String> {
    let chosen = full_name(catalogue, typed)
        .ok()
        .filter(|_| !typed.contains('.'))?;
    let mut namesakes =
        names(catalogue).filter(|name| name.ends_with(".UPI") && has_words(name, &[typed]));
    namesakes.nth(1)?;
    Some(format!(
        "note: {typed} is taken as {chosen}; `upi products {typed}` lists the others"
    ))
}

fn ambiguity(typed: &str, candidates: &[&str]) -> String {
    format!(
        "{typed} could be any of these; give more of the name:\n  {}",
        candidates.join("\n  ")
    )
}

/// Whether the name holds each word of `texts`. `ISIN` and `FX` stand for what they abbreviate.
pub fn has_words(name: &str, texts: &[impl AsRef<str>]) -> bool {
    let mut words = texts
        .iter()
        .flat_map(|text| text.as_ref().split([' ', '.']))
        .map(key);
    let name = squash(name);
    words.all(|word| name.contains(&word) || (word == "fx" && name.contains("foreignexchange")))
}

/// Compares with as many parts of each name as were typed.
fn suggestions(catalogue: &Catalogue, typed: &str) -> String {
    let count = typed.split('.').count();
    let tail = |name: &'static str| {
        let stem = if count < 4 {
            name.rsplit_once('.').map_or(name, |(stem, _)| stem)
        } else {
            name
        };
        stem.rmatch_indices('.')
            .nth(count - 1)
            .map_or(stem, |(dot, _)| &stem[dot + 1..])
    };
    let hint = did_you_mean(
        typed,
        names(catalogue)
            .map(tail)
            .collect::<std::collections::BTreeSet<_>>(),
    );
    if hint.is_empty() {
        "; `upi products` lists them".into()
    } else {
        hint
    }
}

pub fn product(catalogue: &Catalogue, typed: &str) -> Result<&'static ProductInfo> {
    let name = full_name(catalogue, typed)?;
    catalogue
        .product(name)
        .ok_or_else(|| anyhow::anyhow!(catalogue.explain_absence(name)))
}
