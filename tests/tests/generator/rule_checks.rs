//! The six checks that stop a build, drift, and bad rule files.

use serde_json::json;
use upi_codegen::Config;
use upi_tests::files::shared;

use crate::{NDO_RECORD, NDO_REQUEST, Release, file};

fn deriving(field: &str, value: &str) -> Release {
    Release::new().rule(&format!(
        "{{\n\"product\": \"Foreign_Exchange.Option.NDO\",\n\"derive\": {{\n{field:?}: {value:?}\n}}\n}}"
    ))
}

#[test]
fn a_rule_names_an_attribute_that_the_template_lacks() {
    deriving("UnderlierName", "{NotionalCurency}").fails_with(&[
        "own.json:4: /derive/UnderlierName: the rule names `NotionalCurency`, which the template lacks; did you mean NotionalCurrency",
        "template: Foreign_Exchange.Option.NDO.UPI.V1.json",
    ]);
    deriving("ShortNam", "NA/O")
        .fails_with(&["the rule names `ShortNam`, which the template lacks"]);
}

#[test]
fn a_table_misses_a_value() {
    Release::new()
        .add_ndo_value("ValuationMethodorTrigger", "Cliquet")
        .fails_with(&[
            "templates/rules/common.json:",
            "the table `valuation` misses `Cliquet`, which the template allows",
            r#"fix: add `"Cliquet": "..."` to its rows"#,
        ]);
}

#[test]
fn a_cfi_code_is_malformed() {
    deriving(
        "ClassificationType",
        "HFTA{ValuationMethodorTrigger|valuation}",
    )
    .fails_with(&["a CFI code has six letters, but this gives 5"]);
    deriving("ClassificationType", "HFTJVC").fails_with(&["own.json:4", "ISO 10962:2015", "J"]);
    deriving("ClassificationType", "HFTAV{OptionType}")
        .fails_with(&["its place 6 may be empty or hold more than one"]);
}

#[test]
fn a_short_name_can_be_too_long() {
    deriving("ShortName", "NA/O NDO {ValuationMethodorTrigger} {pair}").fails_with(&[
        "this short name can exceed 35 characters: `NA/O NDO Other Path Dependent",
        "has 37",
    ]);
}

