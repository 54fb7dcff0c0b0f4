//! The derive macros on a user's own structs.

use upi_core::codes::{Currency, OptionType};
use upi_core::{
    Cfi, Date, HasCfi, HasShortName, Isin, Lei, Resolved, ShortName, Upi, cfi, date, isin, lei, upi,
};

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

struct Terms {
    is_cash: bool,
    pair: (Currency, Currency),
}

#[derive(Cfi, ShortName)]
#[cfi("JFTXF{delivery}", delivery = match terms.is_cash { true => "C", false => "P" })]
#[short_name("NA/Fwd {terms.pair.0} {terms.pair.1}")]
struct Nested {
    terms: Terms,
}

const fn nested(is_cash: bool) -> Nested {
    let pair = (Currency::CAD, Currency::INR);
    Nested {
        terms: Terms { is_cash, pair },
    }
}

#[derive(Cfi, ShortName)]
#[cfi(transparent)]
#[short_name(transparent)]
struct Wrapped<T: HasCfi + HasShortName>(T);

#[derive(Cfi, ShortName)]
enum Deal {
    #[cfi(transparent)]
    #[short_name(transparent)]
    Forward(Nested),
    #[cfi(transparent)]
    #[short_name(transparent)]
    Boxed { inner: Box<Trade> },
    #[cfi("JFTXF{delivery}", delivery = match 1.is_cash { true => "C", false => "P" })]
    #[short_name("NA/Fwd {1.pair.1} {0}M")]
    Tuple(u8, Terms),
    #[cfi("SRCCSD", edition = 2021)]
    #[short_name("NA/Swap")]
    Swap,
}

fn codes(item: &(impl HasCfi + HasShortName)) -> [String; 2] {
    let (cfi, name) = (item.cfi().known(), item.short_name().known());
    [cfi.map(String::from), name.map(String::from)].map(Option::unwrap_or_default)
}

#[test]
fn formats_reach_nested_fields_tuples_and_inner_types() {
    assert_eq!(codes(&nested(true)), ["JFTXFC", "NA/Fwd CAD INR"]);
    assert_eq!(
        codes(&Wrapped(Deal::Forward(nested(false)))),
        ["JFTXFP", "NA/Fwd CAD INR"]
    );
    assert_eq!(
        codes(&Deal::Tuple(18, nested(false).terms)),
        ["JFTXFP", "NA/Fwd INR 18M"]
    );
    assert_eq!(codes(&Deal::Swap), ["SRCCSD", "NA/Swap"]);
    let inner = Box::new(Trade {
        kind: OptionType::Chooser,
        is_cash: true,
        currency: Currency::EUR,
        other: None,
    });
    let chooser = Deal::Boxed { inner };
    assert_eq!(chooser.cfi(), Resolved::Unresolved);
    assert_eq!(chooser.short_name(), "NA/O EUR");
}

#[test]
fn constants_are_what_parsing_gives() {
    const CASH: Cfi = nested(true).cfi();
    const CODES: (Cfi, Cfi, Upi, Isin, Lei, Date) = (
        cfi!("HFTDVC"),
        cfi!("SRCCSD", edition = 2021),
        upi!("QZ9TV7CL8TQT"),
        isin!("US0378331005"),
        lei!("HWUPKR0MPOU8FGXBT394"),
        date!("2028-02-29"),
    );
    assert_eq!(CASH, "JFTXFC");
    assert_eq!(Ok(CODES.0), "HFTDVC".parse());
    assert_eq!(Ok(CODES.1), "SRCCSD".parse());
    assert_eq!(Ok(CODES.2), "QZ9TV7CL8TQT".parse());
    assert_eq!(Ok(CODES.3), "US0378331005".parse());
    assert_eq!(Ok(CODES.4), "HWUPKR0MPOU8FGXBT394".parse());
    assert_eq!(Ok(CODES.5), Date::new(2028, 2, 29));
}

const NETTED: &str = "netted";

#[derive(Cfi)]
enum AtRunTime {
    #[cfi("JFTXF{delivery}", delivery = match 0 { text if text.is_empty() => "C", _ => "P" })]
    Guard(String),
}

#[derive(Cfi)]
#[cfi("JFTXF{delivery}", delivery = match 0 { &"cash" => "C", _ => "P" })]
struct Literal(&'static str);

#[derive(Cfi)]
#[cfi("JFTXF{edition}", edition = match 0 { &NETTED => "C", _ => "P" })]
struct Constant(&'static str);

#[derive(Cfi)]
#[cfi("JFTXF{delivery}", delivery = match 0.is_cash { true => "C", false => "P" })]
struct Shared(std::sync::Arc<Terms>);

#[derive(Cfi)]
#[cfi("JFTXF{delivery}", delivery = match 0 { &Currency::INR => "C", _ => "P" })]
struct ByCurrency(Currency);

#[test]
fn what_a_const_fn_cannot_hold_works_at_run_time() {
    assert_eq!(AtRunTime::Guard(String::new()).cfi(), "JFTXFC");
    assert_eq!(
        [Literal("cash").cfi(), Literal("").cfi()],
        ["JFTXFC", "JFTXFP"]
    );
    assert_eq!(Constant("netted").cfi(), "JFTXFC");
    assert_eq!(Shared(nested(false).terms.into()).cfi(), "JFTXFP");
    assert_eq!(const { ByCurrency(Currency::INR).cfi() }, "JFTXFC");
}

enum Kind {
    Forward,
    Swap,
    Call,
    Put,
}

/// The arms are grouped differently in each table. Taken apart, they would allow a swap that is `V`anilla.
#[derive(Cfi)]
#[cfi("{category}F{asset}{style}{payout}{delivery}")]
#[cfi(category = match kind { Kind::Forward => "J", Kind::Swap => "S", _ => "H" })]
#[cfi(asset = match kind { Kind::Swap => "C", _ => "T" })]
#[cfi(style = match kind { Kind::Call => "A", Kind::Put => "D", Kind::Forward | Kind::Swap => "X" })]
#[cfi(payout = match kind { Kind::Call | Kind::Put => "V", Kind::Swap => "X", Kind::Forward => "F" })]
#[cfi(delivery = match (kind, is_cash) { (Kind::Swap, true) => "N", (_, true) => "C", (_, false) => "P" })]
struct Fx {
    kind: Kind,
    is_cash: bool,
}

#[derive(Cfi)]
#[cfi("{category}FT{style}{payout}C")]
#[cfi(category = match 0 { None => "J", Some(_) => "H" })]
#[cfi(style = match 0 { Some(OptionType::Call) => "A", Some(OptionType::Put) => "D", _ => "X" })]
#[cfi(payout = match 0 { Some(OptionType::Chooser) => unresolved, Some(_) => "V", None => "F" })]
struct Optional(Option<OptionType>);

#[derive(Cfi)]
#[cfi(edition = 2021)]
enum Later {
    #[cfi("HFTJVC")]
    European,
}

#[test]
fn letters_that_follow_from_one_field_are_checked_together() {
    let cash = |kind| {
        Fx {
            kind,
            is_cash: true,
        }
        .cfi()
    };
    assert_eq!(
        [Kind::Forward, Kind::Swap, Kind::Call, Kind::Put].map(cash),
        ["JFTXFC", "SFCXXN", "HFTAVC", "HFTDVC"]
    );
    assert_eq!(Optional(None).cfi(), "JFTXFC");
    assert_eq!(Optional(Some(OptionType::Put)).cfi(), "HFTDVC");
    assert_eq!(Later::European.cfi(), "HFTJVC");
}
