//! No cell's text decides a file's structure, and nothing is lost with status 0.

use std::fs::File;

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};
use serde_json::json;
use upi_tests::command::{Desk, Output, lines};
use upi_tests::ndo;

use crate::{column, fix_message, gzip, isin_ndf, rezipped, utf_16, zipped};

const DERIVE: &str = "derive --product Forward.NDF.ISIN";
const HEADER: &str = "Trade,NotionalCurrency,OtherNotionalCurrency,SettlementCurrency,ExpiryDate,DeliveryType,PriceMultiplier";

fn row(trade: &str) -> String {
    format!("{trade},CAD,INR,USD,2027-11-22,CASH,100")
}

/// A table with one more column, and a trade for each of its cells.
fn table(heading: &str, cells: &[&str]) -> String {
    let rows = cells
        .iter()
        .zip(1..)
        .map(|(cell, number)| format!("{},{cell}\n", row(&format!("T{number}"))));
    format!("{HEADER},{heading}\n{}", String::from_iter(rows))
}

fn derive(input: impl AsRef<[u8]>) -> Output {
    Desk::default().pipe(DERIVE, input)
}

fn trades(output: &Output) -> Vec<String> {
    column(&output.documents(), "/Columns/Trade")
}

#[test]
fn a_note_is_a_note_whatever_it_holds() {
    let long = format!("\"{}\"", "a line\n".repeat(300));
    let notes = [
        "8=FIX.4.4|9=5|35=0|10=163|",
        "\"was:\n{\"\"Header\"\":1}\"",
        "\"Send to:\n1, Long Road, Floor 2, Room 3, Desk 4, Leeds, LS1, UK\"",
        &long,
    ];
    let output = Desk::default()
        .pipe(&format!("{DERIVE} --strict"), table("Note", &notes))
        .ends(0);
    assert_eq!(trades(&output), ["T1", "T2", "T3", "T4"]);
}

#[test]
fn a_row_with_names_in_its_own_columns_is_data() {
    let names = "Expiry Date,Delivery Type";
    let input = format!(
        "{HEADER},A,B\n{},{names}\nT2,ZZZ,INR,USD,x,y,z,{names}\nT3,,,,,,,{names}\n",
        row("T1")
    );
    derive(input).ends(1).says("1 derived, 2 rejected");
}

#[test]
fn a_separator_too_many_or_too_few_rejects_its_row() {
    let clean = table("Lots", &["", "", "7", ""]);
    let wide = clean.replace(&row("T2"), &row("T2").replace("100", "1,000"));
    assert_eq!(
        trades(&derive(&wide).ends(1).says("has 9 cells")),
        ["T1", "T3", "T4"]
    );
    let twice = wide.replace(&row("T1"), &row("T1").replace("100", "2,000"));
    assert_eq!(trades(&derive(twice).ends(1)), ["T3", "T4"]);
    assert_eq!(
        trades(
            &derive(clean.replace("100,7", "1007"))
                .ends(1)
                .says("has 7 cells")
        ),
        ["T1", "T2", "T4"]
    );

    let trailing = format!("{HEADER}\n{},\n{},\n", row("T1"), row("T2"));
    derive(trailing)
        .ends(0)
        .says("2 derived")
        .says("the spare ones are empty");
    let ragged = table("Note", &["", "x", ""]).replace(",\n", "\n");
    derive(ragged).ends(0).says("3 derived");
}

#[test]
fn rows_under_a_header_that_ran_into_a_row_are_not_read_by_the_old_one() {
    let swapped = HEADER.replace(
        "NotionalCurrency,OtherNotionalCurrency,SettlementCurrency",
        "SettlementCurrency,OtherNotionalCurrency,NotionalCurrency",
    );
    let joined = format!(
        "{HEADER}\n{}\n{}{swapped}\n{}\n",
        row("T1"),
        row("T2"),
        row("T3")
    );
    assert_eq!(
        trades(&derive(joined).ends(1).says("runs on into a header")),
        ["T1"]
    );
    derive(format!("{}\n{HEADER}\n{}\n", row("T0"), row("T1")))
        .ends(1)
        .says("above the first header");
}

