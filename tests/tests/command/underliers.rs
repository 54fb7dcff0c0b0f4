//! `--underliers`.

use std::io::Write;

use serde_json::json;
use upi_tests::command::Desk;
use upi_tests::{ndo, request};

const LEI: &str = "HWUPKR0MPOU8FGXBT394";

#[test]
fn a_faulty_table_says_where() {
    let derive = |table: &str| {
        Desk::default()
            .write("names.csv", table)
            .pipe("derive --underliers names.csv", ndo().to_string())
    };
    derive("Ticker,Name\nAAPL,Apple\n")
        .ends(2)
        .says("names.csv: no row near the top has the headings Identifier");
    derive("Identifier,ISIN\n37833100,US0378331005\n")
        .ends(0)
        .says("names.csv:2: 37833100 is no ISIN, LEI, CUSIP");
    derive("Identifier,Name\n037833100,Apple\n")
        .ends(0)
        .says("has a name but no ISIN");
    derive("Identifier,ISIN\n037833100,US0378331005\n037833100,US5949181045\n")
        .ends(2)
        .says("names.csv:3: 037833100 stands for");
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn own_tables_and_gleifs_file_give_names_and_isins() {
    let desk = Desk::default();
    desk.write(
        "own.csv",
        "Our securities\n\nidentifier;name;isin\n2046251;Apple \u{e9};US0378331005\n",
    );
    let mut archive = zip::ZipWriter::new(std::fs::File::create(desk.path("gleif.zip")).unwrap());
    archive
        .start_file("lei.csv", zip::write::SimpleFileOptions::default())
        .unwrap();
    write!(archive, "\"LEI\",\"Entity.LegalName\",\"Entity.LegalName.xmllang\"\n\"{LEI}\",\"Apple, Inc.\",\"en\"\n")
        .unwrap();
    archive.finish().unwrap();
    for (source, identifier, name) in [
        ("SEDOL", "2046251", "Apple \u{e9}"),
        ("LEI", LEI, "Apple, Inc."),
    ] {
        let underlying = json!({"UnderlierIDSource": source, "UnderlierID": identifier, "DebtSeniority": "SNDB"});
        let swap = request(
            "Credit.Swap.Total_Return_Swap.UPI",
            json!({"Underlying": underlying, "DeliveryType": "CASH"}),
        );
        let output = desk
            .pipe(
                "derive --underliers own.csv --underliers gleif.zip",
                swap.to_string(),
            )
            .ends(0);
        let product = output.documents().remove(0);
        assert_eq!(
            (
                &product["Derived"]["UnderlierName"],
                product.get("Unresolved")
            ),
            (&json!(name), None)
        );
        assert!(
            product["Provisional"]
                .as_array()
                .unwrap()
                .contains(&json!("UnderlierName"))
        );
    }
}
