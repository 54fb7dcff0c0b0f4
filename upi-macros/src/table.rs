//! `part = match (field, field) { pattern => "text", ... }`.
//!
//! Generated code writes `part = by((field, field), "text" = pattern, ...)` instead, since its formatter garbles
//! a `=>` inside an attribute. That form is not for use by hand.

use proc_macro2::{Delimiter, Span, TokenTree};
use syn::parse::{Parse, ParseStream};
use syn::{Error, Ident, LitStr, Result, Token, braced, parenthesized};

use crate::field::FieldPath;
use crate::pattern::split_at;

#[derive(Clone)]
pub(crate) struct Table {
    pub name: Ident,
    pub fields: Vec<FieldPath>,
    pub arms: Vec<Arm>,
}

#[derive(Clone)]
pub(crate) struct Arm {
    /// With its guard, if it has one.
    pub pattern: Vec<TokenTree>,
    /// `None` for `unresolved`.
    pub text: Option<LitStr>,
}

mod keyword {
    syn::custom_keyword!(by);
}

/// One field, or a tuple of them.
fn subject_fields(subject: Vec<TokenTree>, span: Span) -> Result<Vec<FieldPath>> {
    let fields = match &subject[..] {
        [TokenTree::Group(tuple)] if tuple.delimiter() == Delimiter::Parenthesis => {
            split_at(',', tuple.stream())
        }
        _ => vec![subject],
    };
    fields
        .iter()
        .map(|tokens| FieldPath::from_tokens(tokens, span))
        .collect()
}

impl Table {
    /// Reads what follows `name =`.
    pub fn parse(name: Ident, input: ParseStream) -> Result<Self> {
        let form = format!("write `{name} = match field {{ pattern => \"text\", ... }}`");
        if input.peek(keyword::by) && input.peek2(syn::token::Paren) {
            return Self::parse_rows(name, input);
        }
        if !input.peek(Token![match]) {
            let span = if input.is_empty() {
                name.span()
            } else {
                input.span()
            };
            return Err(Error::new(span, form));
        }
        let keyword = input.parse::<Token![match]>()?;
        let mut subject = Vec::new();
        while !input.peek(syn::token::Brace) {
            if input.is_empty() || input.peek(Token![,]) {
                return Err(Error::new(
                    keyword.span,
                    format!("this has no arms: {form}"),
                ));
            }
            subject.push(input.parse()?);
        }
        let fields = subject_fields(subject, keyword.span)?;
        let body;
        braced!(body in input);
        let mut arms = Vec::new();
        while !body.is_empty() {
            arms.push(body.parse()?);
        }
        Ok(Self { name, fields, arms })
    }

    fn parse_rows(name: Ident, input: ParseStream) -> Result<Self> {
        let keyword = input.parse::<keyword::by>()?;
        let rows;
        parenthesized!(rows in input);
        let fields = subject_fields(vec![rows.parse()?], keyword.span)?;
        let mut arms = Vec::new();
        while !rows.is_empty() {
            rows.parse::<Token![,]>()?;
            let text = arm_text(&rows)?;
            rows.parse::<Token![=]>()?;
            let mut pattern = Vec::new();
            while !rows.is_empty() && !rows.peek(Token![,]) {
                pattern.push(rows.parse()?);
            }
            arms.push(Arm { pattern, text });
        }
        Ok(Self { name, fields, arms })
    }

    pub fn texts(&self) -> impl Iterator<Item = &LitStr> {
        self.arms.iter().filter_map(|arm| arm.text.as_ref())
    }
}

impl Parse for Arm {
    fn parse(input: ParseStream) -> Result<Self> {
        let start = input.span();
        let mut pattern = Vec::new();
        while !input.peek(Token![=>]) {
            if input.is_empty() {
                return Err(Error::new(start, "write each arm as `pattern => \"text\"`"));
            }
            pattern.push(input.parse()?);
        }
        let arrow = input.parse::<Token![=>]>()?;
        if pattern.is_empty() || input.is_empty() {
            return Err(Error::new_spanned(
                arrow,
                "write each arm as `pattern => \"text\"`",
            ));
        }
        // As in any `match`, an arm in braces needs no comma.
        let is_block = input.peek(syn::token::Brace);
        let text = if is_block {
            let block;
            braced!(block in input);
            arm_text(&block)?
        } else {
            arm_text(input)?
        };
        if !is_block && !input.is_empty() && !input.peek(Token![,]) {
            return Err(input.error("an arm ends with its string: put a comma before this"));
        }
        input.parse::<Option<Token![,]>>()?;
        Ok(Self { pattern, text })
    }
}

fn arm_text(input: ParseStream) -> Result<Option<LitStr>> {
    if input.peek(LitStr) {
        return input.parse().map(Some);
    }
    let span = input.span();
    match input.parse() {
        Ok(TokenTree::Ident(word)) if word == "unresolved" => Ok(None),
        _ => Err(Error::new(
            span,
            "write a string in double quotes, or `unresolved`",
        )),
    }
}
