//! Types that only the DSB's catalogue has.

use upi_core::upi::commodities::swap::swap::BaseProduct;
use upi_core::upi::credit::swap::corporate;
use upi_core::upi::rates::swap::fixed_float::ReferenceRateTermValue;

#[test]
fn a_commodity_tree_is_read_from_its_codes_and_written_as_them() {
    let wheat: BaseProduct = "AGRI.GROS.FWHT".parse().unwrap();
    assert_eq!(wheat, BaseProduct::AGRICULTURAL_GRAIN_OIL_SEED_FEED_WHEAT);
    assert_eq!("INFL".parse(), Ok(BaseProduct::Inflation));
    for text in [
        "AGRI.GROS.FWHT",
        "AGRI.DIRY",
        "NRGY.OILP.BRNT",
        "METL.PRME.GOLD",
        "OTHR",
    ] {
        assert_eq!(text.parse::<BaseProduct>().unwrap().to_string(), text);
    }
    let errors = "AGRI.GROS.BRNT".parse::<BaseProduct>().unwrap_err();
    assert!(
        errors[0].allowed().contains(&"FWHT") && errors.to_string().contains("after AGRI.GROS")
    );
    for text in ["", "AGRI", "INFL.GROS", "AGRI.GROS.FWHT."] {
        assert!(text.parse::<BaseProduct>().is_err(), "{text}");
    }
}

#[test]
fn a_term_is_made_from_an_i32() {
    let months: i32 = 6;
    assert_eq!(ReferenceRateTermValue::try_from(months).unwrap().get(), 6);
    assert!(ReferenceRateTermValue::try_from(0).is_err());
}

#[test]
fn a_credit_swap_asked_for_with_an_auction_reads_back_with_one() {
    let mut request = corporate::Request::from_json(corporate::PRODUCT.example()).unwrap();
    request.delivery_type = corporate::DeliveryType::Auction;
    let recorded = request
        .derive()
        .unwrap()
        .attributes()
        .unwrap()
        .delivery_type;
    assert!(matches!(recorded, corporate::v1::DeliveryType::Auction));
}
