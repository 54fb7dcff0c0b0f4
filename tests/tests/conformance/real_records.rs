//! Records that the DSB issued, and the requests behind them.

use serde_json::{Value, json};
use upi_core::{AnyRecord, CATALOGUE, NoReferenceData, Verification};
use upi_tests::files::{json_lines, shared_text};
use upi_tests::product_of;

use crate::{REAL_RECORDS, RECORD_FILES, assert_none, derive, reversed, unfolded};

fn is_built(document: &Value) -> bool {
    CATALOGUE.product(&product_of(document)).is_some()
}

pub fn cases() -> Vec<Value> {
    cases_of(&[
        "upi-rates",
        "upi-samples",
        "upi-cross-asset",
        "upi-names",
        "isin",
        "isin-2025",
    ])
}

pub fn cases_of(files: &[&str]) -> Vec<Value> {
    let all = files
        .iter()
        .flat_map(|name| json_lines(&shared_text(&format!("cases/{name}.jsonl"))));
    all.filter(|case| is_built(&case["request"])).collect()
}

pub fn records() -> Vec<Value> {
    RECORD_FILES
        .into_iter()
        .flat_map(|file| json_lines(&shared_text(file)))
        .filter(is_built)
        .collect()
}

/// A record that names a swap lets its own fields stand in for that swap's, which we may not have.
pub fn verified(record: &Value) -> Verification {
    let derived = &record["Derived"];
    let stand_in = record["Attributes"]["UnderlyingInstrumentUPI"].as_str().map(|code| {
        let asset_type = derived["UnderlyingAssetType"].as_str().unwrap().trim_start_matches("CDS on ");
        let fields = json!({"ShortName": derived["UnderlierName"], "UnderlyingAssetType": asset_type, "UnderlyingIssuerType": derived["UnderlyingIssuerType"]});
        let product = format!("{}.Swap.Any.UPI", record["Header"]["AssetClass"].as_str().unwrap());
        upi_tests::record(&product, code, json!({}), fields)
    });
    CATALOGUE
        .verify(&record.to_string(), &crate::library(&stand_in))
        .unwrap()
}

/// The pointers at which `actual` lacks what `expected` has.
fn differences(expected: &Value, actual: &Value, pointer: &str) -> Vec<String> {
    match expected.as_object() {
        Some(members) => members
            .iter()
            .flat_map(|(key, value)| differences(value, &actual[key], &format!("{pointer}/{key}")))
            .collect(),
        None if expected == actual => Vec::new(),
        None => vec![format!("{pointer} is {actual}, not {expected}")],
    }
}

#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
fn every_case_comes_out_exactly_in_every_spelling() {
    let (cases, mut failures) = (cases(), Vec::new());
    for case in &cases {
        for request in [
            case["request"].clone(),
            reversed(&case["request"]),
            unfolded(&case["request"]),
        ] {
            let found = derive(&request, &*REAL_RECORDS).map_or_else(
                |errors| vec![errors.to_string()],
                |product| differences(&case["expect"], &product, ""),
            );
            failures.extend(
                found
                    .into_iter()
                    .map(|failure| format!("{} {}: {failure}", case["code"], product_of(&request))),
            );
        }
    }
    assert_none(&failures);
    assert!(
        cases.len() > if cfg!(catalogue) { 26_000 } else { 4000 },
        "only {} cases",
        cases.len()
    );
}

#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
fn every_upi_request_finds_its_real_code() {
    let cases = cases_of(&["upi-rates", "upi-samples", "upi-cross-asset"]).into_iter();
    let missed = cases.filter(|case| {
        let product = CATALOGUE
            .derive(
                &unfolded(&reversed(&case["request"])).to_string(),
                &*REAL_RECORDS,
            )
            .unwrap();
        product
            .find_in(&*REAL_RECORDS)
            .unwrap()
            .is_none_or(|record| case["code"] != record.code())
    });
    assert_none(
        &missed
            .map(|case| case["code"].to_string())
            .collect::<Vec<_>>(),
    );
}

#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
fn every_record_reads_into_its_type_and_writes_back_equal() {
    for record in records() {
        let typed = AnyRecord::from_json(&record.to_string())
            .unwrap_or_else(|errors| panic!("{errors} in {record}"));
        assert_eq!(serde_json::to_value(&typed).unwrap(), record);
    }
}

#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
fn verifying_finds_no_difference_but_the_order_of_old_pairs() {
    let mut failures = Vec::new();
    for record in records() {
        let differences = CATALOGUE
            .verify(&record.to_string(), &*REAL_RECORDS)
            .unwrap()
            .differences;
        let attributes = &record["Attributes"];
        let predates_ordering = record["Header"]["Level"] != "UPI"
            && attributes["OtherNotionalCurrency"]
                .as_str()
                .is_some_and(|other| attributes["NotionalCurrency"].as_str() > Some(other));
        failures.extend(
            differences
                .iter()
                .filter(|_| !predates_ordering)
                .map(|fault| format!("{}: {fault}", product_of(&record))),
        );
    }
    assert_none(&failures);
}

#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
fn verifying_reports_a_changed_field_and_counts_an_unknowable_one_apart() {
    let mut record = records()
        .into_iter()
        .find(|record| record["Header"]["UseCase"] == "Swaption")
        .unwrap();
    let unchecked = CATALOGUE
        .verify(&record.to_string(), &NoReferenceData)
        .unwrap()
        .unchecked;
    assert_eq!(
        unchecked,
        [
            "ClassificationType",
            "ShortName",
            "UnderlierName",
            "UnderlyingAssetType"
        ]
    );
    record["Derived"]["CFIOptionStyleandType"] = "Bermudan-Chooser".into();
    let differences = CATALOGUE
        .verify(&record.to_string(), &NoReferenceData)
        .unwrap()
        .differences;
    assert_eq!(
        differences
            .iter()
            .map(|fault| fault.path())
            .collect::<Vec<_>>(),
        ["/Derived/CFIOptionStyleandType"]
    );
}
