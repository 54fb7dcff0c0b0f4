//! Holds a mapping for reports against the templates, before any row is read.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use upi_core::ProductInfo;
use upi_core::describe::{Layout, Shape};

use super::fields::items_of;
use super::legs::{OTHER_LEG, first_leg_key, twins};
use super::spelling::{Speller, multiple_of_unit};
use crate::columns::mapping::model::{Mapping, Section};
use crate::columns::mapping::report::{Fact, LegOrder, NotCarried, PRODUCT, product_fits};
use crate::columns::problems::{Problems, suggest, toml_text};
use crate::columns::source::{Origin, ValueSource};
use crate::request::mapping_check::fits_nothing;
use crate::vocabulary::terms::Vocabulary;

type Entries = [(String, Arc<ValueSource>)];

/// A product, and the keys of its documents.
struct Keys {
    product: &'static ProductInfo,
    /// All that a report can be compared on.
    all: IndexSet<&'static str>,
    /// The attributes of its records.
    recorded: IndexSet<&'static str>,
}

impl Keys {
    fn of(product: &'static ProductInfo) -> Self {
        let (mut all, mut recorded) = (IndexSet::new(), IndexSet::new());
        let records = product
            .versions()
            .filter_map(|version| product.record_shape(version));
        let shapes = records.map(|shape| (shape, true));
        for (shape, is_record) in shapes.chain([(product.request_shape(), false)]) {
            for (section, key, is_value) in keys_in(shape) {
                all.insert(key);
                recorded.extend((is_record && is_value && section == "Attributes").then_some(key));
            }
        }
        Self {
            product,
            all,
            recorded,
        }
    }
}

/// Each key below a section, with that section and whether it holds a value.
fn keys_in(template: Shape) -> Vec<(&'static str, &'static str, bool)> {
    let mut keys = Vec::new();
    for place in Layout::of(template).places() {
        if let [section, .., key] = place.path() {
            keys.push((*section, *key, !place.is_object()));
        }
    }
    keys
}

struct Inspector<'a> {
    mapping: &'a Mapping,
    speller: Speller,
    products: Vec<Keys>,
    problems: Problems,
}

