//! `diff`.

use serde_json::{Value, json};
use upi_tests::files::{checkout, shared};

use crate::{NDO_RECORD, NDO_REQUEST, Release};

/// Each change as its attribute, its kind and its impacts.
fn changes(release: &Release) -> Value {
    let report: Value = serde_json::from_str(
        &upi_codegen::diff(checkout("templates"), release.templates())
            .unwrap()
            .to_json(),
    )
    .unwrap();
    report["changes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|change| json!([change["attribute"], change["change"], change["impacts"]]))
        .collect()
}

#[test]
fn order_timestamps_and_tool_tips_do_not_count() {
    let release = Release::new()
        .edit(NDO_REQUEST, "", |template| {
            template["LastModifyDateTime"] = "2026-01-01T00:00:00".into()
        })
        .edit_ndo(|attributes| {
            attributes["required"].as_array_mut().unwrap().reverse();
            let valuation = &mut attributes["properties"]["ValuationMethodorTrigger"];
            valuation["enum"].as_array_mut().unwrap().reverse();
            valuation["description"] = "words".into();
        });
    assert_eq!(changes(&release), json!([]));
}

#[test]
fn each_change_is_shown_once_with_what_it_breaks() {
    let isin_request =
        "ISIN/Foreign_Exchange/Request.Foreign_Exchange.Forward.NDF.InstRefDataReporting.json";
    let multiplier = |keyword: &str, value: Value| {
        Release::new().edit(
            isin_request,
            "/properties/Attributes/properties/PriceMultiplier",
            |schema| schema[keyword] = value,
        )
    };
    let currencies = |change: fn(&mut Vec<Value>)| {
        Release::new().edit("codesets/ISOCurrencyCode.json", "/enum", |values| {
            change(values.as_array_mut().unwrap())
        })
    };
    let both = json!(["breaks_documents", "breaks_rust"]);
    for (release, expected) in [
        (
            currencies(|values| values.push("ABC".into())),
            json!(["ISOCurrencyCode", "values added", ["harmless"]]),
        ),
        (
            currencies(|values| _ = values.pop()),
            json!(["ISOCurrencyCode", "values removed", both]),
        ),
        (
            Release::new().add_ndo_value("ValuationMethodorTrigger", "Barrier"),
            json!(["ValuationMethodorTrigger", "values added", ["breaks_rust"]]),
        ),
        (
            Release::new().add_ndo_value("ValuationMethodorTrigger", "Cliquet"),
            json!([
                "ValuationMethodorTrigger",
                "values added",
                ["needs_rule", "breaks_rust"]
            ]),
        ),
        (
            Release::new().edit_ndo(|attributes| {
                attributes["properties"]["Venue"] = json!({"type": "string"})
            }),
            json!(["Venue", "optional attribute added", ["breaks_rust"]]),
        ),
        (
            Release::new().edit(isin_request, "/properties/Attributes/required", |keys| {
                keys.as_array_mut().unwrap().push("DeliveryType".into())
            }),
            json!(["DeliveryType", "newly required", both]),
        ),
        (
            multiplier("type", json!("integer")),
            json!(["PriceMultiplier", "retyped", both]),
        ),
        (
            multiplier("minimum", json!(0.5)),
            // The request and the record no longer share a type.
            json!(["PriceMultiplier", "limits changed", both]),
        ),
        (
            multiplier("minimum", json!(-1)),
            json!([
                "PriceMultiplier",
                "limits changed",
                ["needs_rule", "breaks_rust"]
            ]),
        ),
        (
            multiplier("default", json!(2)),
            json!(["PriceMultiplier", "default changed", ["breaks_documents"]]),
        ),
    ] {
        assert_eq!(changes(&release), json!([expected]));
    }
}

#[test]
fn products_and_versions_come_and_go() {
    let release = Release::new();
    let path = |name: &str| release.templates().join(name);
    std::fs::rename(path(NDO_RECORD), path(&NDO_RECORD.replace("V1", "V2"))).unwrap();
    std::fs::remove_dir_all(path("UPI/Rates")).unwrap();
    let kinds: Vec<_> = changes(&release)
        .as_array()
        .unwrap()
        .iter()
        .map(|change| change[1].clone())
        .collect();
    assert_eq!(
        kinds,
        [
            "product removed",
            "record version removed",
            "record version added"
        ]
    );
}

#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
fn a_real_release_fits_two_screens() {
    let report = upi_codegen::diff(shared("dsb/2025-11"), shared("dsb/2026-07"))
        .unwrap()
        .to_string();
    assert!(report.lines().count() < 60, "{report}");
    assert!(
        [
            "Total_Return_Swap_Basket",
            "values removed RIC",
            "values added Rolling spot"
        ]
        .iter()
        .all(|change| report.contains(change)),
        "{report}"
    );
}

#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
fn our_templates_accept_what_the_dsbs_do() {
    let report: Value = serde_json::from_str(
        &upi_codegen::diff(checkout("templates"), shared("dsb/2026-07"))
            .unwrap()
            .to_json(),
    )
    .unwrap();
    // Ours have words of their own, and fewer products to share types with.
    let is_beside_documents = |change: &Value| {
        [
            "product added",
            "Rust items changed",
            "title changed",
            "elaboration changed",
        ]
        .contains(&change["change"].as_str().unwrap())
    };
    let changes = report["changes"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|change| !is_beside_documents(change));
    assert_eq!(changes.collect::<Vec<_>>(), [&Value::Null; 0]);
}
