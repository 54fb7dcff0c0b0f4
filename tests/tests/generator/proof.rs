//! The proof that every valid request derives or is refused by name.

use serde_json::{Value, json};
use upi_codegen::Config;
use upi_tests::command::Output;
use upi_tests::files::{checkout, next_release};

use crate::{NDO_RECORD, NDO_REQUEST, Release, file};

fn with_venue(request: Value, record: Value) -> Release {
    let set = |schema: Value| move |properties: &mut Value| properties["Venue"] = schema;
    let properties = "/properties/Attributes/properties";
    Release::new()
        .edit(NDO_REQUEST, properties, set(request))
        .edit(NDO_RECORD, properties, set(record))
}

#[test]
fn a_gap_names_the_attribute_the_templates_a_request_and_the_fix() {
    let release = with_venue(
        json!({"type": "string", "enum": ["A", "B"]}),
        json!({"type": "string", "enum": ["A", "C"]}),
    );
    release.fails_with(&[
        "a valid request becomes no record: `Venue` can be `B`",
        "Request.Foreign_Exchange.Option.NDO.UPI.json, Foreign_Exchange.Option.NDO.UPI.V1.json",
        r#""Venue":"B""#,
        "fix: refuse such requests under `checks`",
        "--allow-drift",
    ]);
    let report = upi_codegen::diff(checkout("templates"), release.templates())
        .unwrap()
        .to_string();
    assert!(
        report.starts_with("needs a rule") && report.contains("(Foreign_Exchange.Option.NDO)"),
        "{report}"
    );
    release.rule(r#"{"product": "Foreign_Exchange.Option.NDO", "checks": {"venue": {"if": "Venue? = 'B'", "message": "Not there."}}}"#).generate();
}

#[test]
fn every_kind_of_limit_is_covered() {
    let list = |most: u8| json!({"type": "array", "items": {"type": "string"}, "maxItems": most});
    let branch = |key: &str| json!({"type": "object", "properties": {key: {"type": "boolean"}}, "required": [key], "additionalProperties": false});
    for (wide, narrow) in [
        (
            json!({"type": "integer", "maximum": 10}),
            json!({"type": "integer", "maximum": 9}),
        ),
        (
            json!({"type": "number", "minimum": 0}),
            json!({"type": "number", "minimum": 0, "exclusiveMinimum": true}),
        ),
        (json!({"type": "number"}), json!({"type": "integer"})),
        (
            json!({"type": "string", "maxLength": 5}),
            json!({"type": "string", "maxLength": 4}),
        ),
        (
            json!({"type": "string"}),
            json!({"type": "string", "pattern": "^[A-Z]+$"}),
        ),
        (list(3), list(2)),
    ] {
        with_venue(wide.clone(), narrow.clone())
            .fails_with(&["a valid request becomes no record: `Venue`"]);
        with_venue(narrow, wide).generate();
    }
    let both = json!({"type": "object", "properties": {"A": {"type": "boolean"}, "B": {"type": "boolean"}}, "additionalProperties": false});
    with_venue(both, json!({"oneOf": [branch("A"), branch("B")]}))
        .fails_with(&["a valid request becomes no record"]);
    Release::new()
        .edit(NDO_REQUEST, "/properties/Attributes/required", |keys| {
            keys.as_array_mut()
                .unwrap()
                .retain(|key| key != "SettlementCurrency")
        })
        .fails_with(&["`SettlementCurrency` can be missing"]);
}

#[test]
fn nothing_in_a_template_is_dropped_unseen() {
    let bounded = |limit: &str| {
        let release = with_venue(
            json!({"type": "number", "maximum": 4242}),
            json!({"type": "number"}),
        );
        let name = format!("templates/{NDO_REQUEST}");
        release
            .0
            .write(&name, release.0.read(&name).replace("4242", limit));
        release
    };
    let (exact, rounded) = (bounded("99999999999.9999999999"), bounded("100000000000.0"));
    assert!(
        exact
            .generate()
            .files()
            .any(|(_, text)| text.replace('.', "").contains(&"9".repeat(21)))
    );
    assert!(
        upi_codegen::diff(exact.templates(), rounded.templates())
            .unwrap()
            .to_string()
            .contains("limits changed")
    );

    with_venue(
        json!({"enum": [1, 2, 3], "minimum": 2}),
        json!({"enum": [2, 3]}),
    )
    .generate();
    with_venue(
        json!({"format": "date", "oneOf": [{"type": "string"}]}),
        json!({"type": "string"}),
    )
    .fails_with(&["the format `date`"]);
    let escaped = json!({"$ref": "../../codesets/ISO%43urrencyCode.json"});
    assert!(
        file(
            &with_venue(escaped.clone(), escaped).generate(),
            "upi/foreign_exchange/option/ndo.rs"
        )
        .contains("pub venue: Option<codes::Currency>")
    );
}

#[test]
fn a_code_set_is_read_only_if_a_rule_uses_it() {
    let release = Release::new().rule(r#"{"family": "unused", "note": "listed:Broken"}"#);
    release.0.write("templates/codesets/Broken.json", "{");
    release.generate();
    release
        .rule(r#"{"family": "unused", "let": {"a": "{it | listed: \u0042roken}"}}"#)
        .fails_with(&["Broken.json:1"]);
}

#[test]
#[cfg_attr(catalogue, ignore = "the build with the bundled templates runs it")]
fn allowing_drift_takes_a_clear_yes_or_no() {
    let release = Release::new().add_ndo_value("ValuationMethodorTrigger", "Cliquet");
    let run = |value| {
        Output::of(
            release
                .0
                .command("generate --templates templates --out out")
                .env("UPI_ALLOW_DRIFT", value),
            b"",
        )
    };
    run("off").ends(2).says("misses `Cliquet`");
    run("flase").ends(2).says("UPI_ALLOW_DRIFT is \"flase\"");
    run("Yes").ends(0);
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn the_next_release_fits_the_same_rules() {
    let folder = tempfile::tempdir().unwrap();
    next_release(folder.path());
    assert_eq!(
        Config::new()
            .templates(folder.path())
            .generate()
            .unwrap()
            .warnings(),
        [""; 0]
    );
}
