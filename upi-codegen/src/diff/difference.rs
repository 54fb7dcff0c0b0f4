//! One thing in which two releases differ.

use crate::model::ShapeId;

/// The gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Impact {
    NeedsRule,
    BreaksDocuments,
    BreaksRust,
    NeedsReview,
    Harmless,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    ProductAdded,
    ProductRemoved,
    VersionAdded,
    VersionRemoved,
    RuleMisfit,
    /// A file, or a part of one, that may say anything.
    NotRead,
    AttributeRemoved,
    RequiredAdded,
    OptionalAdded,
    NewlyRequired,
    NoLongerRequired,
    Retyped,
    ValuesAdded,
    ValuesRemoved,
    AlternativesAdded,
    AlternativesRemoved,
    AlternativesOverlap,
    LimitsChanged,
    DefaultChanged,
    Renamed,
    /// What this keyword says has changed.
    Reworded(String),
    /// The generated API breaks, and no change to one attribute is the cause.
    RustItemsChanged,
}

impl Kind {
    pub fn words(&self) -> String {
        let words = match self {
            Self::ProductAdded => "product added",
            Self::ProductRemoved => "product removed",
            Self::VersionAdded => "record version added",
            Self::VersionRemoved => "record version removed",
            Self::RuleMisfit => "rule no longer fits",
            Self::NotRead => "not read",
            Self::AttributeRemoved => "attribute removed",
            Self::RequiredAdded => "required attribute added",
            Self::OptionalAdded => "optional attribute added",
            Self::NewlyRequired => "newly required",
            Self::NoLongerRequired => "no longer required",
            Self::Retyped => "retyped",
            Self::ValuesAdded => "values added",
            Self::ValuesRemoved => "values removed",
            Self::AlternativesAdded => "alternatives added",
            Self::AlternativesRemoved => "alternatives removed",
            Self::AlternativesOverlap => "alternatives rearranged",
            Self::LimitsChanged => "limits changed",
            Self::DefaultChanged => "default changed",
            Self::Renamed => "renamed in Rust",
            Self::Reworded(keyword) => return format!("{keyword} changed"),
            Self::RustItemsChanged => "Rust items changed",
        };
        words.into()
    }
}

pub(super) struct Difference {
    pub kind: Kind,
    /// The keys that lead to it in a document, or a code set's file stem. Empty for a whole template.
    pub path: Vec<String>,
    /// The values, limits or words that it is about.
    pub items: Vec<String>,
    pub impacts: Vec<Impact>,
    /// The shapes of the earlier release that it lies in, or takes away.
    pub shapes: Vec<ShapeId>,
    /// Whether it is between a new record version and the one before.
    pub is_in_new_version: bool,
    /// What it breaks of the generated API.
    pub rust: Vec<String>,
    /// The template's file stem, or the product's name, or `codesets/` and a file stem.
    pub template: String,
    /// Empty for a code set.
    pub product: String,
}

impl Difference {
    pub fn new(kind: Kind, path: &[String], items: Vec<String>) -> Self {
        Self {
            kind,
            path: path.to_vec(),
            items,
            impacts: Vec::new(),
            shapes: Vec::new(),
            is_in_new_version: false,
            rust: Vec::new(),
            template: String::new(),
            product: String::new(),
        }
    }

    pub fn add_impact(&mut self, impact: Impact) {
        if !self.impacts.contains(&impact) {
            self.impacts.push(impact);
        }
    }

    /// As a JSON pointer.
    pub fn pointer(&self) -> String {
        self.path.iter().map(|key| format!("/{key}")).collect()
    }
}
