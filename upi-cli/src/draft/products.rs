//! Proposes the column that names the products, and a product for each of its cells.

use upi_core::ProductInfo;
use upi_standards::text::squash;

use super::profile::SheetProfile;
use super::words::{in_full, words};
use crate::columns::built_in::header::PRODUCT_HEADINGS;
use crate::vocabulary::product_names;
use crate::vocabulary::terms::Vocabulary;

const SHOWN: usize = 12;

/// As a mapping names it.
pub fn short_name(product: &ProductInfo) -> &'static str {
    product
        .name()
        .strip_suffix(".UPI")
        .unwrap_or(product.name())
}

/// The products that a cell may mean, the likeliest first, and whether it surely means that one.
pub fn candidates(vocabulary: &Vocabulary, cell: &str) -> (Vec<&'static ProductInfo>, bool) {
    if let (3.., Ok(named)) = (
        cell.split('.').count(),
        product_names::product(vocabulary.catalogue, cell),
    ) {
        return (vec![named], true);
    }
    let wanted = in_full(cell);
    let fits = |product: &&ProductInfo| {
        product.name().ends_with(".UPI")
            && !wanted.is_empty()
            && wanted.is_subset(&words(short_name(product)))
    };
    let mut found: Vec<_> = vocabulary
        .catalogue
        .products()
        .iter()
        .copied()
        .filter(fits)
        .collect();
    found.sort_by_key(|product| (words(product.name()).len(), product.name().len()));
    found.truncate(SHOWN);
    (found, false)
}

/// Of the columns whose heading names the product, the one with most cells that suggest one.
pub fn column(vocabulary: &Vocabulary, profile: &SheetProfile) -> Option<usize> {
    /// Each costs a search of all products.
    const TRIED: usize = 8;
    let is_headed = |column: &usize| {
        let heading = squash(profile.heading(*column));
        (PRODUCT_HEADINGS.contains(&heading.as_str()) || heading.contains("product"))
            && !profile.values(*column).is_empty()
    };
    let score = |column: &usize| {
        let cells = profile.values(*column).into_iter();
        let suggestive =
            cells.filter(|cell| cell.len() > 2 && !candidates(vocabulary, cell).0.is_empty());
        (suggestive.count(), std::cmp::Reverse(*column))
    };
    (0..profile.header().width())
        .filter(is_headed)
        .take(TRIED)
        .max_by_key(score)
}

/// Whether the cell has each word of the product's own name, so that it says more for this one than for its rivals.
pub fn is_spelt_out(cell: &str, product: &ProductInfo) -> bool {
    let own_name = product.name().split('.').nth(2).unwrap_or_default();
    words(own_name).is_subset(&in_full(cell))
}
