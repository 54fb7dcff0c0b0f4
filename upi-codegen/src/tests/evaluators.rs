//! Holds the generator's evaluators against the code that it generates, on seeded requests.

use std::path::Path;

use fastrand::Rng;
use serde_json::{Value, json};
use upi_standards::text::stable_hash;
use upi_tests::command::Output;
use upi_tests::files::{built_templates, checkout};
use upi_tests::scratch::{Crate, dependency};

use super::{compiled, requests};
use crate::check::interpreter::{Evaluated, ISIN, Interpreter, NAME, RECORDED};
use crate::check::read_back::{Facts, Outcome, Pattern, backwards};
use crate::config::Config;
use crate::ir::{Check, Evidence, VersionPlan, built_in_names};
use crate::json::Json;
use crate::model::{Model, Product};
use crate::parallel;
use crate::plan::Planner;
use crate::rules::Rules;
use crate::source::Folder;

/// Derives each line with the compiled code.
type Compiled<'a> = &'a (dyn Fn(&[String]) -> Vec<String> + Sync);

const RUNNER: &str = "
mod compiled;
mod products;

fn main() {
    for line in std::io::stdin().lines() {
        println!(\"{}\", compiled::derive_line(&products::CATALOGUE, &line.unwrap()));
    }
}";

/// A record of a product that the plan takes as an underlier.
fn underlier(interpreter: &Interpreter<'_>) -> Value {
    let wanted = interpreter
        .plan
        .checks
        .iter()
        .find_map(|check| match check {
            Check::Underlier { products, .. } => products.first(),
            Check::Refuse { .. } => None,
        });
    let product = wanted.map_or("Rates.Swap.Any.UPI".into(), |glob| glob.replace('*', "Any"));
    let derived = RECORDED.iter().map(|(key, text)| (*key, *text)).collect();
    upi_tests::record(&product, &upi_tests::upi(1), json!({}), derived)
}

fn as_value(json: &Json) -> Value {
    serde_json::from_str(&json.to_string()).unwrap()
}

/// Adds each value that is not an object with members.
fn add_leaves(value: &Value, path: &str, leaves: &mut Vec<(String, Value)>) {
    match value.as_object().filter(|members| !members.is_empty()) {
        Some(members) => {
            for (key, member) in members {
                add_leaves(
                    member,
                    format!("{path}/{key}").trim_start_matches('/'),
                    leaves,
                );
            }
        }
        None if path.is_empty() => {}
        None => leaves.push((path.into(), value.clone())),
    }
}

fn leaves(section: &Value) -> Vec<(String, Value)> {
    let mut leaves = Vec::new();
    add_leaves(section, "", &mut leaves);
    leaves.sort_by(|first, second| first.0.cmp(&second.0));
    leaves
}

fn assert_same_record(ours: &Evaluated, compiled: &Value, request: &Json) {
    let result = &compiled["result"];
    let attributes = ours.attributes.iter();
    let known =
        attributes.filter_map(|(path, value)| Some((path.clone(), as_value(value.as_ref()?))));
    assert_eq!(
        known.collect::<Vec<_>>(),
        leaves(&result["Attributes"]),
        "{request}"
    );

    let mut derived = Vec::new();
    let unresolved = result["Unresolved"].as_array().cloned().unwrap_or_default();
    for (path, value) in ours.derived.iter().filter(|(path, _)| *path != "CFI") {
        assert_eq!(
            value.is_none(),
            unresolved.contains(&json!(path)),
            "{path} of {request}"
        );
        if let Some((json, grade)) = value {
            derived.push((path.clone(), as_value(json)));
            assert_eq!(
                compiled["grades"][path],
                format!("{grade:?}"),
                "{path} of {request}"
            );
        }
    }
    assert_eq!(derived, leaves(&result["Derived"]), "{request}");

    // The 2021 code is no surer than the one that it is made from.
    let earlier = ours.derived.get("ClassificationType").cloned().flatten();
    let earlier = earlier.map_or(Evidence::Provisional, |(_, grade)| grade);
    let later = ours.derived.get("CFI").cloned().flatten();
    let later = later.map(|(code, grade)| (code.bare(), format!("{:?}", grade.max(earlier))));
    assert_eq!(json!(later), compiled["2021"], "{request}");
}

fn holds(facts: &Facts, version: &VersionPlan, record: &Evaluated) -> bool {
    facts.0.iter().all(|(attribute, values)| {
        match record.attributes.get(&version.attributes[*attribute].path) {
            None => values.contains(""),
            Some(None) => true,
            Some(Some(value)) => values.contains("*") || values.contains(&value.bare()),
        }
    })
}

/// What may be left of `text` after the pattern. Spaces do not count, and any text fits a part that is not spelled out.
fn rests<'t>(pattern: &Pattern, text: &'t str, is_so: &dyn Fn(&Facts) -> bool) -> Vec<&'t str> {
    match pattern {
        Pattern::Value(Outcome::Absent) => vec![text],
        Pattern::Value(Outcome::Text(own)) => text
            .strip_prefix(&own.replace(' ', ""))
            .into_iter()
            .collect(),
        Pattern::Value(_) | Pattern::Derived(..) => {
            (0..=text.len()).map(|start| &text[start..]).collect()
        }
        Pattern::All(parts) => parts.iter().fold(vec![text], |texts, part| {
            texts
                .into_iter()
                .flat_map(|text| rests(part, text, is_so))
                .collect()
        }),
        Pattern::OneOf(options) => {
            let possible = options.iter().filter(|(_, facts)| is_so(facts));
            possible
                .flat_map(|(option, _)| rests(option, text, is_so))
                .collect()
        }
    }
}

