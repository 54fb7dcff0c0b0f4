//! Proposes the column that names the products, and a product for each of its cells.

use upi_core::{CATALOGUE, ProductInfo};
use upi_standards::text::squash;

use super::Survey;
use super::words::{in_full, words};
use crate::map::built_in::PRODUCT_HEADINGS;
use crate::map::product_name;

const SHOWN: usize = 12;

/// As a mapping names it.
pub fn short_name(product: &ProductInfo) -> &'static str {
    product
        .name()
        .strip_suffix(".UPI")
        .unwrap_or(product.name())
}

/// The products that a cell may mean, the likeliest first, and whether it surely means that one.
pub fn candidates(cell: &str) -> (Vec<&'static ProductInfo>, bool) {
    if let (3.., Ok(named)) = (cell.split('.').count(), product_name::product(cell)) {
        return (vec![named], true);
    }
    let wanted = in_full(cell);
    let fits = |product: &&ProductInfo| {
        product.name().ends_with(".UPI")
            && !wanted.is_empty()
            && wanted.is_subset(&words(short_name(product)))
    };
    let mut found: Vec<_> = CATALOGUE.products().iter().copied().filter(fits).collect();
    found.sort_by_key(|product| (words(product.name()).len(), product.name().len()));
    found.truncate(SHOWN);
    (found, false)
}

/// The column most of whose cells suggest a product, with a usual heading counting for much.
pub fn column(survey: &Survey) -> Option<usize> {
    let score = |column: usize| {
        let values = survey.values(column);
        let suggestive = values
            .iter()
            .filter(|cell| cell.len() > 2 && !candidates(cell).0.is_empty())
            .count();
        let heading = squash(survey.heading(column));
        let is_usual = !values.is_empty()
            && (PRODUCT_HEADINGS.contains(&heading.as_str()) || heading.contains("product"));
        let is_likely = is_usual || 2 * suggestive > values.len();
        is_likely.then_some((
            suggestive + if is_usual { 2 } else { 0 },
            std::cmp::Reverse(column),
        ))
    };
    let scored = (0..survey.header().width()).filter_map(|column| Some((score(column)?, column)));
    scored.max().map(|(_, column)| column)
}

/// Whether the cell has each word of the product's own name, so that it says more for this one than for its rivals.
pub fn is_spelt_out(cell: &str, product: &ProductInfo) -> bool {
    let own_name = product.name().split('.').nth(2).unwrap_or_default();
    words(own_name).is_subset(&in_full(cell))
}
