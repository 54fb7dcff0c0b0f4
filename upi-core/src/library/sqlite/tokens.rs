//! What a record can be searched by. Files hold these tokens, so they must never change.

use std::collections::HashMap;
use std::fmt::Write;

use foldhash::fast::RandomState;
use upi_standards::text::{squash, stable_hash};

use crate::json::{Item, Node, Tape};
use crate::lookup::{LookupError, StoredRecord};

/// How many paths a [`Tokeniser`] remembers.
const PATH_LIMIT: usize = 10_000;
/// In `terms`, the key under which the products' names stand.
pub const PRODUCT: &str = "/";

/// Stands for one key with one value, which is in lower case.
pub fn term_hash(key: &str, value: &str) -> u64 {
    with_value(stable_hash(key), value)
}

fn with_value(key_hash: u64, value: &str) -> u64 {
    key_hash.rotate_left(29) ^ stable_hash(value)
}

/// Appends that hash, and gives it. No word starts as its token does.
pub fn append_token(key: &str, value: &str, out: &mut String) -> u64 {
    append_by_key_hash(stable_hash(key), value, out)
}

fn append_by_key_hash(key_hash: u64, value: &str, out: &mut String) -> u64 {
    let hash = with_value(key_hash, value);
    write!(out, "\u{b7}{hash:x}").map_or(hash, |()| hash)
}

/// Runs of letters and digits.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
}

pub fn last_key(path: &str) -> String {
    squash(path.rsplit('/').next().unwrap_or(path))
}

/// Whether `terms` lists the values at this path. Codes, times and full names differ from record to record.
pub fn is_listed(path: &str) -> bool {
    path.starts_with("Attributes/")
        || path.starts_with("Header/")
        || ["/ClassificationType", "/UnderlierName", "/Status"]
            .iter()
            .any(|key| path.ends_with(key))
}

/// The `CFI` list spells the code out at great length.
pub fn is_indexed(path: &str) -> bool {
    path != "Derived/CFI"
}

pub fn has_words(path: &str) -> bool {
    is_indexed(path) && !path.ends_with("/LastUpdateDateTime") && path != "TemplateVersion"
}

/// Visits each value in lower case, and each item of a list on its own.
pub fn values(record: Node<'_>, visit: &mut dyn FnMut(&str, &str)) {
    let mut lower_case = String::with_capacity(64);
    record.leaves('/', &mut |path, value| {
        let mut one = |value: Node<'_>| {
            lower_case.clear();
            match value.text() {
                Some(text) => lower_case.push_str(text),
                None => value.print(&mut lower_case),
            }
            if lower_case.is_ascii() {
                lower_case.make_ascii_lowercase();
            } else {
                lower_case = lower_case.to_lowercase();
            }
            visit(path, &lower_case);
        };
        if matches!(value.item(), Some(Item::Array)) {
            value.children().for_each(one)
        } else {
            one(value)
        }
    });
}

/// What the index holds about one record.
pub struct IndexRow {
    pub key_hash: i64,
    /// Its row of `search`.
    pub tokens: String,
    /// A hash of each path and each term that it adds to `paths` and `terms`.
    pub vocabulary: Vec<u64>,
    /// Its rows of `names`: an identifier and a name.
    pub names: Vec<(String, String)>,
}

/// How the values at one path are indexed.
#[derive(Clone, Copy)]
struct Treatment {
    path_hash: u64,
    /// `None` if they get no token.
    key_hash: Option<u64>,
    is_listed: bool,
    has_words: bool,
}

/// Makes entries. It needs no connection, so it can work beside the thread that writes.
#[derive(Default)]
pub struct Tokeniser {
    paths: HashMap<String, Treatment, RandomState>,
}

impl Tokeniser {
    fn treatment(&mut self, path: &str) -> Treatment {
        if let Some(known) = self.paths.get(path) {
            return *known;
        }
        let treatment = Treatment {
            path_hash: stable_hash(path),
            key_hash: is_indexed(path).then(|| stable_hash(&last_key(path))),
            is_listed: is_listed(path),
            has_words: has_words(path),
        };
        if self.paths.len() < PATH_LIMIT {
            self.paths.insert(path.into(), treatment);
        }
        treatment
    }

    pub fn entry(&mut self, record: &StoredRecord) -> Result<IndexRow, LookupError> {
        let mut tape = Tape::default();
        tape.parse(record.json())?;
        let mut tokens = String::with_capacity(1000);
        let mut vocabulary = Vec::with_capacity(48);
        let product = record.product().to_lowercase();
        vocabulary.push(append_token(PRODUCT, &product, &mut tokens));
        values(tape.root(), &mut |path, value| {
            let treatment = self.treatment(path);
            vocabulary.push(treatment.path_hash);
            if let Some(key_hash) = treatment.key_hash {
                // The token also keeps a phrase from running over two values.
                tokens.push(' ');
                let term = append_by_key_hash(key_hash, value, &mut tokens);
                vocabulary.extend(treatment.is_listed.then_some(term));
            }
            if treatment.has_words {
                for word in words(value) {
                    tokens.push(' ');
                    tokens.push_str(word);
                }
            }
        });
        Ok(IndexRow {
            key_hash: record.key().digest().cast_signed(),
            tokens,
            vocabulary,
            names: record.names_in(tape.root()),
        })
    }
}
