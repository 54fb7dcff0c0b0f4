//! Drafts a mapping from a sheet. Only what is certain is switched on, so a draft never derives on a guess.

mod attributes;
mod products;
mod survey;
mod text;
mod words;

use std::sync::Arc;

use anyhow::{Result, ensure};
use indexmap::IndexMap;
use upi_core::ProductInfo;

use self::attributes::Proposal;
pub use self::survey::Survey;
use self::text::{Draft, PLACEHOLDER};
use super::mapping::{Bound, Mapping, Problems, toml_key, toml_text};
use crate::read::Cells;

/// Each product, with the rows that are of it.
type RowsByProduct<'a> = IndexMap<&'static str, (&'static ProductInfo, Vec<&'a Cells>)>;

const INTRODUCTION: [&str; 3] = [
    "A draft mapping. A line that starts with one # is a proposal: check it, and remove the # to accept it.",
    "Fill in the products first. `upi map init FILE --map THIS_FILE` then adds what they still need.",
    "",
];

fn asset_class(product: &ProductInfo) -> &'static str {
    product.name().split('.').next().unwrap_or_default()
}

/// Proposes what each product lacks. What holds for all of an asset class stands once, under the class.
fn add_attributes(
    draft: &mut Draft,
    survey: &Survey,
    products: &RowsByProduct<'_>,
    mapping: &Mapping,
) {
    let mut by_attribute = IndexMap::<_, Vec<(&ProductInfo, Proposal)>>::new();
    for (product, rows) in products.values() {
        for proposal in attributes::propose(survey, product, rows, mapping) {
            let key = (asset_class(product), proposal.attribute.clone());
            by_attribute
                .entry(key)
                .or_default()
                .push((product, proposal));
        }
    }
    let (mut shared, mut own) = (Vec::new(), Vec::new());
    for ((class, attribute), proposals) in by_attribute {
        let in_class = products
            .values()
            .map(|(product, _)| *product)
            .filter(|product| asset_class(product) == class);
        let holders =
            in_class.filter(|product| super::mapping::takes(product, &attribute).is_some());
        let is_for_all = proposals.len() > 1 && holders.count() == proposals.len();
        match Proposal::merged(proposals.iter().map(|(_, proposal)| proposal))
            .filter(|_| is_for_all)
        {
            Some(merged) => shared.push((format!("{class}.*"), merged)),
            None => own.extend(
                proposals
                    .into_iter()
                    .map(|(product, proposal)| (product.name().to_owned(), proposal)),
            ),
        }
    }
    for (glob, proposal) in shared.into_iter().chain(own) {
        draft.add_to_section(&glob, &proposal, mapping);
    }
}

fn add_settings(draft: &mut Draft, survey: &Survey) {
    if let Some(order) = survey.date_order() {
        draft.propose(&format!("dates = \"{order}\""), false);
    }
    if survey.has_short_years() {
        draft.propose("century = 2000", false);
    }
    let empty = Vec::from_iter(survey.words_for_nothing().into_iter().map(toml_text));
    if !empty.is_empty() {
        draft.propose(&format!("empty = [{}]", empty.join(", ")), false);
    }
    if let Some((heading, pattern)) = survey.trailer() {
        let skip = format!(
            "skip = {{ column = {}, matches = {} }}",
            toml_text(heading),
            toml_text(&pattern)
        );
        draft.propose(&skip, false);
    }
}

/// The line for one cell of the product's column.
fn product_line(cell: &str) -> (String, Option<&'static ProductInfo>, bool) {
    let (candidates, is_certain) = products::candidates(cell);
    let names = Vec::from_iter(
        candidates
            .iter()
            .map(|product| products::short_name(product)),
    );
    if names.len() > 1 && !products::is_spelt_out(cell, candidates[0]) {
        let line = format!(
            "{} = {}  ## one of {}",
            toml_key(cell),
            toml_text(PLACEHOLDER),
            names.join(", ")
        );
        return (line, None, false);
    }
    let mut line = format!(
        "{} = {}",
        toml_key(cell),
        toml_text(names.first().unwrap_or(&PLACEHOLDER))
    );
    match &names[..] {
        [] => line += "  ## `upi products WORDS` finds a product",
        [_] => {}
        [_, others @ ..] => {
            line += &format!("  ## or {}", others[..others.len().min(3)].join(", "))
        }
    }
    (line, candidates.first().copied(), is_certain)
}

/// A whole draft, for a sheet that has no mapping yet.
pub fn first(survey: &Survey) -> String {
    let mut draft = Draft::default();
    for line in INTRODUCTION
        .into_iter()
        .map(str::to_owned)
        .chain(survey.description())
    {
        draft.remark(&line);
    }
    draft.line("");
    add_settings(&mut draft, survey);
    let mut products = RowsByProduct::new();
    draft.line("");
    draft.line("[product]");
    match products::column(survey) {
        None => {
            draft.remark("Give the one product of all rows, or `column` and `values`. `upi products` lists the products.");
            draft.propose(&format!("value = \"{PLACEHOLDER}\""), false);
        }
        Some(column) => {
            draft.line(&format!("column = {}", toml_text(survey.heading(column))));
            draft.line("");
            draft.line("[product.values]");
            draft.remark("A name means the UPI. For the OTC ISIN, add .ISIN to it.");
            for cell in survey.values(column) {
                let (line, product, is_certain) = product_line(cell);
                draft.propose(&line, is_certain);
                if let Some(product) = product {
                    let (_, rows) = products
                        .entry(product.name())
                        .or_insert((product, Vec::new()));
                    rows.extend(survey.rows().filter(|row| row.get(column) == cell));
                }
            }
        }
    }
    add_attributes(&mut draft, survey, &products, &Mapping::default());
    draft.finish()
}

/// The user's mapping as it is written, with what its products still need.
pub fn complete(survey: &Survey, text: &str, mut mapping: Mapping) -> Result<String> {
    let mut problems = Problems::default();
    let listed = mapping.listed_products(&mut problems).unwrap_or_default();
    mapping.problems.append(problems);
    let mapping = Arc::new(mapping);
    let bound = Bound::new(&mapping, survey.header())?;
    let mut products: RowsByProduct<'_> = listed
        .into_iter()
        .map(|(product, _)| (product.name(), (product, Vec::new())))
        .collect();
    let (mut draft, mut unlisted) = (Draft::of(text), indexmap::IndexSet::new());
    for row in survey.rows().filter(|row| !bound.skips(row)) {
        match bound.product(row) {
            Ok(Some(product)) => {
                products
                    .entry(product.name())
                    .or_insert((product, Vec::new()))
                    .1
                    .push(row);
            }
            Ok(None) => {}
            Err(cause) => _ = unlisted.insert(cause),
        }
    }
    ensure!(
        !products.is_empty(),
        "{} names no product yet; fill in [product], with names such as `upi products` lists",
        mapping.name
    );
    for (product, rows) in products.values() {
        let layout = upi_core::describe::Layout::of(product.request_shape());
        for (_, entry) in mapping.entries_for(product, &layout) {
            let columns = bound.columns_of(entry);
            unlisted.extend(
                rows.iter()
                    .filter_map(|row| bound.text(entry, &columns, row).err()),
            );
        }
    }
    add_attributes(&mut draft, survey, &products, &mapping);
    let mut text = draft.finish();
    for cause in unlisted {
        let remark = format!("## Still to do: {}\n", cause.replace(char::is_control, " "));
        if !text.contains(&remark) {
            text += &remark;
        }
    }
    Ok(text)
}
