//! Releases that keep every name and every code, and still change something.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use upi_codegen::Config;
use upi_tests::command::{Desk, Output, lines};
use upi_tests::files::{checkout, copy_templates, edit_json, json as read_json, shared, write};
use upi_tests::scratch::{Crate, dependency};
use upi_tests::{ndo, with};

use crate::{NDO_RECORD, NDO_REQUEST, Release};

const NDO: &str = "Foreign_Exchange.Option.NDO.UPI";

fn retitled(title: &'static str) -> Release {
    Release::new().edit_ndo(|attributes| {
        attributes["properties"]["OptionType"]["options"]["enum_titles"][2] = title.into()
    })
}

fn explained(words: &'static str) -> Release {
    Release::new().edit_ndo(|attributes| {
        attributes["properties"]["OptionExerciseStyle"]["elaboration"]["BERM"] = words.into()
    })
}

fn with_second_version(change: impl FnOnce(&mut Value)) -> Release {
    let release = Release::new();
    let mut template = read_json(&release.templates().join(NDO_RECORD));
    change(&mut template["properties"]);
    write(
        &release.templates().join(NDO_RECORD.replace("V1", "V2")),
        template.to_string(),
    );
    release
}

fn with_more_delivery_words() -> Release {
    with_second_version(|properties| {
        properties["Derived"]["properties"]["CFIDeliveryType"] =
            json!({"type": "string", "enum": ["Cash", "Netted"]})
    })
}

fn diff(release: &Release) -> String {
    release
        .config()
        .diff_from(checkout("templates"))
        .unwrap()
        .to_string()
}

fn offered_line(release: &Release) -> String {
    let warnings = release.generate().warnings().concat();
    warnings[warnings.find('{').expect("no review is asked for")..].to_owned()
}

