//! What several commands print.

use std::io::{self, Write};

use anyhow::Result;
use upi_core::CATALOGUE;

use crate::run::Verdict;
use crate::vocabulary::product_names;

/// Unlike `println!`, it does not panic when the pipe is closed.
pub fn print(text: &str) -> Result<Verdict> {
    writeln!(io::stdout(), "{}", text.trim_end_matches('\n'))?;
    Ok(Verdict::AllWell)
}

/// Says so if one word has chosen a product among several.
pub fn noted(product: &str) -> &str {
    if let Some(note) = product_names::note_on(&CATALOGUE, product) {
        crate::run::say(note);
    }
    product
}
