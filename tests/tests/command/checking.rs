//! `check`, `explain` for names, and `library near`.

use serde_json::{Value, json};
use upi_tests::command::{Desk, Output, lines};
use upi_tests::files::{checkout, shared_text};
use upi_tests::{isin, ndo, upi, with};

use crate::{column, gzip, record_of, zipped};

fn verdicts(output: &Output) -> Vec<String> {
    column(&output.documents(), "/Verdict")
}

const MAPPING: &str = r#"
[report]
code = { column = "Code" }
short_name = { column = "Name" }
cfi = { column = "CFI" }
[attributes."*"]
UnderlierID = { column = "Pair", part = "base" }
OtherUnderlierID = { column = "Pair", part = "quote" }
OptionType = { column = "Type" }
SettlementCurrency = { column = "Pays" }
DeliveryType = { column = "Delivery" }
"#;

/// The definition's example: a put on RUB against USD, settled in USD.
fn check(flags: &str, change: (&str, &str)) -> (Value, Output) {
    let report = format!(
        "{},NA/O NDO Put RUB USD,HFTDVC,RUB/USD,Put,USD,Cash",
        upi(1)
    );
    assert!(report.contains(change.0));
    let mut deleted = record_of(&ndo(), &upi(2));
    deleted["Identifier"]["Status"] = "Deleted".into();
    let desk = Desk::default();
    desk.write("own.toml", MAPPING)
        .write("lib.jsonl", lines([&record_of(&ndo(), &upi(1)), &deleted]));
    let table = format!(
        "Code,Name,CFI,Pair,Type,Pays,Delivery\n{}\n",
        report.replace(change.0, change.1)
    );
    let output = desk.pipe(&format!("check --map own.toml{flags}"), table);
    (output.documents().remove(0), output)
}

#[test]
fn both_sides_are_normalised_before_they_are_compared() {
    for flags in ["", " --library lib.jsonl"] {
        for (change, attribute) in [
            (("", ""), None),
            (("RUB/USD,Put", "USD/RUB,Call"), None),
            (("RUB/USD,Put", ",Call"), None),
            (("RUB/USD,Put", "RUB/USD,Call"), Some("OptionType")),
            (("RUB/USD,Put", "USD/RUB,Put"), Some("OptionType")),
            (("RUB/USD", "RUB/EUR"), Some("OtherNotionalCurrency")),
            (("Cash", "Physical"), Some("DeliveryType")),
            (("HFTDVC", "HFTZVC"), Some("ClassificationType")),
            ((&upi(1), &upi(1).replace("01", "10")), Some("UPI")),
        ] {
            let (line, output) = check(flags, change);
            let attributes = column(line["Differences"].as_array().unwrap(), "/attribute");
            assert_eq!(
                attributes,
                Vec::from_iter(attribute),
                "{change:?}{flags}: {line}"
            );
            assert_eq!(
                line["Verdict"],
                if attribute.is_some() {
                    "differs"
                } else {
                    "agrees"
                }
            );
            output.ends(i32::from(attribute.is_some()));
        }
    }
}

#[test]
fn a_record_says_more_than_a_name() {
    let with_record = |change| check(" --library lib.jsonl", change).0;
    assert_eq!(check("", ("USD,Cash", "EUR,Cash")).0["Verdict"], "agrees");
    assert_eq!(
        with_record(("USD,Cash", "EUR,Cash"))["Differences"],
        json!([{"attribute": "SettlementCurrency", "reported": "EUR", "expected": "USD", "from": "record"}])
    );
    assert_eq!(
        with_record(("HFTDVC", "HFTEVC"))["Differences"][0]["expected"],
        "HFTDVC"
    );
    assert_eq!(
        with_record(("Put RUB", "Put BRL"))["Differences"][0]["attribute"],
        "ShortName"
    );
    assert_eq!(
        check(" --library lib.jsonl", (&upi(1), &upi(2))).0["Differences"][0]["expected"],
        "Deleted"
    );
}

