#[derive(upi_core::ShortName)]
#[short_name("NA/Forward on a currency {word}", word = match is_cash { true => "settled in cash", false => "" })]
struct Forward {
    is_cash: bool,
}

fn main() {}
