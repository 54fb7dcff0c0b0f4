//! Reads the attribute that both macros share:
//! `("text {part} text", part = match (field, field) { pattern => "text", ... })`.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Error, Field, Ident, LitStr, Result, Token, braced, parenthesized};

use crate::owner::Owner;

pub(crate) struct Format {
    pub span: Span,
    pub parts: Vec<Part>,
}

pub(crate) enum Part {
    Text(String),
    Field(Box<Field>),
    Table(Table),
}

#[derive(Clone)]
pub(crate) struct Table {
    name: Ident,
    fields: Vec<Ident>,
    arms: Vec<Arm>,
}

#[derive(Clone)]
struct Arm {
    pattern: TokenStream,
    /// `None` for `unresolved`.
    text: Option<LitStr>,
}

enum Argument {
    Template(LitStr),
    Table(Table),
}

impl Format {
    pub fn read(owner: &Owner<'_>, attribute: &str) -> Result<Self> {
        let (mut template, mut tables) = (None, Vec::<Table>::new());
        for found in owner
            .attributes
            .iter()
            .filter(|found| found.path().is_ident(attribute))
        {
            for argument in
                found.parse_args_with(Punctuated::<Argument, Token![,]>::parse_terminated)?
            {
                match argument {
                    Argument::Template(text) if template.is_some() => {
                        return Err(Error::new(text.span(), "there is a format string already"));
                    }
                    Argument::Template(text) => template = Some(text),
                    Argument::Table(table)
                        if tables.iter().any(|other| other.name == table.name) =>
                    {
                        return Err(Error::new(
                            table.name.span(),
                            format!("`{}` is defined twice", table.name),
                        ));
                    }
                    Argument::Table(table) => tables.push(table),
                }
            }
        }
        let missing = || {
            Error::new(
                owner.name.span(),
                format!("add `#[{attribute}(\"...\")]` with a format string"),
            )
        };
        let template = template.ok_or_else(missing)?;
        let field = |name: &str, span| {
            let found = owner.fields.iter().find(|field| {
                field
                    .ident
                    .as_ref()
                    .is_some_and(|ident| ident.unraw() == name)
            });
            found.ok_or_else(|| Error::new(span, format!("`{}` has no field `{name}`", owner.name)))
        };
        let subjects = tables.iter().flat_map(|table| &table.fields);
        for name in subjects.filter(|name| *name != "self") {
            field(&name.unraw().to_string(), name.span())?;
        }

        let (text, span) = (template.value(), template.span());
        if let Some(Table { name, .. }) = tables
            .iter()
            .find(|table| !text.contains(&format!("{{{}}}", table.name.unraw())))
        {
            return Err(Error::new(
                name.span(),
                format!("the format string never uses `{{{name}}}`"),
            ));
        }
        let mut parts = Vec::new();
        let mut rest = text.as_str();
        while let Some((before, after)) = rest.split_once('{') {
            let (name, after) = after
                .split_once('}')
                .ok_or_else(|| Error::new(span, "a `{` is never closed"))?;
            parts.push(Part::Text(before.into()));
            parts.push(
                match tables.iter().find(|table| table.name.unraw() == name) {
                    Some(table) => Part::Table(table.clone()),
                    None => Part::Field(Box::new(field(name, span)?.clone())),
                },
            );
            rest = after;
        }
        parts.push(Part::Text(rest.into()));
        parts.retain(|part| !matches!(part, Part::Text(text) if text.is_empty()));
        Ok(Self { span, parts })
    }

    pub fn may_be_unresolved(&self) -> bool {
        self.parts
            .iter()
            .any(|part| matches!(part, Part::Table(table) if table.arms.iter().any(|arm| arm.text.is_none())))
    }
}

impl Table {
    pub fn texts(&self) -> impl Iterator<Item = &LitStr> {
        self.arms.iter().filter_map(|arm| arm.text.as_ref())
    }

    /// A `match` with no fallback arm: the compiler reports a missed value, at the table's name.
    pub fn expand(&self, owner: &Owner<'_>) -> TokenStream {
        let span = self.name.span();
        let values = Vec::from_iter(
            self.fields
                .iter()
                .map(|field| owner.reference_to(field, span)),
        );
        let subject = match values.as_slice() {
            [value] => value.clone(),
            values => quote_spanned!(span=> (#(#values),*)),
        };
        let arms = self.arms.iter().map(|Arm { pattern, text }| match text {
            Some(text) => quote!(#pattern => #text),
            None => quote!(#pattern => return ::upi_core::Resolved::Unresolved),
        });
        quote!(match #subject { #(#arms,)* })
    }
}

impl Parse for Argument {
    fn parse(input: ParseStream) -> Result<Self> {
        if input.peek(LitStr) {
            return input.parse().map(Self::Template);
        }
        let name = input.parse()?;
        input.parse::<Token![=]>()?;
        input.parse::<Token![match]>()?;
        let fields = if input.peek(syn::token::Paren) {
            let list;
            parenthesized!(list in input);
            list.parse_terminated(Ident::parse_any, Token![,])?
                .into_iter()
                .collect()
        } else {
            vec![input.call(Ident::parse_any)?]
        };
        let body;
        braced!(body in input);
        let mut arms = Vec::new();
        while !body.is_empty() {
            arms.push(body.parse()?);
        }
        Ok(Self::Table(Table { name, fields, arms }))
    }
}

impl Parse for Arm {
    fn parse(input: ParseStream) -> Result<Self> {
        let mut pattern = TokenStream::new();
        while !input.is_empty() && !input.peek(Token![=>]) {
            pattern.extend([input.parse::<TokenTree>()?]);
        }
        input.parse::<Token![=>]>()?;
        // As in any `match`, an arm in braces needs no comma.
        let is_block = input.peek(syn::token::Brace);
        let text = if is_block {
            let block;
            braced!(block in input);
            arm_text(&block)?
        } else {
            arm_text(input)?
        };
        if input.peek(Token![,]) || !(is_block || input.is_empty()) {
            input.parse::<Token![,]>()?;
        }
        Ok(Self { pattern, text })
    }
}

fn arm_text(input: ParseStream) -> Result<Option<LitStr>> {
    if input.peek(LitStr) {
        return input.parse().map(Some);
    }
    match input.parse()? {
        TokenTree::Ident(word) if word == "unresolved" => Ok(None),
        other => Err(Error::new(
            other.span(),
            "expected a string or `unresolved`",
        )),
    }
}
