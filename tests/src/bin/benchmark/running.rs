//! The command on large files.

use std::fs::{self, File};
use std::io::{self, BufRead, BufWriter, Write};
use std::process::{Command, ExitCode};

use serde_json::Value;
use upi_tests::files::write;

use crate::measure::{best_of, cost, cost_with_input};
use crate::{Bench, row, workload};

/// The argument that makes this program the peer of `upi derive`.
pub const BASELINE: &str = "--parse-and-print";
const RATES: [&str; 6] = [
    "Rates.Swap.Fixed_Float.UPI",
    "Rates.Swap.Fixed_Float_OIS.UPI",
    "Rates.Swap.Fixed_Float_Zero_Coupon.UPI",
    "Rates.Swap.Basis.UPI",
    "Rates.Option.CapFloor.UPI",
    "Rates.Option.Debt_Option.UPI",
];
const DISTINCT: usize = 20_000;
const MILLION: usize = 1_000_000;

pub fn parse_and_print() -> ExitCode {
    let (mut input, mut out, mut line) =
        (io::stdin().lock(), BufWriter::with_capacity(1 << 17, io::stdout().lock()), String::new());
    while input.read_line(&mut line).unwrap() > 0 {
        serde_json::to_writer(&mut out, &serde_json::from_str::<Value>(&line).unwrap()).unwrap();
        out.write_all(b"\n").unwrap();
        line.clear();
    }
    ExitCode::SUCCESS
}

pub fn derive(bench: &Bench) {
    let requests = workload::requests(bench, &RATES, DISTINCT);
    write(&bench.path("million.jsonl"), requests.repeat(MILLION / DISTINCT));
    let mut baseline = Command::new("sh");
    baseline
        .args(["-c", &format!("exec \"$0\" {BASELINE} < million.jsonl")])
        .arg(std::env::current_exe().unwrap())
        .current_dir(&bench.scratch);
    let on = |threads: u8| cost(&mut bench.upi(&format!("derive million.jsonl --threads {threads}")));
    let [one, two, peer] = best_of(5, [&mut || on(1), &mut || on(2), &mut || cost(&mut baseline)]);
    row(
        "`upi derive --threads 1`, a million Rates requests, beside parsing and printing them",
        one,
        peer,
        Some(peer.seconds / one.seconds),
    );
    row("The same on two threads, beside one", two, one, Some(one.seconds / two.seconds));

    let piped = |lines: usize| {
        cost_with_input(&mut bench.upi("derive --threads 2"), |mut input| {
            (0..lines / DISTINCT).for_each(|_| input.write_all(requests.as_bytes()).unwrap())
        })
    };
    row(
        "Memory at one and at ten million lines",
        format!("{} MB and {} MB", piped(MILLION).megabytes, piped(10 * MILLION).megabytes),
        "",
        None,
    );
    fs::remove_file(bench.path("million.jsonl")).unwrap();
}

/// Each repeat of the records has other codes, and all but the first other terms.
fn write_records(bench: &Bench, records: &str, count: usize) {
    let mut out = BufWriter::new(File::create(bench.path("records.jsonl")).unwrap());
    let mut parsed: Vec<Value> = upi_tests::files::json_lines(records);
    for number in 0..count {
        let record = &mut parsed[number % DISTINCT];
        // Multiplying by a prime scatters the codes, as real ones are.
        record["Identifier"]["UPI"] = upi_tests::upi((number as u64 * 387_420_499 % 1_000_000_000) as u32).into();
        record["Identifier"]["StatusReason"] = "".into();
        if number >= DISTINCT {
            record["Attributes"]["ReferenceRateTermValue"] = (400 + number / DISTINCT).into();
        }
        writeln!(out, "{record}").unwrap();
    }
}

pub fn library(bench: &Bench) {
    let requests = workload::requests(bench, &RATES[..4], DISTINCT);
    write(&bench.path("requests.jsonl"), requests.repeat(5));
    let records = workload::records(bench, &requests);
    let [_, importing] = [(DISTINCT, "small.db"), (MILLION, "large.db")].map(|(count, database)| {
        _ = fs::remove_file(bench.path(database));
        write_records(bench, &records, count);
        cost(&mut bench.upi(&format!("library import {database} records.jsonl")))
    });
    row("Importing a million records", importing, "", None);
    let look_up =
        |database: &str| cost(&mut bench.upi(&format!("derive requests.jsonl --threads 1 --library {database}")));
    let [large, small] = best_of(3, [&mut || look_up("large.db"), &mut || look_up("small.db")]);
    row(
        "100,000 look-ups among a million records, beside 20,000 records",
        large,
        small,
        Some(small.seconds / large.seconds),
    );
    ["records.jsonl", "small.db", "large.db"].iter().for_each(|file| fs::remove_file(bench.path(file)).unwrap());
}
