//! What each rule was reviewed against, so that what is new in a template can be told from it.
//!
//! `outline` reduces a template to its names, `lock` writes them down, and `compare` finds what they lack.

mod compare;
mod lock;
mod outline;

use std::collections::BTreeSet;

pub(crate) use compare::{Comparison, Finding, Test};
pub use lock::seen_file;
pub(crate) use outline::Outline;

use crate::model::{Product, ShapeId, Shapes};

/// One product level, in all the releases that its rule was reviewed against.
#[derive(Debug, Default)]
pub(crate) struct Seen {
    pub request: Outline,
    /// The attributes of every record version. The file leaves out what the request has too.
    record: Outline,
    /// The paths of the derived fields.
    pub derived: BTreeSet<String>,
}

impl Seen {
    pub fn of(shapes: &Shapes, product: &Product) -> Self {
        let mut seen = Self {
            request: Outline::of_request(shapes, product.request.attributes),
            ..Self::default()
        };
        for record in &product.records {
            seen.record
                .merge(Outline::of_record(shapes, record.attributes));
            if let Some(derived) = shapes.member(record.root, "Derived") {
                add_leaves(shapes, derived, "", &mut seen.derived);
            }
        }
        seen
    }

    /// All that a record's attributes may hold. Versions differ in how they combine it, so that does not count.
    pub fn of_records(&self) -> Outline {
        let mut all = self.request.clone();
        all.merge(self.record.clone());
        all.flattened()
    }

    pub fn merge(&mut self, other: Self) {
        self.request.merge(other.request);
        self.record.merge(other.record);
        self.derived.extend(other.derived);
    }
}

fn add_leaves(shapes: &Shapes, owner: ShapeId, prefix: &str, paths: &mut BTreeSet<String>) {
    for field in shapes.fields(owner) {
        let path = format!("{prefix}{}", field.key);
        if shapes.holds_value(field.shape) {
            paths.insert(path.clone());
        }
        add_leaves(shapes, field.shape, &format!("{path}/"), paths);
    }
}

/// What one product level has that its rule has not seen.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct Unreviewed {
    pub product: String,
    /// The outermost causes.
    pub unseen: Vec<String>,
    /// The entry of a rule file that marks all of it as reviewed.
    pub line: String,
}

impl Unreviewed {
    /// `None` if nothing was found.
    pub fn of<'a>(product: &Product, findings: impl Iterator<Item = &'a Finding>) -> Option<Self> {
        let mut unseen = indexmap::IndexSet::new();
        let mut names = indexmap::IndexSet::new();
        for finding in findings {
            unseen.insert(finding.name.clone());
            names.insert(&finding.name);
            names.extend(&finding.inner_names);
        }
        let level = if product.is_upi() { "upi" } else { "isin" };
        let line = format!(
            r#"{{"product": {}, "{level}": {{"reviewed": {}}}}}"#,
            serde_json::json!(product.stem()),
            serde_json::json!(names)
        );
        (!unseen.is_empty()).then(|| Self {
            product: product.name.clone(),
            unseen: unseen.into_iter().collect(),
            line,
        })
    }

    pub fn warning(&self) -> String {
        format!(
            "{}: its rule has not seen {}, so what follows from that is provisional. Once you have reviewed the rule, add this to your own rules: {}",
            self.product,
            crate::problem::abridge(&self.unseen, 6),
            self.line
        )
    }
}
