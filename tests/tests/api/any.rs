//! Requests and records of any product, and values that may be unresolved.

use upi_core::upi::foreign_exchange::forward::ndf;
use upi_core::upi::foreign_exchange::option::ndo;
use upi_core::{AnyRecord, AnyRequest, Cfi, FaultKind, Resolved, Status, StoredRecord};
use upi_tests::{isin, upi};

fn record_of(request: &serde_json::Value, code: &str) -> serde_json::Value {
    let product = AnyRequest::from_json(&request.to_string())
        .unwrap()
        .derive()
        .unwrap();
    let product = serde_json::to_value(product).unwrap();
    let (attributes, derived) = (product["Attributes"].clone(), product["Derived"].clone());
    let mut record = upi_tests::record(&upi_tests::product_of(request), code, attributes, derived);
    record["TemplateVersion"] = product["TemplateVersion"].clone();
    record
}

#[test]
fn a_request_converts_into_any_request() {
    let json = ndo::PRODUCT.example();
    let any: AnyRequest = ndo::Request::from_json(json).unwrap().into();
    assert_eq!(any, AnyRequest::from_json(json).unwrap());
}

#[test]
fn any_record_tells_what_every_record_has() {
    let json = record_of(&upi_tests::ndo(), &upi(1)).to_string();
    let record = AnyRecord::from_json(&json).unwrap();
    assert_eq!((record.code(), record.status()), (upi(1), Status::New));
    assert_eq!(record.cfi(), "HFTDVC");
    assert_eq!(record.short_name(), "NA/O NDO Put RUB USD");
    assert_eq!(record, ndo::Record::from_json(&json).unwrap().into());

    let request =
        serde_json::from_str(upi_core::isin::foreign_exchange::forward::ndf::PRODUCT.example())
            .unwrap();
    let record = AnyRecord::from_json(&record_of(&request, &isin("EZ", 1)).to_string()).unwrap();
    assert_eq!(
        (record.code(), record.status()),
        (isin("EZ", 1), Status::New)
    );
}

#[test]
fn requiring_an_unresolved_value_is_an_error_that_says_so() {
    assert_eq!(Resolved::Known(7).require(), Ok(7));
    let errors = Resolved::<Cfi>::Unresolved.require().unwrap_err();
    assert_eq!(errors[0].kind(), FaultKind::Unresolved);
    assert!(errors.to_string().contains("unresolved"));
}

#[test]
fn the_record_of_another_product_is_not_adopted() {
    let stored =
        |request| StoredRecord::from_json(&record_of(&request, &upi(1)).to_string()).unwrap();
    let mut product = ndo::Request::from_json(&upi_tests::ndo().to_string())
        .unwrap()
        .derive()
        .unwrap();
    let before = product.to_json();
    let other = upi_tests::with(upi_tests::ndo(), serde_json::json!({"UnderlierID": "BRL"}));
    let faults = product.adopt(&stored(other));
    assert_eq!(
        (faults[0].kind(), faults[0].path()),
        (FaultKind::Differs, "/Attributes")
    );
    assert_eq!(product.to_json(), before);
    assert!(
        product.adopt(&stored(upi_tests::ndo())).is_empty() && product.to_json().contains(&upi(1))
    );
}

#[test]
fn a_typed_record_keeps_the_cfi_list_that_the_library_has() {
    let product = ndf::Request::from_json(ndf::PRODUCT.example())
        .unwrap()
        .derive()
        .unwrap();
    let mut record = record_of(
        &serde_json::from_str(ndf::PRODUCT.example()).unwrap(),
        &upi(1),
    );
    record["Derived"]["CFI"] = serde_json::json!([{
        "Version": "2021", "VersionStatus": "Current", "Value": "JFTXFC",
        "Category": {"Code": "J", "Value": "Forwards"}, "Group": {"Code": "F", "Value": "Foreign exchange"},
    }]);
    let json = record.to_string();
    let typed = product
        .record(&StoredRecord::from_json(&json).unwrap())
        .unwrap();
    assert!(typed.derived.cfi.is_some());
    assert_eq!(typed, ndf::Record::from_json(&json).unwrap());
}
