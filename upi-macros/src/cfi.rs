//! Checks a CFI format against ISO 10962:2015, and expands it.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Error, Result};
use upi_standards::cfi::{Edition, refusal};

use crate::owner::Owner;
use crate::parse::{Format, Part};

/// For each of the code's places, the letters that can stand there and where each was written.
fn places(format: &Format) -> Result<Vec<Vec<(char, Span)>>> {
    let mut places = Vec::new();
    for part in &format.parts {
        match part {
            Part::Text(text) => {
                places.extend(text.chars().map(|letter| vec![(letter, format.span)]))
            }
            Part::Table(table) => {
                let letters = table
                    .texts()
                    .map(|text| match text.value().parse::<char>() {
                        Ok(letter) => Ok((letter, text.span())),
                        Err(_) => Err(Error::new(
                            text.span(),
                            "each arm of a CFI table gives one letter",
                        )),
                    });
                places.push(letters.collect::<Result<_>>()?);
            }
            Part::Field(field) => {
                let name = &field.ident;
                let name = quote!(#name);
                return Err(Error::new(
                    format.span,
                    format!("say which letter `{name}` gives: `{name} = match {name} {{ ... }}`"),
                ));
            }
        }
    }
    Ok(places)
}

fn check(format: &Format) -> Result<()> {
    let places = places(format)?;
    if places.len() != 6 {
        return Err(Error::new(
            format.span,
            format!(
                "a CFI code has six letters, but this gives {}",
                places.len()
            ),
        ));
    }
    for &(category, _) in &places[0] {
        for &(group, _) in &places[1] {
            for (position, letters) in places.iter().enumerate() {
                for &(letter, span) in letters {
                    if let Some(refusal) =
                        refusal(Edition::Of2015, category, group, position, letter)
                    {
                        return Err(Error::new(span, refusal));
                    }
                }
            }
        }
    }
    Ok(())
}

pub(crate) fn body(format: &Format, owner: &Owner<'_>) -> Result<TokenStream> {
    check(format)?;
    let parts = format.parts.iter().filter_map(|part| match part {
        Part::Text(text) => Some(quote!(#text)),
        Part::Table(table) => Some(table.expand(owner)),
        Part::Field(_) => None,
    });
    Ok(quote!(::upi_core::__rt::cfi_from_parts(&[#(#parts),*])))
}
