//! A value may be sure only where each table row and branch that feeds it is backed.
//!
//! Sampled requests take every row and branch. A name is backed piece by piece: each two words that stand
//! side by side in it must do so in a real name of its asset class.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use serde_json::{Value, json};
use upi_core::{CATALOGUE, Derivation, Evidence, NoReferenceData, ProductInfo};
use upi_tests::files::{files_under, inlined_template, json_lines, shared, shared_text};
use upi_tests::sampler::Sampler;

use crate::evidence::{derive_row, firds_rows, product_of_row};
use crate::real_records::{cases_of, records};
use crate::{assert_none, example};

/// Sampling ends after so many requests in a row bring nothing new.
const PATIENCE: usize = 200;
const NAMES: [&str; 2] = ["ShortName", "FullName"];
/// They spell out a CFI letter.
const LETTER_WORDS: [&str; 3] = [
    "UnderlyingAssetType",
    "CFIDeliveryType",
    "CFIOptionStyleandType",
];
/// These families put their names together from tables that they share, so each word is backed on its own.
const WORD_BY_WORD: [&str; 3] = ["Credit.Swap.", "Other.Other.Undefined.", "Rates.Option."];
/// Their definitions spell out each word of the short name, and the family shares those tables.
const DEFINED: [(&str, &str); 3] = [
    ("Rates.Option.", "upi-rates-option-swaption.txt"),
    ("Foreign_Exchange.Option.", "upi-fx-option-ndo.txt"),
    (
        "Commodities.Swap.Multi_Exotic_Swap.",
        "upi-commodities-swap-multi-exotic.txt",
    ),
];

static CURRENCIES: LazyLock<BTreeSet<String>> = LazyLock::new(|| {
    let set = upi_tests::files::json(&shared("dsb/2026-07/codesets/ISOCurrencyCode.json"));
    serde_json::from_value(set["enum"].clone()).unwrap()
});

/// An asset class, a field, and a piece of its value.
type Piece = (String, &'static str, String);

/// The attributes that a name repeats as they are, each with its text.
fn copied(value: &Value, key: &str, found: &mut Vec<(String, String)>) {
    let is_copied = ["Product", "Rate", "Index", "ISIN", "LEI"]
        .iter()
        .any(|end| key.ends_with(end));
    match value {
        Value::Object(members) => members
            .iter()
            .for_each(|(key, member)| copied(member, key, found)),
        Value::Array(items) => items.iter().for_each(|item| copied(item, key, found)),
        Value::String(text) if is_copied && !text.is_empty() => {
            let kind = if key.ends_with("Product") {
                key
            } else {
                "Underlier"
            };
            found.push((text.clone(), format!("<{kind}>")));
        }
        _ => {}
    }
}

/// The words that the rule chose: without currencies, dates and terms, and with copied attributes masked.
fn words(name: &str, attributes: &Value) -> Vec<String> {
    let (mut name, mut masks) = (name.replace("NA/", ""), Vec::new());
    copied(attributes, "", &mut masks);
    masks.sort_by_key(|(text, _)| std::cmp::Reverse(text.len()));
    for (text, mask) in masks {
        name = name.replacen(&text, &mask, 1);
    }
    let is_currency = |word: &str| CURRENCIES.contains(word);
    let is_input = |word: &str| {
        let is_pair = word
            .split_at_checked(3)
            .is_some_and(|(one, other)| is_currency(one) && is_currency(other));
        is_currency(word)
            || is_pair
            || word.parse::<i64>().is_ok()
            || ["DAYS", "WEEK", "MNTH", "YEAR"].contains(&word)
    };
    let chosen = name.split(' ').filter(|word| !is_input(word));
    chosen.chain(["<end>"]).map(str::to_owned).collect()
}

fn pieces(class: &str, field: &'static str, value: &str, attributes: &Value) -> Vec<Piece> {
    let pieces: Vec<_> = if field == "ClassificationType" {
        let letters = value.char_indices().skip(2);
        letters
            .map(|(place, letter)| format!("{}, letter {} is {letter}", &value[..2], place + 1))
            .collect()
    } else if LETTER_WORDS.contains(&field) {
        vec![value.into()]
    } else {
        words(value, attributes)
            .windows(2)
            .map(|pair| pair.join(" "))
            .collect()
    };
    let class = if NAMES.contains(&field) { class } else { "" };
    pieces
        .into_iter()
        .map(|piece| (class.into(), field, piece))
        .collect()
}

fn record_of(product: &Derivation) -> Value {
    serde_json::from_str(&product.record_json()).unwrap()
}

fn class_of(product: &ProductInfo) -> &'static str {
    product.name().split('.').next().unwrap()
}

