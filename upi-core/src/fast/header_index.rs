//! Finds a product by its header.

use crate::product_info::ProductInfo;

/// The positions of a catalogue's products, by lengths that rule out nearly all of them.
#[derive(Debug)]
pub(crate) struct HeaderIndex {
    by_length: Vec<Vec<usize>>,
    pub records_before: Vec<usize>,
}

impl HeaderIndex {
    pub fn new(products: &[&ProductInfo]) -> Self {
        let mut by_length = Vec::new();
        for (position, product) in products.iter().enumerate() {
            let length = length(product.header);
            by_length.resize(by_length.len().max(length + 1), Vec::new());
            by_length[length].push(position);
        }
        let counts = products.iter().scan(0, |sum, product| {
            Some(std::mem::replace(sum, *sum + product.records.len()))
        });
        Self {
            by_length,
            records_before: counts.collect(),
        }
    }

    pub fn candidates(&self, header: [&str; 4]) -> &[usize] {
        self.by_length
            .get(length(header))
            .map_or(&[], Vec::as_slice)
    }
}

fn length(header: [&str; 4]) -> usize {
    header.iter().map(|value| value.len()).sum()
}

#[cfg(all(test, feature = "products"))]
mod tests {
    use super::HeaderIndex;
    use crate::CATALOGUE;

    #[test]
    fn it_agrees_with_a_walk_through_the_products() {
        let products = CATALOGUE.products();
        let index = HeaderIndex::new(products);
        for (position, product) in products.iter().enumerate() {
            assert!(index.candidates(product.header).contains(&position));
            let earlier = products[..position]
                .iter()
                .map(|earlier| earlier.records.len());
            assert_eq!(index.records_before[position], earlier.sum::<usize>());
        }
    }
}
