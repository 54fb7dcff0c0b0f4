//! Reading a name or a code back never drops the true product, and never states a false attribute.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use serde_json::{Value, json};
use upi_core::{CATALOGUE, Candidate, Cfi, Evidence};
use upi_tests::files::{files_under, json_lines, shared, shared_text};
use upi_tests::product_of;

use crate::{REAL_RECORDS, RECORD_FILES, assert_none, derive};

/// Each text under its own key, and under its path.
fn texts<'a>(value: &'a Value, path: &str, found: &mut BTreeMap<String, &'a Value>) {
    for (key, member) in value.as_object().into_iter().flatten() {
        let inner = if path.is_empty() {
            key.clone()
        } else {
            format!("{path}/{key}")
        };
        found.extend([(key.clone(), member), (inner.clone(), member)]);
        texts(member, &inner, found);
    }
}

fn false_statements(candidate: &Candidate, attributes: &Value) -> Vec<String> {
    let mut held = BTreeMap::new();
    texts(attributes, "", &mut held);
    let value = |key: &str| held.get(key).and_then(|value| value.as_str());
    let fixed = candidate
        .fixed()
        .filter(|(key, stated)| value(key) != Some(stated));
    let narrowed = candidate
        .narrowed()
        .filter(|(key, stated)| !stated.iter().any(|one| value(key) == Some(one)));
    fixed
        .map(|fixed| format!("{fixed:?}"))
        .chain(narrowed.map(|narrowed| format!("{narrowed:?}")))
        .collect()
}

/// Many records ask the same question, above all by their CFI code alone.
fn remembered(name: Option<&str>, cfi: Option<Cfi>) -> Rc<[Candidate]> {
    type Question = (Option<String>, Option<Cfi>);
    thread_local!(static ANSWERS: RefCell<BTreeMap<Question, Rc<[Candidate]>>> = RefCell::default());
    ANSWERS.with_borrow_mut(|answers| {
        let answer = answers.entry((name.map(str::to_owned), cfi));
        Rc::clone(answer.or_insert_with(|| CATALOGUE.read_back(name, cfi).into()))
    })
}

/// What is wrong with reading a record or a result back: by its name, by its code, and by both.
pub fn faults(record: &Value) -> Vec<String> {
    let (product, derived) = (product_of(record), &record["Derived"]);
    let name = derived["ShortName"].as_str();
    let cfi = derived["ClassificationType"]
        .as_str()
        .map(|code| code.parse().unwrap());
    let mut faults = Vec::new();
    for (name, cfi) in [(name, cfi), (name, None), (None, cfi)] {
        let candidates = remembered(name, cfi);
        let wrong = match candidates
            .iter()
            .find(|candidate| candidate.product().name() == product)
        {
            _ if name.is_none() && cfi.is_none() => Vec::new(),
            Some(own) => false_statements(own, &record["Attributes"]),
            None => vec!["it is dropped".into()],
        };
        faults.extend(
            wrong
                .iter()
                .map(|fault| format!("{product}, {name:?}, {cfi:?}: {fault}")),
        );
    }
    faults
}

#[test]
fn the_definitions_example_reads_back() {
    let candidates = CATALOGUE.read_back(Some("NA/O NDO Put RUB USD"), "HFTDVC".parse().ok());
    assert_eq!(
        candidates[0].product().name(),
        "Foreign_Exchange.Option.NDO.UPI"
    );
    let expected = json!({
        "NotionalCurrency": "RUB", "OtherNotionalCurrency": "USD", "OptionType": "PUTO",
        "OptionExerciseStyle": "EURO", "ValuationMethodorTrigger": "Vanilla",
    });
    assert_eq!(candidates[0].fixed().collect::<Value>(), expected);
    let by_name = CATALOGUE.read_back(Some("NA/Fwd NDF CAD INR 20271122"), None);
    assert!(
        by_name[0]
            .fixed()
            .any(|fixed| fixed == ("ExpiryDate", "2027-11-22"))
    );
    let is_known = |candidate: &Candidate| candidate.evidence() != Evidence::Unresolved;
    assert!(
        !CATALOGUE
            .read_back(Some("NA/O NDO Put RUB USD"), "HFTAVC".parse().ok())
            .iter()
            .any(is_known)
    );
    assert!(CATALOGUE.read_back(Some("our own name"), None).is_empty());
}

#[test]
fn a_reversed_pair_and_an_unfolded_term_are_equivalent_forms() {
    let pairs = |pairs: &[(&str, &str)]| {
        Vec::from_iter(
            pairs
                .iter()
                .map(|(key, text)| (key.to_string(), text.to_string())),
        )
    };
    let option = CATALOGUE
        .product("Foreign_Exchange.Option.NDO.UPI")
        .unwrap();
    let given = pairs(&[("NotionalCurrency", "USD"), ("OptionType", "CALL")]);
    assert_eq!(
        option.equivalent_forms(&given),
        [
            given,
            pairs(&[("OtherNotionalCurrency", "USD"), ("OptionType", "PUTO")])
        ]
    );
    if let Some(swap) = CATALOGUE.product("Rates.Swap.Fixed_Float.UPI") {
        let term = |value, unit| {
            pairs(&[
                ("ReferenceRateTermValue", value),
                ("ReferenceRateTermUnit", unit),
            ])
        };
        assert_eq!(
            swap.equivalent_forms(&term("12", "MNTH")),
            [term("1", "YEAR")]
        );
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn every_real_record_and_case_reads_back() {
    let mut records: Vec<_> = RECORD_FILES
        .iter()
        .flat_map(|file| json_lines(&shared_text(file)))
        .collect();
    for case in files_under(&shared("cases"))
        .iter()
        .flat_map(|file| json_lines(&std::fs::read_to_string(file).unwrap()))
    {
        let mut result = derive(&case["request"], &*REAL_RECORDS).unwrap();
        result["Derived"] = case["expect"]["Derived"].clone();
        records.push(result);
    }
    // Records that differ only in what no name or code shows would ask the same question.
    let mut asked = BTreeSet::new();
    records.retain(|record| {
        let derived = &record["Derived"];
        let undated = derived["ShortName"]
            .as_str()
            .map(|name| name.trim_end_matches(char::is_numeric));
        asked.insert(format!(
            "{} {undated:?} {}",
            product_of(record),
            derived["ClassificationType"]
        ))
    });
    assert_none(&Vec::from_iter(records.iter().flat_map(faults)));

    let both = records.iter().filter_map(|record| {
        let (name, cfi) = (
            record["Derived"]["ShortName"].as_str()?,
            record["Derived"]["ClassificationType"].as_str()?,
        );
        Some(remembered(Some(name), cfi.parse().ok()).len())
    });
    let counts = Vec::from_iter(both);
    let average = counts.iter().sum::<usize>() as f64 / counts.len() as f64;
    println!(
        "{average:.2} candidates on average, for {} pairs of a name and a code",
        counts.len()
    );
    assert!(average <= 3.0, "{average}");
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn every_reported_name_reads_back() {
    let table = shared_text("tables/upi-names-seen.csv");
    let rows = csv::Reader::from_reader(table.as_bytes()).into_records();
    let names: BTreeSet<_> = rows.map(|row| row.unwrap()[1].to_owned()).collect();
    let is_unread = |name: &String| {
        let candidates = CATALOGUE.read_back(Some(name), None);
        !candidates.iter().any(|found| {
            found.evidence() != Evidence::Unresolved && found.product().name().ends_with(".UPI")
        })
    };
    assert!(names.len() > 500);
    assert_none(&Vec::from_iter(names.into_iter().filter(is_unread)));
}
