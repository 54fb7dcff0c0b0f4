//! Reads the arguments of `#[cfi(...)]` and `#[short_name(...)]`.

use proc_macro2::Span;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Error, Ident, LitInt, LitStr, Meta, Result, Token};
use upi_standards::cfi::Edition;

use crate::table::Table;

pub(crate) enum Argument {
    Template(LitStr),
    Table(Table),
    Edition(Edition, Span),
    Transparent(Span),
}

impl Argument {
    /// The arguments of every attribute with this name.
    pub fn all(attributes: &[Attribute], name: &str) -> Result<Vec<Self>> {
        let mut arguments = Vec::new();
        for attribute in attributes {
            if !attribute.path().is_ident(name) {
                continue;
            }
            if !matches!(attribute.meta, Meta::List(_)) {
                let message = format!("write the format in parentheses: `#[{name}(\"...\")]`");
                return Err(Error::new_spanned(&attribute.meta, message));
            }
            arguments.extend(attribute.parse_args_with(Self::list)?);
        }
        Ok(arguments)
    }

    pub fn list(input: ParseStream) -> Result<Vec<Self>> {
        let mut arguments = Vec::new();
        while !input.is_empty() {
            arguments.push(input.parse()?);
            if !input.is_empty() && !input.peek(Token![,]) {
                return Err(input.error("put a comma before this"));
            }
            input.parse::<Option<Token![,]>>()?;
        }
        Ok(arguments)
    }

    pub fn span(&self) -> Span {
        match self {
            Self::Template(text) => text.span(),
            Self::Table(table) => table.name.span(),
            Self::Edition(_, span) | Self::Transparent(span) => *span,
        }
    }
}

impl Parse for Argument {
    fn parse(input: ParseStream) -> Result<Self> {
        if input.peek(LitStr) {
            return input.parse().map(Self::Template);
        }
        let unknown = |span| {
            let message =
                "write a format string in quotes, `transparent`, or `part = match field { ... }`";
            Error::new(span, message)
        };
        let name: Ident = input.parse().map_err(|error| unknown(error.span()))?;
        if name == "transparent" && !input.peek(Token![=]) {
            return Ok(Self::Transparent(name.span()));
        }
        input
            .parse::<Token![=]>()
            .map_err(|_| unknown(name.span()))?;
        // A part may be called `edition` too.
        if name == "edition" && !input.peek(Token![match]) {
            return Ok(Self::Edition(edition(input)?, name.span()));
        }
        Table::parse(name, input).map(Self::Table)
    }
}

fn edition(input: ParseStream) -> Result<Edition> {
    let span = input.span();
    let year = input.parse::<LitInt>().ok();
    [Edition::Of2015, Edition::Of2021]
        .into_iter()
        .find(|edition| {
            year.as_ref()
                .is_some_and(|year| year.base10_digits() == edition.year())
        })
        .ok_or_else(|| Error::new(span, "write `edition = 2015` or `edition = 2021`"))
}
