//! `example`.

use anyhow::{Result, ensure};
use upi_core::__rt::{Layout, Schema};

use crate::args::Format;
use crate::{csv_output, product_name};

pub fn example(typed: &str, format: Format) -> Result<String> {
    let product = product_name::product(typed)?;
    ensure!(
        !product.example().is_empty(),
        "no valid example of {} could be made; give values under `example` in its rule",
        product.name()
    );
    if format == Format::Json {
        return Ok(product.example().into());
    }
    let mut row = csv_output::row(product.example(), &Vec::new());
    // An empty column for every other value, but not for each twig of a product tree.
    for place in Layout::of(product.request).0 {
        let is_flag =
            place.fields.iter().all(|field| matches!(field.schema, Schema::Object(object) if object.fields.is_empty()));
        let in_tree = place.path[..place.path.len() - 1].iter().any(|key| key.ends_with("BaseProduct"));
        let heading = place.path.join("_");
        if (!place.is_object() || is_flag) && !in_tree && !row.iter().any(|(known, _)| *known == heading) {
            row.push((heading, String::new()));
        }
    }
    let mut out = csv::Writer::from_writer(Vec::new());
    out.write_record(row.iter().map(|(heading, _)| heading))?;
    out.write_record(row.iter().map(|(_, cell)| cell))?;
    Ok(String::from_utf8(out.into_inner()?)?)
}
