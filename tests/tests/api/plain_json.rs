//! The quick reader of plain JSON gives serde_json's verdicts, in any layout.

use serde_json::Value;
use upi_core::{AnyRequest, CATALOGUE, FaultKind, NoReferenceData, StoredRecord};

const ODD: [&str; 24] = [
    "",
    " ",
    "\n",
    "\0",
    "\u{b}",
    "\"",
    "\\",
    "\\u0041",
    "é",
    ",",
    ":",
    "{",
    "}",
    "[",
    "]",
    "-",
    "0",
    "1",
    ".",
    "e",
    "1e999",
    "null",
    "tru",
    "\"Header\":",
];

fn damaged(text: &str, random: &mut fastrand::Rng) -> String {
    let start = random.usize(..text.len());
    [
        &text[..start],
        ODD[random.usize(..ODD.len())],
        &text[(start + random.usize(..2)).min(text.len())..],
    ]
    .concat()
}

#[test]
fn a_damaged_text_is_json_exactly_when_serde_json_says_so() {
    let record = r#"{"Header":{"AssetClass":"a","InstrumentType":"b","UseCase":"c","Level":"UPI"},"Identifier":{"UPI":"x"},
        "Attributes":{"n":[0,-0,-12,10.50,18446744073709551615,1E2],"w":[true,false,null,{},[]],"t":"a longer text"}}"#;
    let mut random = fastrand::Rng::with_seed(16);
    for _ in 0..20_000 {
        let text = damaged(record, &mut random);
        match (
            serde_json::from_str::<Value>(&text),
            StoredRecord::from_json(&text),
        ) {
            (Ok(value), Ok(read)) => assert_eq!(
                serde_json::from_str::<Value>(read.json()).unwrap(),
                value,
                "{text}"
            ),
            (parsed, read) => {
                assert_eq!(
                    parsed.is_err(),
                    read.is_err_and(|errors| errors[0].kind() == FaultKind::Syntax),
                    "{text}"
                )
            }
        }
    }
}

#[test]
fn an_escape_which_turns_the_quick_reader_off_changes_no_result() {
    let mut random = fastrand::Rng::with_seed(16);
    let derive = |text: &str| {
        CATALOGUE
            .derive(text, &NoReferenceData)
            .map(|product| product.to_json())
            .ok()
    };
    for product in CATALOGUE.products() {
        let sorted = format!(
            "{:#}",
            serde_json::from_str::<Value>(product.example()).unwrap()
        );
        assert_eq!(derive(&sorted), derive(product.example()));
        for layout in [product.example(), &sorted].repeat(4000 / CATALOGUE.products().len()) {
            let text = damaged(layout, &mut random);
            let escaped = text.replace("\"Attributes\"", "\"\\u0041ttributes\"");
            assert_eq!(derive(&text), derive(&escaped), "{text}");
            assert_eq!(
                AnyRequest::from_json(&text).ok(),
                AnyRequest::from_json(&escaped).ok(),
                "{text}"
            );
        }
    }
}
