//! Holds a mapping against the templates of this build, before any row is read.

use std::collections::BTreeMap;

use upi_core::ProductInfo;
use upi_core::describe::{Kind, Layout, Shape};
use upi_standards::text::squash;

use super::assemble::Assembly;
use crate::columns::feed::{Feed, Target};
use crate::columns::mapping::model::{Mapping, Section};
use crate::columns::part::Part;
use crate::columns::plan::{Plan, Subject};
use crate::columns::problems::{Problems, suggest, toml_key, toml_text};
use crate::columns::source::ValueSource;
use crate::sheet::cell::Cell;
use crate::vocabulary::places::{path_of, places};
use crate::vocabulary::terms::Vocabulary;
use crate::vocabulary::{alias, product_names, tree};

/// Codes with right check characters, to try an attribute with.
const SAMPLE_UPI: &str = "QZ000000000M";
const SAMPLE_ISIN: &str = "EZ0000000003";

/// The plan of a product with no columns, to try values on.
fn bare_plan(product: &ProductInfo) -> Plan {
    let layout = Layout::of(product.request_shape());
    Plan::new(
        Subject::request(product, Vec::new()),
        layout,
        Vec::new(),
        Vec::new(),
    )
}

fn complaint(
    vocabulary: &'static Vocabulary,
    plan: &Plan,
    positions: &[usize],
    text: &str,
) -> Option<String> {
    let feed = Feed::of_column(0, "", Target::Places(positions.to_vec()));
    Assembly::complaint(vocabulary, plan, &feed, Cell::of(text))
}

/// A test of whether the product's request takes a text for this attribute. `None` if it has no such attribute.
pub fn takes(
    vocabulary: &'static Vocabulary,
    product: &ProductInfo,
    attribute: &str,
) -> Option<impl Fn(&str) -> bool + use<>> {
    let plan = bare_plan(product);
    let positions = places(&plan.layout, &path_of(attribute));
    if !positions.is_empty() {
        Some(move |text: &str| complaint(vocabulary, &plan, &positions, text).is_none())
    } else {
        None
    }
}

