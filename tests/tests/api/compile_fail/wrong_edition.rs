#[derive(upi_core::Cfi)]
#[cfi("SRCCSD")]
struct Later;

#[derive(upi_core::Cfi)]
#[cfi("SRCCSP", edition = 2021)]
struct Earlier;

fn main() {}
