//! Seeded properties of the reader. Each is judged by the list of trades that the file was made from.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use indexmap::IndexMap;
use rust_xlsxwriter::Workbook;
use serde_json::{Value, json};
use upi_core::CATALOGUE;
use upi_core::describe::Layout;
use upi_tests::command::{Desk, Output};
use upi_tests::files::{files_under, json_lines, shared};

use crate::{fix_message, gzip, utf_16, zipped};

const DERIVE: &str = "derive --product Forward.NDF.ISIN";
const ATTRIBUTES: [&str; 5] = [
    "NotionalCurrency",
    "OtherNotionalCurrency",
    "SettlementCurrency",
    "ExpiryDate",
    "PriceMultiplier",
];
const OWN_HEADINGS: [&str; 12] = [
    "Note",
    "",
    "Defaulted",
    "Explanation",
    "Provisional",
    "Unresolved",
    "Columns",
    "Lookup",
    "Status",
    "Level",
    "a;b|c",
    "Two\nlines",
];
const AWKWARD: [&str; 20] = [
    "{\"Header\":{}}",
    "\n{\"a\":1}",
    "[{",
    "8=FIX.4.4|9=5|35=0|10=163|",
    "8=FIXT.1.1\u{1}9=5\u{1}",
    "<?xml version=\"1.0\"?>",
    "PK",
    "sep=;",
    "\"",
    "\"\"",
    "\n",
    "\r\n",
    ",",
    ";",
    "\t",
    "|",
    "1,5",
    "13/01/2027",
    "-0012.50",
    "Zürich",
];

#[derive(Clone)]
struct Trade {
    id: String,
    /// One for each attribute, as a clean table writes it.
    values: [String; 5],
}

fn trades(random: &mut Rng, prefix: &str) -> Vec<Trade> {
    let trade = |number| {
        let mut pick = |texts: &[&str]| random.choice(texts).unwrap().to_string();
        let [first, second, settlement] =
            [&["CAD", "EUR"][..], &["INR", "KRW"], &["USD", "CHF", "GBP"]].map(&mut pick);
        Trade {
            id: format!("{prefix}{number}"),
            values: [
                first,
                second,
                settlement,
                format!("2027-{:02}-17", random.u8(1..=12)),
                random.u32(2..5000).to_string(),
            ],
        }
    };
    (0..5).map(trade).collect()
}

impl Trade {
    fn attributes(&self) -> Value {
        let mut attributes: Value = ATTRIBUTES.into_iter().zip(self.values.clone()).collect();
        attributes["PriceMultiplier"] = self.values[4].parse::<u32>().unwrap().into();
        attributes["DeliveryType"] = "CASH".into();
        attributes
    }

    fn request(&self) -> Value {
        let mut request = upi_tests::request(crate::ISIN_NDF, self.attributes());
        request["Columns"] = json!({"Trade": self.id});
        request
    }
}

/// Every name and title of every attribute.
fn vocabulary() -> Vec<&'static str> {
    let layouts = CATALOGUE
        .products()
        .iter()
        .map(|product| Layout::of(product.request_shape()));
    let attributes = layouts.flat_map(|layout| {
        Vec::from_iter(
            layout
                .places()
                .iter()
                .flat_map(|place| place.attributes().to_vec()),
        )
    });
    let names: BTreeSet<_> = attributes
        .flat_map(|attribute| [attribute.key(), attribute.title()])
        .collect();
    names.into_iter().collect()
}

/// The header and a row for each trade. `own` gives the cells of the further columns.
fn rows(
    random: &mut Rng,
    trades: &[Trade],
    headings: &[&str],
    mut own: impl FnMut(&mut Rng) -> String,
) -> Vec<Vec<String>> {
    let header = ["Trade"]
        .iter()
        .chain(&ATTRIBUTES)
        .chain(headings)
        .map(|heading| heading.to_string());
    let mut rows = vec![Vec::from_iter(header)];
    for trade in trades {
        let further = Vec::from_iter(headings.iter().map(|_| own(random)));
        rows.push([vec![trade.id.clone()], trade.values.to_vec(), further].concat());
    }
    let mut order = Vec::from_iter(0..rows[0].len());
    random.shuffle(&mut order);
    rows.iter()
        .map(|row| order.iter().map(|column| row[*column].clone()).collect())
        .collect()
}

fn csv(random: &mut Rng, rows: &[Vec<String>], separator: u8) -> String {
    let quoting = if random.bool() {
        csv::QuoteStyle::Always
    } else {
        csv::QuoteStyle::Necessary
    };
    let ending = if random.bool() {
        csv::Terminator::CRLF
    } else {
        csv::Terminator::Any(b'\n')
    };
    let mut out = csv::WriterBuilder::new()
        .delimiter(separator)
        .quote_style(quoting)
        .terminator(ending)
        .from_writer(Vec::new());
    rows.iter().for_each(|row| out.write_record(row).unwrap());
    String::from_utf8(out.into_inner().unwrap()).unwrap()
}