fn real_pieces() -> BTreeSet<Piece> {
    let mut real = BTreeSet::new();
    let mut add = |class: &str, derived: &Value, attributes: &Value| {
        for field in NAMES
            .into_iter()
            .chain(LETTER_WORDS)
            .chain(["ClassificationType"])
        {
            if let Some(value) = derived[field].as_str() {
                real.extend(pieces(class, field, value, attributes));
            }
        }
    };
    for record in records() {
        add(
            record["Header"]["AssetClass"].as_str().unwrap(),
            &record["Derived"],
            &record,
        );
    }
    for case in cases_of(&["isin", "isin-2025"]) {
        if let Ok(product) = CATALOGUE.derive(&case["request"].to_string(), &NoReferenceData) {
            add(
                class_of(product.product()),
                &case["expect"]["Derived"],
                &record_of(&product),
            );
        }
    }
    for case in json_lines(&shared_text("cases/upi-names.jsonl")) {
        let name = json!({"ShortName": case["expect"]["Derived"]["ShortName"]});
        add(
            case["request"]["Header"]["AssetClass"].as_str().unwrap(),
            &name,
            &Value::Null,
        );
    }
    for row in firds_rows() {
        let product = product_of_row(&row).and_then(|product| derive_row(product, &row));
        let reported =
            json!({"FullName": row[1], "ShortName": row[2], "ClassificationType": row[3]});
        add(
            row[1].split(' ').next().unwrap(),
            &reported,
            &product.as_ref().map(record_of).unwrap_or_default(),
        );
    }
    for row in csv::Reader::from_path(shared("tables/upi-names-seen.csv"))
        .unwrap()
        .records()
    {
        let row = row.unwrap();
        let class = match &row[3] {
            "CR" => "Credit",
            "EQ" => "Equity",
            "FX" => "Foreign_Exchange",
            "IR" => "Rates",
            _ => "Commodities",
        };
        for class in [class, "Other"] {
            add(class, &json!({"ShortName": row[1]}), &Value::Null);
        }
    }
    for line in shared_text("tables/cfi-texts-seen.tsv").lines() {
        if let [group, "2015", place, _, letter, _] = line.split('\t').collect::<Vec<_>>()[..] {
            real.insert((
                String::new(),
                "ClassificationType",
                format!("{group}, letter {place} is {letter}"),
            ));
        }
    }
    // The reports hold more names than the table does, and the notes list their words.
    let notes = shared_text("rules.md");
    let (_, undefined) = notes.split_once("### 6.6").unwrap();
    let quoted = undefined
        .split("\n## ")
        .next()
        .unwrap()
        .split('`')
        .skip(1)
        .step_by(2);
    real.extend(quoted.map(|words| ("Other".into(), "ShortName", words.into())));
    real
}

/// Whether the two words are backed one by one: by real names, or by a definition.
fn is_stated(product: &str, (class, field, pair): &Piece, real: &BTreeSet<Piece>) -> bool {
    let mut words = pair.split(' ').filter(|word| !word.starts_with('<'));
    let reported = real
        .iter()
        .filter(|known| known.0 == *class && known.1 == *field);
    let is_reported = |word| {
        reported
            .clone()
            .any(|known| known.2.split(' ').any(|own| own == word))
    };
    if !NAMES.contains(field) {
        return false;
    } else if WORD_BY_WORD
        .iter()
        .any(|family| product.starts_with(family))
        && words.clone().all(is_reported)
    {
        return true;
    }
    let definition = DEFINED
        .iter()
        .find(|(family, _)| product.starts_with(family));
    definition.is_some_and(|(_, file)| {
        let text = shared_text(&format!("definitions/{file}"));
        words.all(|word| {
            text.split(|c: char| !c.is_alphanumeric())
                .any(|own| own == word)
        })
    })
}

pub fn request_template(product: &ProductInfo) -> Value {
    let level = if product.name().ends_with(".UPI") {
        "UPI"
    } else {
        "ISIN"
    };
    let name = format!("Request.{}.json", product.name());
    let files = files_under(&shared("dsb/2026-07").join(level));
    inlined_template(files.iter().find(|file| file.ends_with(&name)).unwrap())
}

