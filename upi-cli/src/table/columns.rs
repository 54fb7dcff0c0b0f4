//! What each column of a table means for one template.

use std::collections::HashSet;
use std::sync::LazyLock;

use upi_core::__rt::{Layout, Place, Schema};
use upi_core::CATALOGUE;
use upi_standards::HEADER_KEYS;
use upi_standards::text::squash;

use super::Reading;

const SECTIONS: [&str; 5] = ["Header", "Attributes", "Derived", "Identifier", "ISIN"];

/// Every key of every request, squashed.
static REQUEST_KEYS: LazyLock<HashSet<String>> = LazyLock::new(|| {
    let layouts = CATALOGUE.products().iter().map(|product| Layout::of(product.request));
    layouts.flat_map(|layout| layout.0).filter_map(|place| Some(squash(place.path.last()?))).collect()
});

/// A heading, in words.
pub struct Heading {
    pub text: String,
    squashed: String,
    words: Vec<String>,
    /// The section that it starts with, as in `Attributes_NotionalCurrency`.
    section: Option<&'static str>,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let text = super::cell::cleaned(text);
        let words: Vec<_> =
            text.split(['_', '.', '/', ' ']).filter(|word| !word.is_empty()).map(str::to_owned).collect();
        let section = SECTIONS.into_iter().find(|section| words.len() > 1 && words[0].eq_ignore_ascii_case(section));
        Self { text: text.into(), squashed: squash(text), words, section }
    }

    pub fn is(&self, name: &str) -> bool {
        self.squashed == squash(name)
    }

    /// pandas and R write their row numbers under these.
    pub fn is_unnamed(&self) -> bool {
        self.text.is_empty() || self.text.starts_with("Unnamed: ")
    }

    pub fn header_position(&self) -> Option<usize> {
        HEADER_KEYS.iter().position(|key| self.is(key) || self.is(&format!("Header{key}")))
    }

    fn is_known(&self) -> bool {
        self.section.is_some()
            || self.header_position().is_some()
            || self.words.last().is_some_and(|word| REQUEST_KEYS.contains(&squash(word)))
            || REQUEST_KEYS.contains(&self.squashed)
    }

    /// The path of a column that names its section, where no template explains it.
    fn literal_path(&self) -> Option<Vec<String>> {
        let rest = self
            .words
            .get(1..)
            .filter(|_| self.section.is_some())?
            .join("/")
            .replace("Foreign/Exchange", "Foreign_Exchange");
        // Libraries need these of a record, whatever its product.
        let spelled = |word: &str| {
            ["UPI", "ISIN", "Status", "StatusReason", "LastUpdateDateTime"]
                .into_iter()
                .find(|key| key.eq_ignore_ascii_case(word))
                .unwrap_or(word)
                .to_owned()
        };
        Some(self.section.into_iter().map(str::to_owned).chain(rest.split('/').map(spelled)).collect())
    }
}

/// How many columns of the row have names that we know, or 0 if it cannot be the header.
pub fn header_score(cells: &[String], reading: Reading) -> usize {
    let headings: Vec<_> = cells.iter().map(|cell| Heading::new(cell)).collect();
    let names_product =
        reading.product.is_some() || headings.iter().any(|heading| heading.header_position() == Some(2));
    if names_product { headings.iter().filter(|heading| heading.is_known()).count() } else { 0 }
}

pub enum Meaning {
    /// Part of the header, or a row number.
    Ignored,
    /// The user's own, such as a trade id.
    Foreign,
    /// Positions in the layout. The rest of the row decides among several.
    Places(Vec<usize>),
    Literal(Vec<String>),
}

pub struct Columns {
    pub template: Option<Schema>,
    pub layout: Layout,
    /// Each column's position and meaning, in the order to fill them.
    pub meanings: Vec<(usize, Meaning)>,
}

impl Columns {
    /// `template` is `None` for a product that this build lacks.
    pub fn new(headings: &[Heading], template: Option<Schema>, is_record: bool) -> Self {
        let layout = template.map_or(Layout(Vec::new()), Layout::of);
        let meaning = |heading: &Heading| {
            let places = places(&layout, heading);
            match heading.literal_path() {
                _ if heading.is_unnamed() || heading.header_position().is_some() => Meaning::Ignored,
                _ if !places.is_empty() => Meaning::Places(places),
                Some(path) if path[0] == "Attributes" || is_record => Meaning::Literal(path),
                _ if is_record && heading.is("TemplateVersion") => Meaning::Literal(vec!["TemplateVersion".into()]),
                _ => Meaning::Foreign,
            }
        };
        let mut meanings: Vec<_> = headings.iter().map(meaning).enumerate().collect();
        // What has one place goes first, and then the outer before the inner: each narrows the next.
        meanings.sort_by_key(|(_, meaning)| match meaning {
            Meaning::Places(places) if places.len() > 1 => places.iter().map(|place| layout.0[*place].path.len()).min(),
            _ => None,
        });
        Self { template, layout, meanings }
    }

    /// The optional attributes with no column, each beside a foreign heading that resembles it.
    pub fn likely_typos<'a>(&self, headings: &'a [Heading]) -> Vec<(&'a str, &'static str)> {
        let has_column = |place: usize| {
            self.meanings
                .iter()
                .any(|(_, meaning)| matches!(meaning, Meaning::Places(places) if places.contains(&place)))
        };
        let unfilled = self.layout.0.iter().enumerate().filter(|(position, place)| {
            !has_column(*position) && !place.is_object() && place.fields.iter().any(|field| !field.required)
        });
        let unfilled: Vec<_> = unfilled.map(|(_, place)| place.fields[0].key).collect();
        let foreign = self
            .meanings
            .iter()
            .filter(|(_, meaning)| matches!(meaning, Meaning::Foreign))
            .map(|(column, _)| headings[*column].text.as_str());
        foreign
            .filter_map(|text| {
                Some((
                    text,
                    *unfilled.iter().find(|key| strsim::damerau_levenshtein(&squash(text), &squash(key)) <= 2)?,
                ))
            })
            .collect()
    }
}

/// By its keys, or else by the title that `upi show` gives.
fn places(layout: &Layout, heading: &Heading) -> Vec<usize> {
    let mut found = layout.candidates(&heading.words);
    let titled =
        |place: &&Place| place.fields.iter().any(|field| heading.is(field.title) && !squash(field.title).is_empty());
    if found.is_empty() {
        found.extend(layout.0.iter().filter(titled));
    }
    // `AdditionalSubProduct` is a key of both legs, and only its title tells which.
    if found.len() > 1 && found.iter().any(titled) {
        found.retain(titled);
    }
    found.retain(|place| place.path.len() > 1 || !place.is_object());
    layout
        .0
        .iter()
        .enumerate()
        .filter(|(_, place)| found.iter().any(|found| std::ptr::eq(*found, *place)))
        .map(|(position, _)| position)
        .collect()
}
