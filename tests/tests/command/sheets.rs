//! What a sheet leaves to guess, and the flags that overrule each guess.

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};
use serde_json::json;
use upi_tests::command::{Desk, Output};

use crate::{codes, column};

const DERIVE: &str = "derive --product Forward.NDF.ISIN";
const HEADER: &str =
    "Trade,NotionalCurrency,OtherNotionalCurrency,SettlementCurrency,ExpiryDate,PriceMultiplier";
const OPTION: &str = "UnderlierID,OtherUnderlierID,OptionType,OptionExerciseStyle,ValuationMethodorTrigger,SettlementCurrency";

/// A table with a row for each pair of a date and a multiplier.
fn derive(flags: &str, delimiter: &str, rows: &[(&str, &str)]) -> Output {
    let rows: String = rows
        .iter()
        .map(|(date, number)| {
            format!("T,INR,CAD,USD,{date},").replace(',', delimiter) + &format!("\"{number}\"\n")
        })
        .collect();
    Desk::default().pipe(
        &format!("{DERIVE}{flags}"),
        format!("{}\n{rows}", HEADER.replace(',', delimiter)),
    )
}

#[test]
fn a_columns_dates_settle_their_order_only_when_they_agree() {
    let dates = |flags, dates: &[&str]| {
        let output = derive(
            flags,
            ",",
            &Vec::from_iter(dates.iter().map(|date| (*date, "1"))),
        );
        (
            column(&output.documents(), "/Attributes/ExpiryDate").join(" "),
            output,
        )
    };
    assert_eq!(
        dates("", &["02/11/2027", "22/11/2027"]).0,
        "2027-11-02 2027-11-22"
    );
    assert_eq!(
        dates("", &["02/11/2027", "11/22/2027"]).0,
        "2027-02-11 2027-11-22"
    );
    assert_eq!(dates("", &["02.11.2027"]).0, "2027-11-02");
    assert_eq!(dates(" --dates mdy", &["02.11.2027"]).0, "2027-02-11");
    dates("", &["02.11.2027"])
        .1
        .says("is read day first, as its dots suggest; --dates");
    let (read, output) = dates("", &["02/11/2027", "22/11/2027", "11/23/2027"]);
    assert_eq!(read, "2027-11-22 2027-11-23");
    output.ends(1).says("give --dates dmy");
    dates(" --dates dmy", &["11/23/2027"])
        .1
        .ends(1)
        .says("does not fit its column");
}

#[test]
fn a_late_date_that_contradicts_the_order_is_refused() {
    let mut rows = vec![("02/11/2027", "1"), ("22/11/2027", "1")];
    rows.resize(20_001, ("2027-01-01", "1"));
    rows.push(("11/23/2027", "1"));
    derive("", ",", &rows)
        .ends(1)
        .says("11/23/2027 does not fit its column")
        .says("1 rejected");
}

#[test]
fn three_digits_after_a_mark_need_evidence() {
    let numbers = |flags, delimiter, numbers: &[&str]| {
        let output = derive(
            flags,
            delimiter,
            &Vec::from_iter(numbers.iter().map(|number| ("2027-11-22", *number))),
        );
        (
            column(&output.documents(), "/Attributes/PriceMultiplier").join(" "),
            output,
        )
    };
    numbers("", ";", &["1.000", "1,000"])
        .1
        .ends(1)
        .says("0 derived")
        .says("--decimal");
    assert_eq!(
        numbers(" --decimal comma", ";", &["1.000", "1,500"]).0,
        "1000 1.5"
    );
    assert_eq!(
        numbers(" --decimal point", ";", &["1.500", "1,000"]).0,
        "1.5 1000"
    );
    assert_eq!(numbers("", ",", &["1,500", "2,5"]).0, "1.5 2.5");
    numbers("", ";", &["1,250"])
        .1
        .ends(0)
        .says("though no other number shows one");
    Desk::default()
        .pipe(
            DERIVE,
            format!("{HEADER}\n\"1,2\",INR,CAD,USD,2027-11-22,\"1,000\"\n"),
        )
        .ends(1)
        .says("ambiguous");
}

