//! The doc page that opens a product's module.

use proc_macro2::TokenStream;
use quote::quote;

use super::mentions::mentions;
use super::text::{code, escaped, statement_lines, wrapped};
use crate::json::Json;
use crate::model::{Field, Product, Shape, ShapeId, Shapes};
use crate::plan::Plan;
use crate::problem::abridge;

/// Such as `Rates Swap Fixed Float`.
pub(super) fn title(product: &Product) -> String {
    escaped(&product.stem().replace(['.', '_'], " "))
}

pub(super) fn lines(
    shapes: &Shapes,
    product: &Product,
    plan: Option<&Plan>,
    example: Option<&Json>,
    in_rust: Vec<String>,
) -> Vec<String> {
    let level = if product.is_upi() { "UPI" } else { "OTC ISIN" };
    let mut paragraphs = vec![format!("{}, at {level} level.", title(product))];
    let derivation = if plan.is_some() {
        "[`Request::derive`] gives its CFI code and names."
    } else {
        "It has no rule, so it cannot be derived."
    };
    paragraphs.push(format!(
        "The product {}. Build a [`Request`] with [`Request::builder`], or read one with [`Request::from_json`]. {derivation}",
        code(&product.name)
    ));
    if let Some(newest) = product.records.last() {
        let versions: Vec<_> = product
            .records
            .iter()
            .map(|record| format!("[`v{}`]", record.version.to_lowercase()))
            .collect();
        paragraphs.push(format!(
            "[`Record`] is the newest record, version {}. Each version has a module: {}.",
            newest.version,
            versions.join(", ")
        ));
    }
    paragraphs.push("# Attributes".into());
    let mut lines: Vec<_> = paragraphs
        .iter()
        .flat_map(|paragraph| wrapped(paragraph).into_iter().chain([String::new()]))
        .collect();

    lines.extend(
        [
            "| Field | In JSON | Values | If left out |",
            "|---|---|---|---|",
        ]
        .map(String::from),
    );
    let mut seen = std::collections::HashSet::new();
    let all = shapes.fields(product.request.attributes);
    let branches = if let Shape::Choice(branches) = &shapes[product.request.attributes] {
        branches.len()
    } else {
        1
    };
    for field in all
        .iter()
        .filter(|field| !shapes.is_hidden(field) && seen.insert(&field.key))
    {
        let is_everywhere = all.iter().filter(|other| other.key == field.key).count() == branches;
        lines.push(format!(
            "| `{}` | {} | {} | {} |",
            field.name,
            code(&field.key),
            values(shapes, field.shape),
            if_left_out(field, is_everywhere)
        ));
    }
    let types = mentions(shapes, product.request.attributes);
    if !types.is_empty() {
        let about = "A type that several products share is defined in `parts`. These are the names that they have here.";
        lines.extend(
            ["", "# Types", ""]
                .map(String::from)
                .into_iter()
                .chain(wrapped(about)),
        );
        lines.extend(["", "| Type | Held by |", "|---|---|"].map(String::from));
        lines.extend(
            types
                .iter()
                .map(|(name, mention)| format!("| [`{name}`] | `{}` |", mention.holder)),
        );
    }
    if let Some(example) = example {
        lines.extend(
            ["", "# Example", ""]
                .map(String::from)
                .into_iter()
                .chain(in_rust)
                .chain(["```json".into()]),
        );
        lines.extend(format!("{example:#}\n```").lines().map(String::from));
    }
    lines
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

/// A code block that builds a request. It can be run only if `home`, the crate, is known.
pub(super) fn rust_example(
    product: &Product,
    request: TokenStream,
    home: Option<&str>,
) -> Option<Vec<String>> {
    let (fence, root) = home.map_or(("```ignore", "crate::products"), |home| ("```", home));
    let mut lines = vec![fence.into()];
    lines.extend(
        request
            .to_string()
            .contains("codes ::")
            .then(|| format!("use {root}::codes;")),
    );
    lines.extend([
        format!("use {root}::{}::*;", product.module().join("::")),
        String::new(),
    ]);
    lines.extend(statement_lines(quote!(let request = #request;))?);
    let ending = [
        "assert_eq!(request, Request::from_json(PRODUCT.example())?);",
        "# Ok::<(), Box<dyn std::error::Error>>(())",
        "```",
        "",
    ];
    lines.extend(ending.map(String::from));
    Some(lines)
}
