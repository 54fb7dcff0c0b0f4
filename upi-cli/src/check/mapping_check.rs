//! Holds a mapping for reports against the templates, before any row is read.

use upi_core::ProductInfo;
use upi_core::describe::Layout;

use super::fields::{as_record_has_it, items_of};
use crate::columns::mapping::model::{Mapping, Section};
use crate::columns::problems::{Problems, suggest, toml_text};
use crate::request::mapping_check::fits_nothing;
use crate::vocabulary::terms::Vocabulary;

/// Each key of a product's documents that a report can be compared on.
fn keys_of(product: &ProductInfo) -> Vec<&'static str> {
    let records = product
        .versions()
        .filter_map(|version| product.record_shape(version));
    let layouts = records.chain([product.request_shape()]).map(Layout::of);
    let last_keys = |layout: Layout| {
        layout
            .places()
            .iter()
            .filter_map(|place| place.path().get(1..)?.last().copied())
            .collect::<Vec<_>>()
    };
    layouts.flat_map(last_keys).collect()
}

fn check_section(vocabulary: &'static Vocabulary, section: &Section, problems: &mut Problems) {
    let products = vocabulary
        .catalogue
        .products()
        .iter()
        .filter(|product| section.fits(product.name()));
    let products: Vec<_> = products
        .map(|product| (*product, keys_of(product)))
        .collect();
    if products.is_empty() {
        let names = vocabulary
            .catalogue
            .products()
            .iter()
            .map(|product| product.name())
            .collect::<Vec<_>>();
        return problems.add(section.line, fits_nothing(section, &names, "this build"));
    }
    for (attribute, entry) in &section.entries {
        let holders = || {
            products
                .iter()
                .filter(|(_, keys)| keys.contains(&attribute.as_str()))
        };
        if holders().next().is_none() {
            let hint = suggest(
                attribute,
                products.iter().flat_map(|(_, keys)| keys.iter().copied()),
            );
            let message = format!(
                "no product of {} has the attribute {}{hint}",
                toml_text(&section.glob),
                toml_text(attribute)
            );
            problems.add(entry.line, message);
            continue;
        }
        for word in entry.words() {
            let is_known = |text: &&str| {
                holders().any(|(product, _)| {
                    as_record_has_it(vocabulary, text, attribute, Some(product)).is_some()
                })
            };
            for text in items_of(&word.text)
                .flatten()
                .filter(|text| !is_known(text))
            {
                problems.add(
                    word.line,
                    format!("no template allows {} as {attribute}", toml_text(text)),
                );
            }
        }
    }
}

impl Mapping {
    /// For `check`, where attributes go by their keys in the record.
    pub fn check_for_reports(&mut self, vocabulary: &'static Vocabulary) {
        let mut problems = Problems::default();
        let keys = self
            .report
            .iter()
            .flat_map(|keys| [&keys.code, &keys.short_name, &keys.cfi]);
        if keys.flatten().next().is_none() {
            problems.add(0, "it does not say where a report has its code; add [report] with `code = { column = \"…\" }`");
        }
        self.listed_products(vocabulary, &mut problems);
        for section in self.all_sections() {
            check_section(vocabulary, section, &mut problems);
        }
        self.problems.append(problems);
    }
}
