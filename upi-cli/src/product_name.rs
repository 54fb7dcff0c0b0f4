//! Product names as people type them.

use anyhow::{Result, bail};
use upi_core::{CATALOGUE, ProductInfo};
use upi_standards::text::{did_you_mean, squash};

pub const ISIN_LEVEL: &str = "InstRefDataReporting";

/// Every product that exists, in this build or not.
fn names() -> impl Iterator<Item = &'static str> {
    CATALOGUE.products().iter().map(|product| product.name()).chain(CATALOGUE.names_elsewhere().iter().copied())
}

fn key(part: &str) -> String {
    Some(squash(part)).filter(|key| key != "isin").unwrap_or_else(|| squash(ISIN_LEVEL))
}

/// The product with exactly these header values, whatever their case and punctuation.
pub fn by_header(header: &[String; 4]) -> Option<&'static str> {
    let wanted = header.each_ref().map(|part| key(part));
    names().find(|name| name.split('.').map(squash).eq(wanted.iter().cloned()))
}

/// The names that end in `typed`, which may leave out the level.
pub fn candidates(typed: &str) -> Vec<&'static str> {
    let wanted: Vec<_> = typed.split('.').map(key).collect();
    let fits = |name: &&str| {
        let parts: Vec<_> = name.split('.').map(squash).collect();
        parts.ends_with(&wanted) || parts[..parts.len() - 1].ends_with(&wanted)
    };
    names().filter(fits).collect()
}

/// The one product that `typed` stands for. With no level, it is the UPI.
pub fn full_name(typed: &str) -> Result<&'static str> {
    let mut found = candidates(typed);
    if found.iter().any(|name| name.ends_with(".UPI")) {
        found.retain(|name| name.ends_with(".UPI"));
    }
    match found[..] {
        [only] => Ok(only),
        [] => bail!("there is no product {typed}{}", suggestions(typed)),
        _ => bail!("{typed} could be any of {}; give more of the name", found[..found.len().min(12)].join(", ")),
    }
}

/// Compares with as many parts of each name as were typed.
fn suggestions(typed: &str) -> String {
    let count = typed.split('.').count();
    let tail = |name: &'static str| {
        let stem = if count < 4 { name.rsplit_once('.').map_or(name, |(stem, _)| stem) } else { name };
        stem.rmatch_indices('.').nth(count - 1).map_or(stem, |(dot, _)| &stem[dot + 1..])
    };
    let hint = did_you_mean(typed, names().map(tail).collect::<std::collections::BTreeSet<_>>());
    if hint.is_empty() { "; `upi products` lists them".into() } else { hint }
}

pub fn product(typed: &str) -> Result<&'static ProductInfo> {
    let name = full_name(typed)?;
    CATALOGUE.product(name).ok_or_else(|| anyhow::anyhow!(CATALOGUE.explain_absence(name)))
}
