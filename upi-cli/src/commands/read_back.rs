//! `explain` for a short name or a CFI code: the products that could have given it.

use indexmap::IndexMap;
use serde::Serialize;
use upi_core::{Candidate, Evidence};
use upi_standards::HEADER_KEYS;

#[derive(Serialize)]
#[serde(rename_all = "PascalCase")]
struct Line<'a> {
    header: IndexMap<&'a str, &'a str>,
    attributes: IndexMap<&'a str, &'a str>,
    one_of: IndexMap<&'a str, &'a [String]>,
    evidence: String,
}

pub fn json_line(candidate: &Candidate) -> serde_json::Result<String> {
    serde_json::to_string(&Line {
        header: HEADER_KEYS
            .into_iter()
            .zip(candidate.product().name().split('.'))
            .collect(),
        attributes: candidate.fixed().collect(),
        one_of: candidate.narrowed().collect(),
        evidence: candidate.evidence().to_string(),
    })
}

/// What to say of a candidate that rests on a guess.
pub fn caveat(candidate: &Candidate) -> Option<&'static str> {
    match candidate.evidence() {
        Evidence::Provisional => Some("by a provisional rule"),
        Evidence::Unresolved => Some("it cannot be ruled out, since its rule is not known in full"),
        _ => None,
    }
}

/// Each attribute that is fixed or narrowed, with its values in words.
pub fn attributes(candidate: &Candidate) -> Vec<(&'static str, String)> {
    let fixed = candidate
        .fixed()
        .map(|(key, value)| (key, value.to_owned()));
    let narrowed = candidate
        .narrowed()
        .map(|(key, values)| (key, format!("one of {}", values.join(", "))));
    fixed.chain(narrowed).collect()
}

pub fn in_words(candidate: &Candidate) -> String {
    let caveat = caveat(candidate).map(|caveat| format!(" ({caveat})"));
    let mut text = format!(
        "{}{}",
        candidate.product().name(),
        caveat.unwrap_or_default()
    );
    for (key, values) in attributes(candidate) {
        text += &format!("\n  {key}: {values}");
    }
    text
}
