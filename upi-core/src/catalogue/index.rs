//! Finds a product by its header.

use crate::product_info::ProductInfo;

/// The positions of a catalogue's products, by lengths that rule out nearly all of them.
#[derive(Debug)]
pub(crate) struct HeaderIndex(Vec<Vec<usize>>);

/// How much of the usual opening, up to the header's closing brace, is not the four values.
const FIXED_LENGTH: usize = r#"{"Header":{"AssetClass":"","InstrumentType":"","UseCase":"","Level":"""#.len();

impl HeaderIndex {
    pub fn new(products: &[&ProductInfo]) -> Self {
        let mut by_length = Vec::new();
        for (position, product) in products.iter().enumerate() {
            let length = length(product.header);
            by_length.resize(by_length.len().max(length + 1), Vec::new());
            by_length[length].push(position);
        }
        Self(by_length)
    }

    pub fn candidates(&self, header: [&str; 4]) -> &[usize] {
        self.0.get(length(header)).map_or(&[], Vec::as_slice)
    }

    /// For a text with the usual opening. Any other text gets candidates that do not fit.
    pub fn candidates_for_text(&self, json: &str) -> &[usize] {
        let values = json.get(FIXED_LENGTH..).and_then(|rest| rest.find('}'));
        values.and_then(|length| self.0.get(length)).map_or(&[], Vec::as_slice)
    }
}

fn length(header: [&str; 4]) -> usize {
    header.iter().map(|value| value.len()).sum()
}
