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

#[derive(Cfi, ShortName)]
enum Booked {
    #[cfi("JFTXFC")]
    #[short_name("NA/Fwd NDF {name} {other}")]
    Forward { name: Currency, other: Currency },
    #[cfi("HFT{kind}VC", kind = match kind { OptionType::Call => "A", OptionType::Put => "D", _ => unresolved })]
    #[short_name("NA/O NDO")]
    Option { kind: OptionType },
    #[cfi("SFCXXP")]
    #[short_name("NA/Swaps")]
    Swap(#[expect(dead_code)] u8),
}

#[derive(Cfi)]
#[cfi("JFTXF{delivery}", delivery = match self { Self::Delivered => "P", Self::Netted => "C" })]
enum Forward {
    Delivered,
    Netted,
}

#[test]
fn an_enum_has_a_format_for_each_variant_or_one_for_all() {
    let forward = Booked::Forward {
        name: Currency::CAD,
        other: Currency::INR,
    };
    assert_eq!(forward.cfi(), "JFTXFC");
    assert_eq!(forward.short_name(), "NA/Fwd NDF CAD INR");
    assert_eq!(
        Booked::Option {
            kind: OptionType::Put
        }
        .cfi(),
        "HFTDVC"
    );
    assert_eq!(
        Booked::Option {
            kind: OptionType::Chooser
        }
        .cfi(),
        Resolved::Unresolved
    );
    assert_eq!(Booked::Swap(0).cfi(), "SFCXXP");
    assert_eq!(
        [Forward::Delivered.cfi(), Forward::Netted.cfi()],
        ["JFTXFP", "JFTXFC"]
    );
}

#[test]
#[cfg_attr(catalogue, ignore = "the build with the bundled templates runs it")]
fn mistakes_do_not_compile() {
    trybuild::TestCases::new().compile_fail("tests/api/compile_fail/*.rs");
}
