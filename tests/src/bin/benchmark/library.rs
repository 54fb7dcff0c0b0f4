//! The library, at the sizes that firms have.

use upi_tests::files::{json_lines, write};

use crate::measure::{best_of, cost};
use crate::workload::{self, DISTINCT, MILLION, RATES};
use crate::{Bench, builds, compare, row};

/// Imports that many of the records into a new library.
fn import(bench: &Bench, records: &str, count: usize, database: &str) {
    bench.remove(database);
    workload::write_records(bench, records, count);
    cost(&mut bench.upi(&format!("library import {database} records.jsonl")));
}

fn million(bench: &Bench, records: &str) {
    workload::write_records(bench, records, MILLION);
    let ours = &mut || {
        bench.remove("million.db");
        cost(&mut bench.upi("library import million.db records.jsonl"))
    };
    let released = &mut || {
        bench.remove("released.db");
        cost(&mut bench.released_upi("library import released.db records.jsonl"))
    };
    let [ours, released] = best_of(2, [ours, released]);
    compare(
        "Importing a million records, beside the release",
        ours,
        released,
    );
    let [ours, released] = ["million.db", "released.db"].map(|database| {
        let bytes = bench.path(database).metadata().unwrap().len();
        bench.remove(database);
        format!("{} MB", bytes >> 20)
    });
    row("Their file", ours, released, None);
}

/// Updates each record of `small.db`, which holds those of `records.jsonl`.
fn updates(bench: &Bench) {
    workload::write_updates(bench);
    let update = |file: &str| {
        std::fs::copy(bench.path("small.db"), bench.path("updated.db")).unwrap();
        cost(&mut bench.upi(&format!("library import updated.db {file}")))
    };
    let [shuffled, in_order] = best_of(
        2,
        [&mut || update("shuffled.jsonl"), &mut || {
            update("in-order.jsonl")
        }],
    );
    compare(
        "Importing 200,000 updates in any order, beside the stored order",
        shuffled,
        in_order,
    );
    for file in ["updated.db", "shuffled.jsonl", "in-order.jsonl"] {
        bench.remove(file);
    }
}

pub fn library(bench: &Bench) {
    builds::released(bench);
    let requests = workload::requests(bench, &RATES[..3], DISTINCT);
    let records = workload::records(bench, &requests);
    million(bench, &records);
    import(bench, &records, MILLION / 5, "small.db");
    updates(bench);
    import(bench, &records, 2 * MILLION, "large.db");

    let at_both_sizes = |measure: &str, words: &dyn Fn(&str) -> std::process::Command| {
        let [large, small] = best_of(
            5,
            [&mut || cost(&mut words("large.db")), &mut || {
                cost(&mut words("small.db"))
            }],
        );
        compare(
            &format!("{measure} among 2 million records, beside 200,000"),
            large,
            small,
        );
    };
    write(&bench.path("requests.jsonl"), &requests);
    at_both_sizes("20,000 look-ups", &|database| {
        bench.upi(&format!(
            "derive requests.jsonl --threads 1 --library {database}"
        ))
    });
    // Only the first repeat of the records has this term, so both libraries have the same few answers.
    let record = json_lines(&records)
        .into_iter()
        .find(|record| record["Attributes"]["ReferenceRateTermValue"] == 365)
        .unwrap();
    let value = |pointer: &str| record.pointer(pointer).unwrap().as_str().unwrap();
    for (by, filter) in [
        (
            "attributes",
            format!("NotionalCurrency={}", value("/Attributes/NotionalCurrency")),
        ),
        (
            "underlier",
            format!("ReferenceRate={}", value("/Attributes/ReferenceRate")),
        ),
        (
            "CFI code and currency",
            format!(
                "CFI={}|NotionalCurrency=EUR",
                value("/Derived/ClassificationType")
            ),
        ),
        ("words", value("/Derived/ShortName").into()),
    ] {
        at_both_sizes(&format!("`find` by term and {by}"), &|database| {
            let mut find = bench.upi(&format!(
                "library find {database} ReferenceRateTermValue=365"
            ));
            find.args(filter.split('|'));
            find
        });
    }
    ["records.jsonl", "small.db", "large.db"]
        .iter()
        .for_each(|file| bench.remove(file));
}
