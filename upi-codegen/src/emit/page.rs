//! The doc page that opens a product's module.

use proc_macro2::TokenStream;
use quote::quote;

use super::print::function_lines;
use super::text::{code, escaped, ident, wrapped};
use crate::json::Json;
use crate::model::{Field, Product, Shape, ShapeId, Shapes};
use crate::naming::Mentions;
use crate::problem::abridge;

/// Such as `Rates Swap Fixed Float`.
pub(super) fn title(product: &Product) -> String {
    escaped(&product.stem().replace(['.', '_'], " "))
}

pub(super) struct Page<'a> {
    pub shapes: &'a Shapes,
    pub product: &'a Product,
    pub has_rule: bool,
    /// The crate that the code is the root of. An example can be run only if that is known.
    pub home: Option<&'a str>,
}

fn add_paragraph(lines: &mut Vec<String>, paragraph: &str) {
    lines.extend(wrapped(paragraph));
    lines.push(String::new());
}

fn add_lines(lines: &mut Vec<String>, text: &str) {
    lines.extend(text.lines().map(str::to_owned));
}

impl Page<'_> {
    /// `request` is the `example` as an expression.
    pub fn lines(
        &self,
        types: &Mentions,
        example: Option<&Json>,
        request: Option<TokenStream>,
    ) -> Vec<String> {
        let mut lines = self.introduction();
        add_paragraph(&mut lines, "# Attributes");
        self.add_attributes(&mut lines);
        if !types.is_empty() {
            add_lines(&mut lines, "\n# Types\n\n");
            let about = "A type that several products share is defined in `parts`. These are the names that they have here.";
            add_paragraph(&mut lines, about);
            add_lines(&mut lines, "| Type | Held by |\n|---|---|");
            for (name, mention) in types {
                lines.push(format!("| [`{name}`] | `{}` |", mention.holder));
            }
        }
        if let Some(example) = example {
            add_lines(&mut lines, "\n# Example\n\n");
            lines.extend(
                request
                    .and_then(|request| self.in_rust(request))
                    .unwrap_or_default(),
            );
            add_lines(&mut lines, &format!("```json\n{example:#}\n```"));
        }
        lines
    }

    fn introduction(&self) -> Vec<String> {
        let product = self.product;
        let mut lines = Vec::new();
        let level = if product.is_upi() { "UPI" } else { "OTC ISIN" };
        add_paragraph(
            &mut lines,
            &format!("{}, at {level} level.", title(product)),
        );
        let derivation = if self.has_rule {
            "[`Request::derive`] gives its CFI code and names."
        } else {
            "It has no rule, so it cannot be derived."
        };
        let usage = format!(
            "The product {}. Build a [`Request`] with [`Request::builder`], or read one with [`Request::from_json`]. {derivation}",
            code(&product.name)
        );
        add_paragraph(&mut lines, &usage);
        if let Some(newest) = product.records.last() {
            let modules = product
                .records
                .iter()
                .map(|record| format!("[`{}`]", record.module()));
            let versions = format!(
                "[`Record`] is the newest record, version {}. Each version has a module: {}.",
                newest.version,
                modules.collect::<Vec<_>>().join(", ")
            );
            add_paragraph(&mut lines, &versions);
        }
        lines
    }

    fn add_attributes(&self, lines: &mut Vec<String>) {
        let shapes = self.shapes;
        let attributes = self.product.request.attributes;
        let branches = match &shapes[attributes] {
            Shape::Choice(branches) => branches.len(),
            _ => 1,
        };
        add_lines(
            lines,
            "| Field | In JSON | Values | If left out |\n|---|---|---|---|",
        );
        let all = shapes.fields(attributes);
        let mut listed = Vec::new();
        for field in &all {
            if shapes.is_hidden(field) || listed.contains(&&field.key) {
                continue;
            }
            listed.push(&field.key);
            let is_everywhere =
                all.iter().filter(|other| other.key == field.key).count() == branches;
            lines.push(format!(
                "| `{}` | {} | {} | {} |",
                field.name,
                code(&field.key),
                values(shapes, field.shape),
                if_left_out(field, is_everywhere)
            ));
        }
    }

    /// A code block that builds the request.
    fn in_rust(&self, request: TokenStream) -> Option<Vec<String>> {
        let (fence, root) = match self.home {
            Some(home) => ("```", home),
            None => ("```ignore", "crate::products"),
        };
        let mut lines = vec![fence.to_owned()];
        if request.to_string().contains("codes ::") {
            lines.push(format!("use {root}::codes;"));
        }
        lines.push(format!(
            "use {root}::{}::*;",
            self.product.module().join("::")
        ));
        lines.push(String::new());
        lines.extend(function_lines(
            &ident("example"),
            quote!(let request = #request; Ok(request)),
        )?);
        let ending = "
assert_eq!(example()?, Request::from_json(PRODUCT.example())?);
# Ok::<(), Box<dyn std::error::Error>>(())
```

";
        add_lines(&mut lines, ending);
        Some(lines)
    }
}

fn if_left_out(field: &Field, is_everywhere: bool) -> String {
    match &field.default {
        _ if field.required && is_everywhere => "required".into(),
        _ if field.required => "required in some variants".into(),
        Some(default) => code(&default.bare()),
        None => "optional".into(),
    }
}

fn values(shapes: &Shapes, id: ShapeId) -> String {
    match &shapes[id] {
        Shape::Codes(codes) => match &codes.set {
            Some(set) => format!("any `codes::{}`", set.type_name),
            None => abridge(
                &codes
                    .values
                    .iter()
                    .map(|value| code(&value.value))
                    .collect::<Vec<_>>(),
                8,
            ),
        },
        Shape::Text(text) => text.format.noun().into(),
        Shape::Number(range) => range.to_string(),
        Shape::Boolean => "true or false".into(),
        Shape::StringOrInteger => "text or an integer".into(),
        Shape::Array(array) => format!("a list, each {}", values(shapes, array.items)),
        Shape::Object(object) => abridge(
            &object
                .fields
                .iter()
                .map(|field| format!("`{}`", field.name))
                .collect::<Vec<_>>(),
            8,
        ),
        Shape::Choice(branches) => format!(
            "one of {}",
            abridge(
                &branches
                    .iter()
                    .map(|branch| format!("`{}`", branch.name))
                    .collect::<Vec<_>>(),
                8
            )
        ),
    }
}
