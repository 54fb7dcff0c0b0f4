//! What a rule has not seen: the file that records it, the build's warning, and the line that ends it.

use serde_json::{Value, json};
use upi_tests::command::Desk;
use upi_tests::files::{checkout, next_release, shared};

use crate::{NDO_RECORD, Release, file};

const NDO_RULES: &str = "upi/foreign_exchange/option/ndo/rules.rs";

fn with_venue(values: &[&str]) -> Release {
    Release::new().edit_ndo(|attributes| {
        attributes["properties"]["Venue"] = json!({"type": "string", "enum": values})
    })
}

/// The rule that ends the build's one warning.
fn offered_line(release: &Release) -> String {
    let generated = release.generate();
    let [warning] = generated.warnings() else {
        panic!("{:?}", generated.warnings())
    };
    warning[warning.find('{').unwrap()..].to_owned()
}

/// What a line reviews, without the digests of the words.
fn names_in(line: &str) -> Vec<String> {
    let line: Value = serde_json::from_str(line).unwrap();
    assert_eq!(line["product"], "Foreign_Exchange.Option.NDO");
    let entries = line["upi"]["reviewed"].as_array().unwrap().iter();
    let names = entries.map(|entry| entry.as_str().unwrap().to_owned());
    names.filter(|name| !name.contains('#')).collect()
}

#[test]
#[cfg_attr(
    any(catalogue, not(shared)),
    ignore = "needs ../shared, and the build with the bundled templates"
)]
fn what_was_seen_is_written_down_for_every_release() {
    let desk = Desk::default();
    next_release(&desk.path("next"));
    let mut releases = vec![checkout("templates"), desk.path("next")];
    let folders = std::fs::read_dir(shared("dsb"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    releases.extend(folders.filter(|folder| folder.join("codesets").is_dir()));
    let written = std::fs::read_to_string(checkout("templates/rules/seen.json")).unwrap();
    assert!(
        upi_codegen::seen_file(&releases, &[]).unwrap() == written,
        "templates/rules/seen.json is stale; docs/new-release.md says how to review and write it"
    );
}

#[test]
fn the_offered_line_marks_just_what_is_there_today() {
    let line = offered_line(&with_venue(&["A", "B"]));
    assert_eq!(names_in(&line), ["Venue", "Venue=A", "Venue=B"]);
    let reviewed = with_venue(&["A", "B"]).rule(&line).generate();
    assert_eq!(reviewed.warnings(), [""; 0]);
    assert!(!file(&reviewed, NDO_RULES).contains("unseen"));
    let later = with_venue(&["A", "B", "C"]).rule(&line);
    assert_eq!(names_in(&offered_line(&later)), ["Venue=C"]);
}

#[test]
fn a_new_currency_and_a_new_tool_tip_need_no_review() {
    let release = Release::new()
        .edit("codesets/ISOCurrencyCode.json", "/enum", |values| {
            values.as_array_mut().unwrap().push("ABC".into())
        })
        .edit_ndo(|attributes| {
            attributes["properties"]["OptionType"]["description"] = "Side".into()
        });
    assert_eq!(release.generate().warnings(), [""; 0]);
}

#[test]
fn a_new_derived_field_is_not_as_sure_as_its_family() {
    let release = Release::new().edit(NDO_RECORD, "/properties/Derived/properties", |fields| {
        fields["FXType"] = json!({"type": "string"})
    });
    assert!(offered_line(&release).contains("Derived/FXType"));
    assert!(file(&release.generate(), NDO_RULES).contains(r#"("FXType", Evidence::Provisional)"#));
}

#[test]
fn a_diff_names_what_needs_a_review_until_it_has_had_one() {
    let release = with_venue(&["A"]);
    let diff = |release: &Release| release.config().diff_from(checkout("templates")).unwrap();
    assert!(
        diff(&release)
            .to_string()
            .contains("until then:\n  Foreign_Exchange.Option.NDO.UPI: Venue\n")
    );
    let report: Value = serde_json::from_str(&diff(&release).to_json()).unwrap();
    let reviewed = release.rule(report["unreviewed"][0]["line"].as_str().unwrap());
    assert!(!diff(&reviewed).to_string().contains("review"));
}

#[test]
fn a_users_own_file_adds_to_what_was_seen() {
    let release = with_venue(&["A"]);
    let seen = upi_codegen::seen_file(&[release.templates()], &["*.NDO.*".into()]).unwrap();
    assert_eq!(release.rule(&seen).generate().warnings(), [""; 0]);
    let line = offered_line(&with_venue(&["A", "B"]).rule(&seen));
    assert_eq!(names_in(&line), ["Venue=B"]);
}

#[test]
fn parts_that_name_themselves_are_refused() {
    let product = json!({"request": "@a", "record": [], "derived": []});
    let seen = json!({"products": {"Foreign_Exchange.Option.NDO.UPI": product}, "parts": {"@a": {"A": "@a"}}});
    Release::new()
        .rule(&json!({"seen": seen}).to_string())
        .fails_with(&["own.json", "nests too deep"]);
}

#[test]
fn a_field_that_can_never_resolve_stops_the_build() {
    let narrowed = |field: &str, keyword: &str, limit: Value| {
        let pointer = format!("/properties/Derived/properties/{field}");
        Release::new().edit(NDO_RECORD, &pointer, |schema| schema[keyword] = limit)
    };
    for (field, keyword, limit) in [
        ("ClassificationType", "pattern", json!("^HFT[A-Z]{2}N$")),
        ("ShortName", "pattern", json!("^DSB/")),
        ("ShortName", "maxLength", json!(12)),
        ("UnderlierName", "pattern", json!("^[A-Z]{3}/[A-Z]{3}$")),
    ] {
        narrowed(field, keyword, limit).fails_with(&[&format!("`{field}` can never be resolved")]);
    }
    // One code is left, so the others are unresolved at run time.
    narrowed("ClassificationType", "pattern", json!("^HFTIAC$|^HFTIVC$")).generate();
}
