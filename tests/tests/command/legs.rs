//! `[legs]`, `cases` and `code_of`.

use serde_json::Value;
use upi_tests::command::{Desk, Output};
use upi_tests::files::checkout;

use crate::column;

const FORWARDS: &str = r#"
[legs]
by = "Id"
first = { column = "Side", matches = "Pay" }
[product]
cases = [{ when = { column = "Type", matches = "NDF" }, value = "Forward.NDF" }]
[attributes."*"]
UnderlierID = { column = "Ccy", leg = 1 }
OtherUnderlierID = { column = "Ccy", leg = 2 }
SettlementCurrency = { column = "Settle" }
"#;
const HEADER: &str = "Id,Type,Side,Ccy,Settle\n";
const SOUND: &str = "A1,NDF,Rec,USD,USD\nA1,NDF,Pay,INR,\n";
const RATES: &str = "@../shared/records/upi-rates.jsonl";

fn derive(mapping: &str, rows: &str, flags: &str) -> Output {
    let desk = Desk::default();
    desk.write("m.toml", mapping)
        .write("t.csv", format!("{HEADER}{rows}"));
    desk.run(format!("derive t.csv --map m.toml {flags}").trim())
}

fn example(name: &str) -> String {
    std::fs::read_to_string(checkout("examples").join(name)).unwrap()
}

#[test]
fn a_trade_is_one_json_line_and_each_of_its_rows_comes_back_in_a_sheet() {
    let output = derive(FORWARDS, SOUND, "--explain")
        .ends(0)
        .says("leg 1 is line 3");
    assert_eq!(
        column(&output.documents(), "/Derived/ShortName"),
        ["NA/Fwd NDF INR USD"]
    );
    let sheet = derive(FORWARDS, SOUND, "--format csv").ends(0).out;
    assert_eq!(sheet.lines().count(), 3);
    for (came, went) in SOUND.lines().zip(sheet.lines().skip(1)) {
        assert!(
            went.starts_with(came) && went.contains("NA/Fwd NDF INR USD"),
            "{went}"
        );
    }
}

#[test]
fn a_trade_that_cannot_be_read_whole_is_rejected() {
    for (rows, cause) in [
        (
            "B2,NDF,Pay,KRW,USD\nB2,NDF,Rec,USD,EUR\n",
            "the legs disagree on \"Settle\"",
        ),
        (
            "B2,NDF,Pay,KRW,USD\nB2,NDF,Rec,USD,\nB2,NDF,Rec,EUR,\n",
            "has a leg 3",
        ),
        ("B2,NDF,Pay,KRW,USD\n", "of leg 2 is empty"),
        (
            "B2,Spot,Pay,KRW,USD\nB2,Spot,Rec,USD,\n",
            "none of the cases",
        ),
        (",NDF,Pay,KRW,USD\n", "has no id"),
        ("B2,NDF,Rec,USD,\nB2,NDF,PAY,KRW,USD\n", "only in case"),
        (
            "B2,NDF,Pay,KRW,USD\nB2,NDF,Rec,USD,\nB2,NDF,Rec,EUR,,spare\n",
            "may be a leg",
        ),
    ] {
        let output = derive(FORWARDS, &format!("{SOUND}{rows}"), "")
            .ends(1)
            .says(cause);
        assert_eq!(column(&output.documents(), "/Columns/Id"), ["A1"]);
    }
    let again = format!("{SOUND}{}{SOUND}", SOUND.replace("A1", "B2"));
    let output = derive(FORWARDS, &again, "")
        .ends(1)
        .says("came before, at line 2");
    assert_eq!(column(&output.documents(), "/Columns/Id"), ["A1", "B2"]);
}

#[test]
fn a_cell_in_another_case_does_not_fall_to_a_later_case() {
    let cases =
        "{ cases = [{ when = { column = \"Type\", matches = \"ndf\" }, value = \"CHF\" }, LATER] }";
    let mapping =
        |later: &str| FORWARDS.replace("{ column = \"Settle\" }", &cases.replace("LATER", later));
    derive(&mapping("{ value = \"EUR\" }"), SOUND, "")
        .ends(1)
        .says("only in case");
    let listed = mapping("{ when = { column = \"Type\", matches = \"NDF\" }, value = \"EUR\" }");
    let products = derive(&listed, SOUND, "").ends(0).documents();
    assert_eq!(column(&products, "/Attributes/SettlementCurrency"), ["EUR"]);
}

