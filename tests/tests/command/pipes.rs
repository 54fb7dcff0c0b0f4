//! Outputs are inputs, and no input is destroyed.

use std::fs::File;

use serde_json::json;
use upi_tests::command::{Desk, lines};
use upi_tests::{ndo, upi};

use crate::{bad_ndo, column, record_of};

const SHEET: &str = "Trade,Status,NotionalCurrency,OtherNotionalCurrency,SettlementCurrency,ExpiryDate\n007,booked,INR,CAD,USD,2027-11-22\n";

#[test]
fn each_output_feeds_each_command_with_the_users_columns() {
    let desk = Desk::default();
    for format in ["json", "csv"] {
        let first = |command: &str| {
            desk.pipe(
                &format!("{command} --product Forward.NDF.ISIN --format {format}"),
                SHEET,
            )
            .ends(0)
            .out
        };
        let (derived, isin, upi) = (
            first("derive"),
            "NA/Fwd NDF CAD INR 20271122",
            "NA/Fwd NDF CAD INR",
        );
        let parent_of_result = desk.pipe("parent", &derived).ends(0).out;
        for (input, name) in [
            (&derived, isin),
            (&first("parent"), upi),
            (&parent_of_result, upi),
            (&first("derive --issue"), isin),
        ] {
            let product = desk.pipe("derive", input).ends(0).documents().remove(0);
            assert_eq!(product["Derived"]["ShortName"], name, "{input}");
            assert_eq!(
                product["Columns"],
                json!({"Trade": "007", "Status": "booked"}),
                "{input}"
            );
            assert_eq!(
                product["Defaulted"],
                json!(["DeliveryType", "PriceMultiplier"]),
                "{input}"
            );
        }
        desk.pipe("verify", &derived).ends(0).says("1 verified");
        desk.pipe("validate", first("parent")).ends(0);
        desk.pipe(
            &format!("library import {format}.db"),
            first("derive --issue --cfi-list"),
        )
        .ends(0)
        .says("1 added");
        desk.run(&format!("library check {format}.db")).ends(0);
    }
}

#[test]
fn a_reject_names_its_trade() {
    Desk::default()
        .pipe(
            "derive --product Forward.NDF.ISIN",
            SHEET.replace("INR", "ZZZ"),
        )
        .ends(1)
        .says("[Trade: 007]");
}

#[test]
fn an_edited_result_is_normalised_again() {
    let desk = Desk::default();
    let sheet = desk
        .pipe("derive --format csv", ndo().to_string())
        .out
        .replace(",RUB,USD,PUTO", ",ZAR,USD,PUTO");
    assert_eq!(
        column(
            &desk.pipe("derive", sheet).ends(0).documents(),
            "/Derived/ShortName"
        ),
        ["NA/O NDO Call USD ZAR"]
    );
}

#[test]
fn rejects_overwrite_only_earlier_rejects() {
    let desk = Desk::default();
    desk.pipe(
        "library import lib.db",
        record_of(&ndo(), &upi(1)).to_string(),
    );
    desk.write("in.jsonl", lines([&bad_ndo()]))
        .write("notes.txt", "mine")
        .write("empty", "");
    (0..2).for_each(|_| drop(desk.run("derive in.jsonl --rejects empty").ends(1)));
    assert_eq!(desk.read("empty").lines().count(), 1);
    ["notes.txt", "lib.db"].iter().for_each(|file| {
        drop(
            desk.run(&format!("derive in.jsonl --rejects {file}"))
                .ends(2),
        )
    });
    desk.run("library import new.db in.jsonl --rejects new.db")
        .ends(2);

    std::fs::hard_link(desk.path("empty"), desk.path("link")).unwrap();
    desk.run("derive link --rejects empty")
        .ends(2)
        .says("would overwrite an input");
    let redirected = desk
        .command("derive --rejects empty")
        .stdin(File::open(desk.path("empty")).unwrap())
        .output()
        .unwrap();
    assert_eq!(redirected.status.code(), Some(2));
    assert_eq!(
        (
            desk.read("notes.txt").as_str(),
            desk.read("empty").lines().count()
        ),
        ("mine", 1)
    );
    desk.run("library find lib.db").says("1 found");
}
