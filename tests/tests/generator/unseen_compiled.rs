//! A changed release, compiled: requests that use a change are provisional, and others are as before.

use std::path::Path;

use serde_json::{Value, json};
use upi_codegen::Config;
use upi_tests::command::{Desk, Output, lines};
use upi_tests::files::{copy_templates, edit_json, files_under, shared};
use upi_tests::scratch::{Crate, dependency};
use upi_tests::{request, with};

/// Prints what the old and the new build give for each request, and the new build for that result again.
const RUNNER: &str = r#"
mod new;
mod old;

use upi_core::{Derivation, NoReferenceData};

fn shown(product: &Derivation) -> String {
    let warnings: Vec<_> = product.warnings().iter().map(ToString::to_string).collect();
    let (json, unseen) = (product.to_json(), product.product().unseen());
    format!("{{\"result\":{json},\"warnings\":{warnings:?},\"unseen\":{unseen:?}}}")
}

fn main() {
    for request in std::io::stdin().lines().map(Result::unwrap) {
        let before = old::CATALOGUE.derive(&request, &NoReferenceData);
        let after = new::CATALOGUE.derive(&request, &NoReferenceData).unwrap();
        let again = new::CATALOGUE.derive_again(&after.record_json(), &NoReferenceData, false);
        let before = before.as_ref().map_or("null".into(), shown);
        println!("[{before},{},{}]", shown(&after), shown(&again.unwrap().unwrap()));
    }
}"#;

struct Mutant {
    product: &'static str,
    /// Changes the schema of `Attributes`.
    change: fn(&mut Value),
    /// What the warnings must name.
    cause: &'static str,
    using: Value,
    avoiding: Option<Value>,
}

fn rename(attributes: &mut Value, old: &str, new: &str) {
    *attributes = serde_json::from_str(&attributes.to_string().replace(old, new)).unwrap();
}

fn mutants() -> Vec<Mutant> {
    let pair = json!({"UnderlierID": "CHF", "UnderlierIDSource": "CCY", "OtherUnderlierID": "JPY", "OtherUnderlierIDSource": "CCY", "DeliveryType": "PHYS"});
    let swap =
        json!({"NotionalCurrency": "SEK", "NotionalSchedule": "Constant", "DeliveryType": "CASH"});
    let entity = json!({"UnderlierIDSource": "LEI", "UnderlierID": "HWUPKR0MPOU8FGXBT394", "DebtSeniority": "SNDB"});
    let stock = json!({"UnderlierID": "US0378331005", "UnderlierIDSource": "ISIN", "ReturnorPayoutTrigger": "Price", "DeliveryType": "CASH"});
    let forward = json!({"NotionalCurrency": "CHF", "OtherNotionalCurrency": "JPY"});
    let plus = |base: &Value, more| with(json!({"Attributes": base}), more)["Attributes"].take();
    vec![
        Mutant {
            product: "Foreign_Exchange.Swap.FX_Swap.UPI",
            change: |attributes| {
                attributes["properties"]["StartsSpot"] = json!({"type": "boolean"})
            },
            cause: "StartsSpot",
            using: plus(&pair, json!({"StartsSpot": false})),
            avoiding: Some(pair),
        },
        Mutant {
            product: "Credit.Swap.Total_Return_Swap.UPI",
            change: |attributes| {
                let flag = json!({"type": "object", "additionalProperties": false});
                let branch = json!({"title": "Basket", "type": "object", "additionalProperties": false, "properties": {"Basket": flag}, "required": ["Basket"]});
                attributes["properties"]["Underlying"]["oneOf"]
                    .as_array_mut()
                    .unwrap()
                    .push(branch);
            },
            cause: "Underlying/Basket",
            using: json!({"Underlying": {"Basket": {}}, "DeliveryType": "CASH"}),
            avoiding: Some(json!({"Underlying": entity, "DeliveryType": "CASH"})),
        },
        Mutant {
            product: "Equity.Swap.Price_Return_Basic_Performance_Single_Name.UPI",
            change: |attributes| {
                let trigger = &mut attributes["properties"]["ReturnorPayoutTrigger"];
                *trigger = json!({"type": "string", "enum": ["Price", "Other", "Variance"]});
            },
            cause: "ReturnorPayoutTrigger=Variance",
            using: plus(&stock, json!({"ReturnorPayoutTrigger": "Variance"})),
            avoiding: Some(stock),
        },
        Mutant {
            product: "Rates.Swap.Fixed_Float.UPI",
            change: |attributes| rename(attributes, "ReferenceRateTerm", "Tenor"),
            cause: "TenorValue",
            using: plus(
                &swap,
                json!({"UnderlierID": "SEK-STIBOR", "UnderlierIDSource": "FPML", "TenorValue": 24, "TenorUnit": "MNTH"}),
            ),
            avoiding: None,
        },
        Mutant {
            product: "Foreign_Exchange.Forward.Forward.InstRefDataReporting",
            change: |attributes| {
                attributes["required"]
                    .as_array_mut()
                    .unwrap()
                    .retain(|key| key != "ExpiryDate")
            },
            cause: "no ExpiryDate",
            avoiding: Some(plus(&forward, json!({"ExpiryDate": "2031-01-15"}))),
            using: forward,
        },
    ]
}

