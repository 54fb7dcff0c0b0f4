#[derive(upi_core::Cfi)]
#[cfi]
struct Bare {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi = "JFTXFC"]
struct Assigned {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi(JFTXFC)]
struct Unquoted {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("JFTXF{d}" d = match is_cash { true => "C", false => "P" })]
struct NoComma {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("JFTXFC", "JFTXFP")]
struct TwoFormats {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("JFTXFC", edition = 2019)]
struct NoSuchEdition {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("JFTXFC", edition = 2015, edition = 2021)]
struct TwoEditions {
    is_cash: bool,
}

#[derive(upi_core::ShortName)]
#[short_name("NA/Fwd", edition = 2021)]
struct NameWithEdition {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi(transparent, edition = 2021)]
struct NotAlone {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi(transparent)]
struct TwoFields(u8, u8);

#[derive(upi_core::Cfi)]
#[cfi("JFTXF{d}", d = match is_cash { _ => "C" }, d = match is_cash { _ => "P" })]
struct Twice {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("JFTXFC", d = match is_cash { true => "C", false => "P" })]
struct Unused {
    is_cash: bool,
}

#[derive(upi_core::Cfi)]
#[cfi("JFTXF{d")]
struct Unclosed {
    is_cash: bool,
}

#[derive(upi_core::ShortName)]
#[short_name("NA/Swap {months:02}")]
struct Padded {
    months: u8,
}

#[derive(upi_core::ShortName)]
#[short_name("NA/Société")]
struct Accented {
    is_cash: bool,
}

#[derive(upi_core::ShortName)]
#[short_name("NA/Swap {1}")]
struct NoSuchPosition(u8);

#[derive(upi_core::Cfi)]
#[cfi("JFTXFC")]
enum Both {
    #[cfi("JFTXFP")]
    Forward,
}

fn main() {}
