//! What a verdict of `check` rests on, and what it covers.

use serde_json::{Value, json};
use upi_tests::command::{Desk, Output, lines};
use upi_tests::files::checkout;
use upi_tests::{isin, ndo, upi};

use crate::{column, isin_ndf, record_of};

const MAPPING: &str = r#"
[report]
code = { column = "Code" }
second_code = { column = "ISIN" }
short_name = { column = "Name" }
cfi = { column = "CFI" }
action = { column = "Action" }
needs_no_code = ["End"]
optional = ["ISIN", "Pays", "Style"]
[facts.Early]
of = "OptionExerciseStyle"
patterns = { EURO = "no", "*" = "yes" }
[attributes."*"]
SettlementCurrency = { column = "Pays" }
DeliveryType = { column = "Delivery" }
Early = { column = "Style" }
"#;

fn check(library: &[Value], table: &str) -> Output {
    let desk = Desk::default();
    desk.write("own.toml", MAPPING)
        .write("lib.jsonl", lines(library));
    let flags = if library.is_empty() {
        ""
    } else {
        " --library lib.jsonl"
    };
    desk.pipe(&format!("check --strict --map own.toml{flags}"), table)
}

#[test]
fn a_verdict_says_what_it_rests_on_and_agrees_only_with_the_code_itself() {
    let (known, unknown) = (upi(1), upi(2));
    let table = format!(
        "Action,Code,Name,CFI,Pays,Delivery\n\
         New,{known},,,USD,Cash\nNew,{unknown},NA/O NDO Put RUB USD,,USD,Cash\nNew,{unknown},,HFTDVC,USD,Cash\nNew,{unknown},,,USD,Cash\n"
    );
    let output = check(&[record_of(&ndo(), &known)], &table).ends(1).says(
        "a record: 1, against a short name: 1, against a CFI code alone: 1, against nothing: 1",
    );
    let told =
        |line: &Value| json!(["Verdict", "Basis", "Compared", "NotCompared"].map(|key| &line[key]));
    assert_eq!(
        Vec::from_iter(output.documents().iter().map(told)),
        [
            json!([
                "agrees",
                "record",
                ["SettlementCurrency", "DeliveryType"],
                []
            ]),
            json!([
                "agrees",
                "short name",
                ["DeliveryType"],
                ["SettlementCurrency"]
            ]),
            json!([
                "unchecked",
                "CFI code",
                ["DeliveryType"],
                ["SettlementCurrency"]
            ]),
            json!([
                "unchecked",
                null,
                [],
                ["SettlementCurrency", "DeliveryType"]
            ]),
        ]
    );
}

