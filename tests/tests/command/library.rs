//! The library, with real processes.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use upi_core::codes::Currency;
use upi_tests::command::{Desk, Output, UPI, lines};
use upi_tests::{ndo, record, upi, with};

use crate::{bulk, isin_ndf, record_of};

fn changed(mut record: Value, status: &str, time: &str) -> Value {
    (
        record["Identifier"]["Status"],
        record["Identifier"]["LastUpdateDateTime"],
    ) = (status.into(), time.into());
    record
}

fn desk_with_one_record() -> Desk {
    let desk = Desk::default();
    desk.pipe(
        "library import lib.db",
        record_of(&ndo(), &upi(1)).to_string(),
    )
    .ends(0);
    desk
}

#[test]
fn every_record_is_kept_whole_and_importing_twice_changes_nothing() {
    let desk = Desk::default();
    let mut broken = record_of(&ndo(), &upi(1));
    broken["Attributes"]["Novel"] = json!({"a": [1, null]});
    let records = [
        broken,
        record(
            "Future.Swap.Thing.UPI",
            &upi(2),
            json!({"x": "'; DROP TABLE records; --"}),
            json!({}),
        ),
    ];
    desk.write("a.records", lines(&records))
        .run("library import lib.db a.records")
        .ends(0)
        .says("is kept, but breaks its template")
        .says("2 added");
    let before = fs::read(desk.path("lib.db")).unwrap();
    desk.run("library import lib.db a.records")
        .ends(0)
        .says("0 added, 0 updated, 2 unchanged");
    assert!(before == fs::read(desk.path("lib.db")).unwrap());
    assert_eq!(
        desk.run(&format!(
            "library get lib.db {} {}",
            upi(1),
            upi(2).to_lowercase()
        ))
        .ends(0)
        .documents(),
        records
    );
    desk.run(&format!("library get lib.db {}", upi(3)))
        .ends(1)
        .says("is not in");
    desk.pipe("library import lib.db", ndo().to_string())
        .ends(1)
        .says("/Identifier/UPI");
    desk.pipe("library import lib.db", isin_ndf().to_string())
        .ends(1)
        .says("/ISIN/ISIN");
}

#[test]
fn the_later_record_wins_and_a_deleted_one_is_flagged() {
    let old = record_of(&ndo(), &upi(1));
    let new = changed(old.clone(), "Deleted", "2026-06-01T00:00:00");
    for order in [[&old, &new], [&new, &old]] {
        let desk = Desk::default();
        desk.pipe("library import lib.db", lines(order)).ends(0);
        assert_eq!(
            desk.run(&format!("library get lib.db {}", upi(1)))
                .says("has the status Deleted")
                .documents(),
            std::slice::from_ref(&new)
        );
        desk.pipe("derive --library lib.db", ndo().to_string())
            .says("has the status Deleted");
        desk.pipe(
            "library import lib.db",
            record_of(&ndo(), &upi(2)).to_string(),
        );
        assert_eq!(
            desk.pipe("derive --library lib.db", ndo().to_string())
                .documents()[0]["Identifier"]["UPI"],
            upi(2)
        );
    }
}

#[test]
fn any_spelling_finds_the_record_and_find_filters() {
    let desk = desk_with_one_record();
    let reversed = with(
        ndo(),
        json!({"UnderlierID": "RUB", "OtherUnderlierID": "USD", "OptionType": "PUTO"}),
    );
    assert_eq!(
        desk.pipe("derive --library lib.db", lines(&[ndo(), reversed]))
            .documents(),
        vec![record_of(&ndo(), &upi(1)); 2]
    );
    for (filters, count) in [
        ("--product NDO notionalcurrency=rub", 1),
        ("--product Foreign* ShortName=*Put* Status=New", 1),
        ("NotionalCurrency=USD", 0),
        ("--product Swaption", 0),
    ] {
        assert_eq!(
            desk.run(&format!("library find lib.db {filters}"))
                .ends(0)
                .documents()
                .len(),
            count,
            "{filters}"
        );
    }
}

