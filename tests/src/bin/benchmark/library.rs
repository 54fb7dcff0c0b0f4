//! The library, at the sizes that firms have.

use upi_tests::files::{json_lines, write};

use crate::measure::{best_of, cost};
use crate::workload::{self, DISTINCT, MILLION, RATES};
use crate::{Bench, builds, compare, row};

pub fn library(bench: &Bench) {
    builds::released(bench);
    let requests = workload::requests(bench, &RATES[..3], DISTINCT);
    let records = workload::records(bench, &requests);
    let sizes = [
        (MILLION / 5, "small.db"),
        (2 * MILLION, "large.db"),
        (MILLION, "million.db"),
    ];
    let [.., importing] = sizes.map(|(count, database)| {
        bench.remove(database);
        workload::write_records(bench, &records, count);
        cost(&mut bench.upi(&format!("library import {database} records.jsonl")))
    });
    bench.remove("version-1.db");
    compare(
        "Importing a million records, beside the release",
        importing,
        cost(&mut bench.released_upi("library import version-1.db records.jsonl")),
    );
    let megabytes = |database: &str| {
        format!(
            "{} MB",
            bench.path(database).metadata().unwrap().len() >> 20
        )
    };
    row(
        "Their file, beside version 1",
        megabytes("million.db"),
        megabytes("version-1.db"),
        None,
    );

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
    [
        "records.jsonl",
        "small.db",
        "large.db",
        "million.db",
        "version-1.db",
    ]
    .iter()
    .for_each(|file| bench.remove(file));
}
