//! What a user is told of a product that has something new.

use indexmap::IndexSet;

use super::novelty::Novelty;
use crate::json::Json;
use crate::model::Product;
use crate::problem::abridge;

/// What one product level has that its rule has not seen.
#[derive(Clone, Debug)]
pub(crate) struct Unreviewed {
    pub product: String,
    /// The outermost causes.
    pub unseen: Vec<String>,
    /// Where they stand, each as a JSON pointer into a document.
    pub pointers: Vec<String>,
    /// The entry of a rule file that marks all of it as reviewed.
    pub line: String,
}

impl Unreviewed {
    /// `pins` hold the words that the reviewer now sees. `None` if nothing is new.
    pub(super) fn of(
        product: &Product,
        novelties: &[Novelty],
        pointers: Vec<String>,
        pins: Vec<String>,
    ) -> Option<Self> {
        if novelties.is_empty() {
            return None;
        }
        let mut unseen = IndexSet::new();
        let mut names = IndexSet::new();
        for novelty in novelties {
            unseen.insert(novelty.name.clone());
            names.extend(novelty.reviewed_by.iter().cloned());
        }
        names.extend(pins);
        let level = if product.is_upi() { "upi" } else { "isin" };
        let line = format!(
            r#"{{"product": {}, "{level}": {{"reviewed": {}}}}}"#,
            Json::from(product.stem()),
            Json::texts(&names)
        );
        Some(Self {
            product: product.name.clone(),
            unseen: unseen.into_iter().collect(),
            pointers,
            line,
        })
    }

    pub fn warning(&self) -> String {
        format!(
            "{}: its rule has not seen {}, so what follows from that is provisional. Once you have reviewed the rule, add this to your own rules: {}",
            self.product,
            abridge(&self.unseen, 6),
            self.line
        )
    }
}
