//! What a result says of its own evidence, and what real records change.

use serde_json::{Value, json};
use upi_core::CATALOGUE;
use upi_tests::command::{Desk, lines};
use upi_tests::{ndo, upi, with};

use crate::{isin_ndf, record_of};

const EXAMPLES: &str = "derive @examples/requests.jsonl --library @examples/library.jsonl";

fn disagreeing() -> Value {
    let mut record = record_of(&ndo(), &upi(1));
    record["Derived"]["ClassificationType"] = "HFRDVC".into();
    record["Derived"]["ShortName"] = "NA/O NDO P RUB USD".into();
    record
}

#[test]
fn a_provisional_value_is_named_in_json_and_csv_and_can_be_withheld() {
    let desk = Desk::default();
    let products = desk.run(EXAMPLES).ends(0).documents();
    assert_eq!(
        (products[0].get("Provisional"), &products[3]["Provisional"]),
        (None, &json!(["UnderlierName"]))
    );
    let sheet = desk.run(&format!("{EXAMPLES} --format csv")).out;
    let rows: Vec<_> = sheet.lines().collect();
    assert!(
        rows[0].ends_with(",Provisional")
            && rows[1].ends_with(',')
            && rows[4].ends_with(",UnderlierName")
    );

    let basket = desk
        .run(&format!("{EXAMPLES} --min-evidence documented"))
        .ends(0)
        .documents()
        .remove(3);
    assert_eq!(
        (
            basket.get("Provisional"),
            basket["Derived"].get("UnderlierName")
        ),
        (None, None)
    );
    assert_eq!(
        [&basket["Unresolved"][0], &basket["Derived"]["ShortName"]],
        ["UnderlierName", "NA/Swap MCEX"]
    );
    let output = desk
        .run(&format!("{EXAMPLES} --min-evidence confirmed --explain"))
        .ends(0);
    assert!(
        output.documents()[3]["Derived"] == json!({})
            && !output.out.lines().nth(3).unwrap().contains("CFI letter")
    );
}

#[test]
fn a_field_has_its_own_grade_for_each_input() {
    let fx_type = |currency: &str, least: &str| {
        let request = with(isin_ndf(), json!({"OtherNotionalCurrency": currency}));
        let product = Desk::default()
            .pipe(
                &format!("derive --min-evidence {least}"),
                request.to_string(),
            )
            .documents()
            .remove(0);
        assert_eq!(product["Derived"]["ClassificationType"], "JFTXFC");
        product["Derived"].get("FXType").is_some()
    };
    assert_eq!(
        [fx_type("USD", "confirmed"), fx_type("BRL", "confirmed")],
        [true, false]
    );
    assert_eq!(
        [fx_type("BRL", "documented"), fx_type("CZK", "documented")],
        [true, false]
    );
}

