//! `show`.

use anyhow::{Result, bail};
use indexmap::IndexSet;
use upi_core::describe::{Attribute, Kind, Layout, Shape, Value, Values};
use upi_core::{CATALOGUE, ProductInfo};
use upi_standards::text::{did_you_mean, squash};

use crate::vocabulary::{product_names, tree};

/// A longer list is cut short unless it is searched or asked for.
const LIST_LIMIT: usize = 24;
/// A longer tool tip or meaning is cut short unless its attribute is asked for.
const PROSE_LIMIT: usize = 100;

struct Page {
    lines: Vec<String>,
    /// In lower case.
    search: Option<String>,
    is_full: bool,
    was_cut: bool,
}

pub fn describe(typed: &str, attribute: Option<&str>, search: Option<&str>) -> Result<String> {
    let product = product_names::product(&CATALOGUE, typed)?;
    let search = search.map(str::to_lowercase);
    let mut page = Page {
        lines: vec![product.name().into()],
        search,
        is_full: attribute.is_some(),
        was_cut: false,
    };
    match attribute {
        Some(name) => page.one_attribute(product, name)?,
        None => page.product(product),
    }
    Ok(page.lines.join("\n"))
}

fn label(value: Value) -> String {
    if value.code == value.title {
        value.code.into()
    } else {
        format!("{} ({})", value.code, value.title)
    }
}

impl Page {
    fn line(&mut self, depth: usize, text: impl AsRef<str>) {
        self.lines.push("  ".repeat(depth) + text.as_ref());
    }

    fn prose(&mut self, text: &str) -> String {
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let Some((end, _)) = text
            .char_indices()
            .nth(PROSE_LIMIT)
            .filter(|_| !self.is_full)
        else {
            return text;
        };
        self.was_cut = true;
        format!(
            "{} ...",
            text[..end]
                .rsplit_once(' ')
                .map_or(&text[..end], |(whole_words, _)| whole_words)
        )
    }

    fn product(&mut self, product: &ProductInfo) {
        self.line(
            0,
            format!(
                "Record versions: {}",
                product.versions().collect::<Vec<_>>().join(", ")
            ),
        );
        let grades = super::products::evidence(product);
        let grades: Vec<_> = grades
            .iter()
            .map(|(field, grade)| format!("{field} {grade}"))
            .collect();
        self.line(0, format!("Evidence: {}", grades.join(", ")));
        if let Some(note) = super::products::unseen_note(product.unseen()) {
            self.line(0, note);
        }
        if !product.isda_taxonomy().is_empty() {
            self.line(
                0,
                format!("ISDA taxonomy: {}", product.isda_taxonomy().join(" : ")),
            );
        }
        self.line(0, "\nRequest attributes");
        if let Some(attributes) = product.request_shape().attribute("Attributes") {
            self.contents(1, attributes.shape());
        }
        if !product.iso_4914_equivalence().is_empty() {
            self.line(0, "\nISO 4914 equivalence");
            for (attribute, element) in product.iso_4914_equivalence() {
                let status = match product.iso_4914_is_mandatory(element) {
                    Some(true) => " (mandatory)",
                    Some(false) => " (conditional)",
                    None => "",
                };
                self.line(1, format!("{attribute}: {element}{status}"));
            }
        }
        if self.was_cut {
            self.line(
                0,
                format!(
                    "\n`upi show {} ATTRIBUTE` gives one attribute in full.",
                    product.name()
                ),
            );
        }
    }

    fn one_attribute(&mut self, product: &ProductInfo, name: &str) -> Result<()> {
        let layout = Layout::of(product.request_shape());
        let mut places = layout.candidates(&Vec::from_iter(name.split(['.', '/', '_', ' '])));
        if places.is_empty() {
            let is_titled = |attribute: &Attribute| squash(attribute.title()) == squash(name);
            places.extend(
                layout
                    .places()
                    .iter()
                    .filter(|place| place.attributes().iter().any(is_titled)),
            );
        }
        if places.is_empty() {
            let keys: IndexSet<_> = layout
                .places()
                .iter()
                .filter_map(|place| place.path().last().copied())
                .collect();
            bail!(
                "{} has no attribute {name}{}",
                product.name(),
                did_you_mean(name, keys)
            );
        }
        for place in places {
            self.line(0, format!("\n/{}", place.path().join("/")));
            let mut shown = IndexSet::new();
            for attribute in place.attributes() {
                let start = self.lines.len();
                self.attribute(1, *attribute);
                if !shown.insert(self.lines[start..].concat()) {
                    self.lines.truncate(start);
                }
            }
        }
        Ok(())
    }

