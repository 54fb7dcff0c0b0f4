//! The sheets and streams in `../shared/inputs`, with the results that its README gives.

use upi_tests::command::{Desk, Output};

use crate::{codes, column};

const FORWARD: &str = "derive --product Foreign_Exchange.Forward.Forward.ISIN";

fn run(command: &str, file: &str) -> Output {
    Desk::default().run(&format!("{command} @../shared/inputs/{file}"))
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn sheets() {
    let single_name = "derive --product Equity.Option.Single_Name.ISIN";
    let vanilla = "derive --product Vanilla_Option.ISIN";
    for (command, file, status, text) in [
        (FORWARD, "joined-wider-second-header.csv", 0, "3 derived"),
        (FORWARD, "two-tables-one-sheet.xlsx", 0, "3 derived"),
        (
            "derive --product ndo",
            "joined-reordered-header.csv",
            0,
            "\"SettlementCurrency\":\"EUR\"",
        ),
        (
            FORWARD,
            "formula-uncached-default.xlsx",
            1,
            "is a formula with no stored value",
        ),
        (
            FORWARD,
            "formula-uncached-rows-vanish.xlsx",
            1,
            "is a formula with no stored value",
        ),
        (
            vanilla,
            "delivery-under-another-name.csv",
            0,
            "holds it (\"Settlement Type\"",
        ),
        (
            &format!("{vanilla} --column settlementtype=DeliveryType"),
            "delivery-under-another-name.csv",
            0,
            "HFTAVC",
        ),
        (
            FORWARD,
            "short-row.csv",
            0,
            r#""Defaulted":["DeliveryType","PriceMultiplier"]"#,
        ),
        (
            FORWARD,
            "semicolon-thousand.csv",
            1,
            "0 derived, 3 rejected",
        ),
        (
            FORWARD,
            "own-column-sets-decimal-comma.csv",
            1,
            "is ambiguous",
        ),
        (single_name, "float-and-percent.xlsx", 1, "105%"),
        (
            single_name,
            "float-and-percent.xlsx",
            1,
            "\"StrikePrice\":110",
        ),
        (single_name, "float-and-percent.xlsx", 1, "\"000123\""),
        (
            FORWARD,
            "stray-quotes-blank-line.csv",
            0,
            "lines 2 to 5 are read as one row",
        ),
        (FORWARD, "hidden-sheet.xlsx", 0, "is hidden"),
        ("derive", "header-title-product.csv", 0, "1 derived"),
        (
            FORWARD,
            "emir-columns-beat-product-flag.csv",
            0,
            r#""Level":"TCTN","AssetClass":"CURR""#,
        ),
        (
            FORWARD,
            "own-level-column-dropped.csv",
            0,
            r#""T1","Level":"TCTN","Column 10":"note""#,
        ),
        (
            "derive --product ndo",
            "ndo-phys-passes.csv",
            0,
            "says \"PHYS\"",
        ),
        (
            "derive --product Foreign_Exchange.Forward.Forward",
            "offshore-yuan.csv",
            1,
            "\"PlaceofSettlement\" is filled",
        ),
        (single_name, "strike-price-type-column.csv", 0, "1 derived"),
        ("derive", "inflation-basis-plain-names.csv", 0, "1 derived"),
        (
            "derive --product Rates.Swap.Fixed_Float",
            "columns-named-as-in-exports.csv",
            0,
            "1 derived",
        ),
        ("verify", "numbered-cfi-columns.csv", 0, "1 verified"),
        (
            "derive --product Equity.Swap.Total_Return_Swap_Basket.ISIN",
            "numbered-basket-columns.csv",
            0,
            "1 derived",
        ),
    ] {
        run(command, &format!("sheets/{file}"))
            .ends(status)
            .says(text);
    }
    let merged = run(FORWARD, "sheets/merged-cells-default.xlsx")
        .ends(0)
        .documents();
    assert_eq!(
        (
            codes(&merged),
            column(&merged, "/Attributes/PriceMultiplier")
        ),
        (vec!["JFTXFC"; 2], vec!["100".into(); 2])
    );

    let derive = "derive --format csv --library @../shared/records/upi-rates.jsonl";
    let mixed = run(derive, "sheets/mixed-products.csv").out;
    assert!(mixed.starts_with("TradeID,TemplateVersion,"), "{mixed}");
    assert_eq!(Desk::default().pipe(derive, &mixed).ends(0).out, mixed);
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn streams() {
    for (command, file, status, text) in [
        ("derive", "rest-request.json", 0, "1 derived"),
        ("verify", "rest-response.json", 0, "1 verified"),
        ("verify", "rest-search.json", 0, "2 verified"),
        ("verify", "rest-error.json", 1, "No record has this code"),
        ("verify", "create-false-empty-isin.json", 0, "0 rejected"),
        (
            "library import lib.db",
            "create-false-empty-isin.json",
            1,
            "0 added",
        ),
        (
            "derive",
            "pretty-array-missing-brace.json",
            1,
            "3 derived, 1 rejected",
        ),
        ("derive", "three-docs-one-line.json", 0, "3 derived"),
        ("derive", "compact-then-kr-style.json", 0, "2 derived"),
        (FORWARD, "zero-padded.csv.gz", 0, "0 rejected"),
    ] {
        run(command, &format!("streams/{file}"))
            .ends(status)
            .says(text);
    }
    assert_eq!(
        column(
            &run(FORWARD, "streams/truncated-mid-cell.csv.gz")
                .ends(2)
                .documents(),
            "/Columns/TradeId"
        ),
        ["T1"]
    );
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn reading() {
    let upi = "derive --product Foreign_Exchange.Forward.Forward";
    let names = "derive @../shared/inputs/reading/equity-requests.jsonl --underliers";
    let option = "derive --product Equity.Option.Single_Name.ISIN";
    let export = "../../records/credit-swaptions-export.csv";
    for (command, file, status, text) in [
        ("verify", "option-export-with-cfi-list.csv", 0, "3 verified"),
        ("derive", "option-export-with-cfi-list.csv", 0, "3 derived"),
        ("library import lib.db", export, 0, "7 added"),
        ("verify", export, 0, "7 with unchecked fields, 0 rejected"),
        (FORWARD, "drop-copy-column.csv", 0, "3 derived"),
        (FORWARD, "json-in-note.csv", 0, "2 derived"),
        (upi, "address-in-note.csv", 0, "2 derived"),
        ("derive", "fix-log-long-banner.log", 0, "1 derived"),
        (
            FORWARD,
            "unquoted-thousands-empty-last.csv",
            1,
            "T2]\n2 derived",
        ),
        (option, "formula-placeholder-zero.xlsx", 1, "cell J2"),
        (FORWARD, "array-formula-uncached.xlsx", 1, "3 rejected"),
        (FORWARD, "half-converted-dates.xlsx", 0, "has real dates"),
        (
            FORWARD,
            "red-negative.xlsx",
            0,
            r#""-5000000","Rate":"1.08765""#,
        ),
        (upi, "mixed-product-column.csv", 0, "\"Product\" varies"),
        (FORWARD, "same-name-twice.zip", 0, "3 derived"),
        (FORWARD, "utf16-then-appended.csv", 1, "another encoding"),
        (
            "derive",
            "fix-cut-then-next.log",
            1,
            "2 derived, 1 rejected",
        ),
        ("derive", "fix-bad-checksum.log", 0, "its checksum"),
        ("derive", "error-page.json", 1, "answered 500"),
        (
            "derive",
            "page-cut-then-next.json",
            1,
            "3 derived, 1 rejected",
        ),
        (FORWARD, "unnamed-id-column.csv", 0, r#""Column 1":"1""#),
        (
            "derive",
            "own-defaulted-explanation.csv",
            0,
            r#""Defaulted":"N""#,
        ),
        (names, "underliers-open-quote.csv", 0, "\"APPLE INC\""),
        (names, "underliers-hidden-sheet.xlsx", 0, "is hidden"),
        (names, "underliers-stray-cell.xlsx", 0, "\"APPLE INC\""),
        (FORWARD, "manifest-first.zip", 1, "1 derived"),
        (FORWARD, "expiry-with-cut-time.xlsx", 0, "2027-03-22"),
    ] {
        run(command, &format!("reading/{file}"))
            .ends(status)
            .says(text);
    }
}

#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
fn an_export_that_a_spreadsheet_saved_again_imports_whole() {
    let resave = |line: &str| {
        let mut cells: Vec<_> = line.split(',').map(str::to_owned).collect();
        if let [year, month, day, hour, minute, _] =
            Vec::from_iter(cells[8].split(['-', 'T', ':']))[..]
        {
            cells[8] = format!(
                "{}/{}/{year} {hour}:{minute}",
                month.trim_start_matches('0'),
                day.trim_start_matches('0')
            );
        }
        cells.join(",") + "\r\n"
    };
    let saved: String = upi_tests::files::shared_text("records/swaption-export.csv")
        .lines()
        .map(resave)
        .collect();
    Desk::default()
        .pipe("library import lib.db", saved)
        .ends(0)
        .says("300 added")
        .says("month first");
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn real_records_are_sound_and_join_a_sheet() {
    let desk = Desk::default();
    desk.run("library import lib.db @../shared/records/upi-rates.jsonl")
        .ends(0);
    let joined = desk
        .run("library join lib.db @../shared/inputs/library/trades-with-codes.csv")
        .ends(1)
        .documents();
    assert_eq!(column(&joined, "/Lookup")[..2], ["found", "found"]);
    assert_eq!(column(&joined, "/Columns/Trade"), ["T1", "T2", "T3", "T4"]);
    desk.run("library check lib.db")
        .ends(0)
        .says("25312 checked, 0 unsound");
}
