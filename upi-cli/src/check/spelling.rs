//! A report's text as a record would spell it.

use std::sync::Arc;

use upi_core::ProductInfo;
use upi_core::describe::Layout;
use upi_standards::HEADER_KEYS;
use upi_standards::text::squash;

use crate::cache::Cache;
use crate::read::json;
use crate::sheet::cell::Cell;
use crate::vocabulary::places::{attributes_keyed, newest_record};
use crate::vocabulary::terms::Vocabulary;

/// A unit such as `6 MNTH` is so many of the record's. Gives that number, and the record's unit.
pub fn multiple_of_unit<'a>(key: &str, text: &'a str) -> (i64, &'a str) {
    let parts = text.split_once(' ').filter(|_| key.ends_with("TermUnit"));
    let multiple = parts.and_then(|(count, unit)| Some((count.parse().ok()?, unit)));
    multiple.unwrap_or((1, text))
}

pub struct Speller {
    vocabulary: &'static Vocabulary,
    /// That of each product's newest record.
    layouts: Cache<&'static str, Arc<Layout>>,
}

impl Speller {
    pub fn new(vocabulary: &'static Vocabulary) -> Self {
        let layouts = Cache::new(vocabulary.catalogue.products().len());
        Self {
            vocabulary,
            layouts,
        }
    }

    pub fn layout(&self, product: Option<&'static ProductInfo>) -> Arc<Layout> {
        let Some(product) = product else {
            return Arc::default();
        };
        self.layouts.get(product.name()).unwrap_or_else(|| {
            let layout = Arc::new(newest_record(product).map(Layout::of).unwrap_or_default());
            self.layouts.insert(product.name(), layout.clone());
            layout
        })
    }

    /// The code for a text such as `Cash` under this key of the record. `None` if no product knows the text.
    pub fn spell(&self, text: &str, key: &str, record: &Layout) -> Option<String> {
        if let Some(position) = HEADER_KEYS.iter().position(|known| *known == key) {
            return self
                .vocabulary
                .is_header_part(position, text)
                .then(|| text.into());
        }
        let attributes = attributes_keyed(record, key);
        let readings = Cell::of(text)
            .readings(self.vocabulary, &attributes)
            .unwrap_or_default();
        let is_accepted = |json: &&String| {
            attributes
                .iter()
                .any(|attribute| attribute.shape().accepts(json))
        };
        let Some(accepted) = readings.iter().find(is_accepted) else {
            let term = self.vocabulary.term(&squash(key));
            return term
                .is_none_or(|term| term.takes(text))
                .then(|| text.to_uppercase());
        };
        let first_item = json::items(accepted).and_then(|items| items.first().copied());
        let value = first_item.unwrap_or(accepted);
        Some(json::text(value).map_or(value.into(), Into::into))
    }
}
