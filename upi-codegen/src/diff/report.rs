//! A diff, for people and for programs.

use std::collections::BTreeSet;
use std::fmt;

use indexmap::{IndexMap, IndexSet};

use super::difference::{Difference, Impact, Kind};
use crate::json::Json;
use crate::order;
use crate::problem::abridge;
use crate::review::Unreviewed;

/// The most changes shown under one heading.
const SHOWN: usize = 20;
const SHOWN_IF_HARMLESS: usize = 10;
const WIDTH: usize = 150;

impl Impact {
    /// For people, and in JSON.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::NeedsRule => ("needs a rule", "needs_rule"),
            Self::BreaksDocuments => ("breaking for documents", "breaks_documents"),
            Self::BreaksRust => ("breaking for Rust code", "breaks_rust"),
            Self::NeedsReview => ("needs a review", "needs_review"),
            Self::Harmless => ("harmless", "harmless"),
        }
    }
}

/// One difference, in all the templates that have it.
#[derive(Clone, Debug)]
struct Change {
    /// Or a code set. Empty for a change to whole templates.
    attribute: String,
    kind: Kind,
    is_in_new_version: bool,
    items: Vec<String>,
    impacts: Vec<Impact>,
    rust: IndexSet<String>,
    paths: BTreeSet<String>,
    templates: BTreeSet<String>,
    products: BTreeSet<String>,
}

impl Change {
    fn like(difference: &Difference) -> Self {
        Self {
            attribute: difference.path.last().cloned().unwrap_or_default(),
            kind: difference.kind.clone(),
            is_in_new_version: difference.is_in_new_version,
            items: difference.items.clone(),
            impacts: Vec::new(),
            rust: IndexSet::new(),
            paths: BTreeSet::new(),
            templates: BTreeSet::new(),
            products: BTreeSet::new(),
        }
    }

    fn add(&mut self, difference: Difference) {
        if difference.product.is_empty() {
            self.paths.extend(difference.path.last().cloned());
        } else {
            if !difference.path.is_empty() {
                self.paths.insert(difference.pointer());
            }
            self.products.insert(difference.product);
        }
        self.templates.insert(difference.template);
        self.impacts.extend(difference.impacts);
        self.rust.extend(difference.rust);
    }

    /// The list `unreviewed` has every review. Here one only keeps a change from being called harmless.
    fn settle_impacts(&mut self) {
        self.impacts.push(Impact::Harmless);
        order::sort(&mut self.impacts);
        self.impacts.dedup();
        let gravest = self.impacts[0];
        self.impacts
            .retain(|impact| *impact == gravest || *impact < Impact::NeedsReview);
    }

    fn words(&self) -> String {
        let words = self.kind.words();
        if self.is_in_new_version {
            format!("in the new version, {words}")
        } else {
            words
        }
    }

    fn to_json(&self) -> Json {
        let impacts = self.impacts.iter().map(|impact| impact.words().1.into());
        Json::object([
            ("attribute", self.attribute.as_str().into()),
            ("change", Json::Text(self.words())),
            ("impacts", Json::Array(impacts.collect())),
            ("items", Json::texts(&self.items)),
            ("paths", Json::texts(&self.paths)),
            ("products", Json::texts(&self.products)),
            ("rust", Json::texts(&self.rust)),
            ("templates", Json::texts(&self.templates)),
        ])
    }

    /// The templates, or for a change to many, their products.
    fn places(&self) -> String {
        if self.attribute.is_empty() || self.templates.len() < 2 {
            return fitted(&self.templates.iter().collect::<Vec<_>>(), 2 * WIDTH);
        }
        let stems = self
            .products
            .iter()
            .filter_map(|product| product.rsplit_once('.'));
        let mut stems: Vec<_> = stems.map(|(stem, _)| stem.to_owned()).collect();
        stems.dedup();
        fitted(&stems.iter().collect::<Vec<_>>(), WIDTH / 2)
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("  ")?;
        if !self.attribute.is_empty() {
            write!(f, "{}: ", self.attribute)?;
        }
        f.write_str(&self.words())?;
        if !self.items.is_empty() {
            write!(
                f,
                " {}",
                fitted(&self.items.iter().collect::<Vec<_>>(), WIDTH / 2)
            )?;
        }
        write!(f, " ({})", self.places())?;
        // The other kinds speak for themselves.
        let may_surprise = matches!(
            self.kind,
            Kind::LimitsChanged
                | Kind::DefaultChanged
                | Kind::VersionAdded
                | Kind::OptionalAdded
                | Kind::RustItemsChanged
        );
        if may_surprise && !self.rust.is_empty() {
            write!(
                f,
                "\n    {}",
                abridge(&self.rust.iter().collect::<Vec<_>>(), 1)
            )?;
        }
        Ok(())
    }
}

