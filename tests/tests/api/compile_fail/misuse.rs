#[derive(upi_core::Cfi)]
struct NoFormat {}

#[derive(upi_core::Cfi)]
#[cfi("JFTXF{is_cash}")]
struct NoTable {
    is_cash: bool,
}

#[derive(upi_core::ShortName)]
#[short_name("Fwd")]
struct NoIssuer {}

#[derive(upi_core::ShortName)]
#[short_name("NA/Fwd")]
union NoStruct {
    code: u8,
}

fn main() {}
