//! Headings, and how to tell a row of them from a row of values.

use anyhow::{Result, ensure};
use upi_standards::HEADER_KEYS;
use upi_standards::text::{did_you_mean, squash};

use super::vocabulary::{self, Term};
use super::{Cells, Reading};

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
    pub term: Option<Term>,
}

fn section_of(name: &str) -> Option<&'static str> {
    let (first, rest) = name.split_once(['_', '.', '/', ' '])?;
    SECTIONS
        .into_iter()
        .find(|section| section.eq_ignore_ascii_case(first))
        .filter(|_| !rest.trim().is_empty())
}

/// What the name, or else its last word, is called in some template. A number at its end does not count.
fn term_of(name: &str) -> Option<Term> {
    let name = name.trim_end_matches(|c: char| c.is_ascii_digit() || SEPARATORS.contains(&c));
    let last_word = || vocabulary::term(&squash(name.rsplit_once(SEPARATORS)?.1));
    vocabulary::term(&squash(name)).or_else(last_word)
}

fn header_position(squashed: &str) -> Option<usize> {
    let name = squashed.strip_prefix("header").unwrap_or(squashed);
    HEADER_NAMES
        .iter()
        .find(|(known, _)| *known == name)
        .map(|(_, position)| *position)
}

/// Refuses an attribute of `--column` that no template has.
pub fn check_attribute(name: &str) -> Result<()> {
    let is_known = section_of(name).is_some()
        || header_position(&squash(name)).is_some()
        || term_of(name).is_some();
    ensure!(
        is_known,
        "no product has the attribute {name}{}",
        did_you_mean(name, vocabulary::names())
    );
    Ok(())
}

impl Heading {
    pub fn new(text: &str, reading: &Reading) -> Result<Self> {
        let told = reading.attribute_in(text);
        let name = if reading.keeps(text) {
            ""
        } else {
            told.unwrap_or(text)
        };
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
            is_told: told.is_some(),
            term: term_of(name),
        })
    }

    pub fn is(&self, name: &str) -> bool {
        self.squashed == squash(name)
    }

    /// pandas and R write their row numbers under these.
    pub fn is_unnamed(&self) -> bool {
        self.text.is_empty() || self.text.starts_with("Unnamed: ")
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

/// How much a row looks like a header.
#[derive(Clone, Copy, Default)]
pub struct Likeness {
    /// How many different names it has that we know, counted up to a few.
    pub known: usize,
    pub names_product: bool,
}

impl Likeness {
    /// `is_list` tells the columns whose values are names of fields.
    pub fn of(cells: &Cells, reading: &Reading, is_list: impl Fn(usize) -> bool) -> Self {
        const ENOUGH: usize = 8;
        let (mut known, mut names_product) = (Vec::new(), reading.product.is_some());
        for (column, cell) in cells.filled() {
            let name = reading.attribute_in(cell).unwrap_or(cell);
            if name.len() < "Level".len()
                || name.starts_with(|c: char| c.is_ascii_digit())
                || is_list(column)
            {
                continue;
            }
            let squashed = squash(name);
            let position = header_position(&squashed);
            names_product |= position == Some(2);
            let is_path = section_of(name).is_some() && name.contains(['_', '.', '/']);
            let is_known =
                position.is_some() || is_path || term_of(name).is_some_and(|term| term.is_telling);
            if is_known && known.len() < ENOUGH && !known.contains(&squashed) {
                known.push(squashed);
            }
        }
        Self {
            known: known.len(),
            names_product,
        }
    }
}