/// The required attributes at and under `path` that nothing fills. Of a choice, the alternative that lacks the fewest counts.
fn lacking(
    shape: Shape,
    path: &mut Vec<&'static str>,
    filled: &[&[&'static str]],
) -> Vec<Vec<&'static str>> {
    if filled.contains(&&path[..]) {
        return Vec::new();
    } else if let Kind::Choice(alternatives) = shape.kind() {
        let is_touched = filled.iter().any(|filled| filled.starts_with(path));
        let is_tree = tree::twigs(shape).is_some();
        let each = alternatives
            .into_iter()
            .map(|(_, alternative)| lacking(alternative, path, filled));
        let fewest = each
            .filter(|lacks| is_touched || !lacks.is_empty())
            .min_by_key(Vec::len);
        return fewest
            .filter(|_| is_touched || !is_tree)
            .unwrap_or(vec![path.clone()]);
    }
    let mut found = Vec::new();
    for attribute in shape.attributes() {
        path.push(attribute.key());
        let is_touched = filled.iter().any(|filled| filled.starts_with(path));
        let is_needed = attribute.is_required() && attribute.default_json().is_none();
        match attribute.shape().kind() {
            Kind::Fixed(_) => {}
            Kind::Object { .. } | Kind::Choice(_) if is_touched || attribute.is_required() => {
                let inner = lacking(attribute.shape(), path, filled);
                let is_empty_object = inner.is_empty() && !is_touched;
                found.extend(if is_empty_object {
                    vec![path.clone()]
                } else {
                    inner
                });
            }
            _ if attribute.is_required() && !is_touched && (is_needed || path.len() > 1) => {
                found.push(path.clone())
            }
            _ => {}
        }
        path.pop();
    }
    found
}

/// The names of the attributes that the product requires, and that the mapping gives no source.
pub fn lacking_attributes(mapping: &Mapping, product: &ProductInfo) -> Vec<String> {
    let layout = Layout::of(product.request_shape());
    let entries = mapping.entries_for(product, &layout);
    let positions = entries.iter().flat_map(|(positions, _)| positions);
    let filled: Vec<_> = positions
        .map(|position| layout.places()[*position].path())
        .collect();
    let Some(attributes) = product.request_shape().attribute("Attributes") else {
        return Vec::new();
    };
    // The shortest ending of a path that names its place.
    let name = |path: Vec<&str>| {
        let names_it = |start: &usize| {
            places(&layout, &path[*start..])
                .iter()
                .any(|position| layout.places()[*position].path() == path)
        };
        path[(1..path.len()).rev().find(names_it).unwrap_or(0)..].join(".")
    };
    lacking(attributes.shape(), &mut vec!["Attributes"], &filled)
        .into_iter()
        .map(name)
        .collect()
}

fn kinds_at(plan: &Plan, positions: &[usize]) -> Vec<Kind> {
    let attributes = positions
        .iter()
        .flat_map(|position| plan.layout.places()[*position].attributes());
    attributes
        .map(|attribute| attribute.shape().kind())
        .collect()
}

/// Checks an entry against each product that has its attribute. One of them must take each value.
fn check_entry(
    vocabulary: &'static Vocabulary,
    attribute: &str,
    entry: &ValueSource,
    holders: &[(&Plan, Vec<usize>)],
    problems: &mut Problems,
) {
    let refusal = |text: &str| {
        let mut complaints = holders
            .iter()
            .map(|(plan, positions)| complaint(vocabulary, plan, positions, text));
        complaints
            .try_fold(None, |first, next| Some(first.or(Some(next?))))
            .flatten()
    };
    for word in entry.words() {
        if let Some(cause) = refusal(&word.text) {
            problems.add(
                word.line,
                format!(
                    "no template allows {} as {attribute}: {cause}",
                    toml_text(&word.text)
                ),
            );
        }
    }
    for product in entry.coded_products() {
        let Ok(product) = product_names::product(vocabulary.catalogue, &product.text) else {
            continue;
        };
        let (sample, what) = if product.name().ends_with(".UPI") {
            (SAMPLE_UPI, "a UPI")
        } else {
            (SAMPLE_ISIN, "an ISIN")
        };
        if refusal(sample).is_some() {
            problems.add(
                entry.line,
                format!("this `code_of` gives {what}, which {attribute} does not take"),
            );
        }
    }
    for entry in entry.with_cases() {
        let sample = match entry.part.filter(|_| entry.values.is_none()) {
            None => None,
            Some(Part::Base | Part::Quote) => Some(("USD", "a currency")),
            Some(Part::Count) => Some(("1", "a number")),
            Some(Part::Unit) => Some(("MNTH", "a unit")),
        };
        if let Some((_, what)) = sample.filter(|(sample, _)| refusal(sample).is_some()) {
            problems.add(
                entry.line,
                format!("this `part` gives {what}, which {attribute} does not take"),
            );
        }
        let is_list = |kind: &Kind| matches!(kind, Kind::List { .. });
        let has_list = holders
            .iter()
            .any(|(plan, positions)| kinds_at(plan, positions).iter().any(is_list));
        if entry.joins_columns() && entry.values.is_none() && !has_list {
            problems.add(
                entry.line,
                format!("several columns need `values`, since {attribute} is no list"),
            );
        }
    }
}

fn no_such_attribute(attribute: &str, section: &Section, plans: &[&Plan]) -> String {
    let all_places = plans.iter().flat_map(|plan| plan.layout.places());
    let keys = all_places
        .filter(|place| place.path()[0] == "Attributes")
        .filter_map(|place| place.path().last().copied());
    let mut keys: Vec<_> = keys.filter(|key| *key != "Attributes").collect();
    // A record's name for an underlier is a likely slip.
    let request_key = alias::request_key(attribute).filter(|key| keys.contains(&key.as_str()));
    keys.sort_unstable();
    let hint = match request_key {
        Some(key) => format!("; did you mean {}?", toml_text(&key)),
        None => suggest(attribute, keys),
    };
    format!(
        "no product of [attributes.{}] has the attribute {}{hint}",
        toml_key(&section.glob),
        toml_text(attribute)
    )
}

pub fn fits_nothing(section: &Section, names: &[&str], whose: &str) -> String {
    let with_wildcards = format!("*{}*", section.glob.trim_matches('*'));
    let widened = Section {
        glob: with_wildcards.clone(),
        ..section.clone()
    };
    let hint = if names.iter().any(|name| widened.fits(name)) {
        format!(
            "; did you mean {}?",
            toml_text(&with_wildcards.replace("**", "*"))
        )
    } else {
        let starts = names.iter().flat_map(|name| {
            name.match_indices('.')
                .map(|(dot, _)| format!("{}*", &name[..=dot]))
        });
        let globs: Vec<_> = starts.collect();
        let is_same =
            |glob: &&String| squash(glob) != squash(&section.glob) || **glob != section.glob;
        suggest(
            &section.glob,
            globs.iter().filter(is_same).map(String::as_str),
        )
    };
    format!(
        "the section {} fits no product of {whose}{hint}",
        toml_text(&section.glob)
    )
}

impl Mapping {
    /// The products that it names, each with its line. `None` if the cells themselves name them.
    pub fn listed_products(
        &self,
        vocabulary: &'static Vocabulary,
        problems: &mut Problems,
    ) -> Option<Vec<(&'static ProductInfo, usize)>> {
        let entry = self.product.as_ref()?;
        let mut found = Vec::<(&ProductInfo, usize)>::new();
        let coded = self.sources().flat_map(ValueSource::coded_products);
        for word in entry.words().into_iter().chain(coded) {
            match product_names::product(vocabulary.catalogue, &word.text) {
                Ok(product)
                    if found
                        .iter()
                        .any(|(known, _)| known.name() == product.name()) => {}
                Ok(product) => found.push((product, word.line)),
                Err(error) => problems.add(
                    word.line,
                    error
                        .to_string()
                        .replace(":\n  ", ": ")
                        .replace("\n  ", ", "),
                ),
            }
        }
        if entry.is_closed() { Some(found) } else { None }
    }

    /// For deriving. `in_use` are its products, and `others` those that it had before a flag overruled them.
    pub fn check_for_requests(
        &mut self,
        vocabulary: &'static Vocabulary,
        others: &[&'static ProductInfo],
    ) {
        let mut problems = Problems::default();
        if self.product.is_none() {
            problems.add(0, "no product is named; add [product] with its `column` and `values`, or give --product");
        }
        let before = problems.clone().report("");
        let listed = self.listed_products(vocabulary, &mut problems);
        // A section may be meant for a product whose name is wrong.
        let is_complete = problems.report("") == before;
        let in_use = listed.iter().flatten().map(|(product, _)| *product);
        let products: Vec<_> = match &listed {
            Some(listed) if is_complete && !listed.is_empty() => {
                in_use.chain(others.iter().copied()).collect()
            }
            _ => vocabulary.catalogue.products().to_vec(),
        };
        self.check_sections(vocabulary, &products, &mut problems);
        let coded = self.check_coded_products(vocabulary, &mut problems);
        let mut lacks = BTreeMap::<_, Vec<_>>::new();
        for (product, line) in listed.as_ref().unwrap_or(&coded) {
            for attribute in lacking_attributes(self, product) {
                lacks
                    .entry(attribute)
                    .or_default()
                    .push((product.name(), *line));
            }
        }
        for (attribute, products) in lacks {
            let (first, line) = products[0];
            let names = products
                .iter()
                .map(|(name, _)| *name)
                .collect::<Vec<_>>()
                .join(", ");
            problems.add(line, format!(
                "nothing gives {attribute}, which is required by {names}; add `{} = {{ column = \"…\" }}` under [attributes.\"{first}\"]",
                toml_key(&attribute)
            ));
        }
        if listed.is_some_and(|listed| listed.is_empty()) && is_complete {
            let line = self.product.as_ref().map_or(0, |entry| entry.line);
            problems.add(line, "`values` lists no product");
        }
        self.problems.append(problems);
    }

    /// Gives the products of `code_of`, each with its line. None of them may need a `code_of` itself.
    fn check_coded_products(
        &self,
        vocabulary: &Vocabulary,
        problems: &mut Problems,
    ) -> Vec<(&'static ProductInfo, usize)> {
        let mut found = Vec::new();
        for word in self.sources().flat_map(ValueSource::coded_products) {
            let Ok(product) = product_names::product(vocabulary.catalogue, &word.text) else {
                continue;
            };
            let entries = self.entries_for(product, &Layout::of(product.request_shape()));
            if entries
                .iter()
                .any(|(_, source)| !source.coded_products().is_empty())
            {
                problems.add(word.line, format!("{} is read with a `code_of` itself; put that in a section that does not fit it", product.name()));
            }
            found.push((product, word.line));
        }
        found
    }

    fn check_sections(
        &self,
        vocabulary: &'static Vocabulary,
        products: &[&ProductInfo],
        problems: &mut Problems,
    ) {
        let names: Vec<_> = products.iter().map(|product| product.name()).collect();
        let plans: Vec<_> = products.iter().map(|product| bare_plan(product)).collect();
        let is_named = |product: &&ProductInfo| names.contains(&product.name());
        let whose = if vocabulary.catalogue.products().iter().all(is_named) {
            "this build"
        } else {
            "the mapping"
        };
        for section in &self.sections {
            let fitting: Vec<_> = plans
                .iter()
                .filter(|plan| section.fits(&plan.name()))
                .collect();
            if fitting.is_empty() {
                problems.add(section.line, fits_nothing(section, &names, whose));
                continue;
            }
            for (attribute, entry) in &section.entries {
                let path = path_of(attribute);
                let with_places = fitting
                    .iter()
                    .map(|plan| (*plan, places(&plan.layout, &path)));
                let holders: Vec<_> = with_places
                    .filter(|(_, positions)| !positions.is_empty())
                    .collect();
                if holders.is_empty() {
                    problems.add(entry.line, no_such_attribute(attribute, section, &fitting));
                } else {
                    check_entry(vocabulary, attribute, entry, &holders, problems);
                }
            }
        }
    }
}
