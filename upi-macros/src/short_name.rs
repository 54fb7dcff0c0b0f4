//! Checks that a short name always fits ISO 18774, and expands it.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Error, Result};
use upi_standards::SHORT_NAME_LIMIT;

use crate::owner::Owner;
use crate::parse::{Format, Part};

fn printable_length(text: &str, span: Span) -> Result<usize> {
    match text.chars().find(|c| !matches!(c, ' '..='~')) {
        Some(odd) => Err(Error::new(
            span,
            format!("a short name is printable ASCII, which {odd:?} is not"),
        )),
        None => Ok(text.len()),
    }
}

pub(crate) fn body(format: &Format, owner: &Owner<'_>) -> Result<TokenStream> {
    if !matches!(format.parts.first(), Some(Part::Text(start)) if start.contains('/')) {
        return Err(Error::new(
            format.span,
            "a short name starts with its issuer and a slash, such as `NA/`",
        ));
    }
    let mut known_length = 0;
    let (mut field_lengths, mut steps) = (Vec::new(), Vec::new());
    for part in &format.parts {
        match part {
            Part::Text(text) => {
                known_length += printable_length(text, format.span)?;
                steps.push(quote!(name.push(#text);));
            }
            Part::Table(table) => {
                let lengths = table
                    .texts()
                    .map(|text| printable_length(&text.value(), text.span()));
                known_length += lengths
                    .collect::<Result<Vec<_>>>()?
                    .into_iter()
                    .max()
                    .unwrap_or(0);
                let text = table.expand(owner);
                steps.push(quote!(name.push(#text);));
            }
            Part::Field(field) => {
                let ty = &field.ty;
                let value = field
                    .ident
                    .as_ref()
                    .map(|name| owner.reference_to(name, Span::call_site()));
                field_lengths.push(quote!(<#ty as ::upi_core::NamePart>::MAX_LEN));
                steps.push(quote!(<#ty as ::upi_core::NamePart>::write(#value, &mut |text| name.push(text));));
            }
        }
    }
    let too_long = format!("this short name can exceed {SHORT_NAME_LIMIT} characters");
    if known_length > SHORT_NAME_LIMIT {
        return Err(Error::new(format.span, too_long));
    }
    // Only the compiler knows how long a field's values get.
    let fits = quote_spanned!(format.span=> ::core::assert!(#known_length #(+ #field_lengths)* <= #SHORT_NAME_LIMIT, #too_long));
    // A `const` item is evaluated by `cargo check` too, but cannot name generic parameters.
    let fits = if !owner.is_generic {
        quote!(const _: () = #fits;)
    } else {
        quote!(const { #fits };)
    };
    Ok(quote! {
        #fits
        let mut name = ::upi_core::__rt::NameBuilder::default();
        #(#steps)*
        name.finish()
    })
}