#[test]
fn the_new_keys_are_checked_before_the_first_row() {
    let settlement = "{ column = \"Settle\" }";
    for (from, to, problem) in [
        ("by = \"Id\"", "by = \"Ident\"", "no column \"Ident\""),
        ("by = \"Id\"", "", "exactly one of `by` and `columns`"),
        (
            "by = \"Id\"",
            "columns = { Side = [\"Id\", \"Type\"] }",
            "none of the `columns` of [legs]",
        ),
        ("leg = 2", "leg = 0", "a leg is a number"),
        ("Forward.NDF", "Forward.NDX", "there is no product"),
        (
            settlement,
            "{ cases = [{ value = \"EURO\" }] }",
            "no template allows",
        ),
        (
            settlement,
            "{ cases = [{ value = \"EUR\" }, { value = \"USD\" }] }",
            "never reached",
        ),
        (
            settlement,
            "{ code_of = \"Forward.NDF\" }",
            "`code_of` itself",
        ),
        (settlement, "{ code_of = \"Option.NDO\" }", "gives a UPI"),
    ] {
        assert_eq!(
            derive(&FORWARDS.replace(from, to), SOUND, "")
                .ends(2)
                .says(problem)
                .out,
            ""
        );
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn a_swaption_gets_the_real_code_of_its_swap_in_either_order_of_the_legs() {
    let (desk, sheet) = (Desk::default(), example("swaps.csv"));
    let mut reversed: Vec<_> = sheet.lines().collect();
    reversed[1..].reverse();
    let derive = |sheet: &str, library: &str| {
        desk.pipe(
            &format!("derive --map @examples/swaps.toml --library {library}"),
            sheet,
        )
    };
    let products = derive(&sheet, RATES).ends(0).documents();
    assert_eq!(products[0]["Identifier"]["UPI"], "QZLD2DP407JN");
    assert_eq!(
        products[2]["Attributes"]["UnderlyingInstrumentUPI"],
        "QZLD2DP407JN"
    );
    let mut others = derive(&(reversed.join("\n") + "\n"), RATES)
        .ends(0)
        .documents();
    others.reverse();
    assert_eq!(
        column(&others, "/Attributes"),
        column(&products, "/Attributes")
    );
    derive(&sheet, "@examples/records.jsonl")
        .ends(1)
        .says("2 derived, 1 rejected")
        .says("no record of Rates.Swap.Fixed_Float.UPI")
        .says("EUR-EURIBOR");
    let on_basis = sheet.replace(
        "Swaption,Pay,Fixed,EUR,,",
        "Swaption,Pay,Float,EUR,EURIBOR,3M",
    );
    derive(&on_basis, RATES)
        .ends(1)
        .says("no record of Rates.Swap.Basis.UPI");
    derive(&sheet.replace("S-1,Swap", "S-1,Cap"), RATES)
        .ends(1)
        .says("none of the cases");
}

#[test]
fn a_path_that_chooses_a_case_is_named_if_no_row_has_it() {
    let desk = Desk::default();
    desk.write("own.toml", r#"rows = ["Deal"]
product = { value = "Foreign_Exchange.Forward.NDF" }
[attributes."*"]
UnderlierID = { column = "Pair", part = "base" }
OtherUnderlierID = { column = "Pair", part = "quote" }
SettlementCurrency.cases = [{ when = { column = "Offshore", matches = "Y" }, value = "USD" }, { value = "EUR" }]
"#);
    let derive = |element: &str| {
        let file = format!(
            "<?xml version=\"1.0\"?><Day><Deal><Pair>INR/USD</Pair><{element}>Y</{element}></Deal></Day>"
        );
        desk.pipe("derive --map own.toml --strict", file)
    };
    derive("Offshore").ends(0);
    derive("Abroad")
        .ends(1)
        .says("no row has a value at the path \"Offshore\"");
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn a_credit_swaption_gets_the_code_of_its_swap() {
    let mapping = r#"
[product]
column = "Type"
values = { CDS = "Credit.Swap.Index", Option = "Credit.Option.Index_Swaption" }
[attributes."Credit.*"]
DeliveryType = { value = "CASH" }
[attributes."Credit.Swap.*"]
UnderlierID = { value = "iTraxx Europe" }
UnderlyingInstrumentIndexTermValue = { column = "Settle", part = "count" }
UnderlyingInstrumentIndexTermUnit = { column = "Settle", part = "unit" }
UnderlyingCreditIndexSeries = { value = 40 }
UnderlyingCreditIndexVersion = { value = 1 }
UnderlyingIssuerType = { value = "Corporate" }
[attributes."Credit.Option.*"]
UnderlierID = { code_of = "Credit.Swap.Index" }
OptionType = { value = "CALL" }
OptionExerciseStyle = { value = "EURO" }
ValuationMethodorTrigger = { value = "Vanilla" }
"#;
    let products = derive(
        mapping,
        "A,Option,,,5Y\nB,CDS,,,5Y\n",
        "--issue --library new.db",
    )
    .ends(0)
    .documents();
    let swap = products[1]["Identifier"]["UPI"].as_str().unwrap();
    assert_eq!(products[0]["Attributes"]["UnderlyingInstrumentUPI"], swap);
}

const RATE_NAMES: &str = r#"values = { EURIBOR = "EUR-EURIBOR", JIBAR = "ZAR-JIBAR", SOFR = "USD-SOFR-OIS Compound", SONIA = "GBP-SONIA-OIS Compound", ESTR = "EUR-EuroSTR-OIS Compound" }"#;

/// The example's entries, and the cases for all swaps, on the names Type, Kind, Ccy, Index and Tenor.
fn swap_mapping(legs: &str, cases: &str) -> String {
    let case = |kinds: &[(&str, u8, &str)], product: &str| {
        let when = kinds.iter().map(|(name, leg, glob)| {
            format!("{{ column = \"{name}\", leg = {leg}, matches = \"{glob}\" }}")
        });
        format!(
            "{{ when = [{}], value = \"Rates.Swap.{product}\" }},\n",
            when.collect::<Vec<_>>().join(", ")
        )
    };
    let (float, fixed) = (("Kind", 2, "Float"), ("Kind", 1, "Fixed"));
    let crossed = [
        case(&[fixed], "Cross_Currency_Fixed_Fixed"),
        case(&[float], "Cross_Currency_Basis"),
        case(&[("Kind", 2, "Fixed")], "Cross_Currency_Fixed_Float"),
    ]
    .concat();
    let plain = [
        case(&[float, ("Index", 1, "ESTR")], "Basis_OIS"),
        case(&[float, ("Index", 2, "ESTR")], "Basis_OIS"),
        case(&[float], "Basis"),
        case(&[("Index", 1, "SO*")], "Fixed_Float_OIS"),
        case(&[("Kind", 2, "Fixed")], "Fixed_Float"),
    ]
    .concat();
    let own = example("swaps.toml").replace("values = { EURIBOR = \"EUR-EURIBOR\" }", RATE_NAMES);
    let entries = &own[own.find("[attributes.\"Rates.Swap").unwrap()
        ..own.find("[attributes.\"Rates.Option").unwrap()];
    format!(
        "[legs]\n{legs}\nfirst = {{ column = \"Kind\", matches = \"Float\" }}\n[product]\ncases = [\n{cases}\n\
         {{ when = {{ column = \"Type\", matches = \"XCCY*\" }}, cases = [{crossed}] }},\n{plain}]\n{entries}\
         NotionalCurrency = {{ column = \"Ccy\", leg = 1 }}\nOtherNotionalCurrency = {{ column = \"Ccy\", leg = 2 }}\n"
    )
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn the_shared_export_with_a_row_for_each_leg_derives() {
    let forward = "{ when = { column = \"Type\", matches = \"FXForward\" }, value = \"Foreign_Exchange.Forward.Forward\" },";
    let mut mapping = swap_mapping("by = \"TradeId\"", forward)
        + r#"
[attributes."Foreign_Exchange.*"]
UnderlierID = { column = "Ccy", leg = 1 }
OtherUnderlierID = { column = "Ccy", leg = 2 }
[attributes."*"]
DeliveryType = { column = "SettleType" }
"#;
    for (ours, theirs) in [
        ("Type", "ProductType"),
        ("Kind", "LegType"),
        ("Ccy", "Currency"),
        ("Index", "RateIndex"),
        ("Tenor", "IndexTenor"),
    ] {
        mapping = mapping.replace(&format!("\"{ours}\""), &format!("\"{theirs}\""));
    }
    let command =
        format!("derive @../shared/inputs/legs/row-per-leg.csv --map m.toml --library {RATES}");
    let products = Desk::default()
        .write("m.toml", mapping.replace("XCCY*", "XCCy*"))
        .run(&command)
        .ends(0)
        .documents();
    assert_eq!(products[0]["Identifier"]["UPI"], "QZLD2DP407JN");
    assert_eq!(
        column(&products, "/Header/UseCase"),
        [
            "Fixed_Float",
            "Fixed_Float",
            "Basis",
            "Fixed_Float_OIS",
            "Cross_Currency_Basis",
            "Cross_Currency_Fixed_Float",
            "Forward"
        ]
    );
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn the_shared_export_with_legs_side_by_side_needs_no_code_in_its_mapping() {
    let folder = "../shared/inputs/legs";
    let listing =
        std::fs::read_to_string(checkout(folder).join("pay-and-receive-today.toml")).unwrap();
    let mut cases = String::new();
    for line in listing.lines().filter(|line| {
        line.starts_with('"') && !line.starts_with("\"IRS") && !line.starts_with("\"XCCY")
    }) {
        let (cells, product) = line.split_once("\" = ").unwrap();
        let (kind, payout) = (
            cells[1..].split(',').next().unwrap(),
            cells.rsplit(',').next().unwrap(),
        );
        cases += &format!(
            "{{ when = [{{ column = \"Type\", matches = \"{kind}\" }}, {{ column = \"RETURN\", matches = \"{payout}\" }}], value = {product} }},\n"
        );
    }
    let legs = r#"columns = { Kind = ["PAY_FF", "REC_FF"], Ccy = ["PAY_CCY", "REC_CCY"], Index = ["PAY_INDEX", "REC_INDEX"], Tenor = ["PAY_TENOR", "REC_TENOR"] }"#;
    let swaps = swap_mapping(legs, &cases)
        .replace("\"Type\"", "\"TYPOLOGY\"")
        .replace("NotionalSchedule = { value = \"Constant\" }\n", "")
        .replace("Rates.Swap.*", "Rates.**");
    let others = listing[listing.find("[attributes").unwrap()..].lines();
    let others: Vec<_> = others
        .filter(|line| !line.contains("PAY_") && !line.contains("\"REC_"))
        .collect();
    let mapping = swaps
        + &others.join("\n")
        + r#"
[attributes."Rates.Option.Swaption.UPI"]
UnderlierID = { code_of = "Rates.Swap.Fixed_Float" }
[attributes."Rates.Option.CapFloor.UPI"]
UnderlyingInstrumentIndexTermValue = { column = "Tenor", part = "count" }
UnderlyingInstrumentIndexTermUnit = { column = "Tenor", part = "unit" }
"#;
    assert!(!mapping.contains("QZ") && !mapping.contains("6M"));
    let desk = Desk::default();
    desk.write("legs.toml", mapping)
        .write("listing.toml", listing);
    let records = |name: &str| std::fs::read(checkout("../shared/records").join(name)).unwrap();
    desk.write(
        "all.jsonl",
        [records("upi-rates.jsonl"), records("upi-samples.jsonl")].concat(),
    );
    let products = |mapping: &str| -> Vec<Value> {
        desk.run(&format!(
            "derive @{folder}/pay-and-receive.csv --map {mapping} --library all.jsonl"
        ))
        .ends(0)
        .says("36 derived")
        .documents()
    };
    assert_eq!(products("legs.toml"), products("listing.toml"));
}