#[test]
fn a_real_record_outranks_the_rule_and_a_made_up_one_does_not() {
    let (desk, mut record) = (Desk::default(), disagreeing());
    let output = desk
        .write("real.jsonl", record.to_string())
        .pipe("derive --library real.jsonl", lines(&[ndo(), isin_ndf()]))
        .ends(0)
        .says(r#"/Derived/ClassificationType: the record QZ"#)
        .says(r#"has "NA/O NDO P RUB USD", but the rule gave "NA/O NDO Put RUB USD""#)
        .says("1 found in the library, 1 not found");
    assert_eq!(output.documents()[0], record);

    record["Identifier"]["StatusReason"] = "Test code, not issued by the DSB".into();
    let output = desk
        .write("test.jsonl", record.to_string())
        .pipe("derive --library test.jsonl", ndo().to_string());
    assert_eq!(
        output.says("is a test code").documents()[0]["Derived"]["ClassificationType"],
        "HFTDVC"
    );
    desk.pipe(
        "derive --library real.jsonl --format csv",
        isin_ndf().to_string(),
    )
    .says(",ISIN_ISIN,");
}

#[test]
fn an_underlier_that_is_made_up_or_deprecated_shows() {
    let desk = Desk::default();
    let swaption = desk.run(EXAMPLES).documents().remove(2);
    assert_eq!(
        swaption["Provisional"],
        json!([
            "ClassificationType",
            "ShortName",
            "UnderlierName",
            "UnderlyingAssetType"
        ])
    );
    let swap =
        std::fs::read_to_string(upi_tests::files::checkout("examples/library.jsonl")).unwrap();
    desk.write(
        "old.jsonl",
        swap.replace("Test code, not issued by the DSB", "")
            .replace("New", "Deprecated"),
    );
    let output = desk
        .run("derive @examples/requests.jsonl --library old.jsonl")
        .ends(0)
        .says("has the status Deprecated");
    assert_eq!(output.documents()[2].get("Provisional"), None);
}

#[test]
fn the_report_counts_agreement_by_field_among_real_records() {
    let mut made_up = disagreeing();
    made_up["Identifier"]["StatusReason"] = "Test code, not issued by the DSB".into();
    let records = [
        record_of(&ndo(), &upi(2)),
        record_of(&ndo(), &upi(3)),
        disagreeing(),
        made_up,
    ];
    let report = Desk::default()
        .pipe("verify --report", lines(&records))
        .ends(1)
        .says("1 records with made-up codes")
        .documents();
    let line = |field: &str| {
        report
            .iter()
            .find(|line| line["field"] == field)
            .unwrap()
            .clone()
    };
    assert_eq!(
        line("ClassificationType"),
        json!({
            "product": "Foreign_Exchange.Option.NDO.UPI", "field": "ClassificationType", "evidence": "confirmed",
            "agree": 2, "differ": 1, "unchecked": 0, "examples": [{"code": upi(1), "record": "HFRDVC", "rule": "HFTDVC"}],
        })
    );
    assert_eq!(
        [
            &line("UnderlierName")["agree"],
            &line("UnderlierName")["examples"]
        ],
        [&json!(3), &json!([])]
    );
}

#[test]
fn records_and_requests_meet_the_business_checks() {
    let desk = Desk::default();
    let record = with(
        record_of(&ndo(), &upi(1)),
        json!({"NotionalCurrency": "USD"}),
    )
    .to_string();
    desk.pipe("validate", &record).ends(0);
    for command in ["verify", "validate --checks"] {
        desk.pipe(command, &record)
            .ends(1)
            .says("/Attributes/OtherNotionalCurrency: Error: Notional Currency and");
    }
    desk.pipe(
        "validate --checks",
        with(ndo(), json!({"UnderlierID": "RUB"})).to_string(),
    )
    .ends(1)
    .says("identical");
    desk.run("validate --checks @examples/requests.jsonl")
        .ends(0)
        .says("5 valid");
}

#[test]
fn every_issued_record_fits_its_template_and_names_its_placeholders() {
    let desk = Desk::default();
    let examples: String = CATALOGUE
        .products()
        .iter()
        .map(|product| format!("{}\n", product.example()))
        .collect();
    let issued = desk.pipe("derive --issue --library lib.db", examples);
    let count = issued.documents().len();
    assert!(
        count >= if cfg!(catalogue) { 209 } else { 5 },
        "{}",
        issued.err
    );
    desk.pipe("validate", &issued.out)
        .ends(0)
        .says(&format!("{count} valid"));
    for record in desk.run("library find lib.db").out.lines() {
        CATALOGUE
            .validate(record)
            .unwrap_or_else(|errors| panic!("{errors} in {record}"));
    }
    let has_placeholder = |product: &&Value| product["Derived"].to_string().contains("UNRESOLVED");
    let products = issued.documents();
    assert!(
        products
            .iter()
            .filter(has_placeholder)
            .all(|product| product.get("Unresolved").is_some())
    );
    assert!(!cfg!(catalogue) || products.iter().filter(has_placeholder).count() > 20);
}

#[test]
fn verify_names_a_result_that_was_sure_and_is_now_provisional() {
    let desk = Desk::default();
    let request = desk
        .run("example Commodities.Swap.Multi_Exotic_Swap.UPI")
        .out;
    let sheet = desk.pipe("derive --format csv", &request).ends(0).out;
    desk.pipe("verify --strict", sheet).ends(0);
    let today = desk.pipe("derive", request).ends(0).documents().remove(0);
    let mut yesterday = today.clone();
    let fields = yesterday
        .as_object_mut()
        .unwrap()
        .remove("Provisional")
        .unwrap();
    desk.pipe("verify --strict", lines([&today])).ends(0);
    let warning = format!(
        ":2: the same, but now provisional: {}",
        fields[0].as_str().unwrap()
    );
    let both = lines([&today, &yesterday]);
    desk.pipe("verify", &both).ends(0).says(&warning);
    desk.pipe("verify --strict", &both).ends(1);
}

#[test]
#[cfg_attr(catalogue, ignore = "it is about the bundled templates")]
fn a_build_without_templates_says_so_where_something_is_missing() {
    let desk = Desk::default();
    let note = "only the bundled templates";
    desk.run("show Rates.Swap.Fixed_Float.UPI")
        .ends(2)
        .says(note);
    let request = upi_tests::with(upi_tests::ndo(), serde_json::json!({"UnderlierID": "XYZ"}));
    desk.pipe("derive", lines([&request])).ends(1).says(note);
}
