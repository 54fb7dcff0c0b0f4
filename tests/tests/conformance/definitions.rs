//! The worked examples and mapping tables of the five founding products' definitions.

use serde_json::{Value, json};
use upi_core::{CATALOGUE, FaultKind, NoReferenceData};
use upi_tests::{ndo, record, request, upi, with};

use crate::{derive, library};

fn derived(request: &Value) -> Value {
    derive(request, &NoReferenceData).unwrap()["Derived"].take()
}

fn vol_var() -> Value {
    let changes = json!({"OtherUnderlierID": "EUR", "DeliveryType": "CASH", "OptionType": null, "OptionExerciseStyle": null, "ValuationMethodorTrigger": null});
    request(
        "Foreign_Exchange.Forward.Vol_Var.UPI",
        with(ndo(), changes)["Attributes"].take(),
    )
}

fn multi_exotic(base: &str, trigger: &str, delivery: &str) -> Value {
    request(
        "Commodities.Swap.Multi_Exotic_Swap.UPI",
        json!({"BaseProduct": base, "ReturnorPayoutTrigger": trigger, "DeliveryType": delivery}),
    )
}

fn ndf(first: &str, second: &str) -> Value {
    let attributes = json!({"NotionalCurrency": first, "OtherNotionalCurrency": second, "SettlementCurrency": "USD", "ExpiryDate": "2023-11-02"});
    request(
        "Foreign_Exchange.Forward.NDF.InstRefDataReporting",
        attributes,
    )
}

fn swaption() -> Value {
    let attributes = json!({
        "UnderlierID": upi(1), "UnderlierIDSource": "UPI", "NotionalCurrency": "EUR", "OptionType": "CALL",
        "OptionExerciseStyle": "AMER", "ValuationMethodorTrigger": "Vanilla", "DeliveryType": "PHYS",
    });
    request("Rates.Option.Swaption.UPI", attributes)
}

fn swap(asset_type: &str) -> Value {
    record(
        "Rates.Swap.Basis.UPI",
        &upi(1),
        json!({}),
        json!({"ShortName": "NA/Swap Flt Flt EUR", "UnderlyingAssetType": asset_type}),
    )
}

fn derived_swaption(asset_type: &str, changes: Value) -> Value {
    derive(&with(swaption(), changes), &library(&[swap(asset_type)])).unwrap()["Derived"].take()
}

fn letter(derived: &Value, position: usize) -> &str {
    &derived["ClassificationType"].as_str().unwrap()[position - 1..position]
}

#[test]
fn worked_examples() {
    assert_eq!(
        derived(&ndo()),
        json!({
            "ClassificationType": "HFTDVC", "ShortName": "NA/O NDO Put RUB USD", "UnderlierName": "RUB USD", "UnderlyingAssetType": "Spot",
            "CFIOptionStyleandType": "European-Put", "DeliveryType": "CASH", "CFIDeliveryType": "Cash",
        })
    );
    assert_eq!(
        derived(&vol_var()),
        json!({
            "ClassificationType": "JFRXFC", "ShortName": "NA/Fwd VolVar EUR USD", "UnderlierName": "EUR USD", "UnderlyingAssetType": "Forward",
            "ReturnorPayoutTrigger": "Forward price of underlying instrument", "CFIDeliveryType": "Cash",
        })
    );
    assert_eq!(
        derived_swaption("Basis Swap (Float - Float)", json!({})),
        json!({
            "ClassificationType": "HRABVP", "ShortName": "NA/O Call Amr Flt Flt EUR", "UnderlierName": "NA/Swap Flt Flt EUR",
            "UnderlyingAssetType": "Basis Swap (Float - Float)", "CFIOptionStyleandType": "American-Call", "CFIDeliveryType": "Physical",
        })
    );
    assert_eq!(
        derived(&multi_exotic(
            "MCEX",
            "Contract for Difference (CFD)",
            "CASH"
        )),
        json!({
            "ClassificationType": "STQCXC", "ShortName": "NA/Swap MCEX", "UnderlierName": "Basket", "UnderlierCharacteristic": "Basket",
            "UnderlyingAssetType": "Multi Commodity", "CFIDeliveryType": "Cash",
        })
    );
    assert_eq!(
        derived(&ndf("INR", "CAD")),
        json!({
            "ClassificationType": "JFTXFC", "ShortName": "NA/Fwd NDF CAD INR 20231102", "FullName": "Foreign_Exchange Forward NDF CAD INR 20231102",
            "CommodityDerivativeIndicator": "FALSE", "IssuerorOperatoroftheTradingVenueIdentifier": "NA", "FXType": "FXCR",
            "UnderlyingAssetType": "Spot", "ReturnorPayoutTrigger": "Forward price of underlying instrument",
        })
    );
}

