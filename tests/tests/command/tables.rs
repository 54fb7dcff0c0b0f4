//! CSV, TSV and xlsx.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use serde_json::{Value, json};
use upi_core::CATALOGUE;
use upi_tests::command::{Desk, lines};
use upi_tests::files::{json_lines, shared_text};
use upi_tests::{ndo, upi};

use crate::{ISIN_NDF, codes, gzip, isin_ndf, record_of, utf_16};

const HEADER: &str = "Header_AssetClass,Header_InstrumentType,Header_UseCase,Header_Level,Attributes_NotionalCurrency,Attributes_OtherNotionalCurrency,Attributes_SettlementCurrency,Attributes_ExpiryDate,Attributes_PriceMultiplier,Trade";
const ROW: &str =
    "Foreign_Exchange,Forward,NDF,InstRefDataReporting,INR,CAD,USD,2027-11-22,2.5,Zürich-1";

fn expected(desk: &Desk) -> Vec<Value> {
    let mut products = desk.pipe("derive", isin_ndf().to_string()).documents();
    products[0]["Defaulted"] = json!(["DeliveryType"]);
    products[0]["Columns"] = json!({"Trade": "Zürich-1"});
    products
}

#[test]
fn a_table_as_people_save_it_reads_like_a_clean_one() {
    let (desk, clean) = (Desk::default(), format!("{HEADER}\n{ROW}\n"));
    let texts = [
        clean.clone(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")),
        clean.replace('\n', "\r"),
        clean.replace(',', "\t"),
        format!("sep=;\n{}", clean.replace(',', ";").replace("2.5", "2,5")),
        clean.replace("2.5", "\"2,5\""),
        format!("[Draft] Trades, November\n\n{HEADER}\n,,,\n\n{ROW}\n,,,,,,,,,\n"),
        format!(",{HEADER}\n0,{ROW}"),
        clean.replace(',', " , "),
        format!(
            "\"{}\"\n\"{}\"\n",
            HEADER.replace(',', "\",\""),
            ROW.replace(',', "\",\"")
        ),
        clean
            .to_lowercase()
            .replace("trade", "Trade")
            .replace("zürich", "Zürich"),
        clean
            .replace("Header_", "Header.")
            .replace("Attributes_", ""),
        clean.replace("2027-11-22", "22/11/2027"),
        clean.replace("2027-11-22", "22-Nov-2027"),
        format!("{clean}{HEADER}\n"),
    ];
    let windows_1252 = clean.chars().map(|c| c as u8).collect();
    let encoded = [
        windows_1252,
        utf_16(
            &format!("\u{feff}{}", clean.replace(',', "\t")),
            u16::to_le_bytes,
        ),
        gzip(clean.as_bytes()),
    ];
    let expected = expected(&desk);
    for input in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(
            desk.write("trades.csv", &input)
                .run("derive trades.csv")
                .ends(0)
                .documents(),
            expected,
            "{}",
            String::from_utf8_lossy(&input)
        );
    }
}

#[test]
fn a_workbook_reads_like_a_csv() {
    let (desk, mut workbook) = (Desk::default(), Workbook::new());
    workbook.add_worksheet().write(0, 0, "Notes").unwrap();
    let sheet = workbook.add_worksheet();
    sheet
        .write(0, 0, "Trades")
        .unwrap()
        .write_row(2, 1, HEADER.split(','))
        .unwrap()
        .write_row(4, 1, ROW.split(','))
        .unwrap()
        .write(4, 9, 2.5)
        .unwrap();
    sheet
        .write_with_format(
            4,
            8,
            ExcelDateTime::from_ymd(2027, 11, 22).unwrap(),
            &Format::new().set_num_format("dd/mm/yy"),
        )
        .unwrap();
    let bytes = workbook.save_to_buffer().unwrap();
    assert_eq!(
        desk.pipe("derive", &bytes).ends(0).documents(),
        expected(&desk)
    );
    desk.pipe("derive", &bytes[..bytes.len() / 2])
        .ends(2)
        .says("damaged");

    // The size that the central directory declares for the first file.
    let (mut bomb, entry) = (
        bytes.clone(),
        bytes
            .windows(4)
            .position(|window| window == b"PK\x01\x02")
            .unwrap(),
    );
    bomb[entry + 24..entry + 28].copy_from_slice(&(600_u32 << 20).to_le_bytes());
    desk.pipe("derive", bomb).ends(2).says("limit of 512 MiB");
}

