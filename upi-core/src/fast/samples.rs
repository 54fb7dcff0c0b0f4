//! Documents to hold the quick paths against the plain ones.

use crate::CATALOGUE;
use crate::product_info::ProductInfo;

/// Enough to break any token, or to turn it into another.
const EDITS: [&str; 12] = ["", " ", "\"", "\\", ",", "{", "}", "0", "-", ".", "é", "\n"];

/// About six products, however many the build has.
pub(super) fn products() -> impl Iterator<Item = &'static ProductInfo> {
    let all = CATALOGUE.products().iter().copied();
    all.step_by(CATALOGUE.products().len().div_ceil(6))
}

/// The text itself, and then the text with each character in turn replaced by each edit.
pub(super) fn near(text: &str) -> Vec<String> {
    let mut all = vec![text.to_owned()];
    for (start, character) in text.char_indices() {
        let (before, after) = (&text[..start], &text[start + character.len_utf8()..]);
        all.extend(EDITS.map(|edit| format!("{before}{edit}{after}")));
    }
    all
}
