enum Kind {
    Forward,
    Swap,
    Call,
}

#[derive(upi_core::Cfi)]
#[cfi("{a}FTX{b}C")]
#[cfi(a = match kind { Kind::Forward => "J", _ => "H" })]
#[cfi(b = match kind { Kind::Swap => "F", Kind::Forward => "F", _ => "V" })]
struct Possible {
    kind: Kind,
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("{a}FTX{b}C")]
#[cfi(a = match kind { Kind::Forward => "J", _ => "H" })]
#[cfi(b = match is_cash { true => "F", false => "V" })]
struct TwoFields {
    kind: Kind,
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("{a}FTX{b}C")]
#[cfi(a = match kind { Kind::Forward if self.is_cash => "J", _ => "H" })]
#[cfi(b = match kind { Kind::Forward => "F", _ => "V" })]
struct Guarded {
    kind: Kind,
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("{a}FTX{b}C")]
#[cfi(a = match kind { Kind::Call => "H", _ => "J" })]
#[cfi(b = match kind { Kind::Forward => "F", _ => "V" })]
struct Unnamed {
    kind: Kind,
    is_cash: bool,
}

fn main() {}
