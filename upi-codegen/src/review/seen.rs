//! What one product's rule was reviewed against, in all the releases that it covers.

use std::collections::BTreeSet;

use super::outline::Outline;
use super::statement::Digest;
use crate::model::{Product, ShapeId, Shapes};

#[derive(Debug, Default)]
pub(super) struct Seen {
    pub request: Outline,
    /// The attributes of every record version. The file leaves out what the request has too.
    pub record: Outline,
    /// The paths of the derived fields.
    pub derived: BTreeSet<String>,
    /// The record versions. A file from release e790443 has none, and no `words`.
    pub versions: BTreeSet<String>,
    /// The digest of each statement.
    pub words: Vec<Digest>,
}

impl Seen {
    /// Without its `words`.
    pub fn of(shapes: &Shapes, product: &Product) -> Self {
        let mut seen = Self {
            request: Outline::of_request(shapes, product.request.attributes),
            ..Self::default()
        };
        for record in &product.records {
            seen.versions.insert(record.version.clone());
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

    /// Whether the version is known to be new.
    pub fn lacks_version(&self, version: &str) -> bool {
        !self.versions.is_empty() && !self.versions.contains(version)
    }

    pub fn merge(&mut self, other: Self) {
        self.request.merge(other.request);
        self.record.merge(other.record);
        self.derived.extend(other.derived);
        self.versions.extend(other.versions);
        self.words.extend(other.words);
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
