//! `example`.

use anyhow::{Result, ensure};
use indexmap::IndexMap;
use upi_core::CATALOGUE;
use upi_core::describe::{Layout, Place, Shape};

use crate::read::json;
use crate::vocabulary::{product_names, tree};
use crate::write;
use crate::write::Format;

pub fn example(typed: &str, format: Format) -> Result<String> {
    let product = product_names::product(&CATALOGUE, typed)?;
    ensure!(
        !product.example().is_empty(),
        "no valid example of {} could be made; give values under `example` in its rule",
        product.name()
    );
    if format == Format::Json {
        return Ok(product.example().into());
    }
    let row = sheet(product.example(), product.request_shape());
    let mut out = csv::Writer::from_writer(Vec::new());
    out.write_record(row.keys())?;
    out.write_record(row.values())?;
    Ok(String::from_utf8(out.into_inner()?)?)
}

/// The example's cells, and an empty one for every other value. A tree takes one cell, such as `AGRI.GROS.FWHT`.
fn sheet(example: &str, template: Shape) -> IndexMap<String, String> {
    let layout = Layout::of(template);
    let is_tree = |place: &&Place| {
        place
            .attributes()
            .iter()
            .all(|attribute| tree::twigs(attribute.shape()).is_some())
    };
    let trees: Vec<_> = layout
        .places()
        .iter()
        .filter(is_tree)
        .map(|place| place.path().join("_") + "_")
        .collect();
    let tree_of = |heading: &str| {
        trees
            .iter()
            .find(|tree| heading.starts_with(*tree))
            .map(|tree| tree.len())
    };
    let mut row = IndexMap::new();
    json::leaves(
        example,
        &mut |heading, value| match (tree_of(heading), json::text(value)) {
            (None, _) => drop(row.insert(heading.to_owned(), write::cell(value).into_owned())),
            (Some(start), last) => {
                let mut codes: Vec<_> = heading[start..].split('_').collect();
                if let Some(last) = &last {
                    codes.pop();
                    codes.push(last);
                }
                row.insert(heading[..start - 1].to_owned(), codes.join("."));
            }
        },
    );
    for place in layout.places() {
        let heading = place.path().join("_");
        let has_no_members = place
            .attributes()
            .iter()
            .all(|attribute| attribute.shape().attributes().is_empty());
        if (has_no_members || is_tree(&place)) && tree_of(&heading).is_none() {
            row.entry(heading).or_default();
        }
    }
    row
}
