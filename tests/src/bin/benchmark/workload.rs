//! Real and seeded requests, and records, to measure with.

use std::collections::HashMap;
use std::fs;
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use serde_json::Value;
use serde_json::value::RawValue;
use upi_tests::command::Output;
use upi_tests::files::{files_under, inlined_template, shared_text};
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
    let Some(members) = value.as_object() else {
        return value.to_string();
    };
    let mut members: Vec<_> = members
        .iter()
        .map(|(key, member)| {
            (
                template.find(&format!("{key:?}")),
                format!("{key:?}:{}", in_order(member, template)),
            )
        })
        .collect();
    members.sort();
    format!(
        "{{{}}}",
        members
            .into_iter()
            .map(|(_, member)| member)
            .collect::<Vec<_>>()
            .join(",")
    )
}

/// `count` valid requests as JSON Lines, of each product by turns.
pub fn requests(bench: &Bench, products: &[&str], count: usize) -> String {
    let paths = products
        .iter()
        .map(|product| template(bench, &format!("Request.{product}")));
    let templates: Vec<_> = paths
        .map(|path| (inlined_template(&path), fs::read_to_string(path).unwrap()))
        .collect();
    let mut sampler = Sampler::seeded("benchmark");
    let lines = templates
        .iter()
        .cycle()
        .map(|(template, text)| in_order(&sampler.sample(template, ""), text) + "\n");
    // The sampler does not know that a term of 0 is excluded, nor the form of these identifiers.
    lines
        .filter(|line| {
            ![":0,", "CUSIP", "SEDOL", "FIGI"]
                .iter()
                .any(|text| line.contains(text))
        })
        .take(count)
        .collect()
}

/// The requests of the real Rates records, as JSON Lines. Swaptions are left out, since they need a library.
pub fn real_requests() -> String {
    let cases = shared_text("cases/upi-rates.jsonl");
    let request_of =
        |case| serde_json::from_str::<HashMap<&str, &RawValue>>(case).unwrap()["request"];
    cases
        .lines()
        .map(|case| format!("{}\n", request_of(case)))
        .filter(|request| !request.contains("\"Swaption\""))
        .collect()
}

pub fn records(bench: &Bench, requests: &str) -> String {
    Output::of(&mut bench.upi("derive --issue"), requests.as_bytes())
        .ends(0)
        .out
}

pub const RATES: [&str; 6] = [
    "Rates.Swap.Fixed_Float.UPI",
    "Rates.Swap.Fixed_Float_OIS.UPI",
    "Rates.Swap.Fixed_Float_Zero_Coupon.UPI",
    "Rates.Swap.Basis.UPI",
    "Rates.Option.CapFloor.UPI",
    "Rates.Option.Debt_Option.UPI",
];
pub const DISTINCT: usize = 20_000;
pub const MILLION: usize = 1_000_000;

/// The same documents as programs write them: compact, with Python's spaces, and with sorted keys.
pub fn layouts(documents: &str) -> [(&'static str, String); 3] {
    let spaced = documents.replace("\":", "\": ").replace(",\"", ", \"");
    [
        ("compact", documents.into()),
        ("spaced", spaced),
        (
            "sorted",
            upi_tests::command::lines(&upi_tests::files::json_lines(documents)),
        ),
    ]
}

/// Writes `records.jsonl`. Each repeat of the records has other codes, and all but the first other terms.
pub fn write_records(bench: &Bench, records: &str, count: usize) {
    let mut out = BufWriter::new(fs::File::create(bench.path("records.jsonl")).unwrap());
    let mut parsed = upi_tests::files::json_lines(records);
    for number in 0..count {
        let record = &mut parsed[number % DISTINCT];
        // Multiplying by a prime scatters the codes, as real ones are.
        record["Identifier"]["UPI"] =
            upi_tests::upi((number as u64 * 387_420_499 % 1_000_000_000) as u32).into();
        record["Identifier"]["StatusReason"] = "".into();
        if number >= DISTINCT {
            record["Attributes"]["ReferenceRateTermValue"] = (400 + number / DISTINCT).into();
        }
        writeln!(out, "{record}").unwrap();
    }
    // Or else the first import would wait for the disk to take this file too.
    out.into_inner().unwrap().sync_all().unwrap();
}

/// Writes `in-order.jsonl` and `shuffled.jsonl`: a later update of each record in `records.jsonl`.
pub fn write_updates(bench: &Bench) {
    let records = fs::read_to_string(bench.path("records.jsonl")).unwrap();
    let update = |line: &str| {
        let mut record: Value = serde_json::from_str(line).unwrap();
        record["Identifier"]["Status"] = "Updated".into();
        record["Identifier"]["LastUpdateDateTime"] = "2099-01-01T00:00:00".into();
        format!("{record}\n")
    };
    let mut updates: Vec<_> = records.lines().map(update).collect();
    fs::write(bench.path("in-order.jsonl"), updates.concat()).unwrap();
    fastrand::Rng::with_seed(4914).shuffle(&mut updates);
    fs::write(bench.path("shuffled.jsonl"), updates.concat()).unwrap();
}

/// Requests for swaps, with `records.jsonl` holding their records.
pub fn swaps(bench: &Bench) -> String {
    let requests = requests(bench, &RATES[..3], DISTINCT);
    write_records(bench, &records(bench, &requests), DISTINCT);
    requests
}
