//! The release's library, rule files and output.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use serde_json::Value;
use upi_codegen::Config;
use upi_tests::command::Desk;
use upi_tests::files::{checkout, files_under, json, json_lines};

fn fixture(name: &str) -> Vec<u8> {
    fs::read(checkout("tests/fixtures/83dd64d").join(name)).unwrap()
}

fn fixture_text(name: &str) -> String {
    String::from_utf8(fixture(name)).unwrap()
}

fn desk() -> Desk {
    let desk = Desk::default();
    desk.write("library.db", fixture("library.db"))
        .write("trades.csv", fixture("trades.csv"));
    desk
}

#[test]
fn its_library_opens_whole_and_takes_more() {
    let desk = desk();
    let held = desk.run("library find library.db").ends(0).documents();
    assert!(
        json_lines(&fixture_text("records.jsonl"))
            .iter()
            .all(|record| held.contains(record))
    );
    assert_eq!(held.len(), 5);
    desk.run("library find library.db NotionalCurrency=RUB ndo")
        .says("1 found");
    assert!(
        fs::read(desk.path("library.db")).unwrap() == fixture("library.db"),
        "reading changed the file"
    );

    desk.run("derive trades.csv --issue --library library.db")
        .ends(0);
    desk.run("library info library.db").says("Format version 2");
    desk.run("library find library.db NotionalCurrency=RUB")
        .says("1 found");
    let more = desk.run("library find library.db").ends(0).documents();
    assert!(more.len() == 6 && held.iter().all(|record| more.contains(record)));
}

#[test]
fn a_library_of_format_version_2_opens_whole() {
    let desk = Desk::default();
    desk.write("library.db", fixture("../cbe82dd/library.db"));
    let held = desk.run("library find library.db").ends(0).documents();
    let records = json_lines(&fixture_text("records.jsonl"));
    assert!(held.len() == records.len() && records.iter().all(|record| held.contains(record)));
    desk.run("library find library.db NotionalCurrency=RUB ndo")
        .says("1 found");
}

#[test]
fn its_output_keeps_every_key_and_column() {
    let desk = desk();
    let (then, now) = (
        json_lines(&fixture_text("derived.jsonl")),
        desk.run("derive trades.csv --library library.db")
            .documents(),
    );
    assert_eq!(then.len(), now.len());
    for (then, now) in then.iter().zip(&now) {
        let kept = then
            .as_object()
            .unwrap()
            .iter()
            .filter(|(key, _)| *key != "Columns");
        kept.for_each(|(key, value)| assert_eq!(&now[key], value, "{key}"));
        assert_eq!(now["Columns"]["Trade"], then["Columns"]["Trade"]);
    }
    let (then, now) = (
        fixture_text("derived.csv"),
        desk.run("derive trades.csv --library library.db --format csv"),
    );
    assert_eq!(then.lines().count(), now.out.lines().count());
    // The release also wrote four empty twins of other products' attributes, which was a fault.
    let without_twins = |line: &str| {
        let cells: Vec<_> = line.split(',').collect();
        [&cells[..1], &cells[5..]].concat().join(",")
    };
    then.lines()
        .map(without_twins)
        .zip(now.out.lines())
        .for_each(|(then, now)| assert!(now.starts_with(&then), "{then}\n{now}"));
}

#[test]
fn its_rule_files_still_fit() {
    let generated = Config::new()
        .rules(checkout("tests/fixtures/83dd64d/rules"))
        .generate()
        .unwrap();
    assert!(generated.warnings().is_empty());
    assert!(
        generated
            .files()
            .any(|(_, text)| text.contains("NA/O Own "))
    );
}

#[test]
fn a_mapping_gives_what_it_gave() {
    let desk = Desk::default();
    desk.write("mapping.toml", fixture("../e790443/mapping.toml"))
        .write("trades.csv", fixture("../e790443/trades.csv"));
    let then = json_lines(&fixture_text("../e790443/derived.jsonl"));
    let now = desk.run("derive trades.csv --map mapping.toml").ends(0);
    assert_eq!(now.documents().len(), then.len());
    for (then, now) in then.iter().zip(now.documents()) {
        for (key, value) in then.as_object().unwrap() {
            assert_eq!(&now[key], value, "{key}");
        }
    }
}

#[test]
fn a_seen_file_and_a_reviewed_line_keep_their_effect() {
    let own = checkout("tests/fixtures/e790443");
    let config = Config::new().templates(own.join("templates"));
    let generated = config.rules(own.join("rules")).generate().unwrap();
    let [warning] = generated.warnings() else {
        panic!("{:?}", generated.warnings())
    };
    assert!(warning.contains("has not seen Desk, so"), "{warning}");
}

fn add_names(entry: &Value, names: &mut BTreeSet<String>) {
    for (key, value) in entry.as_object().into_iter().flatten() {
        match (key.as_str(), value) {
            ("family" | "table" | "function", Value::String(name)) => {
                _ = names.insert(format!("{key} {name}"))
            }
            ("let", Value::Object(lets)) => {
                names.extend(lets.keys().map(|name| format!("let {name}")))
            }
            _ => add_names(value, names),
        }
    }
}

#[test]
fn every_name_that_a_rule_could_use_is_still_there() {
    let mut names = BTreeSet::new();
    for file in files_under(&checkout("templates/rules"))
        .iter()
        .map(|path| json(path))
    {
        file.as_array()
            .unwrap_or(&vec![file.clone()])
            .iter()
            .for_each(|entry| add_names(entry, &mut names));
    }
    let released = fixture_text("rule-names.txt") + &fixture_text("../e790443/rule-names.txt");
    assert_eq!(
        released
            .lines()
            .filter(|name| !names.contains(*name))
            .collect::<Vec<_>>(),
        [""; 0]
    );
}

#[test]
fn generating_again_replaces_all_of_its_code() {
    let (desk, old) = (
        Desk::default(),
        checkout("tests/fixtures/83dd64d/generated"),
    );
    for path in files_under(&old) {
        desk.write(
            &format!("out/{}", path.strip_prefix(&old).unwrap().display()),
            fs::read(&path).unwrap(),
        );
    }
    let generated = Config::new().generate().unwrap();
    generated.write_to(desk.path("out")).unwrap();
    let expected: BTreeMap<_, _> = generated
        .files()
        .map(|(path, text)| (desk.path("out").join(path), text.to_owned()))
        .collect();
    let found = files_under(&desk.path("out"))
        .into_iter()
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()));
    assert!(found.eq(expected));
}
