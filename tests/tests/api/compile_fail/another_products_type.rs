use upi_core::upi::foreign_exchange::forward::vol_var;
use upi_core::upi::rates::option::swaption;

fn main() {
    let _: vol_var::DeliveryType = swaption::DeliveryType::Cash;
    let _: vol_var::CfiAttributes = ();
}
