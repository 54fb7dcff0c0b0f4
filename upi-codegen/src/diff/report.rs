//! A diff, for people and for programs.

use std::collections::BTreeSet;
use std::fmt;

use serde::Serialize;

use crate::problem::abridge;
use crate::seen::Unreviewed;

/// The most changes shown under one heading.
const SHOWN: usize = 20;
const WIDTH: usize = 150;
/// Builders are not affected by it.
pub(super) const OPTIONAL_ADDED: &str = "optional attribute added";

/// The gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Impact {
    NeedsRule,
    BreaksDocuments,
    BreaksRust,
    Harmless,
}

impl Impact {
    fn words(self) -> &'static str {
        match self {
            Self::NeedsRule => "needs a rule",
            Self::BreaksDocuments => "breaking for documents",
            Self::BreaksRust => "breaking for Rust code",
            Self::Harmless => "harmless",
        }
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Change {
    /// Or a code set. Empty for a change to whole templates.
    pub attribute: String,
    pub change: String,
    pub items: Vec<String>,
    pub impacts: BTreeSet<Impact>,
    pub paths: BTreeSet<String>,
    pub templates: BTreeSet<String>,
    pub products: BTreeSet<String>,
}

/// The changes between two releases. `Display` gives a short report.
#[derive(Clone, Debug)]
pub struct Diff {
    changes: Vec<Change>,
    /// In the later release.
    unreviewed: Vec<Unreviewed>,
}

impl Diff {
    pub(super) fn new(mut changes: Vec<Change>, unreviewed: Vec<Unreviewed>) -> Self {
        for change in changes
            .iter_mut()
            .filter(|change| change.impacts.is_empty())
        {
            change.impacts.insert(Impact::Harmless);
        }
        changes.sort_by_cached_key(|change| {
            (
                Vec::from_iter(change.impacts.clone()),
                !change.attribute.is_empty(),
                std::cmp::Reverse(change.templates.len()),
            )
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
        format!(
            "{:#}",
            serde_json::json!({ "changes": self.changes, "unreviewed": self.unreviewed })
        )
    }
}

/// As many of the items as fit in `width`, and at least one.
fn fitted(items: &[impl AsRef<str>], width: usize) -> String {
    let mut length = 0;
    let fitting = items.iter().take_while(|item| {
        length += item.as_ref().len() + 2;
        length <= width
    });
    abridge(items, fitting.count().max(1))
}

impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for group in self
            .changes
            .chunk_by(|first, second| first.impacts == second.impacts)
        {
            writeln!(
                f,
                "{}:",
                Vec::from_iter(group[0].impacts.iter().map(|impact| impact.words())).join(", ")
            )?;
            for change in group.iter().take(SHOWN) {
                let subject = if change.attribute.is_empty() {
                    String::new()
                } else {
                    format!("{}: ", change.attribute)
                };
                let remark = if change.change == OPTIONAL_ADDED {
                    ", which breaks struct literals only"
                } else {
                    ""
                };
                let line = format!(
                    "  {subject}{}{remark} {}",
                    change.change,
                    fitted(&change.items, WIDTH / 2)
                );
                let templates = match (change.attribute.is_empty(), change.templates.len()) {
                    (false, 2..) => {
                        let stems = change
                            .products
                            .iter()
                            .filter_map(|product| Some(product.rsplit_once('.')?.0));
                        fitted(&Vec::from_iter(BTreeSet::from_iter(stems)), WIDTH / 2)
                    }
                    _ => fitted(&Vec::from_iter(&change.templates), 2 * WIDTH),
                };
                writeln!(f, "{} ({templates})", line.trim_end())?;
            }
            if group.len() > SHOWN {
                writeln!(f, "  and {} more changes", group.len() - SHOWN)?;
            }
            writeln!(f)?;
        }
        if !self.unreviewed.is_empty() {
            writeln!(f, "needs a review, and is provisional until then:")?;
            for Unreviewed {
                product, unseen, ..
            } in &self.unreviewed
            {
                writeln!(f, "  {product}: {}", fitted(unseen, WIDTH / 2))?;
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
