//! Identifiers, literals and doc comments.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::quote;

const DOC_WIDTH: usize = 96;

/// `name` comes from the `identifiers` module, so it is valid.
pub(super) fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

pub(super) fn path(segments: &[impl AsRef<str>]) -> TokenStream {
    let segments = segments.iter().map(|segment| ident(segment.as_ref()));
    quote!(#(#segments)::*)
}

pub(super) fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// A string literal that needs no backslash for its quotes, where that is safe.
pub(super) fn raw_string(text: &str) -> TokenStream {
    let is_plain =
        text.contains('"') && !text.contains("\"#") && text.chars().all(|c| matches!(c, ' '..='~'));
    match format!("r#\"{text}\"#") {
        raw if is_plain => raw.parse().unwrap_or_else(|_| quote!(#text)),
        _ => quote!(#text),
    }
}

/// Text from a template, so that Markdown makes no link, code, list or HTML of it.
pub(super) fn escaped(text: &str) -> String {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut out = String::with_capacity(words.len());
    for (position, character) in words.char_indices() {
        let word = || words[..position].rsplit(' ').next().unwrap_or_default();
        let is_markup = match character {
            '\\' | '`' | '*' | '[' | ']' | '<' | '>' | '#' | '|' | '~' | '&' => true,
            '_' => !word().ends_with(char::is_alphanumeric),
            ':' => words[position..].starts_with("://"),
            // Wrapping can put any word at the start of a line.
            '-' | '+' | '=' => word().is_empty(),
            '.' | ')' => {
                position + 1 < words.len()
                    && !word().is_empty()
                    && word().bytes().all(|byte| byte.is_ascii_digit())
                    && !words[position + 1..].starts_with(|c| c != ' ')
            }
            _ => false,
        };
        if is_markup {
            out.push('\\');
        }
        out.push(character);
    }
    out
}

/// A key or a value, as code where it can safely be.
pub(super) fn code(text: &str) -> String {
    match text {
        "" => "the empty string".into(),
        _ if text.contains(|c: char| c == '`' || c == '|' || (c.is_whitespace() && c != ' ')) => {
            escaped(text)
        }
        _ => format!("`{}`", text.replace(' ', "\u{a0}")),
    }
}

/// Breaks a paragraph into lines.
pub(super) fn wrapped(paragraph: &str) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in paragraph.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < DOC_WIDTH => line.extend([" ", word]),
            _ => lines.push(word.into()),
        }
    }
    lines
}

/// The compiler refuses characters that change the direction of text in a comment.
fn doc_line(line: &str) -> String {
    let is_hidden =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let shown = line
        .chars()
        .filter(|c| !is_hidden(*c))
        .map(|c| if c == '\u{a0}' { ' ' } else { c });
    let line: String = [' '].into_iter().chain(shown).collect();
    line.trim_end().into()
}

/// A doc comment of those paragraphs that are not empty.
pub(super) fn doc(paragraphs: &[&str]) -> TokenStream {
    let paragraphs: Vec<_> = paragraphs
        .iter()
        .copied()
        .filter(|paragraph| !paragraph.is_empty())
        .map(wrapped)
        .collect();
    let lines = paragraphs.join(&String::new());
    let lines = lines.iter().map(|line| doc_line(line));
    quote!(#(#[doc = #lines])*)
}

pub(super) fn module_doc(lines: &[String]) -> TokenStream {
    let lines = lines.iter().map(|line| doc_line(line));
    quote!(#(#![doc = #lines])*)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn template_prose_stays_prose() {
        assert_eq!(
            escaped("```\n    panic!()\n``` [a](b) <i> http://x"),
            r"\`\`\` panic!() \`\`\` \[a\](b) \<i\> http\://x"
        );
        assert_eq!(escaped("- 1. Non_Standard 2.5"), r"\- 1\. Non_Standard 2.5");
    }
}
