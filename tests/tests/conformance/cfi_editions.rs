//! The 2021 CFI code, and the list that holds both editions.

use serde_json::{Value, json};
use upi_core::{CATALOGUE, Derivation, Evidence, NoReferenceData, Outcome, Resolved};
use upi_tests::ndo;

use crate::real_records::{cases, records, verified};
use crate::{REAL_RECORDS, assert_none, example};

fn derived(request: &Value) -> Derivation {
    CATALOGUE
        .derive(&request.to_string(), &NoReferenceData)
        .unwrap()
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn every_real_list_is_reproduced_exactly() {
    let listed: Vec<_> = records()
        .into_iter()
        .filter(|record| record["Derived"].get("CFI").is_some())
        .collect();
    let (cases, mut failures, mut derived) = (cases(), Vec::new(), 0);
    for record in &listed {
        let agrees = verified(record)
            .fields
            .iter()
            .any(|field| field.field == "CFI" && field.outcome == Outcome::Agrees);
        failures.extend(
            (!agrees).then(|| format!("{}: its list is not verified", record["Identifier"]["UPI"])),
        );
        let Some(case) = cases
            .iter()
            .find(|case| case["code"] == record["Identifier"]["UPI"])
        else {
            continue;
        };
        let mut product = CATALOGUE
            .derive(&case["request"].to_string(), &*REAL_RECORDS)
            .unwrap();
        product.add_cfi_list();
        let list = serde_json::to_value(&product).unwrap()["Derived"]["CFI"].take();
        failures.extend(
            (list != record["Derived"]["CFI"]).then(|| format!("{}: {list}", case["code"])),
        );
        derived += 1;
    }
    assert_none(&failures);
    assert!(
        listed.len() >= 60 && derived >= 48,
        "{derived} of {}",
        listed.len()
    );
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn verifying_checks_a_lists_codes_and_texts() {
    let has_list = |record: &Value| {
        record["Header"]["UseCase"] == "CapFloor" && record["Derived"].get("CFI").is_some()
    };
    let real = records().into_iter().find(has_list).unwrap();
    let outcome = |pointer: &str, value: Value| {
        let mut record = real.clone();
        *record.pointer_mut(pointer).unwrap() = value;
        let verification = CATALOGUE
            .verify(&record.to_string(), &NoReferenceData)
            .unwrap();
        verification
            .fields
            .into_iter()
            .find(|field| field.field == "CFI")
            .unwrap()
            .outcome
    };
    assert_eq!(outcome("/Identifier/Status", json!("New")), Outcome::Agrees);
    assert!(matches!(
        outcome(
            "/Derived/CFI/0/Value",
            real["Derived"]["ClassificationType"].clone()
        ),
        Outcome::Differs { .. }
    ));
    let (recorded, derived) = (Some("\"Ratez\"".into()), Some("\"Rates\"".into()));
    assert_eq!(
        outcome("/Derived/CFI/1/Group/Value", json!("Ratez")),
        Outcome::Differs { recorded, derived }
    );
}

#[test]
fn an_inferred_code_is_provisional_and_a_list_with_an_unseen_text_is_unresolved() {
    let mut product = derived(&ndo());
    assert_eq!(product.cfi_2021().at_least(Evidence::Provisional), "HFTJVC");
    assert_eq!(
        product.cfi_2021().at_least(Evidence::Documented),
        Resolved::Unresolved
    );
    product.add_cfi_list();
    assert_eq!(product.unresolved().collect::<Vec<_>>(), ["CFI"]);
    let basket = derived(&example(
        "Commodities.Swap.Multi_Exotic_Swap.UPI",
        json!({}),
    ));
    assert_eq!(basket.cfi_2021().evidence(), Evidence::Unresolved);
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn the_later_edition_changes_the_letters_that_it_should() {
    for (product, changes, code, evidence) in [
        (
            "Rates.Swap.Fixed_Float.UPI",
            json!({"DeliveryType": "PHYS"}),
            "SRCCSD",
            Evidence::Confirmed,
        ),
        (
            "Rates.Swap.Fixed_Fixed.UPI",
            json!({"DeliveryType": "CASH"}),
            "SRDCSN",
            Evidence::Provisional,
        ),
        (
            "Rates.Option.CapFloor.UPI",
            json!({"OptionType": "PUTO", "DeliveryType": "CASH"}),
            "HREDFC",
            Evidence::Confirmed,
        ),
        (
            "Foreign_Exchange.Forward.Rolling_Spot.UPI",
            json!({"DeliveryType": "CASH"}),
            "JFTXRC",
            Evidence::Provisional,
        ),
        (
            "Rates.Forward.Debt.UPI",
            json!({"ReturnorPayoutTrigger": "CFD", "DeliveryType": "CASH"}),
            "JRMXCC",
            Evidence::Provisional,
        ),
    ] {
        let later = derived(&example(product, changes)).cfi_2021();
        assert_eq!(
            (later.at_least(evidence), later.evidence()),
            (Resolved::Known(code.parse().unwrap()), evidence)
        );
    }
}
