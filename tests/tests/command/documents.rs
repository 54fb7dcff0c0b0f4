//! `derive`, `validate`, `verify` and `parent` on JSON.

use std::io::Read;
use std::process::Stdio;

use serde_json::json;
use upi_core::codes::Currency;
use upi_tests::command::{Desk, lines};
use upi_tests::files::json_lines;
use upi_tests::{ndo, upi, with};

use crate::{bad_ndo, codes, gzip, isin_ndf, record_of, utf_16};

#[test]
fn the_bundled_example_covers_the_five_products() {
    let output = Desk::default()
        .run("derive @examples/requests.jsonl --library @examples/library.jsonl")
        .ends(0)
        .says("5 derived, 0 rejected");
    assert_eq!(
        codes(&output.documents()),
        ["HFTDVC", "JFRXFC", "HRABVP", "STQCXC", "JFTXFC"]
    );
}

#[test]
fn json_reads_the_same_in_every_layout_and_encoding() {
    let (desk, documents) = (Desk::default(), [ndo(), isin_ndf()]);
    let (plain, array) = (lines(&documents), json!(documents));
    let expected = desk.pipe("derive", &plain).ends(0);
    assert_eq!(codes(&expected.documents()), ["HFTDVC", "JFTXFC"]);
    let texts = [
        array.to_string(),
        format!("{array:#}"),
        format!("{:#}{:#}", documents[0], documents[1]),
        plain.replace('\n', ""),
        plain.replace('\n', "\r\n\r\n"),
        plain.replace('\n', "\r"),
        format!("\u{feff}{plain}"),
    ];
    let encoded = [
        utf_16(&format!("\u{feff}{plain}"), u16::to_le_bytes),
        utf_16(&plain, u16::to_be_bytes),
        gzip(plain.as_bytes()),
    ];
    for input in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(
            desk.pipe("derive -", &input).ends(0).out,
            expected.out,
            "{}",
            String::from_utf8_lossy(&input)
        );
    }
}

#[test]
fn a_bad_line_stops_nothing_and_is_kept() {
    let (desk, good) = (Desk::default(), ndo().to_string());
    let (deep, huge) = (
        format!("{{\"Header\":{}", "[".repeat(100_000)),
        format!("{{\"Header\":\"{}\"}}", "x".repeat(2 << 20)),
    );
    let bad = [
        "not json",
        &good[..40],
        &good[..14],
        &bad_ndo().to_string(),
        "[1]",
        &deep,
        &huge,
    ];
    for first in 0..bad.len() {
        let input: String = bad
            .iter()
            .cycle()
            .skip(first)
            .take(bad.len())
            .map(|line| format!("{line}\n{good}\n"))
            .collect();
        let output = desk
            .pipe("derive --rejects rejects.jsonl", input)
            .ends(1)
            .says("7 derived, 7 rejected")
            .says("limit of 1 MiB")
            .says("64");
        let rejects = json_lines(&desk.read("rejects.jsonl"));
        assert_eq!(
            rejects
                .iter()
                .map(|reject| reject["line"].as_u64().unwrap())
                .collect::<Vec<_>>(),
            [1, 3, 5, 7, 9, 11, 13],
            "{}",
            output.err
        );
        let reject = rejects
            .iter()
            .find(|reject| reject["input"] == bad[3])
            .unwrap();
        assert_eq!(reject["errors"][0]["path"], "/Attributes/OptionType");
    }
}

#[test]
fn a_bad_item_of_an_array_stops_nothing() {
    let (desk, array) = (Desk::default(), json!([ndo(), bad_ndo(), 7, ndo()]));
    desk.pipe("validate", array.to_string())
        .ends(1)
        .says("item 2: /Attributes/OptionType")
        .says("2 valid, 2 rejected");
    desk.pipe(
        "validate",
        format!("{array:#}").replacen("\"PUT\"", "\"PUT", 1),
    )
    .ends(1)
    .says("2 valid, 2 rejected");
    desk.pipe("validate", format!("[{},", ndo()))
        .ends(1)
        .says("the array is never closed")
        .says("1 valid");
}