#[test]
fn own_columns_come_out_under_any_heading() {
    let ids = format!(",{HEADER}\n1,{}\n5120,{}\n", row("T1"), row("T2"));
    assert_eq!(
        column(&derive(ids).ends(0).documents(), "/Columns/Column 1"),
        ["1", "5120"]
    );

    let sheet = Desk::default().run("example ndo --format csv").out;
    let (header, values) = sheet.trim_end().split_once('\n').unwrap();
    let own = json!({"Provisional": "Y", "Explanation": "late", "Defaulted": "N"});
    for input in [
        format!("Provisional,Explanation,Defaulted,{header}\nY,late,N,{values}\n"),
        format!("{header},Provisional,Explanation,Defaulted\n{values},Y,late,N\n"),
    ] {
        let product = Desk::default()
            .pipe("derive", input)
            .ends(0)
            .documents()
            .remove(0);
        assert_eq!(
            (&product["Columns"], product.get("Defaulted")),
            (&own, None)
        );
    }
    let signed = Desk::default().pipe(
        &format!("{DERIVE} --format csv"),
        table("Amount", &["\"-5,000,000\""]),
    );
    signed.says("T1,\"-5,000,000\",");
}

#[test]
fn a_column_that_is_not_read_is_no_evidence() {
    let input = table("Old PriceMultiplier", &["\"2,5\""]).replace(",100,", ",\"1,000\",");
    derive(input).ends(1).says("1,000 is ambiguous");
}

#[test]
fn an_unread_product_column_that_varies_warns() {
    let varied = table("Product", &["NDF", "Swap"]);
    derive(&varied).ends(0).says("\"Product\" varies");
    Desk::default()
        .pipe(&format!("{DERIVE} --strict"), &varied)
        .ends(1)
        .says("2 derived");
    Desk::default()
        .pipe(&format!("{DERIVE} --strict --keep Product"), &varied)
        .ends(0);
    Desk::default()
        .pipe(
            &format!("{DERIVE} --strict"),
            table("Product", &["NDF", "NDF"]),
        )
        .ends(0);
}

#[test]
fn nothing_read_is_no_success() {
    derive(format!("Trades of Monday\n{HEADER}\n"))
        .ends(0)
        .says("0 derived, 0 rejected; skipped 1 line");
    derive(" \n\n").ends(0);
    derive("[]").ends(0);
    derive(fix_message("0", &[]))
        .ends(1)
        .says("it has 1 messages")
        .says("no SecurityXML");
    derive("Id,Kind,Note\n1,x,y\n2,ExpiryDate,DeliveryType\n")
        .ends(1)
        .says("no row stands under it");
    Desk::default()
        .pipe(
            &format!("{DERIVE} --strict"),
            format!("Title\n{HEADER}\n{}\n", row("T1")),
        )
        .ends(1);
}

#[test]
fn one_bad_member_stops_no_other() {
    let (first, second) = (table("Note", &["a"]), table("Note", &["b", "c"]));
    let cut = &gzip(first.as_bytes())[..20];
    let members: [(&str, &[u8]); 3] = [
        ("list.txt", b"name,rows\na,1\n"),
        ("a.csv", first.as_bytes()),
        ("b.csv", second.as_bytes()),
    ];
    derive(zipped(&members))
        .ends(1)
        .says("list.txt: nothing was read")
        .says("3 derived");
    derive(zipped(&[("a.csv.gz", cut), members[2]]))
        .ends(2)
        .says("a.csv.gz: the gzip")
        .says("2 derived");

    let mut same_name = zipped(&members[1..]);
    while let Some(name) = same_name.windows(5).position(|name| name == b"b.csv") {
        same_name[name] = b'a';
    }
    derive(same_name).ends(0).says("3 derived");

    let desk = Desk::default();
    desk.write("in/a.csv.gz", cut)
        .write("in/b.txt", "name,rows\na,1\n")
        .write("in/c.csv", &second);
    desk.run(&format!("{DERIVE} in"))
        .ends(2)
        .says("b.txt: nothing was read")
        .says("2 derived");
}

#[test]
fn the_output_is_no_input() {
    let desk = Desk::default();
    desk.write("in/a.jsonl", lines(&vec![ndo(); 2000]));
    let run = |words: &str, out: File| {
        desk.command(words)
            .stdout(out)
            .output()
            .unwrap()
            .status
            .code()
    };
    assert_eq!(
        run(
            "derive in",
            File::create(desk.path("in/results.jsonl")).unwrap()
        ),
        Some(0)
    );
    assert_eq!(desk.read("in/results.jsonl").lines().count(), 2000);
    let appended = File::options()
        .append(true)
        .open(desk.path("in/a.jsonl"))
        .unwrap();
    assert_eq!(run("derive in/a.jsonl", appended), Some(2));
}

