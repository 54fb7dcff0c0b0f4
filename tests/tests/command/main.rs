//! The `upi` command, run as a process.

mod checking;
mod circles;
mod documents;
mod engine;
mod evidence;
mod generate;
mod layers;
mod legs;
mod library;
mod library_search;
mod library_sharing;
mod library_soundness;
mod look_ups;
mod manual;
mod mappings;
mod pipes;
mod planted;
mod reading;
mod reading_property;
mod real_inputs;
mod serve_api;
mod serve_safety;
mod sheet_property;
mod sheets;
mod sources;
mod streams;
mod tables;
mod underliers;
mod verdicts;

use serde_json::{Value, json};
use upi_core::{CATALOGUE, NoReferenceData};
use upi_tests::{ndo, record, request, with};

const ISIN_NDF: &str = "Foreign_Exchange.Forward.NDF.InstRefDataReporting";

fn isin_ndf() -> Value {
    request(
        ISIN_NDF,
        json!({"NotionalCurrency": "INR", "OtherNotionalCurrency": "CAD", "SettlementCurrency": "USD", "ExpiryDate": "2027-11-22", "PriceMultiplier": 2.5}),
    )
}

fn bad_ndo() -> Value {
    with(ndo(), json!({"OptionType": "PUT"}))
}

/// The record that the DSB would issue for a request.
fn record_of(request: &Value, code: &str) -> Value {
    let product = serde_json::to_value(
        CATALOGUE
            .derive(&request.to_string(), &NoReferenceData)
            .unwrap(),
    )
    .unwrap();
    let mut record = record(
        &upi_tests::product_of(request),
        code,
        product["Attributes"].clone(),
        product["Derived"].clone(),
    );
    record["TemplateVersion"] = product["TemplateVersion"].clone();
    record
}

fn codes(products: &[Value]) -> Vec<&str> {
    products
        .iter()
        .map(|product| product["Derived"]["ClassificationType"].as_str().unwrap())
        .collect()
}

fn utf_16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        std::io::Write::write_all(&mut archive, bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A zip file or a workbook, with each of its parts changed.
fn rezipped(bytes: &[u8], change: impl Fn(String) -> String) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(bytes)).unwrap();
    let parts = Vec::from_iter((0..archive.len()).map(|position| {
        let part = archive.by_index(position).unwrap();
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        (name, change(std::io::read_to_string(part).unwrap()))
    }));
    zipped(&Vec::from_iter(
        parts
            .iter()
            .map(|(name, xml)| (name.as_str(), xml.as_bytes())),
    ))
}

/// A line of a FIX log, with the length and the checksum that the standard defines.
fn fix_message(kind: &str, documents: &[String]) -> String {
    let fields = documents
        .iter()
        .map(|json| format!("1184={}\x011185={json}\x01", json.len()));
    let body = format!("35={kind}\x01{}", String::from_iter(fields));
    let message = format!("8=FIXT.1.1\x019={}\x01{body}", body.len());
    let sum = message.bytes().fold(0, u8::wrapping_add);
    format!("{message}10={sum:03}\x01\n")
}

/// The value at one pointer in each document, as text.
fn column(documents: &[Value], pointer: &str) -> Vec<String> {
    let text = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
    documents
        .iter()
        .map(|document| document.pointer(pointer).map(text).unwrap_or_default())
        .collect()
}

/// Records of a product that no build knows, each of 3 kB.
fn bulk(numbers: std::ops::Range<u32>) -> String {
    let one = |number| {
        record(
            "Future.Swap.Thing.UPI",
            &upi_tests::upi(number),
            json!({"N": number, "Pad": "x".repeat(3000)}),
            json!({}),
        )
    };
    numbers.map(|number| format!("{}\n", one(number))).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    std::io::copy(
        &mut flate2::read::GzEncoder::new(bytes, Default::default()),
        &mut packed,
    )
    .unwrap();
    packed
}