#[test]
fn what_cannot_be_compared_is_no_difference_and_says_why() {
    let (line, output) = check("", ("NA/O NDO Put RUB USD,HFTDVC", ","));
    assert_eq!(line["Verdict"], "unchecked");
    output.ends(0).says("has no short name or CFI code");
    check(" --strict", ("NA/O NDO Put RUB USD,HFTDVC", ","))
        .1
        .ends(1);
    assert_eq!(
        check("", (&upi(1), "US0378331005")).0["Verdict"],
        "unchecked"
    );
    let (line, output) = check("", ("Cash", "By wire"));
    assert_eq!(line["Verdict"], "agrees");
    output.says("DeliveryType is not compared");
}

#[test]
fn the_example_is_summed_up_and_written_as_a_sheet() {
    let run = |flags: &str| {
        Desk::default().run(&format!(
            "check @examples/reports.csv --map @examples/reports.toml{flags}"
        ))
    };
    let output = run("")
        .ends(1)
        .says("by attribute: OptionType 1")
        .says("by product: Foreign_Exchange.Option.NDO.UPI 1");
    assert_eq!(
        verdicts(&output),
        ["agrees", "agrees", "differs", "unchecked"]
    );
    run(" --format csv")
        .says("Report,UPI,Name,Verdict,Differences,Warnings,Basis,Compared,NotCompared\n")
        .says("differs,\"OptionType is reported as CALL");
    let desk = Desk::default();
    desk.write("own.toml", MAPPING.replace("DeliveryType", "DeliveryTyp"))
        .pipe("check --map own.toml", "")
        .ends(2)
        .says("own.toml:11")
        .says("did you mean \"DeliveryType\"");
    desk.run("check --map dtc")
        .ends(2)
        .says("dtcc, emir, firds");
}

fn instrument(code: &str, first: &str, second: &str, extra: &str) -> String {
    format!(
        "<FinInstrm><n:NewRcrd><FinInstrmGnlAttrbts><Id>{code}</Id><ShrtNm>NA/Fwd NDF CAD INR 20271122</ShrtNm>\
         <ClssfctnTp><![CDATA[JFTXFC]]></ClssfctnTp><NtnlCcy>{first}</NtnlCcy></FinInstrmGnlAttrbts>{extra}<DerivInstrmAttrbts>\
         <XpryDt>2027-11-22</XpryDt><AsstClssSpcfcAttrbts><FX><OthrNtnlCcy>{second}</OthrNtnlCcy></FX></AsstClssSpcfcAttrbts>\
         </DerivInstrmAttrbts></n:NewRcrd></FinInstrm>\n"
    )
}

fn delta_file(instruments: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<Document xmlns=\"urn:x\" xmlns:n=\"urn:y\"><FinInstrmRptgRefDataDltaRpt>\n{instruments}</FinInstrmRptgRefDataDltaRpt></Document>"
    )
}

#[test]
fn xml_is_streamed_by_local_names_and_resolves_nothing() {
    let (desk, code) = (Desk::default(), isin("EZ", 1));
    let check = |bytes: &[u8]| desk.pipe("check --map firds", bytes);
    let rows = [
        instrument(&code, "INR", "&#67;AD", ""),
        instrument(&code, "INR", "USD", ""),
        instrument("US0378331005", "USD", "", ""),
    ];
    let file = delta_file(&rows.concat());
    for bytes in [
        file.clone().into_bytes(),
        gzip(file.as_bytes()),
        zipped(&[("day.xml", file.as_bytes())]),
    ] {
        assert_eq!(
            verdicts(&check(&bytes).ends(1)),
            ["agrees", "differs", "unchecked"]
        );
    }
    assert_eq!(
        verdicts(
            &check(&file.as_bytes()[..file.len() - 200])
                .ends(2)
                .says("line 5")
        ),
        ["agrees", "differs"]
    );
    check(delta_file("").as_bytes())
        .ends(1)
        .says("it has no element");

    desk.write("own.txt", "CAD");
    let doctype = format!(
        "<!DOCTYPE d [<!ENTITY own SYSTEM \"{}\">]>",
        desk.path("own.txt").display()
    );
    let with_entity =
        delta_file(&(instrument(&code, "INR", "&own;", "") + &rows[0])).replacen('\n', &doctype, 1);
    assert_eq!(
        verdicts(
            &check(with_entity.as_bytes())
                .ends(1)
                .says("the entity &own;")
        ),
        ["agrees"]
    );
    check(delta_file(&instrument(&code, "INR", "CAD", &"<a>".repeat(100))).as_bytes())
        .ends(2)
        .says("limit of 64 levels");
    check(delta_file(&instrument(&code, &"x".repeat(2 << 20), "CAD", "")).as_bytes())
        .ends(2)
        .says("limit of 1 MiB");
}