impl<'a> Inspector<'a> {
    fn fact(&self, attribute: &str) -> Option<&'a Fact> {
        let name = attribute.strip_prefix(OTHER_LEG[0]).unwrap_or(attribute);
        self.mapping.facts.iter().find(|fact| fact.name == name)
    }

    /// The positions of the products that fit. Each glob must fit one.
    fn fitting(&mut self, globs: &[String], line: usize) -> Vec<usize> {
        let names = Vec::from_iter(self.products.iter().map(|keys| keys.product.name()));
        let mut fitting = Vec::new();
        for glob in globs {
            let count = fitting.len();
            fitting
                .extend((0..names.len()).filter(|position| product_fits(glob, names[*position])));
            if fitting.len() == count {
                let section = Section {
                    glob: glob.clone(),
                    line,
                    entries: Vec::new(),
                };
                self.problems
                    .add(line, fits_nothing(&section, &names, "this build"));
            }
        }
        fitting
    }

    /// Those of `fitting` that have the attribute. One must.
    fn holders(
        &mut self,
        attribute: &str,
        fitting: &[usize],
        globs: &[String],
        line: usize,
    ) -> Vec<&'static ProductInfo> {
        let fitting = || fitting.iter().map(|position| &self.products[*position]);
        let holders = Vec::from_iter(
            fitting()
                .filter(|keys| keys.all.contains(attribute))
                .map(|keys| keys.product),
        );
        if holders.is_empty() && fitting().next().is_some() {
            let facts = self.mapping.facts.iter().map(|fact| fact.name.as_str());
            let hint = suggest(
                attribute,
                fitting()
                    .flat_map(|keys| keys.all.iter().copied())
                    .chain(facts),
            );
            let globs = Vec::from_iter(globs.iter().map(|glob| toml_text(glob))).join(" or ");
            self.problems.add(
                line,
                format!(
                    "no product of {globs} has the attribute {}{hint}",
                    toml_text(attribute)
                ),
            );
        }
        holders
    }

    fn check_entries(&mut self, globs: &[String], line: usize, entries: &Entries) {
        let fitting = self.fitting(globs, line);
        for (attribute, entry) in entries {
            let fact = self.fact(attribute);
            let holders = match fact {
                Some(_) => Vec::new(),
                None => self.holders(attribute, &fitting, globs, entry.line),
            };
            for word in entry.words() {
                for text in items_of(&word.text).flatten() {
                    let text = multiple_of_unit(attribute, text).1;
                    let spells = |product: &&'static ProductInfo| {
                        self.speller
                            .spell(text, attribute, &self.speller.layout(Some(product)))
                            .is_some()
                    };
                    let whose = match fact {
                        Some(fact) if !fact.words().any(|known| known == text) => "pattern gives",
                        None if !holders.is_empty() && !holders.iter().any(spells) => {
                            "template allows"
                        }
                        _ => continue,
                    };
                    self.problems.add(
                        word.line,
                        format!("no {whose} {} as {attribute}", toml_text(text)),
                    );
                }
            }
        }
    }

    fn check_facts(&mut self) {
        let everything = ["*".to_owned()];
        let all = self.fitting(&everything, 0);
        for step in self.mapping.facts.iter().flat_map(|fact| &fact.steps) {
            if step.of != PRODUCT {
                self.holders(&step.of, &all, &everything, step.line);
            }
        }
        for comparison in &self.mapping.comparisons {
            for key in &comparison.through {
                self.holders(key, &all, &everything, comparison.line);
            }
        }
    }

    /// The keys that the mapping compares for a product, itself or through a fact.
    fn compared_keys(&self, product: &str) -> IndexSet<String> {
        let mut entries = IndexMap::new();
        for section in self
            .mapping
            .sections
            .iter()
            .filter(|section| section.fits(product))
        {
            entries.extend(
                section
                    .entries
                    .iter()
                    .map(|(attribute, source)| (attribute, source)),
            );
        }
        let mut entries = Vec::from_iter(
            entries
                .into_iter()
                .map(|(attribute, source)| (attribute, source, LegOrder::AsNamed)),
        );
        for comparison in self
            .mapping
            .comparisons
            .iter()
            .filter(|comparison| comparison.fits(product))
        {
            entries.extend(
                comparison
                    .entries
                    .iter()
                    .map(|(attribute, source)| (attribute, source, comparison.manner.legs)),
            );
        }
        let mut keys = IndexSet::new();
        for (attribute, source, legs) in entries {
            if matches!(&source.origin, Origin::Value(word) if word.text.is_empty()) {
                continue;
            }
            let steps = self
                .fact(attribute)
                .into_iter()
                .flat_map(|fact| &fact.steps);
            for key in steps.map(|step| &step.of).chain([attribute]) {
                keys.insert(key.clone());
                if legs != LegOrder::AsNamed || first_leg_key(attribute) != attribute {
                    keys.extend(twins(key));
                }
            }
        }
        keys
    }

    /// Each attribute of each record must be compared, or be listed as not carried.
    fn check_accounts(&mut self, not_carried: &[NotCarried]) {
        for listed in not_carried {
            let globs = std::slice::from_ref(&listed.products);
            let fitting = self.fitting(globs, listed.line);
            for key in &listed.keys {
                self.holders(key, &fitting, globs, listed.line);
            }
        }
        let mut unaccounted = IndexMap::<_, Vec<_>>::new();
        for Keys {
            product, recorded, ..
        } in &self.products
        {
            let mut accounted = self.compared_keys(product.name());
            for listed in not_carried
                .iter()
                .filter(|listed| product_fits(&listed.products, product.name()))
            {
                accounted.extend(listed.keys.iter().cloned());
            }
            for key in recorded.iter().filter(|key| !accounted.contains(**key)) {
                unaccounted.entry(*key).or_default().push(product.name());
            }
        }
        for (key, products) in unaccounted {
            let more = if products.len() > 1 {
                format!(" and {} more", products.len() - 1)
            } else {
                String::new()
            };
            let message = format!(
                "{key} of {}{more} is neither compared nor under `not_carried`",
                products[0]
            );
            self.problems.add(not_carried[0].line, message);
        }
    }
}

impl Mapping {
    /// For `check`, where attributes go by their keys in the record.
    pub fn check_for_reports(&mut self, vocabulary: &'static Vocabulary) {
        let mut inspector = Inspector {
            mapping: self,
            speller: Speller::new(vocabulary),
            products: vocabulary
                .catalogue
                .products()
                .iter()
                .copied()
                .map(Keys::of)
                .collect(),
            problems: Problems::default(),
        };
        let keys = self.report.clone().unwrap_or_default();
        if [&keys.code, &keys.short_name, &keys.cfi]
            .iter()
            .all(|key| key.is_none())
        {
            inspector.problems.add(0, "it does not say where a report has its code; add [report] with `code = { column = \"…\" }`");
        }
        self.listed_products(vocabulary, &mut inspector.problems);
        for section in &self.sections {
            inspector.check_entries(
                std::slice::from_ref(&section.glob),
                section.line,
                &section.entries,
            );
        }
        for comparison in &self.comparisons {
            inspector.check_entries(&comparison.products, comparison.line, &comparison.entries);
        }
        inspector.check_facts();
        if !keys.not_carried.is_empty() {
            inspector.check_accounts(&keys.not_carried);
        }
        let problems = inspector.problems;
        self.problems.append(problems);
    }
}
