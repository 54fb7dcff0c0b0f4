//! From a record back to its request.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::LazyLock;

use serde_json::{Value, json};
use upi_core::{AnyRecord, AnyRequest, CATALOGUE, Derivation, MemoryLibrary, ProductInfo};
use upi_tests::files::inlined_template;
use upi_tests::product_of;
use upi_tests::sampler::Sampler;

use crate::exactness::templates;
use crate::properties::Underliers;
use crate::real_records::{cases_of, records};
use crate::{assert_none, example};

const WANTED: usize = 20;
const ATTEMPTS: usize = 1500;

fn attributes_of(product: &Derivation) -> Value {
    serde_json::to_value(product).unwrap()["Attributes"].take()
}

/// Each key with each of its values, wherever a version puts it, and whether or not in a list.
fn contents(key: &str, value: &Value) -> BTreeSet<String> {
    match value {
        Value::Object(members) => members
            .iter()
            .flat_map(|(key, member)| contents(key, member))
            .collect(),
        Value::Array(items) => items.iter().flat_map(|item| contents(key, item)).collect(),
        _ if value == "" => BTreeSet::new(),
        _ => BTreeSet::from([format!("{key}={value}")]),
    }
}

/// What the request's product and the record do not have in common. The record is normalised as of today.
fn differences(record: &Value, request: &AnyRequest) -> Vec<String> {
    let library = Underliers(request.product());
    let product = request.derive_with(&library).unwrap();
    let again = CATALOGUE.derive_again(&record.to_string(), &library, false);
    let recorded = contents("", &attributes_of(&again.unwrap().unwrap()));
    let derived = contents("", &attributes_of(&product));
    let is_derived_today = |entry: &&String| {
        let (key, _) = entry.split_once('=').unwrap();
        product.product().evidence(key).is_some()
    };
    let lost = recorded
        .difference(&derived)
        .filter(|entry| !is_derived_today(entry));
    lost.chain(derived.difference(&recorded)).cloned().collect()
}

fn record_of(product: &Derivation) -> Value {
    let record = MemoryLibrary::new().issue(product, None).unwrap();
    serde_json::from_str(record.json()).unwrap()
}

fn request_of(record: &Value) -> Result<AnyRequest, upi_core::Errors> {
    AnyRecord::from_json(&record.to_string()).unwrap().request()
}

fn template(name: &str) -> Value {
    static ALL: LazyLock<HashMap<String, PathBuf>> =
        LazyLock::new(|| templates().into_iter().collect());
    inlined_template(&ALL[name])
}

fn seeded_products(info: &'static ProductInfo) -> Vec<Derivation> {
    let requests = template(&format!("Request.{}", info.name()));
    let mut sampler = Sampler::seeded(info.name());
    let samples = (0..ATTEMPTS).map(|_| sampler.sample(&requests, "").to_string());
    let products = samples.filter_map(|request| CATALOGUE.derive(&request, &Underliers(info)).ok());
    products
        .filter(|product| product.key().is_some())
        .take(WANTED)
        .collect()
}

/// The real records that today's templates cannot express, by product and attribute. All are of version 1.
const OUTDATED: [(&str, &str); 5] = [
    // The request has CASH in place of OPTL.
    (
        "Foreign_Exchange.Swap.Non_Deliverable_FX_Swap.UPI",
        "DeliveryType",
    ),
    // The request takes an equity index only by its ISIN.
    ("Other.Option.Non_Standard.UPI", "UnderlyingInstrumentIndex"),
    // The record has no term.
    (
        "Rates.Forward.FRA_Index.InstRefDataReporting",
        "TermofContractValue",
    ),
    (
        "Rates.Swap.Cross_Currency_Basis.InstRefDataReporting",
        "TermofContractValue",
    ),
    (
        "Rates.Swap.Fixed_Float.InstRefDataReporting",
        "TermofContractValue",
    ),
];

#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
fn every_real_record_gives_its_request_unless_it_is_outdated() {
    let cases = cases_of(&["upi-rates", "upi-samples", "upi-cross-asset"]);
    let known: HashMap<_, _> = cases
        .iter()
        .map(|case| (&case["code"], &case["request"]))
        .collect();
    let (mut compared, mut failures) = (0, Vec::new());
    for record in records() {
        let name = product_of(&record);
        let request = match request_of(&record) {
            Ok(request) => request,
            Err(errors) => {
                let key = errors[0].path().rsplit('/').next().unwrap();
                if record["TemplateVersion"] != 1 || !OUTDATED.contains(&(&name, key)) {
                    failures.push(format!("{name}: {errors}"));
                }
                continue;
            }
        };
        let mut wrong = differences(&record, &request);
        if let Some(expected) = known.get(&record["Identifier"]["UPI"]) {
            compared += 1;
            if json!(request) != **expected {
                wrong.push(format!("{} is not {expected}", json!(request)));
            }
        }
        failures.extend(
            wrong
                .iter()
                .map(|difference| format!("{name}: {difference}")),
        );
    }
    assert_none(&failures);
    assert!(
        compared > if cfg!(catalogue) { 25_000 } else { 3000 },
        "only {compared}"
    );
}

/// The record as one of this version, if that version's template takes it so.
fn in_version(record: &Value, version: &str) -> Option<Value> {
    let spellings = [json!(version), json!(version.parse::<i64>().ok())];
    let mut records = spellings.into_iter().map(|spelling| {
        let mut record = record.clone();
        record["TemplateVersion"] = spelling;
        record
    });
    records.find(|record| CATALOGUE.validate(&record.to_string()).is_ok())
}

