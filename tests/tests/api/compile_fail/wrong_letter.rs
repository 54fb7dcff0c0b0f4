#[derive(upi_core::Cfi)]
#[cfi("JFTXF{letter}", letter = match is_cash { true => "C", false => "D" })]
struct Forward {
    is_cash: bool,
}

fn main() {}