#[test]
fn the_action_decides_whether_a_code_is_needed() {
    let table = |action: &str| format!("Action,Code,Name,CFI,Delivery\n{action},,,,Cash\n");
    check(&[], &table("End")).ends(0).says(r#""Action":"End""#);
    check(&[], &table("New"))
        .ends(1)
        .says("the report has no code");
}

#[test]
fn an_x_says_nothing_a_fact_is_compared_and_no_record_causes_a_panic() {
    let mut odd = record_of(&ndo(), &upi(2));
    odd["Derived"]["ClassificationType"] = "HÉTDV".into();
    let library = [record_of(&ndo(), &upi(1)), odd];
    for (cfi, early, verdict) in [
        ("HFTXVX", "no", "agrees"),
        ("HFTXAX", "no", "differs"),
        ("HFXXXX", "no", "differs"),
        ("HFTDVC", "yes", "differs"),
    ] {
        let table = format!(
            "Action,Code,Name,CFI,Delivery,Style\nNew,{},,{cfi},,{early}\n",
            upi(1)
        );
        assert_eq!(
            check(&library[..1], &table).documents()[0]["Verdict"],
            verdict,
            "{cfi}"
        );
    }
    let output = check(
        &library,
        &format!("Action,Code,Name,CFI,Delivery\nNew,{},,HFTDVN,\n", upi(2)),
    );
    assert!(
        !output.err.contains("panicked") && output.status == 1,
        "{output:?}"
    );
}

#[test]
fn an_isin_vouches_for_the_upi_that_its_record_names() {
    let mut record = record_of(&isin_ndf(), &isin("EZ", 1));
    record["ISIN"]["Parents"] = json!({"UPI": upi(1)});
    let rows = [(1, "USD"), (2, "USD"), (1, "EUR")]
        .map(|(number, pays)| format!("New,{},{},,,,{pays}\n", upi(number), isin("EZ", 1)));
    let results = check(
        &[record],
        &format!("Action,Code,ISIN,Name,CFI,Delivery,Pays\n{}", rows.concat()),
    )
    .documents();
    assert_eq!(
        column(&results, "/Verdict"),
        ["agrees", "differs", "differs"]
    );
    assert_eq!(
        column(&results[1..], "/Differences/0/attribute"),
        ["UPI", "SettlementCurrency"]
    );
}

#[test]
fn a_file_from_before_the_upi_gets_one_message() {
    let table = "Dissemination ID,Action,Asset Class,Notional Currency 1\n1,NEW,IR,USD\n";
    Desk::default()
        .pipe("check --map dtcc", table)
        .ends(2)
        .says("1 problem")
        .says("no codes to check");
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn each_bundled_format_accounts_for_every_attribute() {
    for (format, old, new, unaccounted) in [
        (
            "emir",
            "\nInstrumentLEI =",
            "\n# ",
            "InstrumentLEI of Credit.Swap.",
        ),
        (
            "firds",
            "\nFinalPriceType =",
            "\n# ",
            "FinalPriceType of Commodities.",
        ),
        (
            "dtcc",
            "\"DebtSeniority\", ",
            "",
            "DebtSeniority of Credit.",
        ),
    ] {
        let (desk, mapping) = (
            Desk::default(),
            checkout(&format!("upi-cli/mappings/{format}.toml")),
        );
        let mapping = std::fs::read_to_string(mapping).unwrap();
        // As a file, a mapping is held against the templates.
        desk.write("own.toml", &mapping)
            .run("check --map own.toml")
            .ends(0);
        desk.write("own.toml", mapping.replace(old, new))
            .run("check --map own.toml")
            .ends(2)
            .says(unaccounted);
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn a_field_that_cannot_settle_a_verdict_still_warns() {
    let leg = |name: &str, family: &str| {
        format!("<{name}><Fltg><Rate><Cd>{family}</Cd></Rate></Fltg></{name}>")
    };
    let amount =
        |name: &str, code: &str| format!("<{name}><Amt><Amt Ccy=\"{code}\">1</Amt></Amt></{name}>");
    let swap = |[first, second]: [&str; 2]| {
        let (amounts, legs) = (
            amount("FrstLeg", first) + &amount("ScndLeg", second),
            leg("FrstLeg", "EURI") + &leg("ScndLeg", "SOFR"),
        );
        format!("<NtnlAmt>{amounts}</NtnlAmt><IntrstRate>{legs}</IntrstRate>")
    };
    let basis = json!({
        "NotionalCurrency": "EUR", "UnderlierID": "EUR-EURIBOR", "UnderlierIDSource": "FPML", "ReferenceRateTermValue": 3, "ReferenceRateTermUnit": "MNTH",
        "OtherNotionalCurrency": "USD", "OtherLegUnderlierID": "USD-SOFR", "OtherLegUnderlierIDSource": "FPML",
        "OtherLegReferenceRateTermValue": 1, "OtherLegReferenceRateTermUnit": "DAYS", "NotionalSchedule": "Constant", "DeliveryType": "PHYS",
    });
    let basis = record_of(
        &upi_tests::request("Rates.Swap.Cross_Currency_Basis.UPI", basis),
        &upi(1),
    );
    let reports = [
        (upi(1), swap(["EUR", "USD"])),
        (upi(1), swap(["USD", "EUR"])),
        // A swap on a Korean rate, and a put on several classes.
        (
            "QZ26BPG38C1K".into(),
            format!("<IntrstRate>{}</IntrstRate>", leg("FrstLeg", "SOFR")),
        ),
        ("QZVKQV08RR88".into(), "<Optn><Tp>CALL</Tp></Optn>".into()),
    ];
    let rows = reports.map(|(code, fields)| {
        let contract = format!("<AsstClss>INTR</AsstClss><PdctId><UnqPdctIdr><Id>{code}</Id></UnqPdctIdr></PdctId>");
        format!("<Stat><CmonTradData><CtrctData>{contract}</CtrctData><TxData>{fields}</TxData></CmonTradData></Stat>")
    });
    let desk = Desk::default();
    desk.write(
        "lib.jsonl",
        lines([&basis]) + &upi_tests::files::shared_text("inputs/checks/library.jsonl"),
    );
    let output = desk.pipe(
        "check --map emir --library lib.jsonl",
        format!("<?xml version=\"1.0\"?><All>{}</All>", rows.concat()),
    );
    assert_eq!(letters(&output.documents()), "aAAA", "{output:?}");
}

/// One letter for each report: agrees, differs or unchecked. It is a capital where there is a warning.
fn letters(results: &[Value]) -> String {
    let letter = |line: &Value| {
        let letter = line["Verdict"].as_str().unwrap().chars().next().unwrap();
        if letter == 'd' || line["Warnings"] == json!([]) {
            letter
        } else {
            letter.to_ascii_uppercase()
        }
    };
    results.iter().map(letter).collect()
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn each_kind_of_report_that_was_misjudged_gets_its_verdict() {
    for (file, status, expected) in [
        ("unknown-upi.xml", 0, "U"),
        ("no-code.xml", 0, "UUuuu"),
        ("rates-and-legs.xml", 1, "adddddddd"),
        ("underliers.xml", 1, "ddAddd"),
        ("second-code.xml", 1, "dAA"),
        ("units-and-zoned-date.xml", 1, "dd"),
        ("attribute-entity.xml", 1, ""),
        ("attribute-unquoted.xml", 1, ""),
        ("dtcc-unread-columns.csv", 1, "dddddd"),
        ("dtcc-baskets.csv", 1, "dadU"),
        ("cfi-with-x-or-listed.xml", 1, "Uudd"),
        ("option-type-othr.xml", 0, "a"),
        ("fx-option-legs.xml", 0, "aAa"),
        ("delivery-words.xml", 0, "aUUa"),
        ("firds-delivery-words.xml", 0, "UU"),
        ("unreportable-values.xml", 0, "AA"),
        ("dtcc-xxx-schedule-settlement.csv", 1, "Uad"),
        ("ended-on-deprecated.xml", 0, "AAA"),
        ("dtcc-nan.csv", 1, "aaaad"),
        ("latin-1.xml", 1, "aad"),
        ("proprietary-id.xml", 1, "uud"),
        ("no-activity.xml", 0, ""),
    ] {
        let format = ["dtcc", "firds"]
            .into_iter()
            .find(|name| file.starts_with(name))
            .unwrap_or("emir");
        let library = if file.contains("deprecated") {
            "deprecated"
        } else {
            "library"
        };
        let folder = "@../shared/inputs/checks";
        let command =
            format!("check {folder}/{file} --map {format} --library {folder}/{library}.jsonl");
        let output = Desk::default().run(&command).ends(status);
        assert_eq!(letters(&output.documents()), expected, "{file}");
        match file {
            "no-code.xml" => output
                .says("counts 9 reports, but it has 5")
                .says(r#""Action":"ValtnUpd""#),
            "proprietary-id.xml" => output.says("OLD-UTI-2"),
            "no-activity.xml" => output.says("nothing to report"),
            _ => output,
        };
    }
}
