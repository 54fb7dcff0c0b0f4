//! Headings, and how to tell a row of them from a row of values.

use anyhow::{Result, ensure};
use upi_standards::HEADER_KEYS;
use upi_standards::text::{did_you_mean, squash};

use super::options::BuiltIn;
use crate::read::Cells;
use crate::vocabulary::terms::{Term, Vocabulary};

const SECTIONS: [&str; 5] = ["Header", "Attributes", "Derived", "Identifier", "ISIN"];
const SEPARATORS: [char; 6] = ['_', '.', '/', ' ', '[', ']'];
/// The most parts in a heading that is a path, and in any other.
const PATH_LIMIT: usize = 60;
const WORD_LIMIT: usize = 1000;
/// The squashed names of the header's four values. `Product` is the DSB's title for `UseCase`.
const HEADER_NAMES: [(&str, usize); 5] = [
    ("assetclass", 0),
    ("instrumenttype", 1),
    ("usecase", 2),
    ("product", 2),
    ("level", 3),
];

pub struct Heading {
    /// As the sheet has it.
    pub text: String,
    /// The name that it is read by, in words. Empty if it is not to be read.
    pub words: Vec<String>,
    pub squashed: String,
    /// The section that it starts with, as in `Attributes_NotionalCurrency`.
    pub section: Option<&'static str>,
    /// Whether `--column` gave the name.
    pub is_told: bool,
    pub term: Option<&'static Term>,
    /// Whether it is written as a path, and not in words such as `ISIN Type`.
    pub is_path: bool,
    /// Whether it is a path or a name, and does not merely end in one, as `Old DeliveryType` does.
    pub is_whole_name: bool,
}

fn section_of(name: &str) -> Option<&'static str> {
    let (first, rest) = name.split_once(['_', '.', '/', ' '])?;
    SECTIONS
        .into_iter()
        .find(|section| section.eq_ignore_ascii_case(first))
        .filter(|_| !rest.trim().is_empty())
}

fn is_path(name: &str) -> bool {
    section_of(name).is_some() && name.contains(['_', '.', '/'])
}

fn without_number(name: &str) -> &str {
    name.trim_end_matches(|c: char| c.is_ascii_digit() || SEPARATORS.contains(&c))
}

