//! Builders, and the parts of a result.

use upi_core::codes::Currency;
use upi_core::isin::foreign_exchange::forward::ndf;
use upi_core::{Date, Evidence, Resolved};

pub fn request() -> ndf::Request {
    ndf::Request::builder()
        .expiry_date(Date::new(2023, 11, 2).unwrap())
        .price_multiplier("2.50000000000000001".parse().unwrap())
        .notional_currency(Currency::INR)
        .other_notional_currency(Currency::CAD)
        .settlement_currency(Currency::USD)
        .build()
}

#[test]
fn a_builder_takes_any_order_and_leaves_out_what_is_optional() {
    let request = request();
    assert_eq!(
        (request.notional_currency, request.delivery_type),
        (Currency::INR, None)
    );
    let product = request.derive().unwrap();
    assert_eq!(product.short_name(), "NA/Fwd NDF CAD INR 20231102");
    assert_eq!(product.defaulted(), ["DeliveryType"]);
}

#[test]
fn one_field_is_there_while_another_is_unresolved() {
    use upi_core::upi::commodities::swap::multi_exotic_swap::{Derived, PRODUCT, Request};
    let mut product = Request::from_json(PRODUCT.example())
        .unwrap()
        .derive()
        .unwrap();
    product.withhold_below(Evidence::Documented);
    assert!(product.derived().is_err());
    let code = product
        .derived_field(Derived::CLASSIFICATION_TYPE)
        .at_least(Evidence::Documented)
        .known()
        .unwrap();
    assert!(code.as_str().starts_with("ST"));
    assert_eq!(
        product
            .derived_field(Derived::UNDERLIER_NAME)
            .at_least(Evidence::Provisional),
        Resolved::Unresolved
    );
}
