//! Other crates' types and formats.

use std::error::Error;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use upi_core::codes::{Currency, OptionType};
use upi_core::isin::foreign_exchange::forward::ndf;
use upi_core::{Date, Decimal, Isin, Library};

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
