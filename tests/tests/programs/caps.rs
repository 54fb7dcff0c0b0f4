//! A user's program, which must give the same output on the DSB's next release.

mod products;

use products::upi::rates::option::cap_floor;

fn main() {
    for line in std::io::stdin().lines().map(Result::unwrap) {
        println!("{}", products::AnyRequest::from_json(&line).unwrap().derive().unwrap().to_json());
    }
    for product in products::CATALOGUE.products() {
        println!("{:?}", products::CATALOGUE.derive(product.example(), &upi_core::NoReferenceData).unwrap());
    }
    let example = cap_floor::Request::from_json(cap_floor::PRODUCT.example()).unwrap();
    let request = cap_floor::Request::builder()
        .notional_currency(products::codes::Currency::NOK)
        .underlier_id(example.underlier_id)
        .underlying_instrument_index_term_value(example.underlying_instrument_index_term_value)
        .underlying_instrument_index_term_unit(example.underlying_instrument_index_term_unit)
        .option_type(example.option_type)
        .delivery_type(example.delivery_type)
        .build();
    let cap = request.derive().unwrap();
    println!("{}", cap.derived().unwrap().short_name);
    println!("{}", cap.in_version::<cap_floor::v1::Record>().attributes().unwrap().notional_currency);
}
