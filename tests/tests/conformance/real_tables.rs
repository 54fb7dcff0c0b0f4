//! The DSB's tables of terms and ISO rates.

use serde_json::{Value, json};
use upi_core::{CATALOGUE, Evidence, NoReferenceData};
use upi_tests::files::{json, shared, shared_text};
use upi_tests::{request, with};

use crate::{assert_none, derive};

fn rows(file: &str) -> Vec<Vec<String>> {
    shared_text(file)
        .lines()
        .skip(1)
        .map(|line| line.split('\t').map(str::to_owned).collect())
        .collect()
}

fn swap(use_case: &str, rate: &str) -> Value {
    let attributes = json!({
        "NotionalCurrency": "EUR", "ExpiryDate": "2030-01-01", "TermofContractValue": 5, "TermofContractUnit": "YEAR",
        "ReferenceRate": rate, "ReferenceRateTermValue": 3, "ReferenceRateTermUnit": "MNTH", "NotionalSchedule": "Constant",
    });
    request(
        &format!("Rates.Swap.{use_case}.InstRefDataReporting"),
        attributes,
    )
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn terms_follow_from_dates() {
    let rows = rows("tables/tenor-cases.tsv");
    for row in &rows {
        let dates = json!({"EffectiveDate": row[0], "ExpiryDate": row[1], "TermofContractValue": null, "TermofContractUnit": null});
        let product = derive(
            &with(swap("Fixed_Float", "EUR-EURIBOR-Reuters"), dates),
            &NoReferenceData,
        )
        .unwrap();
        let term = &product["Attributes"];
        // The calculator knows nothing of folding, which a record's term goes through as well.
        let expected = match (row[2].parse::<u32>().unwrap(), row[3].as_str()) {
            (months, "MNTH") if months % 12 == 0 => json!([months / 12, "YEAR"]),
            stated => json!(stated),
        };
        assert_eq!(
            json!([term["TermofContractValue"], term["TermofContractUnit"]]),
            expected,
            "{row:?}"
        );
    }
    assert_eq!(rows.len(), 25);
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn iso_rates_match_the_annex_and_its_later_changes() {
    let set = |name: &str| {
        json(&shared(&format!("dsb/2026-07/codesets/{name}.json")))["enum"]
            .as_array()
            .unwrap()
            .clone()
    };
    let (rates, inflation, iso) = (
        set("FpmlRatesReferenceRate"),
        set("FpmlRatesInflationRate"),
        set("ISORatesReferenceAndInflationRate"),
    );
    let mut table = rows("tables/iso-reference-rate-2018.tsv");
    for (rate, code) in [
        ("EUR-EuroSTR-COMPOUND", "ESTR"),
        ("GBP-SONIA-COMPOUND", "SONA"),
        ("USD-SOFR-COMPOUND", "SOFR"),
    ] {
        table.retain(|row| row[0] != rate);
        table.push(vec![rate.into(), code.into()]);
    }
    let (mut failures, mut tried) = (Vec::new(), 0);
    for row in table
        .iter()
        .filter(|row| rates.contains(&json!(row[0])) || inflation.contains(&json!(row[0])))
    {
        let use_case = if rates.contains(&json!(row[0])) {
            "Fixed_Float"
        } else {
            "Inflation_Swap"
        };
        let found = derive(&swap(use_case, &row[0]), &NoReferenceData).unwrap()["Derived"]["ISOReferenceRate"].take();
        let expected = Some(json!(row[1]))
            .filter(|code| iso.contains(code))
            .unwrap_or_default();
        failures.extend(
            (found != expected).then(|| format!("{} gives {found}, not {expected}", row[0])),
        );
        tried += 1;
    }
    assert_none(&failures);
    assert!(tried > 490, "only {tried} rates");
    let unlisted = derive(&swap("Fixed_Float", "HKD-HIBOR"), &NoReferenceData).unwrap();
    assert_eq!(unlisted["Unresolved"], json!(["ISOReferenceRate"]));
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn an_iso_rate_is_sure_just_where_the_dsb_or_a_record_gives_it() {
    let annex = rows("tables/iso-reference-rate-2018.tsv");
    let mut backed: Vec<_> = annex.iter().map(|row| json!(row[0])).collect();
    backed.push("EUR-EuroSTR-COMPOUND".into());
    for case in crate::real_records::cases() {
        if case["expect"]["Derived"]["ISOReferenceRate"].is_string() {
            backed.push(case["request"]["Attributes"]["ReferenceRate"].clone());
        }
    }
    let mut failures = Vec::new();
    for (set, use_case) in [
        ("Reference", "Fixed_Float"),
        ("Inflation", "Inflation_Swap"),
    ] {
        let set = json(&shared(&format!(
            "dsb/2026-07/codesets/FpmlRates{set}Rate.json"
        )));
        for rate in set["enum"].as_array().unwrap() {
            let request = swap(use_case, rate.as_str().unwrap()).to_string();
            let product = CATALOGUE.derive(&request, &NoReferenceData).unwrap();
            let evidence = product.evidence("ISOReferenceRate").unwrap();
            let is_sure = evidence.is_at_least(Evidence::Documented);
            if evidence != Evidence::Unresolved && is_sure != backed.contains(rate) {
                failures.push(format!("{rate} is {evidence}"));
            }
        }
    }
    assert_none(&failures);
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn an_overnight_rate_probably_takes_its_code() {
    for (rate, code) in [
        ("EUR-EuroSTR-OIS Compound", "ESTR"),
        ("EUR-EuroSTR Average 3M", "ESTR"),
        ("GBP-SONIA", "SONA"),
        ("GBP-SONIA Compounded Index", "SONA"),
        ("USD-SOFR Average 30D", "SOFR"),
        ("CAD-CORRA-OIS Compound", "CORA"),
    ] {
        let product = derive(&swap("Fixed_Float_OIS", rate), &NoReferenceData).unwrap();
        assert_eq!(product["Derived"]["ISOReferenceRate"], code);
        assert_eq!(product["Provisional"], json!(["ISOReferenceRate"]));
    }
}
