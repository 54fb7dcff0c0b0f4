//! Rust names for things in templates. Any text gives a valid identifier.

use std::cell::RefCell;
use std::collections::HashMap;

use heck::{ToSnakeCase, ToUpperCamelCase};
use upi_standards::text::{squash, stable_hash};

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false final \
    fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct super trait \
    true try type typeof unsafe unsized use virtual where while yield";

/// A capital at the end of a word, as in `YoY`, starts no new one.
fn ascii_words(text: &str) -> String {
    let word = |word: &str| match word.as_bytes() {
        [.., b'a'..=b'z', last] => format!(
            "{}{}",
            &word[..word.len() - 1],
            char::from(last.to_ascii_lowercase())
        ),
        _ => word.into(),
    };
    text.split(|c: char| !c.is_ascii_alphanumeric())
        .map(word)
        .collect::<Vec<_>>()
        .join(" ")
}

/// The name of each text so far. The templates repeat a few hundred texts many thousands of times.
#[derive(Default)]
struct Known(RefCell<HashMap<String, String>>);

impl Known {
    fn name(&self, text: &str, make: fn(&str) -> String) -> String {
        let mut known = self.0.borrow_mut();
        match known.get(text) {
            Some(name) => name.clone(),
            None => known.entry(text.into()).or_insert(make(text)).clone(),
        }
    }
}

/// A field, function or module.
pub(crate) fn snake(text: &str) -> String {
    thread_local!(static KNOWN: Known = Known::default());
    KNOWN.with(|known| known.name(text, in_snake_case))
}

/// A type or variant. A code in square brackets at the end, as in `Energy[NRGY]`, is dropped.
pub(crate) fn camel(text: &str) -> String {
    thread_local!(static KNOWN: Known = Known::default());
    KNOWN.with(|known| known.name(text, in_camel_case))
}

fn in_snake_case(text: &str) -> String {
    match ascii_words(text).to_snake_case() {
        name if name.is_empty() => "value".into(),
        name if name.starts_with(|c: char| c.is_ascii_digit()) => format!("n{name}"),
        name if KEYWORDS.split(' ').any(|keyword| keyword == name) => name + "_",
        name => name,
    }
}

fn in_camel_case(text: &str) -> String {
    let words = text
        .strip_suffix(']')
        .and_then(|rest| rest.rsplit_once('['))
        .map_or(text, |(words, _)| words);
    match ascii_words(words).to_upper_camel_case() {
        name if name.is_empty() => "Empty".into(),
        name if name.starts_with(|c: char| c.is_ascii_digit()) || name == "Self" => {
            format!("Value{name}")
        }
        name => name,
    }
}

/// The title when it spells the key with better word breaks, as it does for `PlaceofSettlement`.
pub(crate) fn words_of<'a>(key: &'a str, title: &'a str) -> &'a str {
    if squash(key) == squash(title) {
        title
    } else {
        key
    }
}

/// A code set's constant. It depends on the value alone, so no other value can ever rename it:
/// case is kept, a hyphen is `_`, a space is `__`, and any other punctuation adds a digest.
pub(crate) fn constant(value: &str) -> String {
    let words: Vec<_> = value.split(|c: char| !c.is_ascii_alphanumeric()).collect();
    let plain = words.iter().all(|word| !word.is_empty())
        && value
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '-' || c == ' ');
    let taken = matches!(value, "ALL" | "CODES" | "SCHEMA" | "MAX-LEN" | "Self")
        || !value.contains(|c: char| c.is_ascii_uppercase() || c.is_ascii_digit());
    let name = match (plain, taken) {
        (true, false) => value.replace('-', "_").replace(' ', "__"),
        (true, true) => value.replace('-', "_").replace(' ', "__") + "_",
        (false, _) => {
            let words: Vec<_> = words.into_iter().filter(|word| !word.is_empty()).collect();
            format!(
                "{}_{:04x}",
                words.join("_"),
                stable_hash(value) >> 20 & 0xffff
            )
        }
    };
    if name.starts_with(|c: char| c.is_ascii_digit()) {
        format!("_{name}")
    } else {
        name
    }
}

/// Gives each name that stands twice a digest of its own value, so that order does not matter.
pub(crate) fn distinct(names: Vec<String>, values: &[&str], separator: &str) -> Vec<String> {
    let mut counts = HashMap::<&str, usize>::new();
    names
        .iter()
        .for_each(|name| *counts.entry(name).or_default() += 1);
    let unique = |(name, value): (&String, &&str)| match counts[name.as_str()] {
        1 => name.clone(),
        _ => format!(
            "{}{separator}{:08x}",
            name.trim_end_matches('_'),
            stable_hash(value) >> 16 & 0xffff_ffff
        ),
    };
    names.iter().zip(values).map(unique).collect()
}

/// `name`, or else with the first number after it that makes it free.
pub(crate) fn unused(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..usize::MAX).map(|number| {
        format!(
            "{}{}{number}",
            name.trim_end_matches('_'),
            if name.starts_with(char::is_lowercase) {
                "_"
            } else {
                ""
            }
        )
    });
    std::iter::once(name.to_owned())
        .chain(numbered)
        .find(|name| !is_taken(name))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_read_as_a_person_would_write_them() {
        assert_eq!(
            snake(words_of("PlaceofSettlement", "Place of Settlement")),
            "place_of_settlement"
        );
        assert_eq!(snake(words_of("UseCase", "Product")), "use_case");
        assert_eq!(snake("Inflation_Basis_YoY"), "inflation_basis_yoy");
        assert_eq!(snake("Type"), "type_");
        assert_eq!(camel("Energy[NRGY]"), "Energy");
        assert_eq!(camel("3 month"), "Value3Month");
    }

    #[test]
    fn constants_tell_case_and_punctuation_apart() {
        let names = [
            "A-OIS-COMPOUND",
            "A-OIS-Compound",
            "A-OIS Compound",
            "A.OIS.Compound",
            "A/OIS/Compound",
        ]
        .map(constant);
        assert_eq!(
            names[..3],
            ["A_OIS_COMPOUND", "A_OIS_Compound", "A_OIS__Compound"]
        );
        assert_eq!(
            names
                .iter()
                .collect::<std::collections::BTreeSet<_>>()
                .len(),
            5
        );
        assert_eq!(constant("ALL"), "ALL_");
    }
}