/// The changes between two releases. `Display` gives a short report.
#[derive(Clone, Debug)]
pub struct Diff {
    changes: Vec<Change>,
    /// In the later release.
    unreviewed: Vec<Unreviewed>,
}

impl Diff {
    pub(super) fn new(differences: Vec<Difference>, unreviewed: Vec<Unreviewed>) -> Self {
        let mut by_words = IndexMap::<String, Change>::new();
        for difference in differences {
            let change = Change::like(&difference);
            let words = format!(
                "{}\n{}\n{}",
                change.attribute,
                change.words(),
                change.items.join("\n")
            );
            by_words.entry(words).or_insert(change).add(difference);
        }
        let mut changes: Vec<_> = by_words.into_values().collect();
        changes.iter_mut().for_each(Change::settle_impacts);
        order::sort_by(&mut changes, |first, second| {
            let by_impact = first.impacts.cmp(&second.impacts);
            let whole_first = second.attribute.is_empty().cmp(&first.attribute.is_empty());
            let widest_first = second.templates.len().cmp(&first.templates.len());
            by_impact.then(whole_first).then(widest_first)
        });
        Self {
            changes,
            unreviewed,
        }
    }

    /// Whether the two releases mean the same.
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    /// Every change in full, as `upi diff --json` prints it.
    pub fn to_json(&self) -> String {
        let unreviewed = self.unreviewed.iter().map(|unreviewed| {
            Json::object([
                ("line", unreviewed.line.as_str().into()),
                ("product", unreviewed.product.as_str().into()),
                ("unseen", Json::texts(&unreviewed.unseen)),
            ])
        });
        let report = Json::object([
            (
                "changes",
                Json::Array(self.changes.iter().map(Change::to_json).collect()),
            ),
            ("unreviewed", Json::Array(unreviewed.collect())),
        ]);
        format!("{report:#}")
    }
}

/// As many of the items as fit in `width`, and at least one.
fn fitted(items: &[&String], width: usize) -> String {
    let mut length = 0;
    let mut fitting = 0;
    for item in items {
        length += item.len() + 2;
        if length <= width {
            fitting += 1;
        }
    }
    abridge(items, fitting.max(1))
}

impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for group in self
            .changes
            .chunk_by(|first, second| first.impacts == second.impacts)
        {
            let impacts: Vec<_> = group[0]
                .impacts
                .iter()
                .map(|impact| impact.words().0)
                .collect();
            writeln!(f, "{}:", impacts.join(", "))?;
            let shown = if group[0].impacts == [Impact::Harmless] {
                SHOWN_IF_HARMLESS
            } else {
                SHOWN
            };
            for change in group.iter().take(shown) {
                writeln!(f, "{change}")?;
            }
            if group.len() > shown {
                writeln!(f, "  and {} more changes", group.len() - shown)?;
            }
            writeln!(f)?;
        }
        if !self.unreviewed.is_empty() {
            writeln!(f, "needs a review, and is provisional until then:")?;
            for Unreviewed {
                product, unseen, ..
            } in &self.unreviewed
            {
                writeln!(
                    f,
                    "  {product}: {}",
                    fitted(&unseen.iter().collect::<Vec<_>>(), WIDTH / 2)
                )?;
            }
            writeln!(f)?;
        }
        match self.changes.len() {
            0 => write!(f, "The two releases mean the same."),
            1 => write!(f, "1 change. --json lists every value and template."),
            count => write!(f, "{count} changes. --json lists every value and template."),
        }
    }
}