#[test]
fn option_types_and_styles() {
    let types = [
        ("CALL", "Call", "Call", "Call"),
        ("PUTO", "Put", "Put", "P"),
        ("OPTL", "Chooser", "O", "Opt"),
    ];
    let styles = [
        ("EURO", "European", "Epn"),
        ("AMER", "American", "Amr"),
        ("BERM", "Bermudan", "Brm"),
    ];
    let rows = types
        .into_iter()
        .flat_map(|kind| styles.map(|style| (kind, style)));
    for (((kind, kind_name, fx_word, rates_word), (style, style_name, style_word)), expected) in
        rows.zip("ABCDEFGHI".chars())
    {
        let changes = json!({"OptionType": kind, "OptionExerciseStyle": style});
        let fx = derived(&with(
            with(ndo(), json!({"UnderlierID": "EUR"})),
            changes.clone(),
        ));
        let rates = derived_swaption("Other", changes);
        for derived in [&fx, &rates] {
            assert_eq!(letter(derived, 4), expected.to_string());
            assert_eq!(
                derived["CFIOptionStyleandType"],
                format!("{style_name}-{kind_name}")
            );
        }
        assert_eq!(fx["ShortName"], format!("NA/O NDO {fx_word} EUR RUB"));
        assert_eq!(
            rates["ShortName"],
            format!("NA/O {rates_word} {style_word} Oth EUR")
        );
    }
}

#[test]
fn a_reversed_pair_flips_call_and_put_but_not_a_chooser() {
    for (given, stored) in [("CALL", "PUTO"), ("PUTO", "CALL"), ("OPTL", "OPTL")] {
        let attributes = derive(&with(ndo(), json!({"OptionType": given})), &NoReferenceData)
            .unwrap()["Attributes"]
            .take();
        assert_eq!(
            [
                &attributes["NotionalCurrency"],
                &attributes["OtherNotionalCurrency"],
                &attributes["OptionType"]
            ],
            ["RUB", "USD", stored]
        );
    }
}

#[test]
fn valuation_methods() {
    let methods = [
        "Vanilla",
        "Asian",
        "Lookback",
        "Other Path Dependent",
        "Other",
        "Digital (Binary)",
        "Barrier",
        "Digital Barrier",
    ];
    for (position, (method, expected)) in methods
        .into_iter()
        .zip(["V", "A", "L", "P", "M", "D", "B", "G"])
        .enumerate()
    {
        let changes = json!({"ValuationMethodorTrigger": method});
        assert_eq!(
            letter(&derived_swaption("Other", changes.clone()), 5),
            expected
        );
        let fx = derive(&with(ndo(), changes), &NoReferenceData);
        assert_eq!(
            fx.as_ref()
                .ok()
                .map(|product| letter(&product["Derived"], 5)),
            (position < 5).then_some(expected)
        );
    }
}

#[test]
fn delivery_types() {
    for (delivery, expected, of_option, of_swap) in [
        ("CASH", "C", "Cash", "Cash"),
        ("PHYS", "P", "Physical", "Physical"),
        ("OPTL", "E", "Elect at Exercise", "Elect at Settlement"),
    ] {
        let mut rows = vec![
            (
                derived_swaption("Other", json!({"DeliveryType": delivery})),
                of_option,
            ),
            (
                derived(&multi_exotic("AGRI", "Total Return", delivery)),
                of_swap,
            ),
        ];
        rows.extend((delivery != "OPTL").then(|| {
            (
                derived(&with(vol_var(), json!({"DeliveryType": delivery}))),
                of_swap,
            )
        }));
        for (derived, name) in rows {
            assert_eq!(
                (letter(&derived, 6), &derived["CFIDeliveryType"]),
                (expected, &json!(name))
            );
        }
    }
}

