use upi_core::codes::Currency;
use upi_core::isin::foreign_exchange::forward::ndf::Request;

fn main() {
    let pair = Request::builder()
        .notional_currency(Currency::INR)
        .other_notional_currency(Currency::CAD);
    pair.settlement_currency(Currency::USD).build();
}
