//! Other crates' types and formats.

use std::error::Error;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use upi_core::codes::{Currency, OptionType};
use upi_core::isin::foreign_exchange::forward::ndf;
use upi_core::{AnyRequest, Date, Decimal, Evidence, Isin, Library, StoredRecord};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Trade {
    currency: Currency,
    kind: OptionType,
    expiry: Date,
    underlier: Isin,
    #[serde(with = "upi_core::as_json")]
    request: ndf::Request,
}

#[test]
fn postcard_carries_values_and_whole_requests() {
    let trade = Trade {
        currency: Currency::EUR,
        kind: OptionType::Put,
        expiry: Date::new(2028, 2, 29).unwrap(),
        underlier: "US0378331005".parse().unwrap(),
        request: crate::builders::request(),
    };
    assert_eq!(
        postcard::from_bytes::<Trade>(&postcard::to_allocvec(&trade).unwrap()).unwrap(),
        trade
    );
    assert!(postcard::from_bytes::<Currency>(&postcard::to_allocvec("EURO").unwrap()).is_err());
}

#[test]
fn cbor_and_messagepack_hold_what_json_does() {
    use upi_core::upi::foreign_exchange::option::ndo::Request;
    let request = Request::from_json(&upi_tests::ndo().to_string()).unwrap();
    let (mut cbor, packed) = (Vec::new(), rmp_serde::to_vec(&request).unwrap());
    ciborium::into_writer(&request, &mut cbor).unwrap();
    assert_eq!(
        ciborium::from_reader::<Value, _>(&cbor[..]).unwrap(),
        upi_tests::ndo()
    );
    assert_eq!(
        rmp_serde::from_slice::<Value>(&packed).unwrap(),
        upi_tests::ndo()
    );
    assert_eq!(
        ciborium::from_reader::<Request, _>(&cbor[..]).unwrap(),
        request
    );
    assert_eq!(rmp_serde::from_slice::<Request>(&packed).unwrap(), request);
}

#[test]
fn conversions_lose_nothing_silently() {
    let date = Date::new(2028, 2, 29).unwrap();
    assert_eq!(
        chrono::NaiveDate::from(date),
        chrono::NaiveDate::from_ymd_opt(2028, 2, 29).unwrap()
    );
    assert_eq!(Date::try_from(jiff::civil::date(2028, 2, 29)), Ok(date));
    assert_eq!(
        Date::try_from(chrono::NaiveDate::from(date)).map(Into::into),
        Ok(jiff::civil::date(2028, 2, 29))
    );
    assert!(
        Date::try_from(chrono::NaiveDate::MAX).is_err()
            && Date::try_from(jiff::civil::Date::MIN).is_err()
    );

    let convert = |text: &str| rust_decimal::Decimal::try_from(text.parse::<Decimal>().unwrap());
    assert_eq!(convert("1.25e2"), Ok(125.into()));
    assert_eq!(
        Decimal::from(convert("12345.1234567890123").unwrap()).as_str(),
        "12345.1234567890123"
    );
    assert!(convert("1e-40").is_err() && convert("1e40").is_err());
}

#[test]
fn errors_have_a_source() {
    assert!(
        Library::open("no/such/library.db")
            .unwrap_err()
            .source()
            .is_some()
    );
    assert!(
        "EURO"
            .parse::<Currency>()
            .unwrap_err()
            .source()
            .unwrap()
            .to_string()
            .contains("EURO")
    );
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "event")]
enum Tagged {
    Typed {
        request: ndf::Request,
    },
    Any {
        request: AnyRequest,
    },
    Number {
        multiplier: Decimal,
    },
    Exact {
        #[serde(with = "upi_core::as_json")]
        request: ndf::Request,
    },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Flattened {
    #[serde(flatten)]
    inner: Holder,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Holder {
    request: ndf::Request,
}

fn with_multiplier(multiplier: &str) -> ndf::Request {
    ndf::Request {
        price_multiplier: Some(multiplier.parse().unwrap()),
        ..crate::builders::request()
    }
}

/// Whether the value reads back from its JSON. It must come back equal, or fail with advice.
#[track_caller]
fn reads_back<T: Serialize + serde::de::DeserializeOwned + PartialEq + std::fmt::Debug>(
    value: T,
) -> bool {
    let read = serde_json::from_str::<T>(&serde_json::to_string(&value).unwrap());
    match &read {
        Ok(read) => assert_eq!(*read, value),
        Err(error) => assert!(error.to_string().contains("as_json"), "{error}"),
    }
    read.is_ok()
}

#[test]
fn a_float_that_may_have_lost_digits_is_an_error() {
    for (multiplier, fits_a_float) in [
        ("2.5", true),
        ("1234567.12345678", true),
        ("0.000123456789012345", true),
        ("123456789012345678", true),
        ("1234567.123456789", false),
        ("1234567.12345678901", false),
    ] {
        let request = || with_multiplier(multiplier);
        let holder = || Holder { request: request() };
        let through_value = serde_json::to_value(request()).unwrap();
        let outcomes = [
            reads_back(Tagged::Typed { request: request() }),
            reads_back(Tagged::Any {
                request: request().into(),
            }),
            reads_back(Tagged::Number {
                multiplier: multiplier.parse().unwrap(),
            }),
            reads_back(Flattened { inner: holder() }),
            ndf::Request::deserialize(&through_value).is_ok(),
            serde_json::from_value::<AnyRequest>(through_value).is_ok(),
        ];
        assert_eq!(outcomes, [fits_a_float; 6], "{multiplier}");
        assert!(reads_back(holder()) && reads_back(Tagged::Exact { request: request() }));
    }
}

#[test]
fn evidence_stored_records_and_errors_go_through_serde() {
    let grades = [
        Evidence::Confirmed,
        Evidence::Documented,
        Evidence::Provisional,
        Evidence::Unresolved,
    ];
    let words = json!(["confirmed", "documented", "provisional", "unresolved"]);
    assert_eq!(json!(grades), words);
    assert_eq!(
        serde_json::from_value::<[Evidence; 4]>(words).unwrap(),
        grades
    );
    assert!(serde_json::from_value::<Evidence>(json!("sure")).is_err());

    let record = upi_tests::record(
        "A.B.C.UPI",
        &upi_tests::upi(1),
        json!({"Strike": 7}),
        json!({}),
    );
    let text = record.to_string().replace(":7}", ":1234567.12345678901}");
    let stored: Vec<StoredRecord> = serde_json::from_str(&format!("[{text}]")).unwrap();
    assert_eq!(stored[0].code(), upi_tests::upi(1));
    assert_eq!(serde_json::to_string(&stored[0]).unwrap(), text);
    assert!(serde_json::from_value::<StoredRecord>(upi_tests::ndo()).is_err());

    let request = upi_tests::with(upi_tests::ndo(), json!({"OptionType": "PUT"}));
    let errors = AnyRequest::from_json(&request.to_string()).unwrap_err();
    let message = errors[0].message();
    assert_eq!(
        json!(errors),
        json!([{"path": "/Attributes/OptionType", "kind": "NotAllowed", "message": message, "found": "\"PUT\""}])
    );
}
