//! What the tests and the benchmarks share.

pub mod command;
pub mod files;
pub mod race;
pub mod sampler;
pub mod scratch;
pub mod server;

use serde_json::{Value, json};

/// A request for the product with this full name.
pub fn request(product: &str, attributes: Value) -> Value {
    let parts: Vec<_> = product.split('.').collect();
    let header = json!({"AssetClass": parts[0], "InstrumentType": parts[1], "UseCase": parts[2], "Level": parts[3]});
    json!({"Header": header, "Attributes": attributes})
}

/// The full name of a document's product.
pub fn product_of(document: &Value) -> String {
    ["AssetClass", "InstrumentType", "UseCase", "Level"]
        .map(|key| document["Header"][key].as_str().unwrap())
        .join(".")
}

/// The NDO definition's worked example, which derives to `HFTDVC`.
pub fn ndo() -> Value {
    let attributes = json!({
        "UnderlierID": "USD", "UnderlierIDSource": "CCY", "OtherUnderlierID": "RUB", "OtherUnderlierIDSource": "CCY",
        "OptionType": "CALL", "OptionExerciseStyle": "EURO", "ValuationMethodorTrigger": "Vanilla", "SettlementCurrency": "USD",
    });
    request("Foreign_Exchange.Option.NDO.UPI", attributes)
}

/// The document with these attributes changed. A null removes one.
pub fn with(mut document: Value, changes: Value) -> Value {
    let attributes = document["Attributes"].as_object_mut().unwrap();
    for (key, value) in changes.as_object().unwrap() {
        if value.is_null() {
            attributes.remove(key)
        } else {
            attributes.insert(key.clone(), value.clone())
        };
    }
    document
}

/// A UPI with a right check character, different for each number.
pub fn upi(number: u32) -> String {
    let body = format!("QZ{number:09}");
    format!(
        "{body}{}",
        char::from(upi_standards::check::upi_check(body.as_bytes()).unwrap())
    )
}

/// An ISIN with this prefix and a right check digit.
pub fn isin(prefix: &str, number: u32) -> String {
    let body = format!("{prefix}{number:09}");
    format!(
        "{body}{}",
        char::from(upi_standards::check::isin_check(body.as_bytes()).unwrap())
    )
}

/// A record with just what a library needs.
pub fn record(product: &str, code: &str, attributes: Value, derived: Value) -> Value {
    let mut record = request(product, attributes);
    let (section, key) = if product.ends_with(".UPI") {
        ("Identifier", "UPI")
    } else {
        ("ISIN", "ISIN")
    };
    record[section] = json!({key: code, "Status": "New", "StatusReason": "", "LastUpdateDateTime": "2026-01-01T00:00:00"});
    record["TemplateVersion"] = json!(1);
    record["Derived"] = derived;
    record
}

/// Compiles and runs the Rust examples in the README and the docs.
#[cfg(doctest)]
mod docs {
    #[doc = include_str!("../../README.md")]
    struct Readme;
    #[doc = include_str!("../../docs/typed-api.md")]
    struct TypedApi;
    #[doc = include_str!("../../docs/guide.md")]
    struct Guide;
    #[doc = include_str!("../../docs/rules.md")]
    struct Rules;
    #[doc = include_str!("../../docs/macros.md")]
    struct Macros;
    #[doc = include_str!("../../docs/library.md")]
    struct Library;
    #[doc = include_str!("../../docs/new-release.md")]
    struct NewRelease;
}