/// A file's name, and its bytes.
fn saved(random: &mut Rng, rows: &[Vec<String>]) -> (String, Vec<u8>) {
    let separator = *random.choice(b",;\t|").unwrap();
    let text = csv(random, rows, separator);
    let (name, bytes) = match random.u8(..6) {
        0 => {
            let mut workbook = Workbook::new();
            workbook
                .add_worksheet()
                .write_row_matrix(0, 0, rows)
                .unwrap();
            ("t.xlsx", workbook.save_to_buffer().unwrap())
        }
        1 => (
            "t.txt",
            utf_16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        ),
        2 => ("t.csv", text.chars().map(|c| c as u8).collect()),
        3 => ("t.csv", format!("\u{feff}{text}").into_bytes()),
        _ => ("t", text.into_bytes()),
    };
    match random.u8(..4) {
        0 => (format!("{name}.gz"), gzip(&bytes)),
        1 => ("t.zip".into(), zipped(&[(name, &bytes)])),
        _ => (name.into(), bytes),
    }
}

#[test]
fn dressing_changes_nothing() {
    let (desk, vocabulary) = (Desk::default(), vocabulary());
    for seed in 0..120 {
        let mut random = Rng::with_seed(seed);
        let trades = trades(&mut random, "T");
        let count = random.usize(1..7);
        let headings = random.choose_multiple(OWN_HEADINGS, count);
        let piece = |random: &mut Rng| match random.u8(..20) {
            0 => "long ".repeat(2000),
            1..10 => random.choice(&vocabulary).unwrap().to_string(),
            _ => random.choice(AWKWARD).unwrap().to_string(),
        };
        let rows = rows(&mut random, &trades, &headings, |random| {
            (0..random.usize(..4)).map(|_| piece(random)).collect()
        });
        let (name, bytes) = saved(&mut random, &rows);
        let output = desk.write(&name, bytes).run(&format!("{DERIVE} {name}"));
        let products = output.documents();
        assert_eq!(
            (output.status, products.len()),
            (0, trades.len()),
            "seed {seed}: {}",
            output.err
        );
        for ((trade, row), product) in trades.iter().zip(&rows[1..]).zip(&products) {
            assert_eq!(product["Attributes"], trade.attributes(), "seed {seed}");
            assert_eq!(product["Defaulted"], json!(["DeliveryType"]), "seed {seed}");
            for (column, heading) in rows[0]
                .iter()
                .enumerate()
                .filter(|(_, heading)| !ATTRIBUTES.contains(&heading.as_str()))
            {
                let key = if heading.is_empty() {
                    format!("Column {}", column + 1)
                } else {
                    heading.clone()
                };
                assert_eq!(
                    product["Columns"][&key].as_str().unwrap_or(""),
                    row[column].trim(),
                    "seed {seed}: {key}"
                );
            }
        }
    }
}

/// Each trade has its right result or none, and one that has none shows in the status.
#[track_caller]
fn judge(output: &Output, trades: &[Trade], case: &str) {
    let mut missing: BTreeMap<_, _> = trades
        .iter()
        .map(|trade| (trade.id.clone(), trade.attributes()))
        .collect();
    for product in output.documents() {
        let id = product["Columns"]["Trade"].as_str().unwrap_or_default();
        assert_eq!(
            missing.remove(id).as_ref(),
            Some(&product["Attributes"]),
            "{case}\n{product}"
        );
    }
    assert!(
        missing.is_empty() || output.status != 0,
        "{case}\n{missing:?}\n{}",
        output.err
    );
}

/// A table whose last column is never empty, and where its rows start.
fn plain_table(random: &mut Rng, trades: &[Trade], separator: u8) -> (String, usize) {
    let mut rows = rows(random, trades, &["Lots"], |random| {
        random.choice(["", "7", "250", "USD"]).unwrap().into()
    });
    for (number, row) in rows.iter_mut().enumerate() {
        row.push(if number == 0 { "Book" } else { "EMFX" }.into());
    }
    let text = csv(random, &rows, separator);
    let start = text.find('\n').unwrap() + 1;
    (text, start)
}

#[test]
fn damage_to_a_table_is_never_silent() {
    let desk = Desk::default();
    for seed in 0..160 {
        let mut random = Rng::with_seed(seed);
        let (mut trades, separator) = (
            self::trades(&mut random, "T"),
            *random.choice(b",;\t|").unwrap(),
        );
        let (mut text, start) = plain_table(&mut random, &trades, separator);
        let separators = Vec::from_iter(
            text.match_indices(char::from(separator))
                .map(|(at, _)| at)
                .filter(|at| *at > start),
        );
        let at = random.choice(separators).unwrap();
        match seed % 4 {
            // A cut that leaves nothing of its row is one that no reader can see.
            0 if !text[..at]
                .lines()
                .last()
                .unwrap()
                .contains(char::is_alphanumeric) =>
            {
                continue;
            }
            0 if text[..at].ends_with('\n') => continue,
            0 => text.truncate(at),
            1 => _ = text.remove(at),
            2 => text.insert(
                random.usize(start..text.trim_end().len()),
                char::from(separator),
            ),
            _ => {
                let (more, separator) = (
                    self::trades(&mut random, "U"),
                    *random.choice(&[separator, b';']).unwrap(),
                );
                text.truncate(text.len() - random.usize(..3));
                text += &plain_table(&mut random, &more, separator).0;
                trades.extend(more);
            }
        }
        // Between quotes, a separator is part of its cell, and a trade's id is not ours to judge.
        let changes_id = |trade: &Trade| {
            seed % 4 == 2 && !text.contains(&format!("\"{}\"", trade.id)) && text.starts_with('"')
        };
        let changes_number = seed % 4 == 2 && separator == b',' && text.starts_with('"');
        if !(changes_number || trades.iter().any(changes_id)) {
            judge(
                &desk.pipe(DERIVE, &text),
                &trades,
                &format!("seed {seed}\n{text}"),
            );
        }
    }
}

