//! EMIR reports, by the paths in the README of the shared reports.

use upi_tests::isin;

use super::Outcome::{Differs, Warns};
use super::records::Product;
use super::{Format, Report, xml};

pub const FORMAT: Format = Format {
    name: "emir",
    report,
    file: |rows| {
        let row = |fields: &Vec<_>| {
            format!(
                "<Rpt><New><CmonTradData>{}</CmonTradData></New></Rpt>\n",
                xml(fields)
            )
        };
        format!(
            "<?xml version=\"1.0\"?><TradData>{}</TradData>",
            String::from_iter(rows.iter().map(row))
        )
    },
};
pub const OTHER_ENTITY: &str = "213800WAVVOPS85N2205";

fn add_contract(report: &mut Report, product: &Product) {
    let path = if product.is_upi() {
        "UnqPdctIdr/Id"
    } else {
        "ISIN"
    };
    report.set(&format!("CtrctData/PdctId/{path}"), product.code());
    report.field(
        "CtrctData/PdctClssfctn",
        product.get("ClassificationType"),
        [product.wrong_cfi(); 2],
        Differs,
    );
    let kinds = [("Swap", "SWAP"), ("Forward", "FORW"), ("Option", "OPTN")];
    let kind = kinds
        .iter()
        .find(|(kind, _)| *kind == product.kind())
        .map(|(_, code)| *code);
    report.field("CtrctData/CtrctTp", kind, ["SWAP", "OPTN"], Differs);
    let classes = [
        ("Rates", "INTR"),
        ("Credit", "CRDT"),
        ("Equity", "EQUI"),
        ("Foreign_Exchange", "CURR"),
        ("Commodities", "COMM"),
    ];
    let Some((_, class)) = classes.iter().find(|(class, _)| *class == product.class()) else {
        return;
    };
    report.field("CtrctData/AsstClss", Some(class), ["INTR", "EQUI"], Differs);
    let is_spread_bet = product.record.to_string().contains("Spreadbet");
    let special = match product.kind() {
        "Option" if ["Equity", "Foreign_Exchange"].contains(&product.class()) => "SWPT",
        "Forward" | "Swap" if !is_spread_bet => "SPDB",
        _ => return,
    };
    report.plant("CtrctData/CtrctTp", "CtrctData/CtrctTp", special, Differs);
}

fn add_currencies(report: &mut Report, product: &Product, is_turned: bool) {
    let foreign = [product.foreign_currency(); 2];
    report.field(
        "CtrctData/SttlmCcy/Ccy",
        product.own("SettlementCurrency"),
        foreign,
        Differs,
    );
    let Some([first, second]) = product.currencies(is_turned) else {
        return;
    };
    if !["Rates", "Foreign_Exchange"].contains(&product.class()) {
        return report.field(
            "TxData/NtnlAmt/FrstLeg/Amt/Amt/@Ccy",
            Some(first),
            foreign,
            Warns,
        );
    }
    report.field(
        "TxData/NtnlAmt/FrstLeg/Amt/Amt/@Ccy",
        Some(first),
        foreign,
        Differs,
    );
    report.field(
        "TxData/NtnlAmt/ScndLeg/Amt/Amt/@Ccy",
        Some(second),
        foreign,
        Differs,
    );
    if product.class() == "Foreign_Exchange" {
        report.field(
            "TxData/Ccy/XchgRateBsis/CcyPair/BaseCcy",
            Some(second),
            foreign,
            Differs,
        );
        report.field(
            "TxData/Ccy/XchgRateBsis/CcyPair/QtdCcy",
            Some(first),
            foreign,
            Differs,
        );
    }
}

fn add_option(report: &mut Report, product: &Product) {
    report.field(
        "TxData/Optn/ExrcStyle",
        product.get("OptionExerciseStyle"),
        ["AMER", "EURO"],
        Differs,
    );
    if let Some([call, put]) = product.call_and_put() {
        report.set("TxData/Optn/Tp", "OTHR");
        report.field("TxData/Optn/CallAmt/@Ccy", Some(call), [put; 2], Differs);
        report.field("TxData/Optn/PutAmt/@Ccy", Some(put), [call; 2], Differs);
    } else if product.class() != "Foreign_Exchange" {
        report.field(
            "TxData/Optn/Tp",
            product.option_type(),
            ["CALL", "PUTO"],
            Differs,
        );
    }
    if ["Swap", "Forward"].contains(&product.kind()) {
        report.plant("TxData/Optn", "TxData/Optn/Tp", "CALL", Warns);
    }
}

fn add_legs(report: &mut Report, swap: &Product, is_turned: bool) {
    let legs = ["TxData/IntrstRate/FrstLeg", "TxData/IntrstRate/ScndLeg"];
    let legs = if is_turned { [legs[1], legs[0]] } else { legs };
    let tells_kinds =
        swap.kind() == "Swap" && (swap.name.contains("Fixed_") || swap.name.contains("Basis"));
    let has_unknown_family = |word: &&str| {
        swap.get(&format!("{word}ReferenceRate")).is_some()
            && swap.family(&format!("{word}ReferenceRate")).is_none()
    };
    for (leg, word) in legs.into_iter().zip(["", "OtherLeg"]) {
        let value = |key: &str| swap.get(&format!("{word}ReferenceRate{key}"));
        if value("").is_none() {
            if tells_kinds {
                report.set(&format!("{leg}/Fxd/Rate/Rate"), "2.5");
                report.plant(leg, &format!("{leg}/Fltg/Rate/Cd"), "MAAA", Differs);
            }
            continue;
        }
        let (code, family) = (
            format!("{leg}/Fltg/Rate/Cd"),
            swap.family(&format!("{word}ReferenceRate")),
        );
        match family {
            // Either leg may be the one whose family no code names.
            Some(family) if ["", "OtherLeg"].iter().any(has_unknown_family) => {
                report.set(&code, family)
            }
            Some(_) => report.field(&code, family, ["CZNA"; 2], Differs),
            None => {}
        }
        report.field(&format!("{leg}/Fltg/Nm"), value(""), ["Another"; 2], Warns);
        report.field(
            &format!("{leg}/Fltg/RefPrd/Val"),
            value("TermValue"),
            ["11"; 2],
            Differs,
        );
        let unit = value("TermUnit").map(|unit| unit.replace("DAYS", "DAIL"));
        report.field(
            &format!("{leg}/Fltg/RefPrd/Unit"),
            unit.as_deref(),
            ["MIAN"; 2],
            Differs,
        );
        if tells_kinds {
            report.plant(leg, &format!("{leg}/Fxd/Rate/Rate"), "2.5", Differs);
        }
    }
}

