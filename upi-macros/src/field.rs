//! The way from a value to one of its fields, such as `terms.is_cash` or `0`.

use proc_macro2::{Span, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::{Error, Ident, Index, Member, Result};

#[derive(Clone)]
pub(crate) struct FieldPath {
    /// Empty for `self`.
    pub members: Vec<Member>,
    pub span: Span,
}

/// The name as a format string has it, without any `r#`.
pub(crate) fn name_of(member: &Member) -> String {
    match member {
        Member::Named(name) => name.unraw().to_string(),
        Member::Unnamed(position) => position.index.to_string(),
    }
}

fn member(word: &str, span: Span) -> Option<Member> {
    if let Ok(index) = word.parse() {
        return Some(Member::Unnamed(Index { index, span }));
    }
    let is_in_name = |letter: char| letter.is_alphanumeric() || "_#".contains(letter);
    if word.is_empty() || !word.chars().all(is_in_name) {
        return None;
    }
    let mut name = syn::parse_str::<Ident>(word)
        .or_else(|_| syn::parse_str(&format!("r#{word}")))
        .ok()?;
    name.set_span(span);
    Some(Member::Named(name))
}

impl FieldPath {
    pub fn from_text(text: &str, span: Span) -> Option<Self> {
        let mut words = text.split('.').map(str::trim).peekable();
        words.next_if_eq(&"self");
        let members = words.map(|word| member(word, span));
        Some(Self {
            members: members.collect::<Option<_>>()?,
            span,
        })
    }

    /// It goes by the tokens' text, since Rust reads `0.1` as one number.
    pub fn from_tokens(tokens: &[TokenTree], span: Span) -> Result<Self> {
        let written: TokenStream = tokens.iter().cloned().collect();
        let span = tokens.first().map_or(span, TokenTree::span);
        Self::from_text(&written.to_string(), span).ok_or_else(|| {
            let message = "match on a field, such as `kind`, `terms.kind` or `0`, on `self`, or on a tuple of them";
            if written.is_empty() {
                Error::new(span, message)
            } else {
                Error::new_spanned(written, message)
            }
        })
    }

    pub fn text(&self) -> String {
        if self.members.is_empty() {
            return "self".into();
        }
        let names: Vec<_> = self.members.iter().map(name_of).collect();
        names.join(".")
    }
}
