//! Prints tokens in indented lines without parsing them, which is several times quicker than formatting.

use std::fmt::Write;

use proc_macro2::{Delimiter, Group, Ident, Literal, Punct, Spacing, TokenStream, TokenTree};

const INDENT: &str = "    ";
/// Past this width, a line is broken at the next comma, `&&` or `|`.
const WIDTH: usize = 80;

/// What was printed last, as far as it decides the space before the next token.
#[derive(Clone, Copy, PartialEq)]
enum Last {
    LineStart,
    Opening,
    /// A name or a closed group, which a call or a path can follow.
    Name,
    /// A keyword or a literal.
    Word,
    /// A mark that clings to what follows, such as `&`.
    Prefix,
    /// The start of a longer operator, such as the `=` of `=>`.
    HalfMark(char),
    Mark,
}

struct Printer {
    text: String,
    line_start: usize,
    depth: usize,
    /// How many lists of generic arguments are open. Generated code compares nothing with `<`.
    open_angles: usize,
    last: Last,
}

pub(super) fn in_lines(tokens: TokenStream) -> String {
    let mut printer = Printer {
        text: String::new(),
        line_start: 0,
        depth: 0,
        open_angles: 0,
        last: Last::LineStart,
    };
    printer.tokens(tokens, true);
    printer.end_line();
    printer.text
}

fn string_in(literal: Literal) -> Option<String> {
    let written = literal.to_string();
    match written
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    {
        Some(plain) if !plain.contains('\\') => Some(plain.into()),
        _ => match syn::Lit::new(literal) {
            syn::Lit::Str(text) => Some(text.value()),
            _ => None,
        },
    }
}

/// The text of `[doc = "text"]`.
fn doc_text(attribute: &Group) -> Option<String> {
    let mut tokens = attribute.stream().into_iter();
    match (tokens.next()?, tokens.nth(1)?) {
        (TokenTree::Ident(name), TokenTree::Literal(text)) if name == "doc" => string_in(text),
        _ => None,
    }
}

fn is_mark(token: &TokenTree, marks: &str) -> bool {
    matches!(token, TokenTree::Punct(mark) if marks.contains(mark.as_char()))
}

/// Whether the token belongs on the line of the closing brace before it.
fn follows_brace(token: &TokenTree) -> bool {
    is_mark(token, ",;.") || matches!(token, TokenTree::Ident(word) if word == "else")
}

impl Printer {
    fn end_line(&mut self) {
        if self.last != Last::LineStart {
            self.text.push('\n');
            self.line_start = self.text.len();
            self.last = Last::LineStart;
        }
    }

    fn start_token(&mut self, clings: bool) {
        match self.last {
            Last::LineStart => (0..self.depth).for_each(|_| self.text.push_str(INDENT)),
            Last::Opening | Last::HalfMark(_) => {}
            _ if clings => {}
            _ => self.text.push(' '),
        }
    }

    /// In a block, each statement, field and arm has a line of its own.
    fn tokens(&mut self, tokens: TokenStream, is_block: bool) {
        let mut tokens = tokens.into_iter().peekable();
        while let Some(token) = tokens.next() {
            match token {
                TokenTree::Ident(word) => self.word(&word),
                TokenTree::Literal(literal) => self.literal(&literal),
                TokenTree::Punct(mark) if mark.as_char() == '#' => {
                    let is_inner = tokens.next_if(|next| is_mark(next, "!")).is_some();
                    if let Some(TokenTree::Group(attribute)) = tokens.next() {
                        self.attribute(attribute, is_inner);
                    }
                }
                TokenTree::Punct(mark) => {
                    let is_long = self.text.len() - self.line_start >= WIDTH;
                    if is_long && matches!((mark.as_char(), self.last), ('&' | '|', Last::Name)) {
                        self.end_line();
                        self.text.push_str(INDENT);
                    }
                    self.mark(&mark);
                    let ends_part = matches!(mark.as_char(), ',' | ';') && self.open_angles == 0;
                    if ends_part && (is_block || is_long) {
                        self.end_line();
                    }
                }
                TokenTree::Group(group) => {
                    let is_braced = group.delimiter() == Delimiter::Brace;
                    self.group(group);
                    if is_block && is_braced && !tokens.peek().is_some_and(follows_brace) {
                        self.end_line();
                    }
                }
            }
        }
    }

