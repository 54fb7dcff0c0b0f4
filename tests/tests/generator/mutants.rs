//! The proof, checked from outside: a changed template stops the generator, or its requests derive.

use std::path::Path;

use serde_json::{Value, json};
use upi_tests::command::{Desk, Output, lines};
use upi_tests::files::{inlined_template, json as read_json, write};
use upi_tests::sampler::Sampler;
use upi_tests::scratch::{Crate, dependency};

use crate::Release;

const MUTANTS: usize = 40;
const REQUESTS: usize = 60;
/// Each product, and its newest record's version.
const PRODUCTS: [(&str, &str, &str); 2] = [
    (
        "ISIN",
        "Foreign_Exchange.Forward.NDF.InstRefDataReporting",
        "1M1",
    ),
    ("UPI", "Foreign_Exchange.Option.NDO.UPI", "1"),
];

const RUNNER: &str = r#"
fn main() {
    for line in std::io::stdin().lines().map(Result::unwrap) {
        let (mutant, request) = line.split_once(' ').unwrap();
        match CATALOGUES[mutant.parse::<usize>().unwrap()].derive(request, &upi_core::NoReferenceData) {
            Ok(product) => println!("{}", product.record_json()),
            Err(errors) => println!("{:?}", errors.to_string()),
        }
    }
}"#;

/// Adds a value, widens a range, or makes an input optional.
fn loosen(attributes: &mut Value, key: &str) {
    let schema = &mut attributes["properties"][key];
    if let Some(values) = schema.get_mut("enum").and_then(Value::as_array_mut) {
        values.push("Barrier".into());
    } else if schema["type"] == "number" {
        schema["minimum"] = json!(-5);
    } else {
        attributes["required"]
            .as_array_mut()
            .unwrap()
            .retain(|required| required != key);
    }
}

fn mutant(sampler: &mut Sampler, (level, product, newest): (&str, &str, &str)) -> Release {
    let name = |name: String| format!("{level}/Foreign_Exchange/{name}.json");
    let (request, record) = (
        name(format!("Request.{product}")),
        name(format!("{product}.V{newest}")),
    );
    let release = Release::new();
    let template = read_json(&release.templates().join(&request));
    let keys: Vec<_> = template["properties"]["Attributes"]["properties"]
        .as_object()
        .unwrap()
        .keys()
        .collect();
    let key = keys[sampler.0.usize(..keys.len())];
    let mut next = read_json(&release.templates().join(&record));
    let attributes = &mut next["properties"]["Attributes"];
    let kind = sampler.0.u8(..5);
    if kind > 1 {
        attributes["properties"]["Venue"] = json!({"type": "string", "enum": ["A", "B"]});
        attributes["required"]
            .as_array_mut()
            .unwrap()
            .push("Venue".into());
    } else if kind == 1 && attributes["properties"].get(key).is_some() {
        loosen(attributes, key);
    }
    if kind > 0 {
        write(
            &release.templates().join(name(format!("{product}.V9"))),
            next.to_string(),
        );
    }
    let values = &["A", "B", "C"][..sampler.0.usize(2..=3)];
    release.edit(&request, "/properties/Attributes", |attributes| {
        if kind > 1 {
            attributes["properties"]["Venue"] = json!({"type": "string", "enum": values});
        }
        if kind < 3 {
            loosen(attributes, key);
        }
    })
}

#[test]
#[cfg_attr(catalogue, ignore = "the build with the bundled templates runs it")]
fn each_mutant_stops_the_generator_or_is_harmless() {
    let (desk, mut sampler) = (Desk::default(), Sampler::seeded("mutants"));
    let user = Crate::new(
        desk.path("mutants"),
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("downstream"),
        &dependency("upi-core", "upi-core"),
    );
    let (mut survivors, mut input) = (Vec::new(), String::new());
    for product in PRODUCTS.into_iter().cycle().take(MUTANTS) {
        let release = mutant(&mut sampler, product);
        let Ok(generated) = release.config().only(product.1).generate() else {
            continue;
        };
        generated
            .write_to(user.folder.join(format!("src/m{}", survivors.len())))
            .unwrap();
        let stem = release.templates().join(product.0).join("Foreign_Exchange");
        let template = inlined_template(&stem.join(format!("Request.{}.json", product.1)));
        let validator = jsonschema::draft4::new(&template).unwrap();
        let requests = std::iter::repeat_with(|| sampler.sample(&template, ""))
            .filter(|request| validator.is_valid(request));
        requests
            .take(REQUESTS)
            .for_each(|request| input += &format!("{} {}", survivors.len(), lines([&request])));
        survivors.push((release, stem, product.1));
    }
    assert!(
        (5..MUTANTS - 5).contains(&survivors.len()),
        "{} survived",
        survivors.len()
    );
    let modules: String = (0..survivors.len())
        .map(|number| format!("mod m{number};\n"))
        .collect();
    let catalogues: String = (0..survivors.len())
        .map(|number| format!("&m{number}::CATALOGUE,"))
        .collect();
    user.write(
        "src/main.rs",
        format!("{modules}static CATALOGUES: &[&upi_core::Catalogue] = &[{catalogues}];{RUNNER}"),
    );
    let results = Output::of(&mut user.cargo("run"), input.as_bytes())
        .ends(0)
        .documents();
    assert_eq!(results.len(), survivors.len() * REQUESTS);
    for ((_, stem, product), results) in survivors.iter().zip(results.chunks(REQUESTS)) {
        assert!(results.iter().any(Value::is_object));
        for result in results {
            if let Some(refusal) = result.as_str() {
                assert!(!refusal.contains("would not accept"), "{refusal}");
                continue;
            }
            let version = result["TemplateVersion"].to_string().replace('"', "");
            let template = inlined_template(&stem.join(format!("{product}.V{version}.json")));
            jsonschema::draft4::validate(
                &template["properties"]["Attributes"],
                &result["Attributes"],
            )
            .unwrap();
        }
    }
}