#[test]
fn a_flag_overrules_the_name_and_the_first_bytes() {
    let (desk, odd) = (
        Desk::default(),
        table("Note", &["x"]).replace("Trade,", "{\"id\"},"),
    );
    desk.pipe(&format!("{DERIVE} --input-format csv"), &odd)
        .ends(0)
        .says("1 derived");
    desk.pipe(
        &format!("{DERIVE} --input-format json"),
        table("Note", &["x"]),
    )
    .ends(1)
    .says("0 derived");
    desk.pipe(&format!("{DERIVE} --input-format xlsx"), &odd)
        .ends(2)
        .says("no xlsx workbook");
    desk.write("requests.csv", lines([&ndo()]))
        .run("derive requests.csv")
        .ends(0)
        .says("1 derived");
}

#[test]
fn rows_in_a_second_encoding_are_not_swallowed() {
    let start = utf_16(
        &format!(
            "\u{feff}{}",
            table("Note", &["東京の顧客です", "a"]).trim_end()
        ),
        u16::to_le_bytes,
    );
    derive(&start).ends(0).says("2 derived");
    let appended = format!("\r\n{},b\r\n", row("T3"));
    derive([&start, appended.as_bytes()].concat())
        .ends(1)
        .says("another encoding")
        .says("1 derived");
}

#[test]
fn fix_messages_are_held_to_their_length_and_checksum() {
    let (whole, desk) = (fix_message("c", &[ndo().to_string()]), Desk::default());
    let banner = "09:00 INFO \"starting\", please wait\n".repeat(3000);
    desk.pipe("derive", banner + &whole)
        .ends(0)
        .says("1 derived, 0 rejected; skipped 3000 lines");
    desk.pipe("derive --strict", whole.repeat(2)).ends(0);
    desk.pipe("derive --strict", whole.replace('\x01', "|"))
        .ends(0);
    desk.pipe("derive", whole.replace("RUB", "BRL"))
        .ends(0)
        .says("its checksum (10) is not");
    desk.pipe("derive", whole.replace("\x0135=c", "\x0135=c\x0157=X"))
        .ends(0)
        .says("its BodyLength (9) is not");
    for cut in [15, 22, 40, 200, whole.len() - 9] {
        let log = format!("{whole}{}\n{whole}", &whole[..cut]);
        desk.pipe("derive", log)
            .ends(1)
            .says("2 derived, 1 rejected");
    }
}

#[test]
fn a_page_that_is_cut_or_reports_an_error_is_a_reject() {
    let (desk, page) = (
        Desk::default(),
        json!({"records": [ndo()], "responseCode": 200}).to_string(),
    );
    desk.pipe(
        "derive",
        r#"{"responseCode":503,"message":"Busy","records":[]}"#,
    )
    .ends(1)
    .says("answered 503: Busy");
    for cut in 1..page.len() {
        let next = json!({"records": [isin_ndf()], "responseCode": 200});
        if cut % 7 == 0 || page.len() - cut < 25 {
            desk.pipe("derive", format!("{}{next}\n", &page[..cut]))
                .ends(1)
                .says("JFTXFC");
        }
    }
    let wrapped = format!(
        "{{\"requestContext\":\n{},\"record\":\n{}}}",
        isin_ndf(),
        ndo()
    );
    desk.pipe("derive", wrapped).ends(0).says("1 derived");
}

#[test]
fn a_result_is_judged_alike_as_csv_and_as_json() {
    let desk = Desk::default();
    for flags in ["", " --issue"] {
        for cfi in ["HFTDVC", "banana"] {
            let [as_json, as_csv] = ["json", "csv"].map(|format| {
                let result = desk
                    .pipe(
                        &format!("derive --format {format}{flags}"),
                        ndo().to_string(),
                    )
                    .out;
                let output = desk.pipe("validate", result.replace("HFTDVC", cfi));
                (output.status, output.err.contains("banana"))
            });
            assert_eq!(as_csv, as_json, "{cfi}{flags}");
            assert_eq!(as_json.0 == 0, cfi != "banana" && !flags.is_empty());
        }
    }
}