fn add_underlier(report: &mut Report, product: &Product) {
    let underlier = |path: &str| format!("CtrctData/UndrlygInstrm/{path}");
    let asset = product.own("UnderlyingAssetType").unwrap_or_default();
    let security = product
        .own("UnderlyingInstrumentISIN")
        .or(product.own("InstrumentISIN"));
    let path = match asset {
        "Basket" => "Bskt/Cnsttnts/InstrmId/ISIN",
        "Index" | "Index Tranche" => "Indx/ISIN",
        _ => "ISIN",
    };
    report.field(&underlier(path), security, [&isin("DE", 5000); 2], Differs);
    report.field(
        &underlier("UnqPdctIdr/Id"),
        product.own("UnderlyingInstrumentUPI"),
        [&upi_tests::upi(99_999); 2],
        Differs,
    );
    if asset.contains("Index") && product.class() != "Rates" {
        report.field(
            &underlier("Indx/Nm"),
            product.own("UnderlyingInstrumentIndex"),
            ["Another"; 2],
            Warns,
        );
    }
    if asset.starts_with("Single") {
        report.plant(
            "CtrctData/UndrlygInstrm",
            &underlier("Bskt/Id"),
            "B-1",
            Differs,
        );
    }
}

fn add_credit(report: &mut Report, product: &Product) {
    let entity = product
        .get("UnderlyingInstrumentLEI")
        .or(product.get("InstrumentLEI"));
    report.field("TxData/Cdt/RefPty/LEI", entity, [OTHER_ENTITY; 2], Differs);
    let seniority = product
        .get("DebtSeniority")
        .map(|rank| if rank == "SNDB" { rank } else { "SBOD" });
    report.field("TxData/Cdt/Snrty", seniority, ["SNDB", "SBOD"], Differs);
    report.field(
        "TxData/Cdt/Srs",
        product.get("UnderlyingCreditIndexSeries"),
        ["41"; 2],
        Differs,
    );
    report.field(
        "TxData/Cdt/Vrsn",
        product.get("UnderlyingCreditIndexVersion"),
        ["41"; 2],
        Differs,
    );
    let [tranched, untranched] = [
        ("TxData/Cdt/Trch/Trnchd/AttchmntPt", "0.03"),
        ("TxData/Cdt/Trch/Utrnchd", "NORE"),
    ];
    let (right, wrong) = match product.get("UnderlyingAssetType") {
        Some("Index Tranche") => (tranched, untranched),
        Some("Index") => (untranched, tranched),
        _ => return,
    };
    report.set(right.0, right.1);
    report.plant("TxData/Cdt/Trch", wrong.0, wrong.1, Differs);
}

/// The product tree, of the first leg or the second. `place` holds its elements.
pub fn add_commodity(report: &mut Report, product: &Product, place: &str, is_turned: bool) {
    let leg = if is_turned && product.get("OtherBaseProduct").is_some() {
        "Other"
    } else {
        ""
    };
    let value = |key: &str| {
        product
            .own(&format!("{leg}{key}"))
            .filter(|value| *value != "OTHR")
    };
    let is_on_a_leg = |code: &&str| product.record["Attributes"].to_string().contains(code);
    for (element, key, codes) in [
        ("BasePdct", "BaseProduct", ["METL", "PAPR", "FRTL"]),
        ("SubPdct", "SubProduct", ["PRME", "PULP", "UREA"]),
        (
            "AddtlSubPdct",
            "AdditionalSubProduct",
            ["GOLD", "BRNT", "CORN"],
        ),
    ] {
        let wrong = codes.into_iter().find(|code| !is_on_a_leg(code)).unwrap();
        report.field(
            &format!("{place}/Tree/{element}"),
            value(key),
            [wrong; 2],
            Differs,
        );
    }
}

fn report(product: &Product, is_turned: bool) -> Option<Report> {
    let mut report = Report::default();
    add_contract(&mut report, product);
    add_currencies(&mut report, product, is_turned);
    add_option(&mut report, product);
    add_underlier(&mut report, product);
    report.field(
        "TxData/XprtnDt",
        product.get("ExpiryDate"),
        ["2049-01-01"; 2],
        Differs,
    );
    if let Some((right, wrong)) = product.delivery() {
        report.field("TxData/DlvryTp", Some(right), [wrong; 2], Differs);
    }
    match product.class() {
        "Rates" => add_legs(
            &mut report,
            product.swap.as_deref().unwrap_or(product),
            is_turned,
        ),
        "Credit" => add_credit(&mut report, product),
        "Commodities" => add_commodity(&mut report, product, "TxData/Cmmdty", is_turned),
        _ => {}
    }
    Some(report)
}
