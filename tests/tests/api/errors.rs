//! What a bad document is told.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};
use upi_core::{CATALOGUE, FaultKind, NoReferenceData};
use upi_tests::{ndo, with};

fn example(product: &str, changes: Value) -> String {
    with(
        serde_json::from_str(CATALOGUE.product(product).unwrap().example()).unwrap(),
        changes,
    )
    .to_string()
}

#[test]
fn every_fault_comes_with_its_path_and_advice() {
    let request = with(
        ndo(),
        json!({"OptionType": "PUT", "UnderlierID": "CNH", "OtherUnderlierID": "UDS", "SettlementCurrency": null, "SettlementCcy": "USD"}),
    );
    let errors = CATALOGUE.validate(&request.to_string()).unwrap_err();
    let expected = [
        (
            "OptionType",
            FaultKind::NotAllowed,
            "did you mean PUTO? Allowed: ",
        ),
        ("OtherUnderlierID", FaultKind::NotAllowed, "USD"),
        (
            "SettlementCcy",
            FaultKind::Unexpected,
            "did you mean SettlementCurrency",
        ),
        (
            "UnderlierID",
            FaultKind::NotAllowed,
            "wants CNY, with Hong Kong",
        ),
        ("SettlementCurrency", FaultKind::Missing, "is required"),
    ];
    assert_eq!(errors.len(), expected.len(), "{errors}");
    for (fault, (key, kind, advice)) in errors.iter().zip(expected) {
        assert_eq!(
            (fault.path(), fault.kind()),
            (format!("/Attributes/{key}").as_str(), kind)
        );
        assert!(
            fault.message().contains(advice) && fault.message().len() < 300,
            "{fault}"
        );
    }
}

#[test]
fn a_quoted_number_is_named_as_such() {
    let errors = CATALOGUE
        .validate(&example(
            "Foreign_Exchange.Forward.NDF.InstRefDataReporting",
            json!({"PriceMultiplier": "3"}),
        ))
        .unwrap_err();
    assert!(
        errors[0].message().contains("write 3 without the quotes"),
        "{errors}"
    );
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn a_choice_reports_its_closest_branch() {
    let underlying = json!({"Underlying": {"UnderlierIDSource": "COIDX", "UnderlierID": "OTHR"}});
    let errors = CATALOGUE
        .validate(&example("Commodities.Swap.Single_Index.UPI", underlying))
        .unwrap_err();
    assert_eq!(
        errors
            .iter()
            .map(|fault| (fault.path(), fault.allowed()))
            .collect::<Vec<_>>(),
        [("/Attributes/Underlying/UnderlierID", &["OTHER"][..])]
    );
    let errors = CATALOGUE
        .validate(&example(
            "Commodities.Swap.Swap.UPI",
            json!({"UnderlierID": "OIL-BRENT-IEC"}),
        ))
        .unwrap_err();
    assert!(
        errors[0].message().matches("BRENT").count() > 1 && errors[0].message().len() < 400,
        "{errors}"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4914), failure_persistence: None, ..ProptestConfig::with_cases(1000) })]

    #[test]
    fn damaged_text_is_refused_or_is_still_json(start in 0..330_usize, length in 0..8_usize, noise in r#"[\[\]{}",:\\0-9eE.+\-é\x00]{0,6}"#) {
        let mut text = ndo().to_string();
        text.replace_range(start.min(text.len())..(start + length).min(text.len()), &noise);
        if CATALOGUE.derive(&text, &NoReferenceData).is_ok() {
            prop_assert_eq!(serde_json::from_str::<Value>(&text).unwrap(), ndo());
        }
    }
}