#[test]
fn a_default_is_named_and_a_missing_column_warns_once() {
    let (desk, table) = (
        Desk::default(),
        HEADER.replace("PriceMultiplier", "Lot") + &"\nT1,INR,CAD,USD,2027-11-22,100".repeat(3),
    );
    let output = desk
        .pipe(DERIVE, &table)
        .ends(0)
        .says(r#"holds it ("Lot", "Trade"), give --column 'HEADING=PriceMultiplier'"#);
    assert_eq!(
        output
            .err
            .matches("no column gives PriceMultiplier")
            .count(),
        1
    );
    assert_eq!(
        output.documents()[2]["Defaulted"],
        json!(["DeliveryType", "PriceMultiplier"])
    );

    let told = desk
        .pipe(
            &format!("{DERIVE} --column lot=PriceMultiplier --explain"),
            &table,
        )
        .ends(0);
    assert_eq!(told.documents()[0]["Defaulted"], json!(["DeliveryType"]));
    told.says(r#"\"Lot\": \"100\" is read as 100, for /Attributes/PriceMultiplier"#)
        .says(r#"\"Trade\" passes through"#);
    desk.pipe(&format!("{DERIVE} --column Lot=PriceMultipler"), &table)
        .ends(2)
        .says("did you mean");
    desk.pipe(&format!("{DERIVE} --column Lott=PriceMultiplier"), &table)
        .says("there is no column \"Lott\"");

    let kept = desk
        .pipe(
            &format!("{DERIVE} --keep PriceMultiplier"),
            table.replace("Lot", "PriceMultiplier"),
        )
        .documents();
    assert_eq!(
        [
            &kept[0]["Attributes"]["PriceMultiplier"],
            &kept[0]["Columns"]["PriceMultiplier"]
        ],
        [&json!(1), &json!("100")]
    );
}

#[test]
fn titles_and_a_records_names_stand_for_codes_and_keys() {
    let table = OPTION.replace("UnderlierID", "NotionalCurrency")
        + ",Product,Level,\nRUB,USD,Put,European,vanilla,USD,FX option,TCTN,note\n";
    let products = Desk::default()
        .pipe("derive --product ndo", table)
        .ends(0)
        .documents();
    assert_eq!(codes(&products), ["HFTDVC"]);
    assert_eq!(
        products[0]["Columns"],
        json!({"Product": "FX option", "Level": "TCTN", "Column 9": "note"})
    );
}

#[test]
fn a_column_that_says_what_the_product_cannot_be_warns() {
    let row = |more: &str, value: &str| {
        Desk::default().pipe(
            "derive --product ndo",
            format!("{OPTION},{more}\nRUB,USD,PUTO,EURO,Vanilla,USD,{value}\n"),
        )
    };
    row("DeliveryType", "PHYS")
        .ends(0)
        .says(r#"says "PHYS", but Foreign_Exchange.Option.NDO.UPI derives DeliveryType "CASH""#);
    assert!(!row("DeliveryType", "cash").err.contains("warning"));
    row("ExpiryDate", "2027-11-22")
        .ends(0)
        .says("does not read it");
    assert_eq!(row("ExpiryDate", "").documents()[0].get("Columns"), None);
}

#[test]
fn stray_quotes_that_make_valid_csv_warn_and_others_take_no_row_with_them() {
    let rows = ["T1,\"", "T2,x\n", "T3,\"", "T4,y"]
        .map(|row| format!("INR,CAD,USD,2027-11-22,{row}\n"))
        .concat();
    let table = format!(
        "NotionalCurrency,OtherNotionalCurrency,SettlementCurrency,ExpiryDate,Trade,Note\n{rows}"
    );
    let derive = |table: &str| Desk::default().pipe(DERIVE, table);
    derive(&table)
        .ends(0)
        .says("lines 2 to 5 are read as one row");
    derive(&table.replace("T3,\"", "T3,\"z"))
        .ends(1)
        .says("2 derived, 2 rejected");
}

#[test]
fn wide_tables_are_read_and_endless_headings_refused() {
    let own: String = (0..6000)
        .map(|number| format!(",Own column {number}"))
        .collect();
    let output = Desk::default().pipe(
        DERIVE,
        format!(
            "{HEADER}{own}\nT,INR,CAD,USD,2027-11-22,1{}\n",
            ",x".repeat(6000)
        ),
    );
    assert_eq!(
        output.ends(0).documents()[0]["Columns"]
            .as_object()
            .unwrap()
            .len(),
        6001
    );
    Desk::default()
        .pipe(
            DERIVE,
            format!("{HEADER},Attributes{}\n", "_a".repeat(20_000)),
        )
        .ends(2)
        .says("limit of 60 parts");
}

fn workbook(change: impl FnOnce(&mut Worksheet)) -> Workbook {
    let mut workbook = Workbook::new();
    let sheet = workbook
        .add_worksheet()
        .write_row(0, 0, HEADER.split(','))
        .unwrap();
    sheet
        .write_row_matrix(1, 0, [["T", "INR", "CAD", "USD", "2027-11-22"]; 2])
        .unwrap();
    change(sheet);
    workbook
}

fn derive_workbook(mut workbook: Workbook) -> Output {
    Desk::default().pipe(DERIVE, workbook.save_to_buffer().unwrap())
}

#[test]
fn a_workbooks_cells_are_read_as_they_are_seen() {
    let format = |code: &str| Format::new().set_num_format(code);
    let mut book = workbook(|sheet| {
        sheet
            .merge_range(1, 5, 2, 5, "", &Format::new())
            .unwrap()
            .write(1, 5, 100.0 * 1.1)
            .unwrap();
        sheet
            .write_with_format(1, 0, 123, &format("000000"))
            .unwrap();
        sheet
            .write_with_format(
                2,
                0,
                ExcelDateTime::from_hms(9, 30, 0).unwrap(),
                &format("hh:mm"),
            )
            .unwrap();
    });
    book.add_worksheet()
        .set_name("Old")
        .unwrap()
        .set_hidden(true);
    let products = derive_workbook(book)
        .ends(0)
        .says("\"Old\" is hidden")
        .documents();
    assert_eq!(
        column(&products, "/Attributes/PriceMultiplier"),
        ["110", "110"]
    );
    assert_eq!(column(&products, "/Columns/Trade"), ["000123", "09:30"]);

    let percent = workbook(|sheet| {
        sheet.write_with_format(1, 5, 1.05, &format("0%")).unwrap();
    });
    derive_workbook(percent)
        .ends(1)
        .says("cell F2 shows 105%, which is ambiguous");
}

#[test]
fn a_formula_with_no_stored_value_takes_no_default() {
    let mut book = workbook(|sheet| {
        sheet.write(2, 5, Formula::new("=1+1")).unwrap();
    });
    let bytes = crate::rezipped(&book.save_to_buffer().unwrap(), |xml| {
        xml.replace("</f><v>0</v>", "</f>")
            .replace(" fullCalcOnLoad=\"1\"", "")
    });
    Desk::default()
        .pipe(DERIVE, bytes)
        .ends(1)
        .says("cell F3 is a formula with no stored value")
        .says("1 derived");
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn every_value_of_a_tree_fits_one_cell_and_units_are_words() {
    let desk = Desk::default();
    let sheet = desk.run("example Commodities.Swap.Swap --format csv").out;
    for (twig, name) in [
        ("NRGY.ELEC.BSLD", "NA/Swap NRGY BSLD"),
        ("mcex", "NA/Swap MCEX"),
        ("METL/PRME/GOLD", "NA/Swap METL GOLD"),
    ] {
        desk.pipe("derive", sheet.replace("AGRI.GROS.FWHT", twig))
            .ends(0)
            .says(name);
    }
    let swap = "NotionalCurrency,ReferenceRate,ReferenceRateTermValue,ReferenceRateTermUnit,NotionalSchedule,DeliveryType\n\
                SEK,SEK-STIBOR,3,Months,Constant,Physical\n";
    desk.pipe("derive --product Rates.Swap.Fixed_Float", swap)
        .ends(0)
        .says("\"MNTH\"")
        .says("SRCCSP");
    let index = "UnderlyingInstrumentISIN,ReturnorPayoutTrigger,DeliveryType\nUS0378331005,Price,CASH\nUS0378331006,Price,CASH\n";
    desk.pipe("derive --product Portfolio_Swap_Single_Index", index)
        .ends(1)
        .says("1 derived, 1 rejected");
}
