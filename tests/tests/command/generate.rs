//! `generate`, `diff` and `rule-schema`.

use serde_json::Value;
use upi_tests::command::Desk;
use upi_tests::files::{checkout, copy_templates, edit_json, files_under, json};

#[test]
fn check_and_diff_tell_by_their_status() {
    let desk = Desk::default();
    copy_templates(&checkout("templates"), &desk.path("new"));
    desk.run("generate --templates new --out out --check")
        .ends(1);
    assert!(!desk.path("out").exists());
    desk.run("generate --templates new --out out").ends(0);
    desk.run("generate --templates @templates --out out --check")
        .ends(0);
    desk.run("diff @templates new").ends(0);

    edit_json(&desk.path("new/codesets/ISOCurrencyCode.json"), |set| {
        set["enum"].as_array_mut().unwrap().push("ABC".into())
    });
    desk.run("diff @templates new")
        .ends(1)
        .says("values added ABC");
    desk.run("generate --templates new --out out --check")
        .ends(1)
        .says("out of date");
    desk.run("generate --templates nowhere --out out")
        .ends(2)
        .says("nowhere: there is no such folder");
}

#[test]
fn the_rule_schema_accepts_our_rules_and_refuses_a_typo() {
    let schema: Value =
        serde_json::from_str(&Desk::default().run("rule-schema").ends(0).out).unwrap();
    let validator = jsonschema::validator_for(&schema).unwrap();
    for path in files_under(&checkout("templates/rules")) {
        assert!(validator.is_valid(&json(&path)), "{}", path.display());
    }
    assert!(!validator.is_valid(&serde_json::json!({"product": "A.B.C", "derives": {}})));
}
