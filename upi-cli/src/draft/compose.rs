//! Drafts a mapping from a sheet. Only what is certain is switched on, so a draft never derives on a guess.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use indexmap::IndexMap;
use upi_core::ProductInfo;
use upi_core::describe::Layout;

use super::attributes::{PLACEHOLDER, Proposal};
use super::profile::SheetProfile;
use super::text::Draft;
use super::{attributes, products};
use crate::columns::mapping::model::Mapping;
use crate::columns::problems::{Problems, toml_key, toml_text};
use crate::columns::trade::{NoValue, Trade};
use crate::read::Cells;
use crate::request::mapping_check::takes;
use crate::sheet::dialect::Dialect;
use crate::vocabulary::terms::Vocabulary;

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
    vocabulary: &'static Vocabulary,
    draft: &mut Draft,
    profile: &SheetProfile,
    products: &RowsByProduct<'_>,
    mapping: &Mapping,
) {
    let mut by_attribute = IndexMap::<_, Vec<(&ProductInfo, Proposal)>>::new();
    for (product, rows) in products.values() {
        for proposal in attributes::propose(vocabulary, profile, product, rows, mapping) {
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
        let holders = in_class.filter(|product| takes(vocabulary, product, &attribute).is_some());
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

fn add_settings(draft: &mut Draft, profile: &SheetProfile) {
    if let Some(path) = &profile.row_element {
        draft.line(&format!("rows = [{}]", toml_text(path)));
    }
    if let Some(order) = profile.date_order() {
        draft.propose(&format!("dates = \"{order}\""), false);
    }
    if profile.has_short_years() {
        draft.propose("century = 2000", false);
    }
    let empty = profile
        .words_for_nothing()
        .into_iter()
        .map(toml_text)
        .collect::<Vec<_>>();
    if !empty.is_empty() {
        draft.propose(&format!("empty = [{}]", empty.join(", ")), false);
    }
    if let Some((heading, pattern)) = profile.trailer() {
        let skip = format!(
            "skip = {{ column = {}, matches = {} }}",
            toml_text(heading),
            toml_text(&pattern)
        );
        draft.propose(&skip, false);
    }
}

/// The line for one cell of the product's column.
fn product_line(
    vocabulary: &'static Vocabulary,
    cell: &str,
) -> (String, Option<&'static ProductInfo>, bool) {
    let (candidates, is_certain) = products::candidates(vocabulary, cell);
    let names = candidates
        .iter()
        .map(|product| products::short_name(product))
        .collect::<Vec<_>>();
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
pub fn first(vocabulary: &'static Vocabulary, profile: &SheetProfile) -> String {
    let mut draft = Draft::default();
    for line in INTRODUCTION
        .into_iter()
        .map(str::to_owned)
        .chain(profile.description())
    {
        draft.remark(&line);
    }
    draft.line("");
    add_settings(&mut draft, profile);
    let mut products = RowsByProduct::new();
    draft.line("");
    draft.line("[product]");
    match products::column(vocabulary, profile) {
        None => {
            draft.remark("Give the one product of all rows, or `column` and `values`. `upi products` lists the products.");
            draft.propose(&format!("value = \"{PLACEHOLDER}\""), false);
        }
        Some(column) => {
            draft.line(&format!("column = {}", toml_text(profile.heading(column))));
            draft.line("");
            draft.line("[product.values]");
            draft.remark("A name means the UPI. For the OTC ISIN, add .ISIN to it.");
            for cell in profile.values(column) {
                let (line, product, is_certain) = product_line(vocabulary, cell);
                draft.propose(&line, is_certain);
                if let Some(product) = product {
                    let (_, rows) = products
                        .entry(product.name())
                        .or_insert((product, Vec::new()));
                    rows.extend(profile.rows().filter(|row| row.get(column) == cell));
                }
            }
        }
    }
    add_attributes(
        vocabulary,
        &mut draft,
        profile,
        &products,
        &Mapping::default(),
    );
    draft.finish()
}

/// The user's mapping as it is written, with what its products still need.
pub fn complete(
    vocabulary: &'static Vocabulary,
    profile: &SheetProfile,
    text: &str,
    mut mapping: Mapping,
) -> Result<String> {
    let mut problems = Problems::default();
    let listed = mapping
        .listed_products(vocabulary, &mut problems)
        .unwrap_or_default();
    mapping.problems.append(problems);
    let binding = mapping.bind(profile.header())?;
    let outline = mapping.outline(&binding, vocabulary);
    let rows: Vec<_> = profile
        .rows()
        .filter(|row| !outline.is_skipped(row))
        .cloned()
        .collect();
    let is_same_trade = |one: &Cells, next: &Cells| {
        outline
            .trade_id
            .as_ref()
            .is_some_and(|id| one.get(id.column) == next.get(id.column))
    };
    let mut products: RowsByProduct<'_> = listed
        .into_iter()
        .map(|(product, _)| (product.name(), (product, Vec::new())))
        .collect();
    let (mut draft, mut unlisted) = (Draft::of(text), indexmap::IndexSet::new());
    let (dialect, mut layouts) = (Dialect::default(), HashMap::new());
    for rows in rows.chunk_by(is_same_trade) {
        let read = Trade::new(&binding, rows, &dialect)
            .and_then(|trade| Ok((mapping.product_of(&trade, vocabulary.catalogue)?, trade)));
        let (product, trade) = match read {
            Ok((Some(product), trade)) => (product, trade),
            other => {
                unlisted.extend(other.err());
                continue;
            }
        };
        let (_, own_rows) = products
            .entry(product.name())
            .or_insert((product, Vec::new()));
        own_rows.extend(rows);
        let entries = layouts
            .entry(product.name())
            .or_insert_with(|| mapping.entries_for(product, &Layout::of(product.request_shape())));
        let refusals = entries
            .iter()
            .filter_map(|(_, source)| trade.give(source, &mut Vec::new()).err());
        unlisted.extend(refusals.map(NoValue::cause));
    }
    ensure!(
        !products.is_empty(),
        "{} names no product yet; fill in [product], with names such as `upi products` lists",
        mapping.name
    );

    add_attributes(vocabulary, &mut draft, profile, &products, &mapping);
    let mut text = draft.finish();
    if let Some(path) = &profile.row_element {
        text.insert_str(0, &format!("rows = [{}]\n", toml_text(path)));
    }
    for cause in unlisted {
        let remark = format!("## Still to do: {}\n", cause.replace(char::is_control, " "));
        if !text.contains(&remark) {
            text += &remark;
        }
    }
    Ok(text)
}
