//! A test of `check`: sound reports in each format, and the same reports with one error in each field.

mod dtcc;
mod emir;
mod firds;
mod records;

use serde_json::Value;
use upi_tests::command::{Desk, lines};
use upi_tests::sampler::Sampler;

use self::records::Product;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Outcome {
    Differs,
    Warns,
}

/// Each field's path or heading, and its text.
type Fields = Vec<(String, String)>;

/// A report's fields, and the errors that can be planted in it.
#[derive(Default)]
struct Report {
    fields: Fields,
    errors: Vec<Error>,
}

/// Fields that take the place of those whose path starts with `place`.
struct Error {
    place: String,
    fields: Fields,
    outcome: Outcome,
}

impl Report {
    fn set(&mut self, path: &str, text: &str) {
        self.fields.push((path.into(), text.into()));
    }

    fn plant(&mut self, place: &str, path: &str, text: &str, outcome: Outcome) {
        let fields = vec![(path.into(), text.into())];
        self.errors.push(Error {
            place: place.into(),
            fields,
            outcome,
        });
    }

    /// Sets the field if it has a text, and plants the first of `others` that differs from that.
    fn field(&mut self, path: &str, text: Option<&str>, others: [&str; 2], outcome: Outcome) {
        let Some(text) = text else { return };
        self.set(path, text);
        self.plant(
            path,
            path,
            if text == others[0] {
                others[1]
            } else {
                others[0]
            },
            outcome,
        );
    }

    fn with(&self, error: &Error) -> Fields {
        let mut fields = self.fields.clone();
        let is_replaced =
            |path: &str| path == error.place || path.starts_with(&format!("{}/", error.place));
        fields.retain(|(path, _)| !is_replaced(path));
        [fields, error.fields.clone()].concat()
    }
}

/// The elements at these paths. A last step `@name` is an attribute.
fn xml(fields: &[(String, String)]) -> String {
    let mut children = indexmap::IndexMap::<_, Vec<_>>::new();
    for (path, text) in fields {
        let (name, rest) = path.split_once('/').unwrap_or((path, ""));
        children
            .entry(name)
            .or_default()
            .push((rest.to_owned(), text.clone()));
    }
    let element = |(name, inner): (&&str, &Fields)| {
        let text = inner[0].1.replace('&', "&amp;");
        match inner[0].0.strip_prefix('@') {
            Some(attribute) => format!("<{name} {attribute}=\"{text}\">1000</{name}>"),
            None if inner[0].0.is_empty() => format!("<{name}>{text}</{name}>"),
            None => format!("<{name}>{}</{name}>", xml(inner)),
        }
    };
    children.iter().map(element).collect()
}

struct Format {
    name: &'static str,
    /// `None` for a product that the format has no report of. The flag turns the legs round.
    report: fn(&Product, bool) -> Option<Report>,
    file: fn(&[Fields]) -> String,
}

fn outcome_of(line: &Value) -> Option<Outcome> {
    if line["Verdict"] == "differs" {
        return Some(Outcome::Differs);
    }
    (line["Verdict"] != "agrees" || line["Warnings"] != serde_json::json!([]))
        .then_some(Outcome::Warns)
}

fn assert_each_error_is_found(format: &Format, products: &[Product], desk: &Desk) {
    let mut sampler = Sampler::seeded(format.name);
    let (mut rows, mut cases) = (Vec::new(), Vec::new());
    for product in products {
        let Some(report) = (format.report)(product, sampler.0.bool()) else {
            continue;
        };
        rows.push(report.fields.clone());
        cases.push((product, "nothing".to_owned(), None));
        for error in &report.errors {
            rows.push(report.with(error));
            cases.push((product, format!("{:?}", error.fields), Some(error.outcome)));
        }
    }
    let command = format!("check --map {} --library library.jsonl", format.name);
    let results = desk
        .pipe(&command, (format.file)(&rows))
        .ends(1)
        .says(" 0 rejected")
        .documents();
    assert_eq!(results.len(), cases.len());
    let mut misses = Vec::new();
    for ((product, error, expected), line) in cases.iter().zip(&results) {
        if outcome_of(line) != *expected {
            misses.push(format!(
                "{} with {error}, for {expected:?}: {line}",
                product.name
            ));
        }
    }
    let count = |wanted| {
        cases
            .iter()
            .filter(|(.., outcome)| *outcome == wanted)
            .count()
    };
    let [sound, differ, warn] = [None, Some(Outcome::Differs), Some(Outcome::Warns)].map(count);
    println!(
        "| `{}` | {sound} | {} | {differ} | {warn} |",
        format.name,
        differ + warn
    );
    assert!(
        misses.is_empty(),
        "{} misses:\n{}",
        misses.len(),
        misses.join("\n")
    );
    assert!(sound > 100 && differ > 3 * sound);
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn no_sound_report_differs_and_each_planted_error_is_found() {
    let (desk, products) = (Desk::default(), records::products());
    for class in [
        "Commodities",
        "Credit",
        "Equity",
        "Foreign_Exchange",
        "Other",
        "Rates",
    ] {
        assert!(
            products.iter().any(|product| product.class() == class),
            "{class}"
        );
    }
    desk.write(
        "library.jsonl",
        lines(products.iter().map(|product| &product.record)),
    );
    std::thread::scope(|scope| {
        for format in [&emir::FORMAT, &firds::FORMAT, &dtcc::FORMAT] {
            scope.spawn(|| assert_each_error_is_found(format, &products, &desk));
        }
    });
}
