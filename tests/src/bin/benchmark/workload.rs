//! Seeded requests and records to measure with.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;
use upi_tests::command::Output;
use upi_tests::files::{files_under, inlined_template};
use upi_tests::sampler::Sampler;

use crate::Bench;

pub fn template(bench: &Bench, name: &str) -> PathBuf {
    let found = files_under(&bench.templates.join("UPI"))
        .into_iter()
        .find(|path| path.file_stem().is_some_and(|stem| stem == name));
    found.unwrap_or_else(|| panic!("the benchmark needs the template {name}"))
}

/// JSON with its keys in the order of the template's text, as real documents have them.
fn in_order(value: &Value, template: &str) -> String {
    let Some(members) = value.as_object() else { return value.to_string() };
    let mut members: Vec<_> = members
        .iter()
        .map(|(key, member)| (template.find(&format!("{key:?}")), format!("{key:?}:{}", in_order(member, template))))
        .collect();
    members.sort();
    format!("{{{}}}", members.into_iter().map(|(_, member)| member).collect::<Vec<_>>().join(","))
}

/// `count` valid requests as JSON Lines, of each product by turns.
pub fn requests(bench: &Bench, products: &[&str], count: usize) -> String {
    let paths = products.iter().map(|product| template(bench, &format!("Request.{product}")));
    let templates: Vec<_> = paths.map(|path| (inlined_template(&path), fs::read_to_string(path).unwrap())).collect();
    let mut sampler = Sampler::seeded("benchmark");
    let lines = templates.iter().cycle().map(|(template, text)| in_order(&sampler.sample(template, ""), text) + "\n");
    // The sampler does not know that a term of 0 is excluded.
    lines.filter(|line| !line.contains(":0,")).take(count).collect()
}

pub fn records(bench: &Bench, requests: &str) -> String {
    Output::of(&mut bench.upi("derive --issue"), requests.as_bytes()).ends(0).out
}