/// Each name and code fits its pattern, on a way whose facts are those of the record.
fn assert_reads_back(
    interpreter: &Interpreter<'_>,
    version: &VersionPlan,
    record: &Evaluated,
    request: &Json,
) {
    let patterns = backwards(version, &interpreter.model.shapes, interpreter.rules).fields;
    for (path, field) in ["ShortName", "ClassificationType", "CFI"]
        .into_iter()
        .zip(patterns)
    {
        if let Some(Some((value, _))) = record.derived.get(path) {
            let text = value.bare().replace(' ', "");
            let left = rests(&field.unwrap().pattern, &text, &|facts| {
                holds(facts, version, record)
            });
            assert!(
                left.contains(&""),
                "{value} does not read back to {request}"
            );
        }
    }
}

/// Gives how many requests were derived.
fn compare(interpreter: &Interpreter<'_>, count: usize, derive: Compiled<'_>) -> usize {
    let (product, shapes) = (interpreter.product, &interpreter.model.shapes);
    let mut random = Rng::with_seed(stable_hash(&product.name));
    let drawn = (0..count * 20)
        .filter_map(|_| requests::draw(shapes, product.request.root, "", &mut random));
    let requests: Vec<_> = drawn
        .filter(|request| shapes.accepts(product.request.root, request))
        .take(count)
        .collect();
    let record = underlier(interpreter);
    let lines: Vec<_> = requests
        .iter()
        .map(|request| format!("{request}\t{record}\t{NAME}\t{ISIN}"))
        .collect();
    let mut derived = 0;
    for (request, answer) in requests.iter().zip(derive(&lines)) {
        let attributes = request.get("Attributes").unwrap();
        let answer: Value = serde_json::from_str(&answer).unwrap();
        // What the proof leaves open is refused only at run time.
        if answer
            .as_str()
            .is_some_and(|refusal| refusal.contains("would not accept"))
        {
            assert!(interpreter.plan.record_is_stricter, "{request}");
            continue;
        }
        assert_eq!(
            interpreter.refuses(attributes),
            answer.is_string(),
            "{request} gives {answer}"
        );
        if answer.is_object() {
            let version = answer["result"]["TemplateVersion"]
                .to_string()
                .replace('"', "");
            let position = product
                .records
                .iter()
                .position(|record| record.version == version)
                .unwrap();
            let ours = interpreter.evaluate(attributes, position);
            assert_same_record(&ours, &answer, request);
            if derived < 5 || count > 100 {
                assert_reads_back(
                    interpreter,
                    &interpreter.plan.versions[position],
                    &ours,
                    request,
                );
            }
            derived += 1;
        }
    }
    derived
}

fn compare_all(templates: &Path, own_rules: &[Folder], count: usize, derive: Compiled<'_>) {
    let folder = Folder::on_disk(templates).unwrap();
    let rules = Rules::load(&folder, own_rules).unwrap();
    let model = Model::load(&folder, &[], &rules).unwrap();
    let planner = Planner::new(&model, &rules).unwrap();
    let counts = parallel::map(&model.products, |product: &Product| {
        let planned = planner.plan(product);
        let plan = &planned.ready().unwrap().plan;
        let derived = compare(
            &Interpreter {
                model: &model,
                rules: &rules,
                product,
                plan,
            },
            count,
            derive,
        );
        // Two legs must differ, and the library has one record for every code. So only refusals are compared there.
        let checks = plan.checks.iter();
        let underliers = checks.filter(|check| matches!(check, Check::Underlier { .. }));
        let has_two_legs = underliers.count() > 1;
        assert!(
            derived > 0 || has_two_legs,
            "no request of {} was derived",
            product.name
        );
        derived
    });
    println!(
        "{} requests of {} products",
        counts.iter().sum::<usize>(),
        counts.len()
    );
}

#[test]
fn the_evaluators_agree_with_the_compiled_code_on_every_product() {
    compare_all(&built_templates(), &[], 40, &|lines| {
        lines
            .iter()
            .map(|line| compiled::derive_line(&upi_core::CATALOGUE, line))
            .collect()
    });
}

#[test]
fn the_evaluators_agree_with_the_compiled_code_on_every_function() {
    let own = checkout("tests/fixtures/e790443");
    let rule = std::fs::read_to_string(own.join("rules/sample.json")).unwrap();
    for name in built_in_names() {
        assert!(
            rule.contains(&format!("|{name}")),
            "no rule of this test uses `{name}`"
        );
    }
    let scratch = tempfile::tempdir().unwrap();
    let user = Crate::new(
        scratch.path().join("functions"),
        checkout("target/tmp/downstream"),
        &dependency("upi-core", "upi-core"),
    );
    let config = Config::new()
        .templates(own.join("templates"))
        .rules(own.join("rules"));
    config
        .generate()
        .unwrap()
        .write_to(user.folder.join("src/products"))
        .unwrap();
    user.write("src/compiled.rs", include_str!("compiled.rs"))
        .write("src/main.rs", RUNNER);
    let rules = [Folder::on_disk(&own.join("rules")).unwrap()];
    compare_all(&own.join("templates"), &rules, 1000, &|lines| {
        let output = Output::of(&mut user.cargo("run"), lines.join("\n").as_bytes()).ends(0);
        output.out.lines().map(str::to_owned).collect()
    });
}
