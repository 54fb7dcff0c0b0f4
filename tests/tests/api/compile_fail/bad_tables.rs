#[derive(upi_core::Cfi)]
#[cfi("JFTXF{d}", d = if is_cash { "C" } else { "P" })]
struct NoMatch {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("JFTXF{d}", d = match is_cash)]
struct NoArms {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("JFTXF{d}", d = match { _ => "C" })]
struct NoField {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("JFTXF{d}", d = match is_cash.clone() { _ => "C" })]
struct Call {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("JFTXF{d}", d = match is_cash { true: "C" })]
struct NoArrow {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("JFTXF{d}", d = match is_cash { _ => })]
struct NoText {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("JFTXF{d}", d = match is_cash { _ => 'C' })]
struct Character {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("JFTXF{d}", d = match is_cash { true => "C" false => "P" })]
struct NoComma {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("JFTXF{d}", d = match is_cash { _ => "FC" })]
struct TwoLetters {
    is_cash: bool,
}

fn main() {}
