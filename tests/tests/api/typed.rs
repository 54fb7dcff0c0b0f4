//! Building, reading and writing typed values.

use serde_json::{Value, json};
use upi_core::codes::{Currency, OptionExerciseStyle, OptionType};
use upi_core::isin::foreign_exchange::forward::ndf as isin_ndf;
use upi_core::upi::foreign_exchange::forward::vol_var;
use upi_core::upi::foreign_exchange::option::ndo;
use upi_core::upi::rates::option::swaption;
use upi_core::{AnyRecord, AnyRequest, Cfi, Date, Isin, Lei, NoReferenceData, StoredRecord, Upi};
use upi_tests::{record, upi};

fn ndo_request() -> ndo::Request {
    ndo::Request {
        underlier_id: Currency::USD,
        other_underlier_id: Currency::RUB,
        option_type: OptionType::Call,
        option_exercise_style: OptionExerciseStyle::European,
        valuation_method_or_trigger: ndo::ValuationMethodOrTrigger::Vanilla,
        settlement_currency: Currency::USD,
    }
}

fn ndf_request() -> isin_ndf::Request {
    isin_ndf::Request {
        notional_currency: Currency::INR,
        other_notional_currency: Currency::CAD,
        settlement_currency: Currency::USD,
        expiry_date: Date::new(2023, 11, 2).unwrap(),
        delivery_type: None,
        price_multiplier: None,
    }
}

fn ndo_record() -> Value {
    let product = serde_json::to_value(ndo_request().derive().unwrap()).unwrap();
    record(
        "Foreign_Exchange.Option.NDO.UPI",
        &upi(1),
        product["Attributes"].clone(),
        product["Derived"].clone(),
    )
}

#[test]
fn fixed_values_are_written_and_checked() {
    assert_eq!(
        serde_json::to_value(ndo_request()).unwrap(),
        upi_tests::ndo()
    );
    assert_eq!(
        serde_json::from_value::<ndo::Request>(upi_tests::ndo()).unwrap(),
        ndo_request()
    );
    assert!(serde_json::from_value::<vol_var::Request>(upi_tests::ndo()).is_err());
}

#[test]
fn the_header_chooses_the_product_wherever_it_stands() {
    // `Value` sorts its keys, so the attributes come first here.
    let request = AnyRequest::from_json(&upi_tests::ndo().to_string()).unwrap();
    assert_eq!(
        request,
        AnyRequest::UpiForeignExchangeOptionNdo(ndo_request())
    );
    assert_eq!(request.derive().unwrap().cfi(), "HFTDVC");
}

#[test]
fn a_product_has_typed_sections_and_becomes_a_record() {
    let product = ndo_request().derive().unwrap();
    assert_eq!(product.attributes().unwrap().option_type, OptionType::Put);
    assert_eq!(
        product.derived().unwrap().cfi_option_style_and_type,
        ndo::CfiOptionStyleAndType::EuropeanPut
    );
    let held = StoredRecord::from_json(&ndo_record().to_string()).unwrap();
    assert_eq!(
        product.record(&held).unwrap().identifier.upi.as_str(),
        upi(1)
    );
}

#[test]
fn a_status_reason_may_be_absent_empty_or_null() {
    let mut record = ndo_record();
    for reason in [json!(""), json!(null)] {
        record["Identifier"]["StatusReason"] = reason;
        assert!(AnyRecord::from_json(&record.to_string()).is_ok());
    }
    record["Identifier"]
        .as_object_mut()
        .unwrap()
        .remove("StatusReason");
    assert_eq!(
        ndo::Record::from_json(&record.to_string())
            .unwrap()
            .identifier
            .status_reason,
        None
    );
}

#[test]
fn a_value_that_its_template_refuses_is_not_written() {
    let mut record = ndo::Record::from_json(&ndo_record().to_string()).unwrap();
    record.derived.cfi = Some(Vec::new());
    assert_eq!(record.to_json().unwrap_err()[0].path(), "/Derived/CFI");
    assert!(serde_json::to_string(&record).is_err());
    assert!("0".parse::<isin_ndf::PriceMultiplier>().is_err());
}

#[test]
fn decimals_keep_their_digits() {
    let request = isin_ndf::Request {
        price_multiplier: Some("1.23456789012345678".parse().unwrap()),
        ..ndf_request()
    };
    let text = serde_json::to_string(&request).unwrap();
    assert!(text.contains(":1.23456789012345678"), "{text}");
    assert_eq!(
        serde_json::from_str::<isin_ndf::Request>(&text).unwrap(),
        request
    );
}

#[test]
fn enums_describe_themselves_and_widen() {
    assert_eq!(
        (
            OptionType::Put.as_str(),
            OptionType::Put.title(),
            OptionType::Put.to_string()
        ),
        ("PUTO", "Put", "PUTO".into())
    );
    assert!(OptionType::Put.elaboration().is_some());
    assert_eq!(
        (OptionType::ALL.len(), "OPTL".parse()),
        (3, Ok(OptionType::Chooser))
    );
    assert_eq!(
        swaption::ValuationMethodOrTrigger::from(ndo::ValuationMethodOrTrigger::Asian),
        swaption::ValuationMethodOrTrigger::Asian
    );
    assert_eq!(
        ["XAU", "XXX", "VEF"].map(|code| code.parse::<Currency>().unwrap()),
        [Currency::XAU, Currency::XXX, Currency::VEF]
    );
}

#[test]
fn identifiers_check_themselves() {
    assert!("QZ9TV7CL8TQT".parse::<Upi>().is_ok() && "QZCXMQGSPRK8".parse::<Upi>().is_err());
    assert!("US0378331005".parse::<Isin>().is_ok() && "US0378331004".parse::<Isin>().is_err());
    assert!(
        "HWUPKR0MPOU8FGXBT394".parse::<Lei>().is_ok()
            && "HWUPKR0MPOU8FGXBT349".parse::<Lei>().is_err()
    );
    assert!("2024-02-29".parse::<Date>().is_ok() && "2023-02-29".parse::<Date>().is_err());
    assert_eq!(
        "HFTDVC".parse::<Cfi>().unwrap().letters()[3].meaning,
        Some("European put")
    );
}

#[test]
fn an_isin_request_converts_to_its_parent() {
    let parent = ndf_request().parent(&NoReferenceData).unwrap();
    assert_eq!(
        (parent.underlier_id, parent.other_underlier_id),
        (Currency::CAD, Currency::INR)
    );
    assert_eq!(
        isin_ndf::PRODUCT.isda_taxonomy(),
        ["Foreign Exchange", "NDF"]
    );
    assert!(
        vol_var::PRODUCT
            .iso_4914_equivalence()
            .contains(&("NotionalCurrency", "Underlier ID"))
    );
}

#[test]
fn types_have_a_json_schema() {
    let validator =
        jsonschema::validator_for(schemars::schema_for!(ndo::Request).as_value()).unwrap();
    assert!(validator.is_valid(&upi_tests::ndo()));
    assert!(!validator.is_valid(&upi_tests::with(
        upi_tests::ndo(),
        json!({"OptionType": "PUT"})
    )));
}

#[test]
fn deriving_a_flat_product_does_not_allocate() {
    let (option, forward) = (ndo_request(), ndf_request());
    let mut codes = None;
    let counted = allocation_counter::measure(|| {
        codes = Some([
            option.derive().unwrap().cfi(),
            forward.derive().unwrap().cfi(),
        ])
    });
    assert_eq!(codes.unwrap(), ["HFTDVC", "JFTXFC"]);
    assert_eq!(counted.count_total, 0);
}