#[test]
fn the_request_of_any_products_record_derives_to_the_same_product() {
    let (mut older, mut failures) = (0, Vec::new());
    for info in CATALOGUE.products() {
        let products = seeded_products(info);
        assert_eq!(products.len(), WANTED, "{}", info.name());
        for product in &products {
            let record = record_of(product);
            let request = request_of(&record);
            match request
                .clone()
                .and_then(|request| request.derive_with(&Underliers(info)))
            {
                Ok(again) if again.to_json() == product.to_json() => {}
                other => failures.push(format!("{product:?}\n  gives {other:?}")),
            }
            let others = info
                .versions()
                .filter(|version| *version != product.version());
            for other in others.filter_map(|version| in_version(&record, version)) {
                older += 1;
                if request_of(&other) != request {
                    failures.push(format!("{other}\n  gives {:?}", request_of(&other)));
                }
            }
        }
    }
    assert_none(&failures);
    assert!(
        older >= if cfg!(catalogue) { 2000 } else { WANTED },
        "only {older}"
    );
}

/// Records are drawn from each version's own template, so many are such as no request gives.
#[test]
fn a_record_of_any_version_gives_the_same_product_or_says_why_not() {
    let (mut versions, mut given, mut failures) = (0, 0, Vec::new());
    for info in CATALOGUE.products() {
        for version in info.versions() {
            versions += 1;
            let name = format!("{}.V{version}", info.name());
            let (schema, mut sampler) = (template(&name), Sampler::seeded(&name));
            let drawn = (0..60).filter_map(|_| in_version(&sampler.sample(&schema, ""), version));
            for record in drawn.take(8) {
                match request_of(&record) {
                    Ok(request) => {
                        given += 1;
                        let wrong = differences(&record, &request);
                        failures.extend(
                            wrong
                                .iter()
                                .map(|difference| format!("{name}: {difference}")),
                        );
                    }
                    Err(errors) if errors[0].path().starts_with("/Attributes") => {}
                    Err(errors) => failures.push(format!("{name}: {errors}")),
                }
            }
        }
    }
    assert_none(&failures);
    assert!(given > 2 * versions, "only {given}");
}

#[cfg(catalogue)]
mod of_the_catalogue {
    use std::sync::Arc;

    use upi_core::{FaultKind, Isin, LookupError, ReferenceData, StoredRecord};

    use super::*;

    /// Takes any CUSIP for Apple's.
    struct Apple;

    impl ReferenceData for Apple {
        fn by_code(&self, _: &str) -> Result<Option<Arc<StoredRecord>>, LookupError> {
            Ok(None)
        }

        fn isin_behind(&self, _: &str) -> Result<Option<Isin>, LookupError> {
            Ok(Some(upi_core::isin!("US0378331005")))
        }
    }

    fn record_with(product: &str, changes: Value) -> Value {
        let request = example(product, changes).to_string();
        record_of(&CATALOGUE.derive(&request, &Apple).unwrap())
    }

    #[test]
    fn a_security_that_was_given_by_its_cusip_comes_back_as_its_isin() {
        let name = "Equity.Swap.Price_Return_Basic_Performance_Single_Name.UPI";
        let record = record_with(
            name,
            json!({"UnderlierIDSource": "CUSIP", "UnderlierID": "037833100"}),
        );
        let request = json!(request_of(&record).unwrap());
        assert_eq!(request["Attributes"]["UnderlierIDSource"], "ISIN");
        assert_eq!(request["Attributes"]["UnderlierID"], "US0378331005");
    }

    #[test]
    fn a_term_that_an_old_record_lacks_is_not_guessed() {
        let record = record_with("Rates.Swap.Fixed_Float.ISIN", json!({}));
        let record = upi_tests::with(
            record,
            json!({"TermofContractValue": null, "TermofContractUnit": null}),
        );
        let errors = request_of(&in_version(&record, "1M1").unwrap()).unwrap_err();
        assert_eq!(errors[0].kind(), FaultKind::Unresolved);
        assert_eq!(errors[0].path(), "/Attributes/TermofContractValue");
    }

    #[test]
    fn a_value_that_requests_have_lost_is_not_replaced() {
        let record = record_with(
            "Foreign_Exchange.Swap.Non_Deliverable_FX_Swap.UPI",
            json!({}),
        );
        let record = upi_tests::with(record, json!({"DeliveryType": "OPTL"}));
        let errors = request_of(&in_version(&record, "1").unwrap()).unwrap_err();
        assert_eq!(errors[0].kind(), FaultKind::Unsupported);
        assert_eq!(errors[0].path(), "/Attributes/DeliveryType");
    }

    #[test]
    fn a_new_rate_or_index_is_an_unknown_code_even_inside_a_choice() {
        for (product, pointer) in [
            ("Rates.Swap.Fixed_Float.UPI", "/Attributes/ReferenceRate"),
            (
                "Credit.Swap.Index.ISIN",
                "/Attributes/Underlying/UnderlyingInstrumentIndex",
            ),
        ] {
            let mut record = record_with(product, json!({}));
            *record.pointer_mut(pointer).unwrap() = json!("EUR-NEW");
            let errors = AnyRecord::from_json(&record.to_string()).unwrap_err();
            assert!(
                errors.iter().all(upi_core::Fault::is_unknown_code),
                "{errors}"
            );
        }
    }
}

#[test]
fn a_planted_difference_is_noticed() {
    let request = |changes| {
        AnyRequest::from_json(&example("Foreign_Exchange.Forward.NDF.UPI", changes).to_string())
            .unwrap()
    };
    let record = record_of(
        &request(json!({"SettlementCurrency": "USD"}))
            .derive()
            .unwrap(),
    );
    assert_eq!(
        differences(&record, &request(json!({"SettlementCurrency": "CHF"}))).len(),
        2
    );
}
