//! A rule may claim `confirmed` only where a real record or name backs it.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use upi_core::{CATALOGUE, Derivation, Evidence, Outcome, ProductInfo};
use upi_tests::files::{shared, shared_text};
use upi_tests::{isin, product_of, record, request};

use crate::real_records::{cases, records, verified};
use crate::{REAL_RECORDS, assert_none, library};

type Backed = BTreeSet<(String, String)>;

fn backed_by_records(backed: &mut Backed) {
    for case in cases() {
        let fields = leaves(&case["expect"]["Derived"], "");
        backed.extend(
            fields
                .into_iter()
                .map(|field| (product_of(&case["request"]), field)),
        );
    }
    for record in records() {
        let verification = verified(&record);
        let agreeing = verification
            .fields
            .into_iter()
            .filter(|field| field.outcome == Outcome::Agrees);
        backed.extend(agreeing.map(|field| (product_of(&record), field.field)));
    }
}

fn leaves(value: &Value, path: &str) -> Vec<String> {
    match value.as_object() {
        Some(members) => members
            .iter()
            .flat_map(|(key, member)| leaves(member, &format!("{path}/{key}")))
            .collect(),
        None => vec![path.trim_start_matches('/').into()],
    }
}

/// The words of a CFI letter, as a request's enum spells them.
fn spelled(letter: &upi_core::CfiLetter, values: &[&'static str]) -> Option<&'static str> {
    let words = letter.meaning?.to_lowercase();
    let common = |value: &str| {
        value
            .to_lowercase()
            .chars()
            .zip(words.chars())
            .take_while(|(first, second)| first == second)
            .count()
    };
    values
        .iter()
        .copied()
        .filter(|value| common(value) >= 4.min(value.len()))
        .min_by_key(|value| (std::cmp::Reverse(common(value)), value.len()))
}

/// A request worked back from a FIRDS row: from its columns, the words of its full name and its CFI letters.
fn worked_back(product: &ProductInfo, row: &csv::StringRecord) -> Value {
    let (words, letters): (Vec<_>, _) = (
        row[1].split(' ').collect(),
        row[3].parse::<upi_core::Cfi>().unwrap().letters(),
    );
    let mut attributes =
        serde_json::from_str::<Value>(product.example()).unwrap()["Attributes"].take();
    let isins: Vec<_> = if row[1].contains("Multiple ISINs") {
        vec![isin("US", 1), isin("US", 2)]
    } else {
        words
            .iter()
            .filter(|word| word.parse::<upi_core::Isin>().is_ok())
            .map(|word| (*word).into())
            .collect()
    };
    let mut currencies = words
        .iter()
        .flat_map(|word| {
            if word.len() == 6 && word.is_ascii() {
                vec![&word[..3], &word[3..]]
            } else {
                vec![*word]
            }
        })
        .filter(|word| word.parse::<upi_core::codes::Currency>().is_ok());
    let terms: Vec<_> = words
        .windows(2)
        .filter(|pair| ["DAYS", "WEEK", "MNTH", "YEAR"].contains(&pair[1]))
        .collect();
    let (first, second) = (currencies.next(), currencies.next());
    for field in product.request.member("Attributes").unwrap().fields() {
        let listed = if let upi_core::__rt::Schema::Codes(codes) = field.schema {
            codes.values
        } else {
            &[]
        };
        let term = |term: Option<&&[&str]>| {
            term.map(|term| {
                if field.key.ends_with("Value") {
                    json!(term[0].parse::<i64>().unwrap())
                } else {
                    json!(term[1])
                }
            })
        };
        let value = match field.key {
            "NotionalCurrency" => Some(json!(first.unwrap_or(&row[4]))),
            "OtherNotionalCurrency" => second.map(|code| json!(code)),
            "ExpiryDate" => words
                .last()
                .map(|date| json!(format!("{}-{}-{}", &date[..4], &date[4..6], &date[6..]))),
            "DeliveryType" => Some(json!(match letters[5].letter {
                'C' | 'N' => "CASH",
                'P' => "PHYS",
                _ => "OPTL",
            })),
            "OptionType" | "OptionExerciseStyle" => "ABCDEFGHI".find(letters[3].letter).map(|at| {
                json!(if field.key == "OptionType" {
                    ["CALL", "PUTO", "OPTL"][at / 3]
                } else {
                    ["EURO", "AMER", "BERM"][at % 3]
                })
            }),
            "DebtSeniority" => Some(json!(if row[2].contains(" Sub ") {
                "SBOD"
            } else {
                "SNDB"
            })),
            "UnderlyingAssetType" => spelled(&letters[2], listed).map(|value| json!(value)),
            "NotionalSchedule" | "ReturnorPayoutTrigger" | "ValuationMethodorTrigger" => spelled(
                &letters[if letters[0].letter == 'S' { 3 } else { 4 }],
                listed,
            )
            .map(|value| json!(value)),
            "TermofContractValue" | "TermofContractUnit" => term(terms.first()),
            key if key.contains("Term") => term(terms.last()),
            "ReferenceRate" | "UnderlyingInstrumentIndex" => listed
                .iter()
                .filter(|rate| row[1].contains(**rate))
                .max_by_key(|rate| rate.len())
                .map(|rate| json!(rate)),
            "BaseProduct" => {
                Some(json!({words[2]: {words[3]: {"AdditionalSubProduct": words[4]}}}))
            }
            "UnderlyingInstrumentISIN" => Some(json!(isins[0])),
            "Underlying" => {
                let spellings = [
                    json!({"UnderlyingInstrumentISIN": isins}),
                    json!({"UnderlyingInstrumentISIN": isins.first()}),
                    json!({"InstrumentISIN": isins.first()}),
                    json!({"UnderlyingInstrumentISIN": isin("US", 1), "DebtSeniority": "SNDB"}),
                ];
                spellings.into_iter().find(|spelling| {
                    CATALOGUE
                        .validate(
                            &upi_tests::with(
                                serde_json::from_str(product.example()).unwrap(),
                                json!({"Underlying": spelling}),
                            )
                            .to_string(),
                        )
                        .is_ok()
                })
            }
            _ => None,
        };
        value
            .into_iter()
            .for_each(|value| attributes[field.key] = value);
    }
    if product.name().starts_with("Foreign_Exchange.Swap") || product.name().contains("Swaption") {
        attributes["underlier"] = json!({"NotionalCurrency": first, "OtherNotionalCurrency": second, "ExpiryDate": row[5], "UnderlyingAssetType": if letters[1].letter == 'R' { "Fixed - Floating" } else { "Index" }});
    }
    request(product.name(), attributes)
}

pub fn derive_row(product: &ProductInfo, row: &csv::StringRecord) -> Option<Derivation> {
    let mut request = worked_back(product, row);
    let underlier = request["Attributes"]
        .as_object_mut()
        .unwrap()
        .remove("underlier");
    let kind = match product.name().split('.').collect::<Vec<_>>()[..] {
        [_, _, "FX_Swap", _] => "Foreign_Exchange.Forward.Forward".into(),
        [_, "Swap", ..] => "Foreign_Exchange.Forward.NDF".into(),
        ref parts => format!("{}.Swap.Any", parts[0]),
    };
    let codes = [
        "InstrumentISINNearLeg",
        "InstrumentISINFarLeg",
        "UnderlyingInstrumentISIN",
    ]
    .into_iter()
    .filter_map(|key| request["Attributes"][key].as_str());
    let underliers: Vec<_> = codes
        .filter_map(|code| {
            Some(record(
                &format!("{kind}.InstRefDataReporting"),
                code,
                underlier.clone()?,
                json!({}),
            ))
        })
        .collect();
    CATALOGUE
        .derive(&request.to_string(), &library(&underliers))
        .ok()
}

pub fn firds_rows() -> impl Iterator<Item = csv::StringRecord> {
    let table = csv::Reader::from_path(shared("tables/firds-names.csv")).unwrap();
    table.into_records().map(Result::unwrap)
}

/// `None` for total return on a price return swap: today it has products of its own.
pub fn product_of_row(row: &csv::StringRecord) -> Option<&'static ProductInfo> {
    let words: Vec<_> = row[1].split(' ').collect();
    let use_case = match words[..3] {
        [_, "Swap", "NDS"] => "Non_Deliverable_FX_Swap",
        ["Rates", "Option", "Call" | "Put"] => "CapFloor",
        ["Foreign_Exchange", "Swap", _] => "FX_Swap",
        [_, "Forward", word] if word != "NDF" && word.len() <= 4 => "Forward",
        _ => words[2],
    };
    let name = format!("{}.{}.{use_case}.InstRefDataReporting", words[0], words[1]);
    let has_moved = words[2].starts_with("Price_Return") && row[2].contains("Tot Rtn");
    (!has_moved).then(|| CATALOGUE.product(&name).unwrap())
}

/// Gives the FIRDS rows whose product is known, and whose short name or code we do not reproduce.
fn backed_by_firds(backed: &mut Backed) -> Vec<String> {
    let mut unmatched = Vec::new();
    for row in firds_rows() {
        let Some(product) = product_of_row(&row) else {
            continue;
        };
        let derived = derive_row(product, &row);
        let fits = |field, column: usize| {
            derived
                .as_ref()
                .is_some_and(|derived| derived.text(field) == Some(&row[column]))
        };
        backed.extend(
            [("FullName", 1), ("ShortName", 2), ("ClassificationType", 3)]
                .into_iter()
                .filter(|(field, column)| fits(field, *column))
                .map(|(field, _)| (product.name().into(), field.into())),
        );
        unmatched.extend(
            (!fits("ShortName", 2) || !fits("ClassificationType", 3))
                .then(|| format!("{row:?} gives {derived:?}")),
        );
    }
    unmatched
}

fn backed_by_reported_names(backed: &mut Backed) {
    let names = shared_text("tables/credit-short-names-seen.csv");
    for product in CATALOGUE
        .products()
        .iter()
        .filter(|product| product.name().starts_with("Credit.Swap"))
    {
        let name = CATALOGUE
            .derive(&product.example().replace("JUND", "SNDB"), &*REAL_RECORDS)
            .unwrap()
            .short_name()
            .known();
        backed.extend(
            name.filter(|name| names.contains(&format!("\n{name},")))
                .map(|_| (product.name().into(), "ShortName".into())),
        );
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn every_confirmed_rule_reproduces_something_real() {
    let mut backed = Backed::new();
    backed_by_records(&mut backed);
    backed_by_reported_names(&mut backed);
    let unmatched = backed_by_firds(&mut backed);
    let claims = CATALOGUE.products().iter().flat_map(|product| {
        let rules = product.records.last().unwrap().rules.unwrap();
        let fields = rules
            .derived
            .iter()
            .copied()
            .chain([("CFI", rules.cfi_2021)]);
        let confirmed = fields.filter(|(_, evidence)| *evidence == Evidence::Confirmed);
        confirmed.map(|(field, _)| (product.name().to_owned(), field.to_owned()))
    });
    let unbacked: Vec<_> = claims
        .filter(|claim| !backed.contains(claim))
        .map(|(product, field)| format!("{product}: nothing backs {field}"))
        .collect();
    // A venue reported this option with a swap's short name and code.
    let unmatched: Vec<_> = unmatched
        .into_iter()
        .filter(|row| !(row.contains("Equity Option Single_Name") && row.contains("SEMM")))
        .collect();
    assert_none(&[unbacked, unmatched].concat());
}
