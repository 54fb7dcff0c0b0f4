//! The parts of a short name, and parts that break their promise.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use upi_core::{
    FaultKind, HasShortName, Isin, Lei, NamePart, NameText, Resolved, ShortName, isin, lei,
};

#[derive(ShortName)]
enum Named {
    #[short_name("NA/Swap {ticker} {months}M {spread}")]
    Swap {
        ticker: NameText<8>,
        months: u8,
        spread: i16,
    },
    #[short_name("NA/{0} {1}")]
    Credit(Isin, Option<NameText<19>>),
    #[short_name("NA/CDS Corp SN {0}")]
    Entity(Lei),
}

#[test]
fn text_integers_and_identifiers_are_parts() {
    let ticker = "NESN".parse().unwrap();
    let swap = Named::Swap {
        ticker,
        months: 255,
        spread: i16::MIN,
    };
    assert_eq!(swap.short_name(), "NA/Swap NESN 255M -32768");
    assert_eq!(
        Named::Credit(isin!("US0378331005"), None).short_name(),
        "NA/US0378331005"
    );
    let entity = Named::Entity(lei!("HWUPKR0MPOU8FGXBT394"));
    assert_eq!(
        entity.try_short_name().unwrap(),
        "NA/CDS Corp SN HWUPKR0MPOU8FGXBT394"
    );
    let longest = [
        u8::MAX.to_string(),
        i8::MIN.to_string(),
        u64::MAX.to_string(),
        i64::MIN.to_string(),
    ];
    assert_eq!(
        [u8::MAX_LEN, i8::MAX_LEN, u64::MAX_LEN, i64::MAX_LEN],
        longest.map(|text| text.len())
    );
}

#[test]
fn name_text_is_checked_when_it_is_made() {
    for (text, cause) in [
        ("NESTLÉ", "'É'"),
        ("A\nB", "'\\n'"),
        ("123456789", "longer than 8"),
        (" ", "blank"),
    ] {
        let errors = text.parse::<NameText<8>>().unwrap_err();
        assert!(errors.to_string().contains(cause), "{errors}");
        assert!(serde_json::from_value::<NameText<8>>(text.into()).is_err());
    }
    let ticker: NameText<8> = serde_json::from_str("\"BRK.B US\"").unwrap();
    assert_eq!(serde_json::to_value(ticker).unwrap(), "BRK.B US");
}

struct Ticker<'a>(&'a str);

impl NamePart for Ticker<'_> {
    const MAX_LEN: usize = 8;

    fn write(&self, out: &mut dyn FnMut(&str)) {
        out(self.0);
    }
}

#[derive(ShortName)]
#[short_name("NA/Swap {ticker} Px")]
struct Swap<'a> {
    ticker: Ticker<'a>,
}

fn swap(ticker: &str) -> Swap<'_> {
    Swap {
        ticker: Ticker(ticker),
    }
}

#[derive(ShortName)]
#[short_name(transparent)]
struct Booked<'a>(Swap<'a>);

#[test]
fn a_part_that_breaks_its_promise_is_mended_or_an_error() {
    for (ticker, mended, cause) in [
        ("NESTLÉ", "NA/Swap NESTL? Px", "`ticker` has 'É'"),
        ("\nA", "NA/Swap ?A Px", "`ticker` has '\\n'"),
        (
            "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123",
            "NA/Swap ABCDEFGHIJKLMNOPQRSTUVWXYZ0",
            "exceeds 35",
        ),
    ] {
        assert_eq!(swap(ticker).short_name(), mended);
        assert_eq!(
            HasShortName::short_name(&swap(ticker)),
            Resolved::Unresolved
        );
        let errors = swap(ticker).try_short_name().unwrap_err();
        assert_eq!(errors[0].kind(), FaultKind::Invalid);
        assert!(errors.to_string().contains(cause), "{errors}");
        assert_eq!(Booked(swap(ticker)).try_short_name(), Err(errors));
    }
    assert!("NA/Swap A\nB".parse::<ShortName>().is_err());
}

#[derive(ShortName)]
#[short_name("NA/Swap {0}")]
struct WithOwnMethod<Part: NamePart>(Part);

impl<Part: NamePart> WithOwnMethod<Part> {
    fn try_short_name(&self) -> Option<String> {
        Some(self.short_name().into())
    }
}

#[test]
fn a_type_keeps_a_method_of_its_own() {
    assert_eq!(WithOwnMethod(7_u8).try_short_name().unwrap(), "NA/Swap 7");
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(30), failure_persistence: None, ..Config::default() })]

    #[test]
    fn whatever_a_part_writes_the_name_can_be_read(ticker in "[A-Z É\n\u{a0}]{0,40}|[A-Z]{1,40}") {
        let name = swap(&ticker).short_name();
        prop_assert_eq!(name.as_str().parse(), Ok(name));
        if let Ok(checked) = swap(&ticker).try_short_name() {
            let written = format!("NA/Swap {ticker} Px");
            prop_assert!(checked.as_str().split_whitespace().eq(written.split_whitespace()));
        }
    }
}