#[test]
#[cfg_attr(
    any(catalogue, not(shared)),
    ignore = "needs ../shared, and the build with the bundled templates"
)]
fn only_the_requests_that_use_a_change_lose_their_grades() {
    let (desk, mutants, release) = (Desk::default(), mutants(), shared("dsb/2026-07"));
    copy_templates(&release, &desk.path("new"));
    for file in files_under(&desk.path("new")) {
        let name = file
            .file_name()
            .unwrap()
            .to_str()
            .unwrap()
            .trim_start_matches("Request.");
        for mutant in mutants
            .iter()
            .filter(|mutant| name.starts_with(mutant.product))
        {
            edit_json(&file, |template| {
                (mutant.change)(&mut template["properties"]["Attributes"])
            });
        }
    }
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("downstream");
    let user = Crate::new(
        desk.path("unseen"),
        target,
        &dependency("upi-core", "upi-core"),
    );
    for (module, templates, warnings) in [
        ("old", release, 0),
        ("new", desk.path("new"), mutants.len()),
    ] {
        let products = mutants.iter().map(|mutant| mutant.product);
        let generated = products
            .fold(Config::new(), Config::only)
            .templates(templates)
            .generate()
            .unwrap();
        assert_eq!(
            generated.warnings().len(),
            warnings,
            "{:?}",
            generated.warnings()
        );
        generated
            .write_to(user.folder.join("src").join(module))
            .unwrap();
    }
    user.write("src/main.rs", RUNNER);
    let derive = |mutant: &Mutant, attributes: &Value| {
        let input = lines([&request(mutant.product, attributes.clone())]);
        let output = Output::of(&mut user.cargo("run"), input.as_bytes()).ends(0);
        serde_json::from_str::<[Value; 3]>(&output.out).unwrap()
    };
    for mutant in &mutants {
        let [before, after, again] = derive(mutant, &mutant.using);
        assert!(
            before.is_null() && after["unseen"].to_string().contains(mutant.cause),
            "{after}"
        );
        for shown in [after, again] {
            let provisional = shown["result"]["Provisional"]
                .as_array()
                .expect(mutant.cause);
            let mut fields = shown["result"]["Derived"].as_object().unwrap().keys();
            assert!(
                fields.all(|field| provisional.contains(&json!(field))),
                "{shown}"
            );
            assert!(
                shown["warnings"].to_string().contains(mutant.cause),
                "{shown}"
            );
        }
        if let Some(avoiding) = &mutant.avoiding {
            let [before, after, again] = derive(mutant, avoiding);
            assert_eq!([&after["result"], &again["result"]], [&before["result"]; 2]);
            assert_eq!(after["warnings"], json!([]));
        }
    }
}