fn workbook(change: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    for (number, line) in (0..).zip(table("Own", &["", "", ""]).lines()) {
        sheet.write_row(number, 0, line.split(',')).unwrap();
    }
    change(sheet);
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_placeholder_is_no_value() {
    let formula = workbook(|sheet| _ = sheet.write(1, 6, Formula::new("=2*50")).unwrap());
    derive(&formula)
        .ends(1)
        .says("cell G2 is a formula with no stored value")
        .says("2 derived");
    let formula = rezipped(&formula, |xml| {
        xml.replace("</f><v>0</v>", "</f><v>100</v>")
    });
    derive(&formula)
        .ends(0)
        .says("formulas such as G2 may be stale")
        .says("3 derived");
    let calculated = |xml: String| xml.replace(" fullCalcOnLoad=\"1\"", "");
    Desk::default()
        .pipe(
            &format!("{DERIVE} --strict"),
            rezipped(&formula, calculated),
        )
        .ends(0);

    let spilt = workbook(|sheet| _ = sheet.write_array_formula(1, 6, 2, 6, "=H2:H3").unwrap());
    let uncached = rezipped(&spilt, |xml| {
        calculated(xml)
            .replace("</f><v>0</v>", "</f>")
            .replace("<c r=\"G3\"><v>0</v></c>", "")
    });
    assert_eq!(trades(&derive(uncached).ends(1).says("cell G3")), ["T3"]);
}

#[test]
fn a_format_hides_no_sign_digit_or_day() {
    let format = |code: &str| Format::new().set_num_format(code);
    let book = workbook(|sheet| {
        sheet
            .write_with_format(1, 7, -250_000, &format("#,##0;[Red]#,##0"))
            .unwrap();
        sheet
            .write_with_format(2, 7, 1.23456, &format("0.00"))
            .unwrap();
        sheet
            .write_with_format(3, 7, 250_000, &format("#,##0"))
            .unwrap();
        let afternoon = ExcelDateTime::from_ymd(2027, 11, 22)
            .unwrap()
            .and_hms(15, 0, 0)
            .unwrap();
        sheet
            .write_with_format(1, 4, &afternoon, &format("dd/mm/yy"))
            .unwrap();
    });
    let products = derive(book).ends(0).documents();
    assert_eq!(
        column(&products, "/Columns/Own"),
        ["-250000", "1.23456", "250,000"]
    );
    assert_eq!(
        column(&products, "/Attributes/ExpiryDate"),
        ["2027-11-22"; 3]
    );
}

#[test]
fn dates_that_a_spreadsheet_converted_by_half_warn() {
    let book = workbook(|sheet| {
        let date = ExcelDateTime::from_ymd(2027, 5, 11).unwrap();
        sheet
            .write_with_format(1, 4, &date, &Format::new().set_num_format("yyyy-mm-dd"))
            .unwrap();
        sheet.write(2, 4, "22/11/2027").unwrap();
    });
    derive(book)
        .ends(0)
        .says("\"ExpiryDate\" has real dates and dates as text");
}

#[test]
fn underliers_and_codes_are_read_as_any_table_is() {
    let desk = Desk::default();
    desk.write(
        "names.csv",
        "Identifier,Name\nUS5949181045,\"Open\nUS0378331005,Apple\n",
    );
    let run = |flags: &str| {
        desk.pipe(
            &format!("derive --underliers names.csv{flags}"),
            ndo().to_string(),
        )
    };
    run("").ends(0).says("names.csv:2: a quote opens a cell");
    run(" --strict").ends(1);

    desk.pipe(
        "library import lib.db",
        crate::record_of(&ndo(), &upi_tests::upi(1)).to_string(),
    )
    .ends(0);
    let joined = format!(
        "Trade,UPI,Kind\nT1,{0},x\nT2,,UPI\nUPI,Trade\n{0},T3\n",
        upi_tests::upi(1)
    );
    let rows = desk.pipe("library join lib.db", joined).ends(0).documents();
    assert_eq!(column(&rows, "/Columns/Trade"), ["T1", "T2", "T3"]);
    assert_eq!(column(&rows, "/Lookup"), ["found", "empty", "found"]);
}

#[test]
fn an_archive_that_is_not_read_is_refused_by_its_kind() {
    let mut tar = b"trades.csv".to_vec();
    tar.resize(257, 0);
    tar.extend(b"ustar\x0000");
    for (bytes, kind) in [(tar, "tar"), (b"BZh91AY&SY".to_vec(), "bzip2")] {
        Desk::default()
            .pipe("derive", bytes)
            .ends(2)
            .says(&format!("packed with {kind}"));
    }
}
