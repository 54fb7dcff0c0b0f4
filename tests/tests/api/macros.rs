//! The derive macros on a user's own structs.

use upi_core::codes::{Currency, OptionType};
use upi_core::{Cfi, Resolved, ShortName};

#[derive(Cfi, ShortName)]
#[cfi("HFT{kind}V{delivery}", delivery = match is_cash { true => "C", false => "P" })]
#[cfi(kind = match kind { OptionType::Call => "A", OptionType::Put => "D", OptionType::Chooser => unresolved })]
#[short_name("NA/O {word} {currency} {other}", word = match (kind, is_cash) { (OptionType::Put, true) => "Put Cs", _ => "" })]
struct Trade {
    kind: OptionType,
    is_cash: bool,
    currency: Currency,
    other: Option<Currency>,
}

#[test]
fn they_follow_the_fields() {
    let put = Trade {
        kind: OptionType::Put,
        is_cash: true,
        currency: Currency::EUR,
        other: Some(Currency::USD),
    };
    assert_eq!(
        (
            put.cfi().known().unwrap().as_str(),
            put.short_name().as_str()
        ),
        ("HFTDVC", "NA/O Put Cs EUR USD")
    );
    let chooser = Trade {
        kind: OptionType::Chooser,
        other: None,
        ..put
    };
    assert_eq!(
        (chooser.cfi(), chooser.short_name().as_str()),
        (Resolved::Unresolved, "NA/O EUR")
    );
}

#[test]
#[cfg_attr(catalogue, ignore = "the build with the bundled templates runs it")]
fn mistakes_do_not_compile() {
    trybuild::TestCases::new().compile_fail("tests/api/compile_fail/*.rs");
}