    fn word(&mut self, word: &Ident) {
        if word == "where" {
            self.end_line();
        }
        let is_lifetime = self.last == Last::HalfMark('\'');
        self.start_token(self.last == Last::Prefix);
        let start = self.text.len();
        _ = write!(self.text, "{word}");
        self.last = match &self.text[start..] {
            "as" | "for" | "if" | "impl" | "let" | "match" | "mut" | "use" => Last::Word,
            _ if is_lifetime => Last::Word,
            _ => Last::Name,
        };
    }

    fn literal(&mut self, literal: &Literal) {
        self.start_token(self.last == Last::Prefix);
        _ = write!(self.text, "{literal}");
        self.last = Last::Word;
    }

    fn mark(&mut self, mark: &Punct) {
        let character = mark.as_char();
        let clings = match character {
            ',' | ';' => true,
            '>' => true,
            '<' => self.last != Last::Mark,
            '.' | ':' | '!' | '?' => self.last == Last::Name,
            '\'' | '*' => self.last == Last::Prefix,
            _ => false,
        };
        self.start_token(clings);
        self.text.push(character);
        match (character, self.last) {
            ('>', Last::HalfMark('-' | '=')) => {}
            ('>', _) => self.open_angles = self.open_angles.saturating_sub(1),
            ('<', _) => self.open_angles += 1,
            _ => {}
        }
        self.last = match (self.last, character, mark.spacing()) {
            (_, _, Spacing::Joint) => Last::HalfMark(character),
            (Last::HalfMark(':' | '.'), ..) => Last::Prefix,
            (Last::HalfMark(_), ..) => Last::Mark,
            (_, '>', _) => Last::Name,
            (_, '.' | '&' | '!' | '<' | '-', _) => Last::Prefix,
            _ => Last::Mark,
        };
    }

    fn attribute(&mut self, attribute: Group, is_inner: bool) {
        self.end_line();
        self.start_token(false);
        self.last = Last::Prefix;
        match doc_text(&attribute) {
            Some(text) => self
                .text
                .extend([if is_inner { "//!" } else { "///" }, &text]),
            None => {
                self.text.push_str(if is_inner { "#!" } else { "#" });
                self.group(attribute);
            }
        }
        self.end_line();
    }

    fn group(&mut self, group: Group) {
        let (delimiter, inner) = (group.delimiter(), group.stream());
        // Tokens that nothing else holds are moved, not copied.
        drop(group);
        let (opening, closing) = match delimiter {
            Delimiter::Brace => ('{', '}'),
            Delimiter::Bracket => ('[', ']'),
            Delimiter::Parenthesis | Delimiter::None => ('(', ')'),
        };
        let is_block = delimiter == Delimiter::Brace && self.last != Last::Prefix;
        self.start_token(!is_block && matches!(self.last, Last::Name | Last::Prefix));
        self.text.push(opening);
        self.last = Last::Opening;
        if is_block {
            self.open_angles = 0;
            self.end_line();
        }
        self.depth += 1;
        self.tokens(inner, is_block);
        self.depth -= 1;
        if is_block {
            self.end_line();
        }
        self.start_token(true);
        self.text.push(closing);
        self.last = Last::Name;
    }
}

#[cfg(test)]
mod tests {
    use super::in_lines;

    #[test]
    fn it_prints_code_as_it_was_written() {
        let code = r#"//! A "quoted" word.
use ::upi_core::{Cfi, Date};
/// One \ line.
#[derive(Clone, Debug)]
pub struct Leg {
    pub terms: &'static [i64],
    pub rates: Map<Cow<'a, str>, i64>,
}
fn first(leg: &Leg) -> i64 {
    rt::check!(leg, "a; b, // c");
    if leg.terms.is_empty() {
        -1
    } else {
        leg.terms[0]
    }
}
"#;
        assert_eq!(in_lines(code.parse().unwrap()), code);
    }
}
