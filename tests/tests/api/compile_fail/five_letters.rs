#[derive(upi_core::Cfi)]
#[cfi("JFTXF")]
struct Forward {}

fn main() {}
