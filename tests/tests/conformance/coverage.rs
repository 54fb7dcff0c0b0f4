//! The table of grades in `docs/coverage.md`.

use upi_core::{CATALOGUE, Derivation, Evidence, NoReferenceData, ProductInfo};
use upi_tests::files::checkout;
use upi_tests::sampler::Sampler;

use crate::branches::request_template;

const SAMPLES: usize = 200;
const HEADING: &str = "| Product | UPI: CFI code | 2021 code | short name | underlier name | ISIN: CFI code | short name | full name |\n|---|---|---|---|---|---|---|---|\n";
const COLUMNS: [(&str, &[&str]); 2] = [
    (
        "UPI",
        &["ClassificationType", "CFI", "ShortName", "UnderlierName"],
    ),
    (
        "InstRefDataReporting",
        &["ClassificationType", "ShortName", "FullName"],
    ),
];

/// The best grade of a field, and the weakest that a sampled request gets a value with.
type Range = Option<(Evidence, Evidence)>;

fn ranges(product: &ProductInfo, fields: &[&str]) -> Vec<Range> {
    let (template, mut sampler) = (request_template(product), Sampler::seeded(product.name()));
    let requests = (0..SAMPLES).map(|_| sampler.sample(&template, "").to_string());
    let results: Vec<_> = requests
        .filter_map(|request| CATALOGUE.derive(&request, &NoReferenceData).ok())
        .collect();
    let range = |field: &&str| {
        let grade = |result: &Derivation| match *field {
            "CFI" => Some(result.cfi_2021().evidence()),
            _ => result.evidence(field),
        };
        let best = product.evidence(field)?;
        let grades = results
            .iter()
            .filter_map(grade)
            .filter(|grade| *grade != Evidence::Unresolved);
        Some((best, grades.chain([best]).max_by_key(|grade| *grade as u8)?))
    };
    fields.iter().map(range).collect()
}

fn cell(range: &Range) -> String {
    match range {
        None => "none".into(),
        Some((best, weakest)) if best == weakest => best.to_string(),
        Some((best, weakest)) => format!("{best} to {weakest}"),
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn the_coverage_page_is_current() {
    let (mut table, mut rows) = (String::from(HEADING), Vec::new());
    let names = CATALOGUE.products().iter().map(|product| product.name());
    for stem in names.filter_map(|name| name.strip_suffix(".UPI")) {
        let of_level = |(level, fields)| {
            ranges(
                CATALOGUE.product(&format!("{stem}.{level}")).unwrap(),
                fields,
            )
        };
        let row = COLUMNS.map(of_level).concat();
        table += &format!(
            "| {stem} | {} |\n",
            Vec::from_iter(row.iter().map(cell)).join(" | ")
        );
        rows.push(row);
    }
    let mut add_total = |title: &str, counts: &dyn Fn(Evidence, Evidence) -> bool| {
        let total = |column: usize| {
            let ranges = rows.iter().filter_map(|row| row[column]);
            ranges
                .filter(|(best, weakest)| counts(*best, *weakest))
                .count()
                .to_string()
        };
        table += &format!(
            "| **{title}** | {} |\n",
            Vec::from_iter((0..rows[0].len()).map(total)).join(" | ")
        );
    };
    add_total("Varies with the input", &|best, weakest| best != weakest);
    for grade in [
        Evidence::Confirmed,
        Evidence::Documented,
        Evidence::Provisional,
        Evidence::Unresolved,
    ] {
        add_total(&format!("Always {grade}"), &|best, weakest| {
            best == grade && weakest == grade
        });
    }
    let path = checkout("docs/coverage.md");
    let page = std::fs::read_to_string(&path).unwrap();
    let current = page[..page.find("| Product |").unwrap()].to_owned() + &table;
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, &current).unwrap();
    } else {
        assert!(
            page == current,
            "docs/coverage.md is out of date; run this test with UPDATE_DOCS=1"
        );
    }
}
