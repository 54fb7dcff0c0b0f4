#[derive(upi_core::ShortName)]
#[short_name("NA/Swap {ticker}")]
struct Text {
    ticker: String,
}

#[derive(upi_core::Cfi)]
#[cfi(transparent)]
struct NoCode(bool);

#[derive(upi_core::ShortName)]
#[short_name(transparent)]
struct NoName(bool);

fn main() {}