/// What the name, or else its last word, is called in some template. A number at its end does not count.
fn term_of(vocabulary: &'static Vocabulary, name: &str) -> Option<&'static Term> {
    let name = without_number(name);
    let last_word = || vocabulary.term(&squash(name.rsplit_once(SEPARATORS)?.1));
    vocabulary.term(&squash(name)).or_else(last_word)
}

/// Whether each word of the name is a key or a title of some template.
fn is_all_terms(vocabulary: &Vocabulary, name: &str) -> bool {
    let name = without_number(name);
    let is_term = |word: &str| vocabulary.term(&squash(word)).is_some();
    is_term(name) || name.split(SEPARATORS).all(is_term)
}

fn header_position(squashed: &str) -> Option<usize> {
    let name = squashed.strip_prefix("header").unwrap_or(squashed);
    HEADER_NAMES
        .iter()
        .find(|(known, _)| *known == name)
        .map(|(_, position)| *position)
}

/// Refuses an attribute of `--column` that no template has.
pub fn check_attribute(vocabulary: &'static Vocabulary, name: &str) -> Result<()> {
    let is_known = section_of(name).is_some()
        || header_position(&squash(name)).is_some()
        || term_of(vocabulary, name).is_some();
    ensure!(
        is_known,
        "no product has the attribute {name}{}",
        did_you_mean(name, vocabulary.term_names())
    );
    Ok(())
}

impl Heading {
    /// `name` is what it is read by.
    pub fn new(
        vocabulary: &'static Vocabulary,
        text: &str,
        name: &str,
        is_told: bool,
    ) -> Result<Self> {
        let (section, words) = (
            section_of(name),
            name.split(SEPARATORS).filter(|word| !word.is_empty()),
        );
        let limit = if section.is_some() {
            PATH_LIMIT
        } else {
            WORD_LIMIT
        };
        ensure!(
            words.clone().nth(limit).is_none(),
            "the heading {text:.40}… has more than the limit of {limit} parts"
        );
        let words = words.map(str::to_owned).collect();
        Ok(Self {
            text: text.into(),
            words,
            squashed: squash(name),
            section,
            is_told,
            term: term_of(vocabulary, name),
            is_path: is_path(name),
            is_whole_name: section.is_some() || is_all_terms(vocabulary, name),
        })
    }

    pub fn is(&self, name: &str) -> bool {
        self.squashed == squash(name)
    }

    /// Its position in [`HEADER_KEYS`].
    pub fn header_position(&self) -> Option<usize> {
        header_position(&self.squashed).filter(|position| *position < HEADER_KEYS.len())
    }

    /// Whether it can only mean the DSB's header, unlike a trade's own `Level` or `Product`.
    pub fn is_surely_header(&self) -> bool {
        self.section.is_some() || self.is_told || self.squashed == "usecase"
    }

    /// The path of a column that names its section, where no template explains it.
    pub fn literal_path(&self) -> Option<Vec<String>> {
        let section = self.section?;
        let rest = self
            .words
            .get(1..)?
            .join("/")
            .replace("Foreign/Exchange", "Foreign_Exchange");
        // Libraries need these of a record, whatever its product.
        let spelled = |word: &str| {
            let mut needed = [
                "UPI",
                "ISIN",
                "Status",
                "StatusReason",
                "LastUpdateDateTime",
            ]
            .into_iter();
            needed
                .find(|key| key.eq_ignore_ascii_case(word))
                .unwrap_or(word)
                .to_owned()
        };
        Some(
            [section.to_owned()]
                .into_iter()
                .chain(rest.split('/').map(spelled))
                .collect(),
        )
    }
}

/// What a cell would be as a heading.
#[derive(PartialEq)]
enum Name {
    /// By its position in the header.
    HeaderPart(usize),
    /// Squashed.
    Attribute(String),
}

fn name_in(cell: &str, flags: &BuiltIn) -> Option<Name> {
    let name = flags.attributes_in(cell).next().unwrap_or(cell);
    if name.len() < "Level".len() || name.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let squashed = squash(name);
    match header_position(&squashed) {
        Some(position) => Some(Name::HeaderPart(position)),
        None if is_path(name) || term_of(flags.vocabulary, name)?.is_telling => {
            Some(Name::Attribute(squashed))
        }
        None => None,
    }
}

pub fn is_name(cell: &str, flags: &BuiltIn) -> bool {
    name_in(cell, flags).is_some()
}

/// How much a row looks like a header.
pub struct Likeness {
    /// How many different names it has that we know, counted up to a few.
    pub known: usize,
    header_parts: [bool; 4],
}

impl Likeness {
    pub fn of(cells: &Cells, flags: &BuiltIn) -> Self {
        const ENOUGH: usize = 8;
        let (mut attributes, mut header_parts) = (Vec::new(), [false; 4]);
        for name in cells.filled().filter_map(|(_, cell)| name_in(cell, flags)) {
            match name {
                Name::HeaderPart(position) => header_parts[position] = true,
                Name::Attribute(_) if attributes.len() == ENOUGH || attributes.contains(&name) => {}
                Name::Attribute(_) => attributes.push(name),
            }
        }
        Self {
            known: attributes.len() + header_parts.iter().filter(|is_there| **is_there).count(),
            header_parts,
        }
    }

    /// As a first header, it needs an attribute and a way to know the product.
    pub fn score(&self, flags: &BuiltIn) -> usize {
        let parts = self
            .header_parts
            .iter()
            .filter(|is_there| **is_there)
            .count();
        let names_product = parts >= 3 && self.header_parts[2];
        let has_attribute = self.known > parts;
        if names_product || (has_attribute && flags.product.is_some()) {
            self.known
        } else {
            0
        }
    }
}