    fn attribute(&mut self, depth: usize, attribute: Attribute) {
        let key = attribute.key();
        let title = attribute.title();
        let title = if title == key {
            String::new()
        } else {
            format!(" ({title})")
        };
        let need = if attribute.is_required() {
            "required"
        } else {
            "optional"
        };
        let default = attribute
            .default_json()
            .map(|default| format!(", default {default}"))
            .unwrap_or_default();
        self.line(depth, format!("{key}{title}: {need}{default}"));
        if let Some(description) = attribute.description() {
            let tip = self.prose(description);
            self.line(depth + 1, format!("Tool tip: {tip}"));
        }
        self.contents(depth + 1, attribute.shape());
    }

    fn contents(&mut self, depth: usize, shape: Shape) {
        if let Some(twigs) =
            tree::twigs(shape).filter(|twigs| twigs.len() > LIST_LIMIT && !self.is_full)
        {
            return self.folded(depth, &twigs);
        }
        match shape.kind() {
            Kind::Fixed(only) => self.line(depth, format!("always {only}")),
            Kind::Values(values) => self.values(depth, values),
            Kind::Text {
                format,
                pattern: Some(pattern),
                ..
            } => self.line(depth, format!("{format}, matching {pattern}")),
            Kind::Text { format, .. } => self.line(depth, format.to_string()),
            Kind::Number {
                is_integer: true,
                limits,
                ..
            } => self.line(depth, format!("an integer {limits}")),
            Kind::Number { limits, .. } => self.line(depth, format!("a number {limits}")),
            Kind::Boolean => self.line(depth, "true or false"),
            Kind::List { item, count, .. } => {
                self.line(depth, format!("a list of {} or more, each:", count.start()));
                self.contents(depth + 1, item);
            }
            Kind::Object { dependencies, .. } => {
                shape
                    .attributes()
                    .into_iter()
                    .for_each(|attribute| self.attribute(depth, attribute));
                for (key, needs) in dependencies {
                    self.line(depth, format!("({key} needs {})", needs.join(" and ")));
                }
            }
            Kind::Choice(alternatives) => {
                for (position, (title, alternative)) in alternatives.into_iter().enumerate() {
                    self.line(
                        depth,
                        format!("{} {title}:", if position == 0 { "either" } else { "or" }),
                    );
                    self.contents(depth + 1, alternative);
                }
            }
            _ => self.line(depth, "text or an integer"),
        }
    }

    fn folded(&mut self, depth: usize, twigs: &[tree::Twig]) {
        if self.search.is_some() {
            return self.found(depth, twigs.iter().map(|twig| twig.join(".")).collect());
        }
        self.was_cut = true;
        let tops: IndexSet<_> = twigs
            .iter()
            .filter_map(|twig| twig.first().copied())
            .collect();
        self.line(
            depth,
            format!(
                "a tree of {} values, under {}",
                twigs.len(),
                Vec::from_iter(tops).join(" | ")
            ),
        );
    }

    fn found(&mut self, depth: usize, mut labels: Vec<String>) {
        let search = self.search.clone().unwrap_or_default();
        let count = labels.len();
        labels.retain(|label| label.to_lowercase().contains(&search));
        self.line(
            depth,
            format!("{} of {count} values hold {search:?}", labels.len()),
        );
        labels.iter().for_each(|label| self.line(depth + 1, label));
    }

    fn values(&mut self, depth: usize, values: Values) {
        let labels = values.iter().map(label);
        let count = values.iter().len();
        if count > LIST_LIMIT && self.search.is_some() {
            self.found(depth, labels.collect());
        } else if count > LIST_LIMIT && !self.is_full {
            self.was_cut = true;
            let first = labels.take(4).collect::<Vec<_>>().join(" | ");
            self.line(
                depth,
                format!("{first} | ... {count} values; --search TEXT lists those that hold it"),
            );
        } else if count > LIST_LIMIT || values.iter().any(|value| value.elaboration.is_some()) {
            for value in values.iter() {
                let meaning = value
                    .elaboration
                    .map(|text| format!(": {}", self.prose(text)))
                    .unwrap_or_default();
                self.line(depth, label(value) + &meaning);
            }
        } else {
            self.line(depth, labels.collect::<Vec<_>>().join(" | "));
        }
    }
}
