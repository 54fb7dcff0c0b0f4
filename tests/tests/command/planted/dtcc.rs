//! Rows of the DTCC's public reports.

use upi_tests::files::shared_text;
use upi_tests::isin;

use super::Outcome::{Differs, Warns};
use super::records::Product;
use super::{Format, Report};

pub const FORMAT: Format = Format {
    name: "dtcc",
    report,
    file,
};

fn file(rows: &[Vec<(String, String)>]) -> String {
    let sample = shared_text("reports/dtcc-sample.csv");
    let headings = csv::Reader::from_reader(sample.as_bytes())
        .headers()
        .unwrap()
        .clone();
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(&headings).unwrap();
    for fields in rows {
        assert!(
            fields
                .iter()
                .all(|(own, _)| headings.iter().any(|heading| heading == own))
        );
        let cell = |heading| {
            fields
                .iter()
                .find(|(own, _)| own == heading)
                .map_or("", |(_, text)| text)
        };
        writer.write_record(headings.iter().map(cell)).unwrap();
    }
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

fn report(product: &Product, is_turned: bool) -> Option<Report> {
    if !product.is_upi() {
        return None;
    }
    let (mut report, foreign) = (Report::default(), [product.foreign_currency(); 2]);
    report.set("Action type", "NEWT");
    report.set("Unique Product Identifier", product.code());
    report.field(
        "UPI FISN",
        product.get("ShortName"),
        ["NA/Fwd ISK KES"; 2],
        Differs,
    );
    report.field(
        "UPI Underlier Name",
        product.get("UnderlierName"),
        ["Another"; 2],
        Differs,
    );
    report.field(
        "Option Style",
        product.get("OptionExerciseStyle"),
        ["AMER", "EURO"],
        Differs,
    );
    report.field(
        "Settlement currency-Leg 1",
        product.own("SettlementCurrency"),
        foreign,
        Differs,
    );
    let classes = [
        ("Rates", "IR"),
        ("Credit", "CR"),
        ("Equity", "EQ"),
        ("Foreign_Exchange", "FX"),
        ("Commodities", "CO"),
    ];
    let class = classes.iter().find(|(class, _)| *class == product.class());
    report.field(
        "Asset Class",
        class.map(|(_, code)| *code),
        ["IR", "EQ"],
        Warns,
    );
    if let Some((right, wrong)) = product.delivery() {
        report.field("Delivery Type", Some(right), [wrong; 2], Differs);
    }
    if let Some([first, second]) = product.currencies(is_turned)
        && ["Rates", "Foreign_Exchange"].contains(&product.class())
    {
        report.field("Notional currency-Leg 1", Some(first), foreign, Differs);
        report.field("Notional currency-Leg 2", Some(second), foreign, Differs);
    }
    if let Some([call, put]) = product.call_and_put() {
        report.field("Call currency", Some(call), [put; 2], Differs);
        report.field("Put currency", Some(put), [call; 2], Differs);
    } else if product.class() != "Foreign_Exchange" {
        report.field(
            "Option Type",
            product.option_type(),
            ["CALL", "PUTO"],
            Differs,
        );
    }
    if let Some(security) = product
        .own("UnderlyingInstrumentISIN")
        .or(product.own("InstrumentISIN"))
    {
        report.set("Underlier ID source-Leg 1", "ISIN");
        report.field(
            "Underlier ID-Leg 1",
            Some(security),
            [&isin("DE", 5000); 2],
            Differs,
        );
    }
    match product.own("UnderlyingAssetType") {
        Some("Single Stock" | "Single Name") => report.field(
            "Custom basket indicator",
            Some("false"),
            ["true"; 2],
            Differs,
        ),
        Some("Basket") => {
            report.field("Custom basket indicator", Some("true"), ["false"; 2], Warns)
        }
        _ => {}
    }
    if product.own("NotionalSchedule") == Some("Constant") {
        report.field("Notional amount-Leg 1", Some("5;5;5"), ["5;4;3"; 2], Warns);
    }
    Some(report)
}
