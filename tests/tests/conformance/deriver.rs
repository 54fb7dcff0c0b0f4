//! A `Deriver` gives what the catalogue does, whatever it has seen before.

use serde_json::{Value, json};
use upi_core::{CATALOGUE, Derivation, Deriver, Errors, NoReferenceData};
use upi_tests::sampler::Sampler;

use crate::REAL_RECORDS;

const MUTANTS: usize = 60;
/// What may be typed in place of a value, or beside one.
const SLIPS: [&str; 14] = [
    "",
    " ",
    "\"",
    "\\",
    "\\u0041",
    "\n",
    "\u{1}",
    "é",
    "0",
    "-",
    ".50",
    "e2",
    ",\"Extra\":1",
    "}",
];

fn described(result: Result<Derivation, Errors>) -> String {
    match result {
        Ok(product) => format!(
            "{product:?} {:?} {:?}",
            product.warnings(),
            product.defaulted()
        ),
        Err(errors) => format!("{errors:?}"),
    }
}

#[test]
fn on_each_example_with_wrong_values_and_broken_text() {
    let mut random = fastrand::Rng::with_seed(4914);
    let layouts: [fn(&Value) -> String; 2] = [Value::to_string, |request| format!("{request:#}")];
    let (mut derived, mut refused) = (0, 0);
    for product in CATALOGUE.products() {
        let example: Value = serde_json::from_str(product.example()).unwrap();
        let mut sampler = Sampler::seeded(product.name());
        for layout in layouts {
            let mut deriver = Deriver::new(&CATALOGUE);
            let mut texts = vec![layout(&example), layout(&example)];
            for _ in 0..MUTANTS {
                texts.push(layout(&sampler.mutate(&example).0));
                let mut text = layout(&example);
                let ends = Vec::from_iter(text.match_indices(['"', ',', '}']).map(|(end, _)| end));
                text.insert_str(random.choice(ends).unwrap(), random.choice(SLIPS).unwrap());
                texts.push(text);
            }
            for text in texts {
                let expected = CATALOGUE.derive(&text, &NoReferenceData);
                *(if expected.is_ok() {
                    &mut derived
                } else {
                    &mut refused
                }) += 1;
                let found = deriver.derive(&text, &NoReferenceData);
                assert_eq!(described(found), described(expected), "{text}");
            }
        }
    }
    assert!(derived > 50 && refused > 50, "{derived} and {refused}");
}

#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
fn on_the_real_requests() {
    let cases = crate::real_records::cases();
    assert!(!cases.is_empty());
    for batch in cases.chunks(40) {
        let mut deriver = Deriver::new(&CATALOGUE);
        for request in batch.iter().map(|case| case["request"].to_string()) {
            assert_eq!(
                described(deriver.derive(&request, &*REAL_RECORDS)),
                described(CATALOGUE.derive(&request, &*REAL_RECORDS)),
            );
        }
    }
}

#[test]
fn one_form_serves_other_values_and_another_layout_gets_its_own() {
    let mut deriver = Deriver::new(&CATALOGUE);
    for currency in ["BRL", "INR", "KRW"] {
        let request = upi_tests::with(upi_tests::ndo(), json!({"OtherUnderlierID": currency}));
        for text in [request.to_string(), format!("{request:#}")] {
            let product = deriver.derive(&text, &NoReferenceData).unwrap();
            assert!(product.text("ShortName").unwrap().contains(currency));
        }
    }
    assert_eq!(format!("{deriver:?}"), "Deriver { forms: 2, .. }");
}
