use upi_core::upi::commodities::swap::multi_exotic_swap as swap;
use upi_core::upi::rates::option::swaption;

fn main() {
    // Both are `OPTL`.
    let _: swaption::DeliveryType = swap::DeliveryType::ElectAtSettlement.into();
}
