//! Checks the table of the DSB's words for CFI letters.

use upi_standards::cfi::{Edition, place_at, refusal};

use super::Layers;
use crate::problem::Problem;

/// The table's name. A key is an edition or `*`, a category and group, a place from 1, and a letter.
pub(crate) const CFI_TEXTS: &str = "cfi_text";

fn complaint(key: &str) -> Option<String> {
    let malformed = || Some("write a key such as `2021,SR,6,D`, with `*` for both editions".into());
    let [year, start, place, letter] = key.split(',').collect::<Vec<_>>()[..] else {
        return malformed();
    };
    let (&[category, group], Ok(place @ 1..=6), Ok(letter)) = (
        &start.chars().collect::<Vec<_>>()[..],
        place.parse::<usize>(),
        letter.parse(),
    ) else {
        return malformed();
    };
    let editions = [Edition::Of2015, Edition::Of2021]
        .into_iter()
        .filter(|edition| year == "*" || year == edition.year());
    let editions: Vec<_> = editions.collect();
    if editions.is_empty() || place_at(Edition::Of2015, category, group, 2).is_none() {
        return malformed();
    }
    editions
        .into_iter()
        .find_map(|edition| refusal(edition, category, group, place - 1, letter))
}

pub(super) fn problems(layers: &Layers) -> Vec<Problem> {
    let keys = layers
        .iter()
        .flat_map(|(entry, place)| entry.rows.keys().map(move |key| (key, place)));
    keys.filter_map(|(key, place)| Some(place.child("rows").child(key).problem(complaint(key)?)))
        .collect()
}
