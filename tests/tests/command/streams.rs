//! What the DSB sends, and streams that are damaged.

use serde_json::json;
use upi_tests::command::{Desk, lines};
use upi_tests::{isin, ndo, upi};

use crate::{codes, gzip, isin_ndf, record_of, zipped};

#[test]
fn envelopes_are_opened() {
    let (desk, record) = (Desk::default(), record_of(&isin_ndf(), &isin("EZ", 1)));
    let request = json!({"record": ndo(), "requestContext": {"id": 7}});
    assert_eq!(
        desk.pipe("derive", request.to_string()).ends(0).documents()[0]["Columns"]["requestContext"],
        r#"{"id":7}"#
    );
    let mut unissued = record.clone();
    unissued["ISIN"]["ISIN"] = "".into();
    let venue = json!({"ToTV-record": {"Header": {}, "DSB-ISIN": record, "Derived": {}}});
    let replies = [
        json!({"record": unissued, "responseCode": 200}),
        venue,
        json!({"responseCode": 404, "message": "Not here"}),
    ];
    desk.pipe("verify", lines(&replies))
        .ends(1)
        .says("2 verified")
        .says("answered 404: Not here");
    desk.pipe("library import lib.db", lines(&replies))
        .ends(1)
        .says("1 added")
        .says("2 rejected");
}

#[test]
fn the_size_limit_counts_for_each_record_of_a_page() {
    let mut record = record_of(&ndo(), &upi(1));
    record["Identifier"]["StatusReason"] = "x".repeat(2000).into();
    let page = json!({"query": "[a]", "records": vec![record; 600], "responseCode": 200, "totalResults": 600});
    for text in [format!("{page}\n{page}"), format!("{page:#}{page:#}")] {
        Desk::default()
            .pipe("validate", text)
            .ends(0)
            .says("1200 valid");
    }
    Desk::default()
        .pipe("validate", r#"{"records": [], "responseCode": 200}"#)
        .ends(0)
        .says("0 valid");
}

#[test]
fn fix_messages_give_their_documents() {
    let message = |kind: &str, documents: &[String]| {
        format!("12:00:01 {}", crate::fix_message(kind, documents))
    };
    let (compact, pretty) = (ndo().to_string(), format!("{:#}", isin_ndf()));
    let log = [
        message("0", &[]),
        message("c", std::slice::from_ref(&pretty)),
        message("y", &[compact, pretty]),
        message("d", &[]),
    ]
    .concat();
    for log in [
        log.clone(),
        log.replace('\x01', "|"),
        log.replace('\n', "\r\n"),
    ] {
        let output = Desk::default()
            .pipe("derive", log)
            .ends(1)
            .says("skipped 1 FIX")
            .says("has no SecurityXML");
        assert_eq!(codes(&output.documents()), ["JFTXFC", "HFTDVC", "JFTXFC"]);
    }
}

#[test]
fn zip_files_and_folders_are_read_and_what_is_skipped_is_named() {
    let (desk, text) = (Desk::default(), lines([&ndo()]));
    let archive = zipped(&[
        ("a.records", text.as_bytes()),
        ("b/c.json.gz", &gzip(text.as_bytes())),
        ("terms.pdf", b"%PDF"),
    ]);
    desk.write("in/20260101/FX/a.records", &text)
        .write("in/ToTV.zip", archive)
        .write("in/logo.png", "x");
    desk.run("derive in")
        .ends(0)
        .says("3 derived")
        .says("terms.pdf: skipped")
        .says("logo.png: skipped");
    desk.pipe("derive", "<?xml version=\"1.0\"?><dataDocument/>")
        .ends(2)
        .says("FpML and ISO 20022 are not read");
}

#[test]
fn a_broken_item_takes_no_other_with_it() {
    let (desk, good) = (Desk::default(), ndo().to_string());
    let open = &good[..good.len() - 1];
    let pretty = format!("{:#}", json!([ndo(), ndo(), ndo()])).replacen("\n  },", ",", 1);
    for text in [
        format!("[{good},{open},{good}]"),
        format!("[{good},{good},{open}]"),
        pretty,
    ] {
        desk.pipe("validate", text)
            .ends(1)
            .says("2 valid, 1 rejected");
    }
    desk.pipe(
        "validate",
        format!(
            "{good}\n{good} {good}\t{good}\n{}",
            good.replace(":{", ":{\n  ")
        ),
    )
    .ends(0)
    .says("5 valid");
}

#[test]
fn padding_is_no_damage_and_a_cut_row_gives_no_result() {
    let table = "NotionalCurrency,OtherNotionalCurrency,SettlementCurrency,ExpiryDate,PriceMultiplier\nINR,CAD,USD,2027-11-22,1000\n";
    let derive = |bytes: &[u8]| Desk::default().pipe("derive --product Forward.NDF.ISIN", bytes);
    derive(&[gzip(table.as_bytes()), vec![0; 512]].concat())
        .ends(0)
        .says("1 derived");
    let mut stored = Vec::new();
    std::io::copy(
        &mut flate2::read::GzEncoder::new(table.as_bytes(), flate2::Compression::none()),
        &mut stored,
    )
    .unwrap();
    let cut = stored
        .windows(4)
        .position(|digits| digits == b"1000")
        .unwrap()
        + 2;
    assert_eq!(derive(&stored[..cut]).ends(2).says("cut short").out, "");
}