#[test]
fn what_is_ambiguous_or_broken_is_refused_and_the_next_row_is_read() {
    let desk = Desk::default();
    for (from, to, cause) in [
        (
            "2027-11-22",
            "02/11/2027",
            "may be 2027-11-02 or 2027-02-11; write it as YYYY-MM-DD",
        ),
        ("2.5", "\"1,250\"", "may be 1250 or 1.250"),
        ("2.5", "2,5", "has no heading"),
        ("INR", "\"INR", "never closed"),
        ("Zürich-1", &"x".repeat(2 << 20), "limit of 1 MiB"),
    ] {
        let output = desk
            .pipe(
                "derive --rejects rejects.jsonl",
                format!("{HEADER}\n{}\n{ROW}\n", ROW.replace(from, to)),
            )
            .ends(1)
            .says(cause);
        assert_eq!(output.documents(), expected(&desk));
        assert_eq!(json_lines(&desk.read("rejects.jsonl"))[0]["line"], 2);
    }
    desk.pipe(
        "derive --rejects rejects.jsonl",
        format!("{HEADER}\n{}\n", ROW.replace("INR", "XYZ")),
    )
    .ends(1);
    assert_eq!(
        json_lines(&desk.read("rejects.jsonl"))[0]["columns"],
        json!({"Trade": "Zürich-1"})
    );
}

#[test]
fn bare_names_need_a_product() {
    let (desk, table) = (
        Desk::default(),
        "Notional Currency,OtherNotionalCurrency,SettlementCurrency,ExpiryDate,PriceMultipler\nINR,CAD,USD,20271122,2\n",
    );
    desk.pipe("derive", table).ends(2).says("give --product");
    let output = desk
        .pipe(&format!("derive --product {ISIN_NDF}"), table)
        .ends(0)
        .says("did you mean PriceMultiplier?");
    assert_eq!(codes(&output.documents()), ["JFTXFC"]);
}

#[test]
fn every_example_sheet_is_a_valid_request_and_products_can_share_a_file() {
    let (desk, mut rows) = (Desk::default(), Vec::new());
    for product in CATALOGUE.products() {
        let sheet = desk
            .run(&format!("example {} --format csv", product.name()))
            .ends(0)
            .out;
        rows.extend(
            csv::Reader::from_reader(sheet.as_bytes())
                .deserialize::<std::collections::BTreeMap<String, String>>()
                .map(Result::unwrap),
        );
    }
    let headings: std::collections::BTreeSet<_> = rows.iter().flat_map(|row| row.keys()).collect();
    let mut mixed = csv::Writer::from_path(desk.path("mixed.csv")).unwrap();
    mixed.write_record(&headings).unwrap();
    rows.iter().for_each(|row| {
        mixed
            .write_record(
                headings
                    .iter()
                    .map(|heading| row.get(*heading).map_or("", String::as_str)),
            )
            .unwrap()
    });
    mixed.flush().unwrap();
    desk.run("validate mixed.csv")
        .ends(0)
        .says(&format!("{} valid", CATALOGUE.products().len()));
    let as_json: String = CATALOGUE
        .products()
        .iter()
        .map(|product| format!("{}\n", product.example()))
        .collect();
    let mut from_sheet = desk.run("derive mixed.csv").documents();
    from_sheet
        .iter_mut()
        .for_each(|product| drop(product.as_object_mut().unwrap().remove("Defaulted")));
    assert_eq!(from_sheet, desk.pipe("derive", as_json).documents());

    let results = desk
        .run("derive mixed.csv --issue --library lib.db --format csv")
        .out;
    assert_eq!(
        desk.pipe("derive --library lib.db --issue --format csv", &results)
            .ends(0)
            .out,
        results
    );
}

