//! Names as sets of words, to tell how alike a desk's name and a template's are.

use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

pub type Words = BTreeSet<String>;

static ABBREVIATIONS: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    let lines = include_str!("../../mappings/abbreviations.txt").lines();
    lines
        .filter(|line| !line.starts_with('#'))
        .filter_map(|line| line.split_once(' '))
        .collect()
});

/// In lower case. A capital after a small letter starts a word.
pub fn words(name: &str) -> Words {
    let (mut spaced, mut last) = (String::new(), ' ');
    for c in name.chars() {
        if c.is_uppercase() && last.is_lowercase() {
            spaced.push(' ');
        }
        spaced.extend(c.to_lowercase());
        last = c;
    }
    let words = spaced.split(|c: char| !c.is_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

/// The words of a desk's name, with its abbreviations written out.
pub fn in_full(name: &str) -> Words {
    if let Some(full) = ABBREVIATIONS.get(upi_standards::text::squash(name).as_str()) {
        return words(full);
    }
    let written_out = |word: String| {
        ABBREVIATIONS
            .get(word.as_str())
            .map_or([word].into(), |full| words(full))
    };
    words(name).into_iter().flat_map(written_out).collect()
}
