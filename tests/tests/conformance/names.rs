//! Names: those that the rules give, and those that come from outside.

use serde_json::{Value, json};
use upi_core::{CATALOGUE, Evidence, MemoryLibrary, NoReferenceData, ReferenceData, Underliers};
use upi_tests::{record, upi};

use crate::{derive, example, library};

const APPLE: &str = "US0378331005";

fn supplied() -> Underliers {
    let mut underliers = Underliers::new();
    underliers.add_name(APPLE, "Supplied").unwrap();
    underliers
        .add_isin("037833100", APPLE.parse().unwrap())
        .unwrap();
    underliers
}

fn lender(number: u32, name: &str, reason: &str) -> Value {
    let (attributes, derived) = (
        json!({"UnderlyingInstrumentISIN": APPLE, "N": number}),
        json!({"UnderlierName": name}),
    );
    let mut record = record(
        "Rates.Option.Debt_Option.UPI",
        &upi(number),
        attributes,
        derived,
    );
    record["Identifier"]["StatusReason"] = reason.into();
    record["Identifier"]["LastUpdateDateTime"] = format!("202{number}-01-01T00:00:00").into();
    record
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn a_real_record_lends_its_name_before_the_user_does() {
    let request = example(
        "Equity.Option.Single_Name.UPI",
        json!({"UnderlierIDSource": "CUSIP", "UnderlierID": "037833100"}),
    );
    for (records, name, evidence) in [
        (vec![], "Supplied", Evidence::Provisional),
        (vec![lender(1, "Lent", "")], "Lent", Evidence::Confirmed),
        (
            vec![lender(1, "Lent", "Test code, not issued by the DSB")],
            "Supplied",
            Evidence::Provisional,
        ),
        (
            vec![lender(1, "Lent", ""), lender(2, "No name obtainable", "")],
            "Lent",
            Evidence::Confirmed,
        ),
        (
            vec![lender(2, "Later", ""), lender(1, "Earlier", "")],
            "Later",
            Evidence::Provisional,
        ),
    ] {
        let (folder, underliers, memory) =
            (tempfile::tempdir().unwrap(), supplied(), library(&records));
        let file = upi_core::Library::create(folder.path().join("lib.db")).unwrap();
        file.import(
            records
                .iter()
                .map(|record| upi_core::StoredRecord::from_json(&record.to_string()).unwrap()),
        )
        .unwrap();
        for library in [&memory as &dyn ReferenceData, &file] {
            let product = CATALOGUE
                .derive(&request.to_string(), &underliers.beside(library))
                .unwrap();
            assert_eq!(
                (
                    product.text("UnderlierName"),
                    product.evidence("UnderlierName")
                ),
                (Some(name), Some(evidence))
            );
            assert_eq!(product.text("UnderlyingInstrumentISIN"), Some(APPLE));
        }
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn with_names_supplied_nearly_every_example_is_complete() {
    let (underliers, empty) = (supplied(), MemoryLibrary::new());
    let is_complete = |example| {
        CATALOGUE
            .derive(example, &underliers.beside(&empty))
            .is_ok_and(|product| product.unresolved().count() == 0)
    };
    let products = CATALOGUE
        .products()
        .iter()
        .filter(|product| product.name().ends_with(".UPI"));
    let incomplete: Vec<_> = products
        .filter(|product| !is_complete(product.example()))
        .map(|product| product.name())
        .collect();
    assert!(incomplete.len() <= 10, "{incomplete:?}");
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn a_word_that_was_never_seen_is_unresolved_or_provisional() {
    let undefined = |asset: &str| {
        let swap = json!({"UnderlyingAssetType": asset, "NotionalSchedule": "Custom", "SingleorMultiCurrency": "Single Currency", "DeliveryType": "Cash"});
        derive(
            &example(
                "Other.Other.Undefined.UPI",
                json!({"Category": {"Swaps": {"Rates": swap}}}),
            ),
            &NoReferenceData,
        )
        .unwrap()
    };
    assert_eq!(
        undefined("Fixed - Fixed")["Derived"]["ShortName"],
        "NA/Rt Sw FxFx Cust Sccy Cs"
    );
    assert_eq!(undefined("Zero Coupon")["Unresolved"], json!(["ShortName"]));
    for (valuation, evidence) in [
        ("Vanilla", Evidence::Confirmed),
        ("Other", Evidence::Provisional),
        ("Asian", Evidence::Unresolved),
    ] {
        let changes = json!({"ValuationMethodorTrigger": valuation, "Underlying": {"UnderlyingAssetType": "Swaps"}});
        let product = CATALOGUE.derive(
            &example("Credit.Option.Non_Standard.UPI", changes).to_string(),
            &NoReferenceData,
        );
        assert_eq!(
            product.unwrap().graded_short_name().evidence(),
            evidence,
            "{valuation}"
        );
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn a_single_name_swaption_on_an_index_warns() {
    let request = example(
        "Credit.Option.Single_Name_Swaption.UPI",
        json!({"UnderlierID": upi(1)}),
    );
    for (asset_type, count) in [("Index", 1), ("Single Name", 0)] {
        let swap = record(
            "Credit.Swap.Non_Standard.UPI",
            &upi(1),
            json!({"UnderlyingAssetType": asset_type}),
            json!({}),
        );
        assert_eq!(
            CATALOGUE
                .derive(&request.to_string(), &library([&swap]))
                .unwrap()
                .warnings()
                .len(),
            count
        );
    }
}
