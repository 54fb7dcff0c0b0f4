//! Requests and records of any product, and values that may be unresolved.

use upi_core::upi::foreign_exchange::option::ndo;
use upi_core::{AnyRecord, AnyRequest, Cfi, FaultKind, Resolved, Status};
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
