#[derive(PartialEq)]
enum Kind {
    Forward,
    Call,
}

const OUTRIGHT: &Kind = &Kind::Forward;

// Were `OUTRIGHT` a third value, every code would be right. As it is, a forward would get `JFTXVC`.
#[derive(upi_core::Cfi)]
#[cfi("{a}FTX{b}C")]
#[cfi(a = match 0 { Kind::Forward => "J", _ => "H" })]
#[cfi(b = match 0 { OUTRIGHT => "V", Kind::Forward => "F", _ => "V" })]
struct Trade(Kind);

fn main() {}