/// The pieces of each name that is given as sure, and of each code that is given as confirmed.
fn claims(product: &ProductInfo, template: &Value) -> BTreeSet<Piece> {
    let (mut sampler, mut claims) = (Sampler::seeded(product.name()), BTreeSet::new());
    let sure = NAMES.map(|field| (field, Evidence::Documented));
    let confirmed = LETTER_WORDS
        .into_iter()
        .chain(["ClassificationType"])
        .map(|field| (field, Evidence::Confirmed));
    let mut fields: Vec<_> = confirmed.chain(sure).collect();
    fields.retain(|(field, least)| {
        product
            .evidence(field)
            .is_some_and(|best| best.is_at_least(*least))
    });
    let mut patience = if fields.is_empty() { 0 } else { PATIENCE };
    while patience > 0 {
        patience -= 1;
        let request = sampler.sample(template, "").to_string();
        let Ok(derived) = CATALOGUE.derive(&request, &NoReferenceData) else {
            continue;
        };
        let (known, record) = (claims.len(), record_of(&derived));
        for &(field, least) in &fields {
            if derived
                .evidence(field)
                .is_some_and(|evidence| evidence.is_at_least(least))
            {
                claims.extend(pieces(
                    class_of(product),
                    field,
                    derived.text(field).unwrap(),
                    &record,
                ));
            }
        }
        if claims.len() > known {
            patience = PATIENCE;
        }
    }
    claims
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn every_sure_word_and_confirmed_letter_is_backed() {
    let real = real_pieces();
    let (mut unbacked, mut count) = (BTreeMap::<_, Vec<_>>::new(), 0);
    for product in CATALOGUE.products() {
        for claim in claims(product, &request_template(product)) {
            count += 1;
            if !real.contains(&claim) && !is_stated(product.name(), &claim, &real) {
                unbacked
                    .entry((product.name(), claim.1))
                    .or_default()
                    .push(claim.2);
            }
        }
    }
    let describe =
        |((product, field), pieces)| format!("{product}: nothing backs {pieces:?} in {field}");
    assert_none(&Vec::from_iter(unbacked.into_iter().map(describe)));
    assert!(count > 1000, "only {count} claims");
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn one_product_has_sure_and_unsure_branches() {
    let portfolio = "Equity.Swap.Portfolio_Swap_Single_Name.ISIN";
    let multi_exotic = "Commodities.Swap.Multi_Exotic_Swap.UPI";
    for (product, field, attribute, sure, unsure) in [
        (
            "Equity.Option.Single_Name.ISIN",
            "ShortName",
            "OptionType",
            "PUTO",
            "OPTL",
        ),
        (
            portfolio,
            "ShortName",
            "ReturnorPayoutTrigger",
            "Total Return",
            "Dividend",
        ),
        (
            portfolio,
            "ShortName",
            "ReturnorPayoutTrigger",
            "Price",
            "Variance",
        ),
        (
            multi_exotic,
            "ClassificationType",
            "BaseProduct",
            "AGRI",
            "METL",
        ),
        (
            multi_exotic,
            "UnderlyingAssetType",
            "BaseProduct",
            "INFL",
            "OEST",
        ),
    ] {
        let evidence = |value| {
            let request = example(product, json!({attribute: value})).to_string();
            let derived = CATALOGUE.derive(&request, &NoReferenceData).unwrap();
            derived.evidence(field).unwrap()
        };
        assert!(evidence(sure).is_at_least(Evidence::Documented), "{sure}");
        assert_eq!(evidence(unsure), Evidence::Provisional, "{unsure}");
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn multiple_indices_is_a_guess_wherever_it_stands() {
    let indices = json!({"UnderlyingInstrumentIndexProp": ["40076-ONE", "40076-TWO"]});
    let request = example("Equity.Option.Basket.ISIN", json!({"Underlying": indices}));
    let product = CATALOGUE
        .derive(&request.to_string(), &NoReferenceData)
        .unwrap();
    for field in ["FullName", "ISOUnderlyingInstrumentIndex"] {
        assert!(product.text(field).unwrap().contains("Multiple Indices"));
        assert_eq!(product.evidence(field), Some(Evidence::Provisional));
    }
}
