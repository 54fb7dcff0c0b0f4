//! Requests and records of any product, and values that may be unresolved.

use std::collections::HashSet;

use upi_core::codes::{Currency, OptionType};
use upi_core::upi::foreign_exchange::forward::ndf;
use upi_core::upi::foreign_exchange::option::ndo;
use upi_core::{
    AnyRecord, AnyRequest, Cfi, Fault, FaultKind, HasCfi, HasShortName, MemoryLibrary, Resolved,
    Status, StoredRecord,
};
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

fn ndo_record() -> serde_json::Value {
    record_of(&upi_tests::ndo(), &upi(1))
}

#[test]
fn a_record_gives_its_normalised_request() {
    let record = ndo::Record::from_json(&ndo_record().to_string()).unwrap();
    let request = record.request().unwrap();
    assert_eq!(
        (
            request.underlier_id,
            request.other_underlier_id,
            request.option_type
        ),
        (Currency::RUB, Currency::USD, OptionType::Put)
    );
    assert_eq!(AnyRecord::from(record).request(), Ok(request.into()));
}

#[test]
fn a_record_that_no_request_gives_says_why() {
    let twice = upi_tests::with(ndo_record(), serde_json::json!({"NotionalCurrency": "USD"}));
    let errors = AnyRecord::from_json(&twice.to_string())
        .unwrap()
        .request()
        .unwrap_err();
    assert_eq!(errors[0].kind(), FaultKind::Refused);
    assert!(
        errors.to_string().contains("cannot be identical"),
        "{errors}"
    );
}

#[test]
fn any_document_converts_back_into_its_own_type_only() {
    let request = ndo::Request::from_json(ndo::PRODUCT.example()).unwrap();
    let any = AnyRequest::from(request.clone());
    assert_eq!(ndo::Request::try_from(any.clone()), Ok(request));
    let errors = ndf::Request::try_from(any).unwrap_err();
    assert!(
        errors
            .to_string()
            .contains("names Foreign_Exchange.Option.NDO.UPI"),
        "{errors}"
    );

    use upi_core::isin::foreign_exchange::forward::ndf::{PRODUCT, v1, v1m1};
    let request = serde_json::from_str(PRODUCT.example()).unwrap();
    let record = AnyRecord::from_json(&record_of(&request, &isin("EZ", 1)).to_string()).unwrap();
    assert_eq!(
        v1m1::Record::try_from(record.clone()).map(Into::into),
        Ok(record.clone())
    );
    assert_eq!(
        v1::Record::try_from(record).unwrap_err()[0].path(),
        "/TemplateVersion"
    );
}

#[test]
fn documents_hash_and_codes_sort_by_their_text() {
    let examples = [&ndo::PRODUCT, &ndf::PRODUCT, &ndo::PRODUCT].map(|product| product.example());
    let requests = HashSet::from(examples.map(|json| AnyRequest::from_json(json).unwrap()));
    assert_eq!(requests.len(), 2);
    let record = |number| {
        AnyRecord::from_json(&record_of(&upi_tests::ndo(), &upi(number)).to_string()).unwrap()
    };
    assert_eq!(HashSet::from([1, 2, 1].map(record)).len(), 2);

    let mut currencies: Vec<_> = Currency::ALL.iter().rev().collect();
    currencies.sort();
    assert!(currencies.is_sorted_by_key(|currency| currency.as_str()));
}

#[test]
fn derivations_and_records_have_the_traits() {
    trait HasBoth: HasCfi + HasShortName {}
    impl<T: HasCfi + HasShortName> HasBoth for T {}

    let json = ndo_record().to_string();
    let product = ndo::Request::from_json(&upi_tests::ndo().to_string())
        .unwrap()
        .derive()
        .unwrap();
    let all: [&dyn HasBoth; 5] = [
        &product,
        &*product,
        &ndo::Record::from_json(&json).unwrap(),
        &AnyRecord::from_json(&json).unwrap(),
        &StoredRecord::from_json(&json).unwrap(),
    ];
    for item in all {
        assert_eq!(item.cfi(), "HFTDVC");
        assert_eq!(item.try_short_name().unwrap(), "NA/O NDO Put RUB USD");
    }
}

#[test]
fn the_placeholder_in_a_made_up_record_is_no_code() {
    let product = AnyRequest::from_json(ndo::PRODUCT.example())
        .unwrap()
        .derive()
        .unwrap();
    let issued = MemoryLibrary::new().issue(&product, None).unwrap();
    let json = issued.json().replace("HFTAVC", "XXXXXX");
    assert_eq!(
        StoredRecord::from_json(&json).unwrap().cfi(),
        Resolved::Unresolved
    );
    assert_eq!(
        AnyRecord::from_json(&json).unwrap().cfi(),
        Resolved::Unresolved
    );
}

#[test]
fn a_value_that_a_code_set_lacks_is_told_from_other_faults() {
    let with = |changes| upi_tests::with(ndo_record(), changes).to_string();
    let unknown_codes = |json: &str| -> Vec<_> {
        AnyRecord::from_json(json)
            .unwrap_err()
            .iter()
            .map(Fault::is_unknown_code)
            .collect()
    };
    let newer = with(serde_json::json!({"SettlementCurrency": "ZZZ"}));
    assert_eq!(unknown_codes(&newer), [true]);
    assert_eq!(StoredRecord::from_json(&newer).unwrap().cfi(), "HFTDVC");
    assert_eq!(
        unknown_codes(&with(serde_json::json!({"OptionType": "PUT"}))),
        [false]
    );
    assert_eq!(
        unknown_codes(&with(serde_json::json!({"SettlementCurrency": 840}))),
        [false]
    );
}