#[test]
fn a_value_has_no_source_or_is_dropped() {
    let require = |section: &mut serde_json::Value| {
        section["properties"]["Venue"] = json!({"type": "string"});
        section["required"]
            .as_array_mut()
            .unwrap()
            .push("Venue".into());
    };
    Release::new()
        .edit(NDO_RECORD, "/properties/Derived", require)
        .fails_with(&["the record requires the derived field `Venue`, and nothing gives it"]);
    Release::new()
        .edit(NDO_RECORD, "/properties/Attributes", require)
        .fails_with(&["the record requires the attribute `Venue`, and nothing gives it"]);
    let release = Release::new().edit(NDO_REQUEST, "/properties/Attributes", require);
    release.fails_with(&["the request's `Venue` would be dropped, and the rule does not say so"]);
    assert_eq!(
        release
            .rule(r#"{"product": "Foreign_Exchange.Option.NDO", "drop": "Venue"}"#)
            .generate()
            .warnings(),
        [""; 0]
    );
}

#[test]
fn a_derived_value_is_outside_the_records_enum() {
    deriving("CFIDeliveryType", "Auction").fails_with(&[
        "`CFIDeliveryType` can be `Auction`, which the record template does not allow",
    ]);
}

#[test]
fn one_run_lists_every_misfit_and_drift_can_be_allowed() {
    let release = Release::new()
        .add_ndo_value("ValuationMethodorTrigger", "Cliquet")
        .add_ndo_value("OptionExerciseStyle", "ASIA");
    release.fails_with(&[
        "`valuation` misses `Cliquet`",
        "`style` misses `CALL,ASIA`",
        "`style_name` misses",
        "--allow-drift",
    ]);
    let generated = release.config().allow_drift(true).generate().unwrap();
    assert!(
        matches!(generated.warnings(), [only] if only.starts_with("Foreign_Exchange.Option.NDO.UPI has types but no derivation"))
    );
    let ndo = file(&generated, "upi/foreign_exchange/option/ndo.rs");
    assert!(ndo.contains("pub struct Request") && !ndo.contains("mod rules"));
    assert!(file(&generated, "upi/foreign_exchange/forward/ndf.rs").contains("mod rules"));
}

#[test]
fn a_users_row_adds_to_our_table() {
    let release = Release::new()
        .add_ndo_value("ValuationMethodorTrigger", "Cliquet")
        .rule(r#"{"table": "valuation", "rows": {"Cliquet": "P"}}"#);
    assert!(
        file(
            &release.generate(),
            "upi/foreign_exchange/option/ndo/rules.rs"
        )
        .contains(r#""P" = ValuationMethodOrTrigger::Cliquet"#)
    );
}

#[test]
fn bad_rule_files_name_the_place_and_the_cause() {
    let ndo = |body: &str| format!(r#"{{"product": "Foreign_Exchange.Option.NDO", {body}}}"#);
    for (text, cause) in [
        ("{\n\n\"product\": ".into(), "own.json:3: EOF while parsing"),
        (ndo(r#""derives": {}"#), "unknown field `derives`"),
        (
            ndo(r#""derive": {"ShortName": "NA/{"}"#),
            "expected a name, a number or 'text' at the end",
        ),
        (
            ndo(r#""like": "fx_optoin""#),
            "there is no family `fx_optoin`; did you mean fx_option",
        ),
        (
            ndo(r#""let": {"word": "{short}"}"#),
            "is defined in terms of itself",
        ),
        (
            ndo(r#""let": {"word": "{OptionType|nope}"}"#),
            "there is no table or function `nope`",
        ),
        (
            ndo(r#""let": {"word": "{OptionType|style}"}"#),
            "write `A,B|style`",
        ),
        (
            ndo(r#""evidence": {"ShortName": "sure"}"#),
            "this is no grade of evidence",
        ),
        (
            r#"{"family": "fx_option", "like": "fx_option"}"#.into(),
            "the family `fx_option` is like itself",
        ),
        (
            format!(
                r#"[{{"function": "again", "gives": "{{it|again}}{{it|again}}"}}, {}]"#,
                ndo(r#""let": {"word": "{OptionType|again}"}"#)
            ),
            "nests too deep",
        ),
        ("{}".into(), "an entry needs exactly one of"),
    ] {
        Release::new().rule(&text).fails_with(&[cause]);
    }
    let stray = Release::new()
        .rule(r#"{"product": "Foreign_Exchange.Option.NOD"}"#)
        .generate();
    assert!(
        stray.warnings()[0]
            .contains("no template is named Foreign_Exchange.Option.NOD; did you mean")
    );
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn the_earlier_release_fits_the_same_rules() {
    assert_eq!(
        Config::new()
            .templates(shared("dsb/2025-11"))
            .generate()
            .unwrap()
            .warnings(),
        [""; 0]
    );
}

#[test]
fn the_2021_code_and_its_texts_are_checked() {
    let ndo = |body: &str| {
        Release::new().rule(&format!(
            r#"{{"product": "Foreign_Exchange.Option.NDO", {body}}}"#
        ))
    };
    ndo(r#""cfi_2021": {"4": "A"}"#)
        .fails_with(&["own.json:1: /cfi_2021/4: ISO 10962:2021 does not allow `A` as letter 4"]);
    ndo(r#""cfi_2021": {"7": "A"}"#).fails_with(&["a CFI code has no such place"]);
    Release::new()
        .rule(r#"{"table": "cfi_text", "rows": {"*,SR,6,D": "Deliverable"}}"#)
        .fails_with(&["ISO 10962:2015 does not allow `D` as letter 6"]);
    // A rule from before the 2021 code may give a code that our mapping was not made for.
    assert!(
        deriving("ClassificationType", "HRMAVC")
            .generate()
            .warnings()
            .is_empty()
    );
}