#[test]
fn a_name_is_explained() {
    let desk = Desk::default();
    let explain = |words: &[&str]| Output::of(desk.command("explain").args(words), b"");
    let line = explain(&["NA/O NDO Put RUB USD", "--json"])
        .ends(0)
        .documents()
        .remove(0);
    assert_eq!(line["Header"], ndo()["Header"]);
    assert_eq!(
        line["Attributes"],
        json!({"NotionalCurrency": "RUB", "OtherNotionalCurrency": "USD", "OptionType": "PUTO"})
    );
    explain(&["NA/O NDO Put RUB USD", "--cfi", "hftevc"])
        .ends(0)
        .says("OptionExerciseStyle: AMER");
    explain(&["NA/Nothing of the kind"])
        .ends(1)
        .says("no known rule gives this");
    desk.run("explain HFTDVC")
        .says("Foreign_Exchange.Option.NDO.UPI");

    let server = upi_tests::server::Server::start(desk.command("serve"));
    let page = server
        .ask("GET /explain?name=NA/O+NDO+Put+RUB+USD&cfi=HFTDVC", "")
        .body;
    assert!(
        page.contains("NDO") && page.contains("<dd>PUTO</dd>"),
        "{page}"
    );
    assert!(
        !server
            .ask("GET /explain?name=%22%3E%3Cb%3E", "")
            .body
            .contains("\"><b>")
    );
}