#[test]
fn a_diff_shows_the_old_words_beside_the_new() {
    let shown = diff(&retitled("Straddle"));
    assert!(
        shown.contains(r#"OPTL from "Chooser" to "Straddle""#),
        "{shown}"
    );
    let shown = diff(&explained("On Fridays."));
    assert!(
        shown.starts_with("needs a review:") && shown.contains(r#"to "On Fridays.""#),
        "{shown}"
    );
}

#[test]
fn spacing_and_words_that_are_gone_need_no_review() {
    let bare = Release::new().edit_ndo(|attributes| {
        let schema = attributes["properties"]["OptionType"]
            .as_object_mut()
            .unwrap();
        schema.remove("options").unwrap();
        schema.remove("elaboration").unwrap();
    });
    for release in [bare, retitled(" Chooser\n")] {
        assert_eq!(release.generate().warnings(), [""; 0]);
    }
}

#[test]
fn a_review_covers_one_meaning_only() {
    let line = offered_line(&retitled("Straddle"));
    assert_eq!(
        retitled("Straddle").rule(&line).generate().warnings(),
        [""; 0]
    );
    assert!(offered_line(&retitled("Collar").rule(&line)).contains("OptionType=OPTL"));
    let by_name =
        r#"{"product": "Foreign_Exchange.Option.NDO", "upi": {"reviewed": ["OptionType=OPTL"]}}"#;
    assert!(offered_line(&retitled("Straddle").rule(by_name)).contains("OptionType=OPTL"));
}

#[test]
fn a_keyword_that_we_do_not_know_needs_a_review() {
    let release = Release::new().edit(
        NDO_REQUEST,
        "/properties/Attributes/properties/OptionType",
        |schema| schema["options"]["quoted_in"] = "the other currency".into(),
    );
    assert!(offered_line(&release).contains("OptionType"));
}

#[test]
fn an_elaboration_that_is_about_no_listed_value_needs_a_review() {
    for (key, elaboration) in [
        ("SettlementCurrency", json!({"USD": "Onshore only."})),
        ("OptionType", json!({"BOTH": "Either way."})),
        (
            "OptionType",
            json!({"CALL": {"en": "The holder may sell."}}),
        ),
    ] {
        let release = Release::new().edit(
            NDO_REQUEST,
            "/properties/Attributes/properties",
            |attributes| attributes[key]["elaboration"] = elaboration,
        );
        assert!(offered_line(&release).contains(key));
        assert!(diff(&release).starts_with("needs a review"));
    }
}

#[test]
fn a_record_that_starts_to_keep_an_input_needs_a_review() {
    let keep = |attributes: &mut Value| {
        let properties = &mut attributes["properties"];
        properties["UnderlierID"] = json!({"$ref": properties["NotionalCurrency"]["$ref"]});
    };
    let in_first = Release::new().edit(NDO_RECORD, "/properties/Attributes", keep);
    for release in [
        in_first,
        with_second_version(|record| keep(&mut record["Attributes"])),
    ] {
        let line = offered_line(&release);
        assert!(line.contains("UnderlierID#"), "{line}");
        assert_eq!(release.rule(&line).generate().warnings(), [""; 0]);
    }
}

#[test]
fn a_diff_names_what_it_has_not_read() {
    let with_copy = |ending: &str| {
        let release = Release::new();
        let path = |name: &str| release.templates().join(name);
        std::fs::copy(
            path(NDO_RECORD),
            path(&NDO_RECORD.replace("V1.json", ending)),
        )
        .unwrap();
        release
    };
    let one_title = Release::new().edit("codesets/ISOCurrencyCode.json", "", |set| {
        set["options"] = json!({"enum_titles": ["Dirham"]})
    });
    for (release, cause) in [
        (with_copy("V2.1.json"), "is skipped"),
        (with_copy("V2.JSON"), "is skipped"),
        (one_title, "no title is read"),
    ] {
        assert!(release.generate().warnings().concat().contains(cause));
        assert!(diff(&release).starts_with("needs a review") && diff(&release).contains(cause));
        assert!(
            upi_codegen::diff(release.templates(), release.templates())
                .unwrap()
                .is_empty()
        );
    }
}

#[test]
fn a_version_that_differs_in_nothing_needs_no_review_but_is_another_type() {
    let release = with_second_version(|_| {});
    assert_eq!(release.generate().warnings(), [""; 0]);
    assert!(diff(&release).starts_with("breaking for Rust code:\n  record version added"));
    let shown = diff(&with_more_delivery_words());
    assert!(
        shown.contains("CFIDeliveryType: in the new version, values added Netted"),
        "{shown}"
    );
}

const RUNNER: &str = r#"
mod products;

fn main() {
    for request in std::io::stdin().lines().map(Result::unwrap) {
        println!("{}", products::CATALOGUE.derive(&request, &upi_core::NoReferenceData).unwrap().to_json());
    }
}"#;

#[test]
#[cfg_attr(catalogue, ignore = "the build with the bundled templates runs it")]
fn just_what_follows_from_the_change_is_provisional() {
    let desk = Desk::default();
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("downstream");
    let user = Crate::new(
        desk.path("meanings"),
        target,
        &dependency("upi-core", "upi-core"),
    );
    user.write("src/main.rs", RUNNER);
    let provisional = |release: Release, changes: Value| {
        let generated = release.config().only(NDO).generate().unwrap();
        generated
            .write_to(user.folder.join("src/products"))
            .unwrap();
        let input = lines([&with(ndo(), changes), &ndo()]);
        let results = Output::of(&mut user.cargo("run"), input.as_bytes())
            .ends(0)
            .documents();
        [0, 1].map(|position| results[position]["Provisional"].clone())
    };
    for (release, using) in [
        (retitled("Straddle"), json!({"OptionType": "OPTL"})),
        (
            explained("On Fridays."),
            json!({"OptionExerciseStyle": "BERM"}),
        ),
    ] {
        let [using, avoiding] = provisional(release, using);
        assert!(using.to_string().contains("ClassificationType"), "{using}");
        assert_eq!(avoiding, Value::Null);
    }
    assert_eq!(
        provisional(with_more_delivery_words(), json!({}))[0],
        json!(["CFIDeliveryType"])
    );
}

const REPLAYER: &str = r#"
mod new;
mod old;

use upi_core::NoReferenceData;

fn main() {
    for request in std::io::stdin().lines().map(Result::unwrap) {
        let yesterday = old::CATALOGUE.derive(&request, &NoReferenceData).unwrap().to_json();
        let replay = new::CATALOGUE.verify(&yesterday, &NoReferenceData).unwrap();
        let differing: Vec<_> = replay.differences.iter().map(|fault| fault.path()).collect();
        println!("[{differing:?},{:?}]", replay.provisionally_same);
    }
}"#;

#[test]
#[cfg_attr(catalogue, ignore = "the build with the bundled templates runs it")]
fn a_replay_finds_what_differs_and_what_has_become_provisional() {
    let desk = Desk::default();
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("downstream");
    let user = Crate::new(
        desk.path("replay"),
        target,
        &dependency("upi-core", "upi-core"),
    );
    let new = retitled("Straddle").rule(r#"{"table": "valuation", "rows": {"Asian": "M"}}"#);
    for (release, module) in [(Release::new(), "src/old"), (new, "src/new")] {
        let generated = release.config().only(NDO).generate().unwrap();
        generated.write_to(user.folder.join(module)).unwrap();
    }
    user.write("src/main.rs", REPLAYER);
    let asian = with(ndo(), json!({"ValuationMethodorTrigger": "Asian"}));
    let input = lines([&ndo(), &asian, &with(ndo(), json!({"OptionType": "OPTL"}))]);
    let replays = Output::of(&mut user.cargo("run"), input.as_bytes())
        .ends(0)
        .documents();
    assert_eq!(
        replays[..2],
        [
            json!([[], []]),
            json!([["/Derived/ClassificationType"], []])
        ]
    );
    assert_eq!(replays[2][0], json!([]));
    assert!(replays[2][1].to_string().contains("ClassificationType"));
}

#[test]
fn a_product_without_a_rule_is_named_and_so_is_a_rule_without_a_product() {
    let release = Release::new().rule(r#"{"product": "Rates.Option.Swaption", "note": "Ours."}"#);
    for file in [NDO_REQUEST, NDO_RECORD] {
        let text = std::fs::read_to_string(release.templates().join(file)).unwrap();
        write(
            &release.templates().join(file.replace("NDO", "Quanto")),
            text.replace("NDO", "Quanto"),
        );
    }
    std::fs::remove_dir_all(release.templates().join("UPI/Rates")).unwrap();
    let warnings = release.generate().warnings().to_vec();
    assert_eq!(warnings.len(), 2, "{warnings:?}");
    for product in [
        "Foreign_Exchange.Option.Quanto.UPI",
        "Rates.Option.Swaption",
    ] {
        assert!(warnings.concat().contains(product), "{warnings:?}");
    }
}

/// A copy of the DSB's release, with these files changed.
fn real_release(desk: &Desk, files: &[&str], change: impl Fn(&mut Value)) -> PathBuf {
    copy_templates(&shared("dsb/2026-07"), &desk.path("new"));
    for file in files {
        edit_json(&desk.path("new").join(file), &change);
    }
    desk.path("new")
}

#[test]
#[cfg_attr(
    any(catalogue, not(shared)),
    ignore = "needs ../shared, and the build with the bundled templates"
)]
fn a_term_that_one_swap_widens_splits_a_type_and_one_that_it_narrows_breaks_documents() {
    let files = [
        "UPI/Rates/Request.Rates.Swap.Fixed_Float.UPI.json",
        "UPI/Rates/Rates.Swap.Fixed_Float.UPI.V1.json",
    ];
    for (keywords, impacts) in [
        (json!({"maximum": 1200}), json!(["breaks_rust"])),
        (
            json!({"type": "number", "maximum": 6, "not": null}),
            json!(["breaks_documents", "breaks_rust"]),
        ),
    ] {
        let desk = Desk::default();
        let new = real_release(&desk, &files, |template| {
            let term =
                &mut template["properties"]["Attributes"]["properties"]["ReferenceRateTermValue"];
            term.as_object_mut()
                .unwrap()
                .extend(keywords.as_object().unwrap().clone());
            term.as_object_mut()
                .unwrap()
                .retain(|_, value| !value.is_null());
        });
        let report = upi_codegen::diff(shared("dsb/2026-07"), new)
            .unwrap()
            .to_json();
        let report: Value = serde_json::from_str(&report).unwrap();
        let mut found = report["changes"][0]["impacts"].as_array().unwrap().clone();
        found.retain(|impact| impact != "needs_rule");
        assert_eq!(json!(found), impacts, "{report}");
    }
}

#[test]
#[cfg_attr(
    any(catalogue, not(shared)),
    ignore = "needs ../shared, and the build with the bundled templates"
)]
fn a_new_rate_changes_few_lines() {
    let desk = Desk::default();
    let sets = [
        "codesets/FpmlRatesReferenceRate.json",
        "codesets/FpmlRatesReferenceAndInflationRate.json",
    ];
    let new = real_release(&desk, &sets, |set| {
        for list in ["/enum", "/options/enum_titles"] {
            if let Some(Value::Array(values)) = set.pointer_mut(list) {
                values.insert(20, "AUD-NOVEL-OIS".into());
            }
        }
    });
    for (templates, out) in [(shared("dsb/2026-07"), "before"), (new, "after")] {
        let config = Config::new().templates(templates).only("Rates.Swap.*.UPI");
        config.generate().unwrap().write_to(desk.path(out)).unwrap();
    }
    let mut git = std::process::Command::new("git");
    git.args(["diff", "--no-index", "--numstat", "before", "after"])
        .current_dir(desk.path(""));
    let counts = Output::of(&mut git, b"").ends(1).out;
    let counts = counts.lines().flat_map(|line| line.split('\t').take(2));
    let changed: usize = counts.map(|count| count.parse::<usize>().unwrap()).sum();
    assert!((1..=30).contains(&changed), "{changed} lines");
}
