//! The products of this build against their templates, their definitions and real records.

mod branches;
mod business_checks;
mod cfi_editions;
mod coverage;
mod definitions;
mod deriver;
mod evidence;
mod exactness;
mod names;
mod properties;
mod read_back;
mod real_records;
mod real_tables;
mod requests;

use std::sync::LazyLock;

use serde_json::Value;
use upi_core::{CATALOGUE, Errors, MemoryLibrary, ReferenceData, StoredRecord};
use upi_tests::files::shared_text;

const RECORD_FILES: [&str; 4] = [
    "records/upi-rates.jsonl",
    "records/upi-cross-asset.jsonl",
    "records/upi-samples.jsonl",
    "records/isin-samples.jsonl",
];

static REAL_RECORDS: LazyLock<MemoryLibrary> = LazyLock::new(|| {
    let texts = RECORD_FILES.map(shared_text);
    texts
        .iter()
        .flat_map(|text| text.lines())
        .map(|line| StoredRecord::from_json(line).unwrap())
        .collect()
});

fn derive(request: &Value, library: &dyn ReferenceData) -> Result<Value, Errors> {
    CATALOGUE
        .derive(&request.to_string(), library)
        .map(|product| {
            // These two write a product by different code.
            assert_eq!(product.to_json(), serde_json::to_string(&product).unwrap());
            serde_json::from_str(&product.to_json()).unwrap()
        })
}

/// The product's example request, with these attributes changed.
fn example(product: &str, changes: Value) -> Value {
    upi_tests::with(
        serde_json::from_str(
            CATALOGUE
                .product(&product.replace(".ISIN", ".InstRefDataReporting"))
                .unwrap()
                .example(),
        )
        .unwrap(),
        changes,
    )
}

fn library<'a>(records: impl IntoIterator<Item = &'a Value>) -> MemoryLibrary {
    records
        .into_iter()
        .map(|record| StoredRecord::from_json(&record.to_string()).unwrap())
        .collect()
}

/// Shows the first few failures, and how many there are.
#[track_caller]
fn assert_none(failures: &[String]) {
    assert!(
        failures.is_empty(),
        "{} failures:\n{}",
        failures.len(),
        failures[..failures.len().min(25)].join("\n")
    );
}

/// The same trade from the other side: the legs change places, and an FX call becomes a put.
fn reversed(request: &Value) -> Value {
    let mut request = request.clone();
    let (product, attributes) = (
        upi_tests::product_of(&request),
        request["Attributes"].as_object_mut().unwrap(),
    );
    let mut swap = |first: &str, second: &str| {
        let pair = attributes
            .get(first)
            .cloned()
            .zip(attributes.get(second).cloned());
        pair.map(|(one, other)| attributes.extend([(first.into(), other), (second.into(), one)]))
            .is_some()
    };
    // These keep their legs in a nested object, or in an order that has a meaning.
    if product.starts_with("Rates.Swap.Inflation_Basis.")
        || (product.contains("Non_Standard") && !product.starts_with("Foreign_Exchange"))
    {
        return request;
    }
    let is_swapped =
        swap("UnderlierID", "OtherUnderlierID") | swap("NotionalCurrency", "OtherNotionalCurrency");
    for key in [
        "UnderlierID",
        "ReferenceRate",
        "ReferenceRateTermValue",
        "ReferenceRateTermUnit",
    ] {
        swap(key, &format!("OtherLeg{key}"));
    }
    swap("BaseProduct", "OtherBaseProduct");
    swap("ReferenceRate", "OtherReferenceRate");
    swap("InstrumentISINNearLeg", "InstrumentISINFarLeg");
    if let Some(kind) = attributes
        .get_mut("OptionType")
        .filter(|kind| is_swapped && *kind != "OPTL")
    {
        *kind = if *kind == "CALL" { "PUTO" } else { "CALL" }.into();
    }
    request
}

/// Weeks as days and years as months, wherever the template's limit allows, and lists back to front.
fn unfolded(value: &Value) -> Value {
    match value {
        Value::Array(items) => items.iter().rev().cloned().collect(),
        Value::Object(members) => {
            let mut result: serde_json::Map<_, _> = members
                .iter()
                .map(|(key, member)| (key.clone(), unfolded(member)))
                .collect();
            for (stem, count) in members
                .iter()
                .filter_map(|(key, count)| Some((key.strip_suffix("Value")?, count.as_i64()?)))
            {
                let (factor, unit) = match value[format!("{stem}Unit")].as_str() {
                    Some("WEEK") => (7, "DAYS"),
                    Some("YEAR") => (12, "MNTH"),
                    _ => continue,
                };
                if (count * factor).abs() <= 999 {
                    result.extend([
                        (format!("{stem}Value"), (count * factor).into()),
                        (format!("{stem}Unit"), unit.into()),
                    ]);
                }
            }
            result.into()
        }
        other => other.clone(),
    }
}