#[test]
fn csv_output_keeps_text_as_text_and_numbers_as_numbers() {
    let rows = ["=1+1", "-5", "@x", "-2.5", "-x"]
        .map(|trade| ROW.replace("Zürich-1", trade))
        .join("\n");
    let output = Desk::default()
        .pipe("derive --format csv", format!("{HEADER}\n{rows}\n"))
        .ends(0);
    assert_eq!(
        output
            .out
            .lines()
            .map(|line| line.split(',').next().unwrap())
            .collect::<Vec<_>>(),
        ["Trade", "'=1+1", "-5", "'@x", "-2.5", "'-x"]
    );
}

#[test]
fn records_written_as_csv_read_back_whole() {
    let (desk, records) = (
        Desk::default(),
        [
            record_of(&ndo(), &upi(1)),
            record_of(&isin_ndf(), &upi_tests::isin("EZ", 1)),
        ],
    );
    let sheet = desk
        .write("records.jsonl", lines(&records))
        .pipe(
            "derive --library records.jsonl --format csv",
            lines(&[ndo(), isin_ndf()]),
        )
        .ends(0)
        .out;
    desk.pipe(
        "library import lib.db",
        sheet
            .replace("T00:00:00", " 00:00")
            .replace("\n1,", "\n1.0,"),
    )
    .ends(0);
    assert_eq!(
        desk.run(&format!(
            "library get lib.db {} {}",
            upi(1),
            upi_tests::isin("EZ", 1)
        ))
        .documents(),
        records
    );
}

#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
fn the_dsbs_export_reads_as_its_records() {
    let desk = Desk::default();
    desk.run("library import lib.db @../shared/records/swaption-export.csv")
        .ends(0)
        .says("300 added");
    let (imported, real) = (
        desk.run("library find lib.db").documents(),
        json_lines(&shared_text("records/upi-rates.jsonl")),
    );
    let twins: Vec<_> = imported
        .iter()
        .filter_map(|record| {
            Some((
                record,
                real.iter()
                    .find(|real| real["Identifier"]["UPI"] == record["Identifier"]["UPI"])?,
            ))
        })
        .collect();
    assert!(
        twins.len() > 200 && twins.iter().all(|(record, real)| record == real),
        "{}",
        twins.len()
    );
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn bare_names_reach_into_choices_and_trees() {
    let desk = Desk::default();
    let table = "UnderlierID,BaseProduct,SubProduct,AdditionalSubProduct,ReturnorPayoutTrigger,DeliveryType\nother,nrgy,elec,bsld,total return,cash\n";
    desk.pipe("derive --product Commodities.Swap.Swap", table)
        .ends(0)
        .says("NA/Swap NRGY BSLD");
    let table = "UnderlierID,UnderlierIDSource,ReturnorPayoutTrigger,DeliveryType\nus0378331005,isin,price,cash\n12345-Mixed,prop,price,cash\n";
    desk.pipe("derive --product Portfolio_Swap_Single_Index", table)
        .ends(0)
        .says("US0378331005")
        .says("12345-Mixed");
    let table = "NotionalCurrency,UnderlierID,ReferenceRateTermValue,ReferenceRateTermUnit,NotionalSchedule,DeliveryType\ninr,inr-mibor-ois-compound,3.0,mnth,constant,cash\n";
    desk.pipe("derive --product Rates.Swap.Fixed_Float", table)
        .ends(0)
        .says("INR-MIBOR-OIS-COMPOUND");
}
