//! FIRDS records, by the paths in the README of the shared reports.

use upi_tests::isin;

use super::Outcome::{Differs, Warns};
use super::emir::{OTHER_ENTITY, add_commodity};
use super::records::Product;
use super::{Format, Report, xml};

pub const FORMAT: Format = Format {
    name: "firds",
    report,
    file: |rows| {
        let rows = String::from_iter(
            rows.iter()
                .map(|fields| format!("<RefData>{}</RefData>\n", xml(fields))),
        );
        format!("<?xml version=\"1.0\"?><FinInstrmRptgRefDataRpt>{rows}</FinInstrmRptgRefDataRpt>")
    },
};

fn derivative(path: &str) -> String {
    format!("DerivInstrmAttrbts/{path}")
}

fn specific(path: &str) -> String {
    derivative(&format!("AsstClssSpcfcAttrbts/{path}"))
}

fn add_currencies_and_type(report: &mut Report, product: &Product, is_turned: bool) {
    let is_pair = product.class() == "Foreign_Exchange";
    let Some([first, second]) = product.currencies(is_turned && is_pair) else {
        return;
    };
    let foreign = [product.foreign_currency(); 2];
    report.field("FinInstrmGnlAttrbts/NtnlCcy", Some(first), foreign, Differs);
    if first != second && product.class() != "Commodities" {
        let path = if is_pair {
            "FX/OthrNtnlCcy"
        } else {
            "Intrst/OthrNtnlCcy"
        };
        report.field(&specific(path), Some(second), foreign, Differs);
    }
    let turned = |kind| if kind == "CALL" { "PUTO" } else { "CALL" };
    let kind = product
        .option_type()
        .filter(|_| !is_pair || first != second);
    let kind = kind.map(|kind| {
        if is_turned && is_pair {
            turned(kind)
        } else {
            kind
        }
    });
    report.field(&derivative("OptnTp"), kind, ["CALL", "PUTO"], Differs);
}

fn report(product: &Product, is_turned: bool) -> Option<Report> {
    if product.is_upi() {
        return None;
    }
    let mut report = Report::default();
    report.set("FinInstrmGnlAttrbts/Id", product.code());
    report.field(
        "FinInstrmGnlAttrbts/ShrtNm",
        product.get("ShortName"),
        ["NA/Fwd ISK KES 20490101"; 2],
        Differs,
    );
    report.field(
        "FinInstrmGnlAttrbts/ClssfctnTp",
        product.get("ClassificationType"),
        [product.wrong_cfi(); 2],
        Differs,
    );
    add_currencies_and_type(&mut report, product, is_turned);
    let (security, entity) = (
        product
            .own("UnderlyingInstrumentISIN")
            .or(product.own("InstrumentISIN")),
        product
            .own("UnderlyingInstrumentLEI")
            .or(product.own("InstrumentLEI")),
    );
    let strike = product
        .own("StrikePrice")
        .filter(|_| product.get("StrikePriceType") == Some("Monetary Value"));
    for (path, text, others) in [
        (
            derivative("XpryDt"),
            product.get("ExpiryDate"),
            ["2049-01-01"; 2],
        ),
        (
            derivative("PricMltplr"),
            product.get("PriceMultiplier"),
            ["41"; 2],
        ),
        (
            derivative("OptnExrcStyle"),
            product.get("OptionExerciseStyle"),
            ["AMER", "EURO"],
        ),
        (derivative("StrkPric/Pric/MntryVal/Amt"), strike, ["41"; 2]),
        (
            derivative("UndrlygInstrm/Sngl/ISIN"),
            security,
            [&isin("DE", 5000); 2],
        ),
        (
            derivative("UndrlygInstrm/Sngl/LEI"),
            entity,
            [OTHER_ENTITY; 2],
        ),
        (
            specific("Cmmdty/TxTp"),
            product.own("TransactionType"),
            ["FUTR", "SWAP"],
        ),
        (
            specific("Cmmdty/FnlPricTp"),
            product.own("FinalPriceType"),
            ["PLAT", "EXOF"],
        ),
    ] {
        report.field(&path, text, others, Differs);
    }
    if let Some((right, wrong)) = product.delivery() {
        report.field(&derivative("DlvryTp"), Some(right), [wrong; 2], Differs);
    }
    if product.class() == "Rates" && product.get("OtherLegReferenceRate").is_none() {
        report.field(
            &specific("Intrst/IntrstRate/RefRate/Indx"),
            product.family("ReferenceRate"),
            ["CZNA"; 2],
            Differs,
        );
        report.field(
            &specific("Intrst/IntrstRate/Term/Val"),
            product.get("ReferenceRateTermValue"),
            ["11"; 2],
            Warns,
        );
        report.field(
            &specific("Intrst/IntrstRate/Term/Unit"),
            product.get("ReferenceRateTermUnit"),
            ["WEEK", "YEAR"],
            Warns,
        );
    }
    add_commodity(&mut report, product, &specific("Cmmdty/Pdct"), is_turned);
    Some(report)
}