#[test]
fn damage_to_a_stream_is_never_silent() {
    let desk = Desk::default();
    for seed in 0..120 {
        let mut random = Rng::with_seed(seed);
        let (form, mut trades) = (seed % 4, self::trades(&mut random, "T"));
        let written = |trades: &[Trade]| {
            let requests = Vec::from_iter(trades.iter().map(Trade::request));
            match form {
                0 => upi_tests::command::lines(&requests),
                1 => format!("{:#}\n", json!(requests)),
                2 => format!("{}\n", json!({"records": requests, "responseCode": 200})),
                _ => requests
                    .iter()
                    .map(|request| fix_message("c", &[request.to_string()]))
                    .collect(),
            }
        };
        let mut text = written(&trades);
        let commas = Vec::from_iter(text.match_indices([',', '\u{1}']).map(|(at, _)| at));
        let at = random.choice(commas).unwrap();
        match random.u8(..4) {
            0 => text.truncate(at),
            1 => _ = text.remove(at),
            2 => text.insert(at, ','),
            _ => {
                let more = self::trades(&mut random, "U");
                text = format!("{}{}", &text[..at], written(&more));
                trades.extend(more);
            }
        }
        let bytes = if random.u8(..4) == 0 {
            gzip(text.as_bytes())
        } else {
            text.clone().into_bytes()
        };
        judge(
            &desk.pipe("derive", bytes),
            &trades,
            &format!("seed {seed}\n{text}"),
        );
    }
}

/// As the DSB's exports name their columns, with each item of a list in columns of its own.
fn flatten(heading: &str, value: &Value, row: &mut IndexMap<String, String>) {
    let inner = |key: &str| {
        if heading.is_empty() {
            key.to_owned()
        } else {
            format!("{heading}_{key}")
        }
    };
    match value {
        Value::Object(members) if !members.is_empty() => members
            .iter()
            .for_each(|(key, member)| flatten(&inner(key), member, row)),
        Value::Array(items) => items
            .iter()
            .enumerate()
            .for_each(|(number, item)| flatten(&inner(&number.to_string()), item, row)),
        Value::Null => _ = row.insert(heading.into(), String::new()),
        other => {
            _ = row.insert(
                heading.into(),
                other.as_str().map_or(other.to_string(), str::to_owned),
            )
        }
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn every_real_record_reads_back_from_csv() {
    let desk = Desk::default();
    let files = files_under(&shared("records"))
        .into_iter()
        .filter(|file| file.extension().unwrap() == "jsonl");
    let records: Vec<_> = files
        .flat_map(|file| json_lines(&std::fs::read_to_string(file).unwrap()))
        .collect();
    let cells = |record: &Value| {
        let mut row = IndexMap::new();
        flatten("", record, &mut row);
        row
    };
    let mut by_product = BTreeMap::<_, Vec<_>>::new();
    records.iter().for_each(|record| {
        by_product
            .entry(upi_tests::product_of(record))
            .or_default()
            .push(cells(record))
    });
    for (product, rows) in &by_product {
        let headings: indexmap::IndexSet<_> = rows.iter().flat_map(IndexMap::keys).collect();
        let mut out = csv::Writer::from_writer(Vec::new());
        out.write_record(&headings).unwrap();
        for row in rows {
            out.write_record(
                headings
                    .iter()
                    .map(|heading| row.get(*heading).map_or("", String::as_str)),
            )
            .unwrap();
        }
        desk.write(&format!("exports/{product}.csv"), out.into_inner().unwrap());
    }
    desk.run("library import lib.db exports").ends(0);
    let read: BTreeSet<_> = desk
        .run("library find lib.db")
        .documents()
        .into_iter()
        .map(without_empty_texts)
        .map(|record| record.to_string())
        .collect();
    assert!(
        records
            .iter()
            .filter(|record| record["Derived"]["CFI"].is_array())
            .count()
            > 30
    );
    for record in records {
        assert!(
            read.contains(&without_empty_texts(record.clone()).to_string()),
            "{record}"
        );
    }
}

/// A sheet cannot tell an empty text from none.
fn without_empty_texts(mut value: Value) -> Value {
    if let Value::Object(members) = &mut value {
        members.retain(|_, member| !member.is_null() && member != "");
        members
            .values_mut()
            .for_each(|member| *member = without_empty_texts(member.take()));
    }
    value
}