#[test]
fn the_nearest_live_records_say_what_differs() {
    let desk = Desk::default();
    let record = |number, changes| record_of(&with(ndo(), changes), &upi(number));
    let mut deleted = record(1, json!({}));
    deleted["Identifier"]["Status"] = "Deleted".into();
    let far = json!({"UnderlierID": "AUD", "OtherUnderlierID": "BRL", "SettlementCurrency": "EUR", "OptionExerciseStyle": "AMER"});
    desk.pipe(
        "library import lib.db",
        lines([&deleted, &record(2, far.clone())]),
    )
    .ends(0);
    let near = |request: Value| {
        desk.pipe("library near lib.db", request.to_string())
            .ends(0)
            .documents()
            .remove(0)
    };
    assert_eq!(
        near(ndo())["Nearest"][0]["Differences"]
            .as_array()
            .unwrap()
            .len(),
        5
    );

    let close = [
        record(3, json!({"SettlementCurrency": "EUR"})),
        record(4, json!({"OptionExerciseStyle": "BERM"})),
    ];
    desk.pipe("library import lib.db", lines(&close)).ends(0);
    let nearest = near(ndo())["Nearest"].take();
    assert_eq!(
        column(nearest.as_array().unwrap(), "/Code"),
        [upi(3), upi(4)]
    );
    assert_eq!(
        nearest[0]["Differences"],
        json!([{"attribute": "SettlementCurrency", "requested": "USD", "recorded": "EUR"}])
    );
    assert_eq!(
        near(with(ndo(), far))["Nearest"],
        json!([{"Code": upi(2), "Status": "New", "Differences": []}])
    );
    desk.pipe("library near lib.db", crate::isin_ndf().to_string())
        .says("has no live record");
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn the_shared_reports_get_their_verdicts() {
    let desk = Desk::default();
    desk.run("library import lib.db @../shared/records/upi-rates.jsonl @../shared/records/upi-samples.jsonl").ends(0);
    let listed = |file: &str| {
        let text = shared_text(&format!("reports/{file}"));
        let rows = csv::Reader::from_reader(text.as_bytes())
            .into_deserialize::<std::collections::HashMap<String, String>>();
        Vec::from_iter(rows.map(|row| row.unwrap()["Verdict"].clone()))
    };
    let written = shared_text("reports/auth030-written.xml");
    let comments = written
        .split("<!-- ")
        .skip(2)
        .map(|comment| comment.split([' ', ':']).next().unwrap().to_owned());
    for (file, format, library, expected) in [
        (
            "dtcc-sample.csv",
            "dtcc",
            " --library lib.db",
            listed("dtcc-expected.csv"),
        ),
        (
            "dtcc-large.csv.gz",
            "dtcc",
            "",
            listed("dtcc-large-expected.csv"),
        ),
        (
            "firds-auth036-sample.xml",
            "firds",
            "",
            listed("firds-expected.csv"),
        ),
        (
            "auth030-written.xml",
            "emir",
            " --library lib.db",
            comments.collect(),
        ),
    ] {
        // As a file, the bundled mapping is held against the templates too.
        let mapping = checkout(&format!("upi-cli/mappings/{format}.toml"));
        let output = desk
            .run(&format!(
                "check @../shared/reports/{file} --map {}{library}",
                mapping.display()
            ))
            .ends(1);
        assert_eq!(
            verdicts(&output),
            Vec::from_iter(
                expected
                    .iter()
                    .map(|verdict| verdict.replace("warning", "agrees"))
            ),
            "{file}"
        );
        for (line, _) in output
            .documents()
            .iter()
            .zip(&expected)
            .filter(|(_, verdict)| *verdict == "warning")
        {
            assert_ne!(line["Warnings"], json!([]), "{line}");
        }
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn an_fx_swap_is_held_against_the_currencies_and_the_date_in_its_name() {
    let forward = instrument(&isin("EZ", 1), "INR", "CAD", "");
    let swap = forward
        .replace("NA/Fwd NDF", "NA/Swaps")
        .replace("JFTXFC", "SFCXXP");
    let rows = [
        swap.clone(),
        swap.replace(">INR<", ">ISK<"),
        swap.replace("2027-11-22", "2041-01-01"),
    ];
    let output = Desk::default().pipe("check --map firds", delta_file(&rows.concat()));
    assert_eq!(verdicts(&output), ["agrees", "differs", "differs"]);
}

#[test]
fn one_leg_of_the_code_does_not_answer_for_two_and_a_lone_call_currency_counts() {
    let headings =
        std::fs::read_to_string(upi_tests::files::checkout("upi-cli/mappings/dtcc.toml")).unwrap();
    let is_heading = |text: &&str| text.starts_with(char::is_uppercase) && text.contains(' ');
    let headings = std::collections::BTreeSet::from_iter(
        headings.split('"').skip(1).step_by(2).filter(is_heading),
    );
    let check = |cells: &[(&str, &str)]| {
        let code = upi(1);
        let own = [
            ("Unique Product Identifier", &*code),
            ("UPI FISN", "NA/O NDO Put RUB USD"),
        ];
        let cell = |heading: &&str| {
            own.iter()
                .chain(cells)
                .find(|cell| cell.0 == *heading)
                .map_or("", |cell| cell.1)
        };
        let lines = [
            Vec::from_iter(headings.iter().copied()),
            Vec::from_iter(headings.iter().map(cell)),
        ];
        Desk::default().pipe(
            "check --map dtcc",
            lines.map(|line| line.join(",") + "\n").concat(),
        )
    };
    check(&[
        ("Notional currency-Leg 1", "RUB"),
        ("Notional currency-Leg 2", "RUB"),
    ])
    .says("RUB on both legs");
    assert_eq!(verdicts(&check(&[("Call currency", "ISK")])), ["differs"]);
    assert_eq!(verdicts(&check(&[("Put currency", "RUB")])), ["agrees"]);
    Desk::default()
        .pipe("check --map emir", "Trade,Code\n1,2\n")
        .ends(2)
        .says("it is for XML");
}

#[test]
fn a_key_in_another_case_is_not_one_of_the_other_cells() {
    for words in [
        r#"values = { PUT = "PUTO" }, otherwise = "CALL""#,
        r#"replace = { PUT = "CALL" }"#,
    ] {
        let desk = Desk::default();
        desk.write(
            "own.toml",
            MAPPING.replace(
                r#"{ column = "Type" }"#,
                &format!(r#"{{ column = "Type", {words} }}"#),
            ),
        );
        let table = format!(
            "Code,Name,CFI,Pair,Type,Pays,Delivery\n{},NA/O NDO Put RUB USD,HFTDVC,RUB/USD,Put,USD,Cash\n",
            upi(1)
        );
        desk.pipe("check --map own.toml", table)
            .ends(1)
            .says(r#"holds "Put", which the mapping does not list"#);
    }
}