#[test]
fn a_code_is_made_up_only_on_request_and_yields_to_a_real_one() {
    let (desk, other) = (desk_with_one_record(), desk_with_one_record());
    let request = isin_ndf().to_string();
    assert!(
        desk.pipe("derive --library lib.db", &request).documents()[0]
            .get("ISIN")
            .is_none()
    );
    let issued = desk
        .pipe("derive --library lib.db --issue", &request)
        .ends(0)
        .says("not issued by the DSB");
    desk.pipe("validate", &issued.out).ends(0);
    let identifier = issued.documents()[0]["ISIN"].take();
    assert_eq!(
        other.pipe("derive --issue", &request).documents()[0]["ISIN"]["ISIN"],
        identifier["ISIN"]
    );
    desk.run(&format!(
        "library get lib.db {}",
        identifier["Parents"]["UPI"].as_str().unwrap()
    ))
    .ends(0)
    .says("NA/Fwd NDF CAD INR\"");

    let real = upi_tests::isin("EZ", 1);
    desk.pipe(
        "library import lib.db",
        record_of(&isin_ndf(), &real).to_string(),
    )
    .ends(0);
    assert_eq!(
        desk.pipe("derive --library lib.db --issue", &request)
            .documents()[0]["ISIN"]["ISIN"],
        real
    );
    desk.run(&format!(
        "library get lib.db {}",
        identifier["ISIN"].as_str().unwrap()
    ))
    .ends(1);
}

#[test]
fn two_processes_that_issue_at_once_agree() {
    let desk = Desk::default();
    let requests: Vec<_> = Currency::ALL[..40]
        .iter()
        .map(|currency| with(ndo(), json!({"SettlementCurrency": currency})))
        .collect();
    desk.write("requests.jsonl", lines(&requests));
    let issue = || {
        desk.run("derive requests.jsonl --library new.db --issue")
            .ends(0)
            .out
    };
    let [first, second] = std::thread::scope(|scope| {
        [scope.spawn(issue), scope.spawn(issue)].map(|process| process.join().unwrap())
    });
    assert_eq!(first, second);
    desk.run("library find new.db").says("40 found");
}

