//! `show`.

use anyhow::Result;
use upi_core::__rt::{Codes, Field, Format, Schema};

use crate::product_name;

/// A longer list is cut short unless it is searched.
const LIST_LIMIT: usize = 24;

struct Page {
    lines: Vec<String>,
    /// In lower case.
    search: Option<String>,
}

pub fn describe(typed: &str, search: Option<&str>) -> Result<String> {
    let product = product_name::product(typed)?;
    let mut page = Page { lines: vec![product.name().into()], search: search.map(str::to_lowercase) };
    page.line(0, format!("Record versions: {}", product.versions().collect::<Vec<_>>().join(", ")));
    let evidence: Vec<_> =
        super::products::evidence(product).iter().map(|(field, grade)| format!("{field} {grade}")).collect();
    page.line(0, format!("Evidence: {}", evidence.join(", ")));
    if !product.isda_taxonomy().is_empty() {
        page.line(0, format!("ISDA taxonomy: {}", product.isda_taxonomy().join(" : ")));
    }
    page.line(0, "\nRequest attributes".into());
    product.request.member("Attributes").into_iter().for_each(|attributes| page.contents(1, attributes));
    if !product.iso_4914_equivalence().is_empty() {
        page.line(0, "\nISO 4914 equivalence".into());
        product
            .iso_4914_equivalence()
            .iter()
            .for_each(|(attribute, element)| page.line(1, format!("{attribute}: {element}")));
    }
    Ok(page.lines.join("\n"))
}

impl Page {
    fn line(&mut self, depth: usize, text: String) {
        self.lines.push("  ".repeat(depth) + &text);
    }

    fn field(&mut self, depth: usize, field: &Field) {
        let title = Some(field.title)
            .filter(|title| *title != field.key)
            .map(|title| format!(" ({title})"))
            .unwrap_or_default();
        let default = field.default.map(|default| format!(", default {default}")).unwrap_or_default();
        self.line(
            depth,
            format!("{}{title}: {}{default}", field.key, if field.required { "required" } else { "optional" }),
        );
        self.contents(depth + 1, field.schema);
    }

    fn contents(&mut self, depth: usize, schema: Schema) {
        match schema {
            Schema::Fixed(only) => self.line(depth, format!("always {only}")),
            Schema::Codes(codes) => self.values(depth, codes),
            Schema::String(format) | Schema::Standard(format) => self.line(depth, format.description().into()),
            Schema::Text(text) => {
                let kind = if text.format == Format::Plain { "text" } else { text.format.description() };
                self.line(depth, text.pattern.map_or(kind.into(), |pattern| format!("{kind}, matching {pattern}")));
            }
            Schema::Integer(range) => self.line(depth, format!("an integer {}", range.limits())),
            Schema::Number(range) => self.line(depth, format!("a number {}", range.limits())),
            Schema::Boolean => self.line(depth, "true or false".into()),
            Schema::StringOrInteger => self.line(depth, "text or an integer".into()),
            Schema::Array(array) => {
                self.line(depth, format!("a list of {} or more, each:", array.min));
                self.contents(depth + 1, array.items);
            }
            Schema::Object(object) => {
                object.fields.iter().for_each(|field| self.field(depth, field));
                object
                    .dependencies
                    .iter()
                    .for_each(|(key, needs)| self.line(depth, format!("({key} needs {})", needs.join(" and "))));
            }
            Schema::Choice(branches) => {
                for (position, branch) in branches.iter().enumerate() {
                    self.line(depth, format!("{} {}:", if position == 0 { "either" } else { "or" }, branch.0));
                    self.contents(depth + 1, branch.1);
                }
            }
        }
    }

    fn values(&mut self, depth: usize, codes: &Codes) {
        let label = |position: usize| match (codes.values[position], codes.title(position)) {
            (value, title) if value == title => value.to_owned(),
            (value, title) => format!("{value} ({title})"),
        };
        let (labels, count) = ((0..codes.values.len()).map(label), codes.values.len());
        match self.search.clone() {
            _ if count <= LIST_LIMIT => self.line(depth, labels.collect::<Vec<_>>().join(" | ")),
            None => self.line(
                depth,
                format!(
                    "{} | ... {count} values; --search TEXT lists those that hold it",
                    labels.take(4).collect::<Vec<_>>().join(" | ")
                ),
            ),
            Some(search) => {
                let found: Vec<_> = labels.filter(|label| label.to_lowercase().contains(&search)).collect();
                self.line(depth, format!("{} of {count} values hold {search:?}", found.len()));
                found.into_iter().for_each(|label| self.line(depth + 1, label));
            }
        }
    }
}