#[test]
fn threads_keep_the_order() {
    let currencies = || {
        Currency::ALL
            .iter()
            .cycle()
            .take(5000)
            .map(|currency| currency.as_str())
    };
    let input = lines(
        &currencies()
            .map(|code| with(ndo(), json!({"SettlementCurrency": code})))
            .collect::<Vec<_>>(),
    );
    for threads in [1, 3] {
        let products = Desk::default()
            .pipe(&format!("derive --threads {threads}"), &input)
            .ends(0)
            .documents();
        assert!(
            products
                .iter()
                .map(|product| product["Attributes"]["SettlementCurrency"]
                    .as_str()
                    .unwrap())
                .eq(currencies())
        );
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let desk = Desk::default();
    desk.write("many.jsonl", lines(&vec![ndo(); 5000]));
    for options in ["--threads 1", "--threads 2", "--format csv"] {
        let mut child = desk
            .command(&format!("derive many.jsonl {options}"))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child
            .stdout
            .take()
            .unwrap()
            .read_exact(&mut [0; 10])
            .unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (
                output.status.code(),
                String::from_utf8(output.stderr).unwrap()
            ),
            (Some(0), String::new()),
            "{options}"
        );
    }
}

#[test]
fn what_cannot_run_exits_with_2_and_loses_nothing() {
    let (desk, input) = (Desk::default(), lines([&ndo()]));
    desk.write("in.jsonl", &input)
        .write("cut.gz", &gzip(input.as_bytes())[..60]);
    assert_eq!(
        desk.run("derive in.jsonl missing.jsonl")
            .ends(2)
            .says("missing.jsonl")
            .out,
        ""
    );
    desk.run("derive in.jsonl --library missing.db")
        .ends(2)
        .says("missing.db");
    desk.run("derive cut.gz").ends(2).says("cut.gz");
    desk.run("derive in.jsonl --rejects in.jsonl")
        .ends(2)
        .says("would overwrite an input");
    assert_eq!(desk.read("in.jsonl"), input);
}

#[test]
fn validate_applies_no_business_rule() {
    let (desk, same) = (
        Desk::default(),
        with(ndo(), json!({"OtherUnderlierID": "USD"})).to_string(),
    );
    assert_eq!(desk.pipe("validate", &same).ends(0).out, "");
    desk.pipe("derive", &same)
        .ends(1)
        .says("cannot be identical");
    desk.pipe("validate", record_of(&ndo(), "QZCXMQGSPRK8").to_string())
        .ends(1)
        .says("/Identifier/UPI")
        .says("wrong check character");
}

#[test]
fn explain_tells_what_changed_and_why() {
    let output = Desk::default()
        .pipe("derive --explain", lines(&[ndo(), isin_ndf()]))
        .ends(0);
    output
        .says("were reordered")
        .says("OptionType was flipped from CALL to PUTO")
        .says("defaults to CASH")
        .says("comes from OptionType PUTO and OptionExerciseStyle EURO");
}

#[test]
fn a_provisional_rule_warns_once_for_each_product() {
    let desk = Desk::default();
    let request = desk
        .run("example Commodities.Swap.Multi_Exotic_Swap.UPI")
        .out;
    let output = desk
        .pipe("derive", request.repeat(3000) + &lines([&ndo()]))
        .ends(0)
        .says("a provisional rule gave UnderlierName");
    assert_eq!(output.err.matches("warning").count(), 1);
}

#[test]
fn verify_gives_both_values() {
    let (desk, good) = (Desk::default(), record_of(&ndo(), &upi(1)));
    let mut wrong = good.clone();
    wrong["Derived"]["ClassificationType"] = "HFTAVC".into();
    desk.pipe("verify", lines([&good, &wrong]))
        .ends(1)
        .says(r#"the record has "HFTAVC", but its attributes give "HFTDVC""#)
        .says("1 verified, 0 with unchecked fields, 1 rejected");
}

#[test]
fn a_parent_can_be_derived() {
    let desk = Desk::default();
    let parents = desk
        .pipe(
            "parent",
            lines(&[
                isin_ndf(),
                record_of(&isin_ndf(), &upi_tests::isin("EZ", 1)),
                ndo(),
            ]),
        )
        .ends(1)
        .says("a UPI has no parent");
    assert_eq!(
        codes(
            &desk
                .pipe("derive", parents.out)
                .ends(0)
                .says("NA/Fwd NDF CAD INR\"")
                .documents()
        ),
        ["JFTXFC"; 2]
    );
}
