//! A generated type accepts what a draft 4 validator accepts, but for the documented differences.

use std::path::PathBuf;

use jsonschema::Validator;
use serde_json::{Value, json};
use upi_core::{AnyRecord, AnyRequest, CATALOGUE, Errors, ProductInfo};
use upi_tests::files::{built_templates, files_under, inlined_template};
use upi_tests::request;
use upi_tests::sampler::Sampler;

use crate::assert_none;

const SAMPLES: usize = 10;
const MUTATIONS: usize = 16;
/// What `docs/typed-api.md` lists.
const STRICTER: [&str; 6] = [
    "wrong check",
    "is not a real date",
    "is not a CFI code",
    "is not a short name",
    "is not a UPI",
    "is not an ISIN",
];

pub fn validator(template: &Value) -> Validator {
    jsonschema::draft4::options()
        .should_validate_formats(false)
        .build(template)
        .unwrap()
}

/// Each template's file name without `.json`, and its path.
pub fn templates() -> Vec<(String, PathBuf)> {
    let files = ["UPI", "ISIN"]
        .into_iter()
        .flat_map(|level| files_under(&built_templates().join(level)));
    files
        .map(|path| (path.file_stem().unwrap().to_str().unwrap().into(), path))
        .collect()
}

fn read_and_write(document: &Value, request_of: Option<&ProductInfo>) -> Result<String, Errors> {
    let text = document.to_string();
    // In the DSB's own key order a request takes a quicker path, which must give the same verdict.
    if let Some(product) = request_of
        .filter(|product| document["Header"] == request(product.name(), json!({}))["Header"])
    {
        let ordered = format!("{{{}{}}}", product.opening, document["Attributes"]);
        let is_same_document = document
            .as_object()
            .is_some_and(|members| members.len() == 2)
            && document.get("Attributes").is_some();
        assert!(
            !is_same_document
                || CATALOGUE.validate(&ordered).is_ok() == CATALOGUE.validate(&text).is_ok(),
            "{text}"
        );
    }
    if request_of.is_some() {
        AnyRequest::from_json(&text)?.to_json()
    } else {
        AnyRecord::from_json(&text)?.to_json()
    }
}

fn is_stricter_by_design(errors: &Errors, pointer: &str) -> bool {
    errors.iter().all(|fault| {
        fault.path().starts_with(pointer)
            && STRICTER.iter().any(|words| fault.message().contains(words))
    })
}

#[test]
fn types_and_their_schemas_give_the_validators_verdicts() {
    let (templates, mut failures) = (templates(), Vec::new());
    for (name, path) in &templates {
        let (template, mut sampler) = (inlined_template(path), Sampler::seeded(name));
        let (product, version) = name
            .strip_prefix("Request.")
            .map_or_else(|| name.rsplit_once(".V").unwrap(), |product| (product, ""));
        let info = CATALOGUE.product(product).unwrap();
        let schema = info
            .records
            .iter()
            .find(|record| record.name == version)
            .map_or(info.request, |record| record.schema);
        let ours = jsonschema::options()
            .should_validate_formats(false)
            .build(upi_core::__rt::json_schema(schema).as_value())
            .unwrap();
        let (theirs, mut verdicts) = (validator(&template), [0, 0]);
        for _ in 0..SAMPLES {
            let mut sample = sampler.sample(&template, "");
            if !version.is_empty() {
                let is_integer = template["properties"]["TemplateVersion"]["type"] == "integer";
                sample["TemplateVersion"] = if is_integer {
                    json!(version.parse::<u8>().unwrap())
                } else {
                    json!(version)
                };
            }
            let mutations: Vec<_> = (0..MUTATIONS).map(|_| sampler.mutate(&sample)).collect();
            // The version chooses the type, and a null reason is read as none.
            let mutations = mutations.into_iter().filter(|(document, pointer)| {
                pointer != "/TemplateVersion"
                    && !document.to_string().contains("\"StatusReason\":null")
            });
            for (document, pointer) in [(sample.clone(), "none".into())]
                .into_iter()
                .chain(mutations)
            {
                let is_valid = theirs.is_valid(&document);
                verdicts[usize::from(is_valid)] += 1;
                let failure = match read_and_write(&document, version.is_empty().then_some(info)) {
                    // Later drafts, which schemars writes, take 3.0 for an integer.
                    _ if ours.is_valid(&document) != is_valid
                        && !document.pointer(&pointer).is_some_and(Value::is_f64) =>
                    {
                        Some("its JsonSchema disagrees".into())
                    }
                    Ok(_) if !is_valid => Some("accepted".into()),
                    Ok(written) => (serde_json::from_str::<Value>(&written).unwrap() != document)
                        .then(|| format!("written as {written}")),
                    Err(errors) => (is_valid && !is_stricter_by_design(&errors, &pointer))
                        .then(|| format!("refused: {errors}")),
                };
                failures.extend(failure.map(|failure| {
                    format!("{name}, changed at {pointer}: {failure}\n  {document}")
                }));
            }
        }
        failures.extend(
            verdicts
                .contains(&0)
                .then(|| format!("{name} met only one verdict")),
        );
    }
    assert_none(&failures);
    assert_eq!(templates.len(), if cfg!(catalogue) { 697 } else { 13 });
}

#[test]
fn every_example_is_valid() {
    for (name, path) in templates() {
        if let Some(product) = name
            .strip_prefix("Request.")
            .and_then(|product| CATALOGUE.product(product))
        {
            assert!(
                validator(&inlined_template(&path))
                    .is_valid(&serde_json::from_str(product.example()).unwrap()),
                "{name}"
            );
        }
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn an_18_digit_strike_keeps_every_digit() {
    let example = CATALOGUE
        .product("Equity.Option.Single_Name.InstRefDataReporting")
        .unwrap()
        .example();
    for strike in [
        "12345.6789012345678",
        "999999999999999999",
        "0.12345678901234567",
    ] {
        let strike = format!("\"StrikePrice\":{strike}");
        let request = example.replace("\"StrikePrice\":100", &strike);
        let typed: AnyRequest = serde_json::from_str(&request).unwrap();
        assert!(serde_json::to_string(&typed).unwrap().contains(&strike));
        assert!(typed.derive().unwrap().to_json().contains(&strike));
    }
}
