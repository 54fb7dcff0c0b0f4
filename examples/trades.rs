//! A firm's own trades as requests of four products: derived, looked up and printed.
//! Then the way back, from a record to a changed request.
//!
//! `cargo run --example trades` runs it, and `docs/guide.md` walks through it.

use upi_core::codes::{Currency, OptionExerciseStyle, OptionType};
use upi_core::upi::foreign_exchange::forward::{ndf, vol_var};
use upi_core::upi::foreign_exchange::option::ndo;
use upi_core::upi::rates::option::swaption;
use upi_core::{
    AnyRecord, AnyRequest, Errors, MemoryLibrary, ReferenceData, StoredRecord, Upi, upi,
};

/// With `Send + Sync`, the error of a look-up passes through `?` too.
type Error = Box<dyn std::error::Error + Send + Sync>;

/// A trade as the firm's booking system has it.
enum Trade {
    Ndf {
        bought: Currency,
        sold: Currency,
    },
    Ndo {
        call: Currency,
        put: Currency,
    },
    VarianceForward {
        base: Currency,
        quote: Currency,
    },
    PayerSwaption {
        currency: Currency,
        swap_upi: &'static str,
    },
}

impl Trade {
    /// This firm settles all that it does not deliver in dollars.
    fn request(&self) -> Result<AnyRequest, Errors> {
        Ok(match *self {
            Self::Ndf { bought, sold } => ndf::Request::builder()
                .underlier_id(bought)
                .other_underlier_id(sold)
                .settlement_currency(Currency::USD)
                .build()
                .into(),
            Self::Ndo { call, put } => ndo::Request::builder()
                .underlier_id(call)
                .other_underlier_id(put)
                .option_type(OptionType::Call)
                .option_exercise_style(OptionExerciseStyle::European)
                .valuation_method_or_trigger(ndo::ValuationMethodOrTrigger::Vanilla)
                .settlement_currency(Currency::USD)
                .build()
                .into(),
            Self::VarianceForward { base, quote } => vol_var::Request::builder()
                .underlier_id(base)
                .other_underlier_id(quote)
                .settlement_currency(Currency::USD)
                .delivery_type(vol_var::DeliveryType::Cash)
                .build()
                .into(),
            Self::PayerSwaption { currency, swap_upi } => swaption::Request::builder()
                .underlier_id(swap_upi.parse()?)
                .notional_currency(currency)
                .option_type(OptionType::Call)
                .option_exercise_style(OptionExerciseStyle::European)
                .valuation_method_or_trigger(swaption::ValuationMethodOrTrigger::Vanilla)
                .delivery_type(swaption::DeliveryType::Physical)
                .build()
                .into(),
        })
    }
}

/// The codes in these records are invented. Yours come from the DSB.
fn library() -> Result<MemoryLibrary, Errors> {
    let mut library = MemoryLibrary::new();
    for line in include_str!("records.jsonl").lines() {
        library.insert(StoredRecord::from_json(line)?);
    }
    Ok(library)
}

fn describe(trade: &Trade, library: &MemoryLibrary) -> Result<String, Error> {
    let mut product = trade.request()?.derive_with(library)?;
    let mut remarks: Vec<_> = product.warnings().iter().map(ToString::to_string).collect();
    let code = match product.find_in(library)? {
        Some(record) if record.status().is_live() => {
            remarks.extend(product.adopt(&record).iter().map(ToString::to_string));
            record.code().to_owned()
        }
        Some(record) => format!("{} is withdrawn", record.code()),
        None => "no UPI yet".to_owned(),
    };
    remarks.extend(
        product
            .provisional()
            .map(|field| format!("{field} is provisional")),
    );

    let cfi = product.cfi().require()?;
    let short_name = product.short_name().require()?;
    let remarks: String = remarks
        .iter()
        .map(|remark| format!(" ({remark})"))
        .collect();
    Ok(format!("{cfi}, {short_name}: {code}{remarks}"))
}

/// What the option with this code would be, if it could be exercised on any day.
fn as_american(code: Upi, library: &MemoryLibrary) -> Result<String, Error> {
    let held = library
        .by_code(code.as_str())?
        .ok_or("the library lacks the code")?;
    let record = AnyRecord::from_json(held.json())?;
    let mut request = ndo::Request::try_from(record.request()?)?;
    request.option_exercise_style = OptionExerciseStyle::American;
    let cfi = request.derive()?.cfi().require()?;
    Ok(format!("{code} as an American option: {cfi}"))
}

/// One line for each trade, and one for a changed record. A trade that fails does not stop the others.
fn report() -> Result<Vec<String>, Error> {
    use Currency as C;
    let trades = [
        Trade::Ndf {
            bought: C::INR,
            sold: C::CAD,
        },
        Trade::Ndo {
            call: C::USD,
            put: C::RUB,
        },
        Trade::VarianceForward {
            base: C::USD,
            quote: C::EUR,
        },
        Trade::PayerSwaption {
            currency: C::EUR,
            swap_upi: "QZ000000000M",
        },
        Trade::Ndf {
            bought: C::USD,
            sold: C::USD,
        },
    ];
    let library = library()?;
    let line =
        |trade| describe(trade, &library).unwrap_or_else(|cause| format!("refused: {cause}"));
    let mut lines: Vec<_> = trades.iter().map(line).collect();
    lines.push(as_american(upi!("QZB5KG9CJZR4"), &library)?);
    Ok(lines)
}

fn main() -> Result<(), Error> {
    for line in report()? {
        println!("{line}");
    }
    Ok(())
}

#[test]
fn the_guide_shows_what_it_prints() {
    let printed = report().unwrap().join("\n");
    assert!(printed.contains("HFTDVC, NA/O NDO Put RUB USD: QZ"));
    assert!(
        include_str!("../docs/guide.md").contains(&printed),
        "{printed}"
    );
}