#[test]
fn a_killed_import_loses_nothing_and_can_run_again() {
    let (desk, records) = (desk_with_one_record(), bulk(100..2100));
    let size = || fs::metadata(desk.path("lib.db-wal")).map_or(0, |log| log.len());
    let (before, mut child) = (
        size(),
        desk.command("library import lib.db")
            .stdin(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap(),
    );
    // Once its cache is full, SQLite writes to its log before it commits.
    for round in 0.. {
        let renamed = records.replace("\"UPI\":\"QZ", &format!("\"UPI\":\"{round}"));
        child
            .stdin
            .as_mut()
            .unwrap()
            .write_all(renamed.as_bytes())
            .unwrap();
        if size() > before {
            break;
        }
    }
    child.kill().unwrap();
    child.wait().unwrap();
    desk.run("library find lib.db")
        .ends(0)
        .says(&upi(1))
        .says("1 found");
    desk.pipe("library import lib.db", records)
        .ends(0)
        .says("2000 added");
}

#[test]
#[cfg(unix)]
fn a_full_disk_loses_nothing() {
    let (desk, records) = (desk_with_one_record(), bulk(100..1100));
    let mut limited = Command::new("sh");
    limited
        .args([
            "-c",
            "trap '' XFSZ; ulimit -f 500; exec \"$0\" library import lib.db",
        ])
        .arg(&*UPI)
        .current_dir(desk.path(""));
    Output::of(&mut limited, records.as_bytes())
        .ends(2)
        .says("nothing was imported");
    desk.run("library find lib.db").ends(0).says("1 found");
    desk.pipe("library import lib.db", records)
        .ends(0)
        .says("1000 added");
}

#[test]
fn a_newer_or_foreign_file_is_refused_untouched() {
    let desk = desk_with_one_record();
    rusqlite::Connection::open(desk.path("lib.db"))
        .unwrap()
        .execute_batch("PRAGMA user_version = 3")
        .unwrap();
    rusqlite::Connection::open(desk.path("other.db"))
        .unwrap()
        .execute_batch("CREATE TABLE trades (id)")
        .unwrap();
    desk.write("notes.txt", "these are my notes, and no database at all");
    for (file, cause) in [
        ("lib.db", "format version 3"),
        ("other.db", "not a upi library"),
        ("notes.txt", "not a upi library"),
    ] {
        let before = fs::read(desk.path(file)).unwrap();
        desk.pipe(&format!("library import {file}"), bulk(100..101))
            .ends(2)
            .says(cause);
        desk.pipe(
            &format!("derive --issue --library {file}"),
            ndo().to_string(),
        )
        .ends(2);
        assert!(before == fs::read(desk.path(file)).unwrap(), "{file}");
    }
}

/// A library written by hand from `docs/library.md`, as every later release must read it.
#[test]
fn format_version_1_opens() {
    let (desk, record) = (Desk::default(), record_of(&ndo(), &upi(1)));
    let key = "Foreign_Exchange.Option.NDO.UPI\nNotionalCurrency=RUB\nOptionExerciseStyle=EURO\nOptionType=PUTO\nOtherNotionalCurrency=USD\nSettlementCurrency=USD\nValuationMethodorTrigger=Vanilla";
    let hash = key.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    let database = rusqlite::Connection::open(desk.path("lib.db")).unwrap();
    let tables = "CREATE TABLE records (code TEXT NOT NULL UNIQUE, product TEXT NOT NULL, key_hash INTEGER NOT NULL, made_up INTEGER NOT NULL, json TEXT NOT NULL) STRICT";
    database
        .execute_batch(&format!(
            "PRAGMA application_id = 0x5550494c; PRAGMA user_version = 1; {tables}"
        ))
        .unwrap();
    database
        .execute(
            "INSERT INTO records VALUES (?, 'Foreign_Exchange.Option.NDO.UPI', ?, 0, ?)",
            (upi(1), hash.cast_signed(), record.to_string()),
        )
        .unwrap();
    assert_eq!(
        desk.pipe("derive --library lib.db", ndo().to_string())
            .ends(0)
            .documents(),
        [record]
    );
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn an_old_record_is_found_if_only_its_spelling_differs() {
    let is_found = |product: &str, respell: &dyn Fn(&mut Value)| {
        let info = upi_core::CATALOGUE
            .product(&format!("{product}.InstRefDataReporting"))
            .unwrap();
        let mut request: Value = serde_json::from_str(info.example()).unwrap();
        if product.starts_with("Credit") {
            request["Attributes"]["Underlying"] =
                json!({"UnderlyingInstrumentISIN": "US0378331005", "DebtSeniority": "SNDB"});
        }
        let mut old = record_of(&request, &upi_tests::isin("EZ", 1));
        old["TemplateVersion"] = 1.into();
        respell(&mut old["Attributes"]);
        let desk = Desk::default();
        desk.pipe("library import lib.db", old.to_string()).ends(0);
        desk.pipe("derive --library lib.db", request.to_string())
            .ends(0)
            .err
            .contains("1 found in the library")
    };
    let as_lists = |attributes: &mut Value| {
        attributes["Underlying"]
            .as_object_mut()
            .unwrap()
            .values_mut()
            .for_each(|one| *one = json!([one]))
    };
    assert!(is_found(
        "Equity.Forward.Price_Return_Basic_Performance_Single_Index",
        &as_lists
    ));
    let moved = |seniority: &'static str| {
        move |attributes: &mut Value| {
            attributes["Underlying"]
                .as_object_mut()
                .unwrap()
                .remove("DebtSeniority");
            attributes["DebtSeniority"] = seniority.into();
        }
    };
    assert!(is_found("Credit.Swap.Total_Return_Swap", &moved("SNDB")));
    assert!(!is_found("Credit.Swap.Total_Return_Swap", &moved("JUND")));
}