#[test]
fn base_products() {
    for (base, expected, asset_type) in [
        ("AGRI", "A", "Agriculture"),
        ("NRGY", "J", "Energy"),
        ("ENVR", "N", "Environmental"),
        ("FRGT", "G", "Freight"),
        ("FRTL", "S", "Fertilizer"),
        ("METL", "K", "Metals"),
        ("MCEX", "Q", "Multi Commodity"),
        ("PAPR", "T", "Paper"),
        ("POLY", "P", "Polypropylene Products"),
        ("INDP", "M", "Other"),
        ("INFL", "M", "Other"),
        ("OEST", "M", "Other"),
        ("OTHC", "M", "Other"),
        ("OTHR", "M", "Other"),
    ] {
        let derived = derived(&multi_exotic(base, "Total Return", "CASH"));
        assert_eq!(
            [
                &derived["ClassificationType"],
                &derived["UnderlyingAssetType"],
                &derived["ShortName"]
            ],
            [
                &format!("ST{expected}TXC"),
                asset_type,
                &format!("NA/Swap {base}")
            ]
        );
    }
}

#[test]
fn swaption_asset_types() {
    for (of_swap, expected, word) in [
        ("Basis Swap (Float - Float)", "A", "Flt Flt"),
        ("Fixed - Floating", "C", "Fxd Flt"),
        ("Fixed - Fixed", "D", "Fxd Fxd"),
        ("Inflation Rate Index", "G", "Infl Idx"),
        ("Overnight Index Swap (OIS)", "H", "OIS"),
        ("Zero Coupon", "M", "Oth"),
        ("Other", "M", "Oth"),
    ] {
        let derived = derived_swaption(of_swap, json!({}));
        assert_eq!(
            (letter(&derived, 3), &derived["ShortName"]),
            (expected, &json!(format!("NA/O Call Amr {word} EUR")))
        );
        assert_eq!(
            derived["UnderlyingAssetType"],
            if expected == "M" { "Other" } else { of_swap }
        );
    }
}

#[test]
fn fx_types() {
    for major in ["AUD", "CAD", "CHF", "EUR", "GBP", "JPY", "SEK"] {
        assert_eq!(
            [
                &derived(&ndf(major, "USD"))["FXType"],
                &derived(&ndf("NOK", major))["FXType"]
            ],
            ["FXMJ", "FXCR"]
        );
    }
    assert_eq!(derived(&ndf("BRL", "INR"))["FXType"], "FXEM");
}

#[test]
fn identical_currencies_and_physical_ndfs_are_refused() {
    for request in [
        with(ndo(), json!({"OtherUnderlierID": "USD"})),
        with(vol_var(), json!({"OtherUnderlierID": "USD"})),
        ndf("CNY", "CNY"),
    ] {
        assert_eq!(
            derive(&request, &NoReferenceData).unwrap_err()[0].message(),
            "Error: Notional Currency and Other Notional Currency cannot be identical."
        );
    }
    let physical = with(ndf("CAD", "INR"), json!({"DeliveryType": "PHYS"}));
    assert!(CATALOGUE.validate(&physical.to_string()).is_ok());
    assert_eq!(
        derive(&physical, &NoReferenceData).unwrap_err()[0].path(),
        "/Attributes/DeliveryType"
    );
}

#[test]
fn an_unfit_underlier_says_why() {
    let (mut deleted, mut option) = (swap("Other"), swap("Other"));
    deleted["Identifier"]["Status"] = json!("Deleted");
    option["Header"]["InstrumentType"] = json!("Option");
    for (records, cause) in [
        (vec![], "is missing"),
        (vec![deleted], "is deleted"),
        (vec![option], "is not a Rates swap"),
    ] {
        let errors = derive(&swaption(), &library(&records)).unwrap_err();
        assert_eq!(
            (errors[0].kind(), errors[0].path()),
            (FaultKind::Underlier, "/Attributes/UnderlierID")
        );
        assert!(errors[0].message().contains(cause), "{errors}");
    }
}

#[test]
fn an_isin_maps_to_its_upi_request() {
    let parent: Value = serde_json::from_str(
        &CATALOGUE
            .parent(&ndf("INR", "CAD").to_string(), &NoReferenceData)
            .unwrap(),
    )
    .unwrap();
    let attributes = json!({"UnderlierID": "CAD", "UnderlierIDSource": "CCY", "OtherUnderlierID": "INR", "OtherUnderlierIDSource": "CCY", "SettlementCurrency": "USD"});
    assert_eq!(
        parent,
        request("Foreign_Exchange.Forward.NDF.UPI", attributes)
    );
}
