#[derive(upi_core::Cfi)]
#[cfi("JFTXF{letter}", letter = match delivry { true => "C", false => "P" })]
struct Forward {
    delivery: bool,
}

fn main() {}
