//! As much of an arm's pattern as can be understood without knowing any type.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

pub(crate) enum Pattern {
    /// `_`
    Any,
    /// A literal, a constant or a variant, with the pattern of the variant's only field.
    Named(Name, Box<Pattern>),
    Either(Vec<Pattern>),
    Tuple(Vec<Pattern>),
    Guarded(Box<Pattern>),
    Unknown,
}

#[derive(Clone)]
pub(crate) struct Name {
    /// The last word of its path, so that `Self::Cash` and `Delivery::Cash` are one value.
    pub word: String,
    pub path: TokenStream,
    /// Whether it is followed by fields.
    pub has_fields: bool,
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.word == other.word
    }
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(found) if found.as_char() == mark)
}

fn is_rest(tokens: &[TokenTree]) -> bool {
    tokens.iter().all(|token| is_mark(token, '.'))
}

/// The runs of tokens between the marks. None is empty.
pub(crate) fn split_at(
    mark: char,
    tokens: impl IntoIterator<Item = TokenTree>,
) -> Vec<Vec<TokenTree>> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let runs = tokens.split(|token| is_mark(token, mark));
    runs.filter(|run| !run.is_empty())
        .map(<[_]>::to_vec)
        .collect()
}

impl Pattern {
    pub fn of(tokens: &[TokenTree]) -> Self {
        let is_if = |token: &TokenTree| matches!(token, TokenTree::Ident(word) if word == "if");
        if let Some(guard) = tokens.iter().position(is_if) {
            return Self::Guarded(Box::new(Self::of(&tokens[..guard])));
        }
        match &split_at('|', tokens.iter().cloned())[..] {
            [only] => Self::single(only),
            several => Self::Either(several.iter().map(|tokens| Self::single(tokens)).collect()),
        }
    }

    fn single(tokens: &[TokenTree]) -> Self {
        match tokens {
            [TokenTree::Group(group)] if group.delimiter() != Delimiter::Bracket => {
                match &split_at(',', group.stream())[..] {
                    [only] if !group.stream().into_iter().any(|token| is_mark(&token, ',')) => {
                        Self::of(only)
                    }
                    // After a `..`, the items no longer stand in their columns.
                    items if items.iter().any(|item| is_rest(item)) => Self::Unknown,
                    items => Self::Tuple(items.iter().map(|item| Self::of(item)).collect()),
                }
            }
            [TokenTree::Ident(word)] if word.to_string().starts_with('_') => Self::Any,
            [TokenTree::Ident(word)] if may_be_binding(&word.to_string()) => Self::Unknown,
            [TokenTree::Literal(literal)] => Self::named(literal.to_string(), tokens, None),
            [path @ .., TokenTree::Group(fields)] => {
                Self::variant(path, Some(Self::fields(fields)))
            }
            path => Self::variant(path, None),
        }
    }

    fn fields(fields: &proc_macro2::Group) -> Self {
        let items = split_at(',', fields.stream());
        let is_open = |item: &Vec<TokenTree>| is_rest(item) || matches!(Self::of(item), Self::Any);
        match &items[..] {
            _ if items.iter().all(is_open) => Self::Any,
            [only] if fields.delimiter() == Delimiter::Parenthesis => Self::of(only),
            _ => Self::Unknown,
        }
    }

    fn variant(path: &[TokenTree], fields: Option<Self>) -> Self {
        let is_path = path
            .iter()
            .all(|token| matches!(token, TokenTree::Ident(_)) || is_mark(token, ':'));
        let is_binding_mode = matches!(path, [TokenTree::Ident(_), TokenTree::Ident(_), ..]);
        match path.last() {
            Some(last) if is_path && !is_binding_mode => {
                Self::named(last.to_string(), path, fields)
            }
            _ => Self::Unknown,
        }
    }

    fn named(word: String, path: &[TokenTree], fields: Option<Self>) -> Self {
        let name = Name {
            word,
            path: path.iter().cloned().collect(),
            has_fields: fields.is_some(),
        };
        Self::Named(name, Box::new(fields.unwrap_or(Self::Any)))
    }
}

fn may_be_binding(word: &str) -> bool {
    !word.contains(char::is_uppercase) && word != "true" && word != "false"
}

/// Whether a `const fn` may be unable to hold the pattern: it has a guard, a string, a macro,
/// or a constant that may be a string.
pub(crate) fn may_need_run_time(pattern: &[TokenTree]) -> bool {
    pattern.iter().enumerate().any(|(position, token)| match token {
        TokenTree::Group(group) => may_need_run_time(&group.stream().into_iter().collect::<Vec<_>>()),
        TokenTree::Literal(literal) => literal.to_string().ends_with(['"', '#']),
        TokenTree::Punct(mark) => mark.as_char() == '!',
        TokenTree::Ident(word) => {
            let is_currency = matches!(&pattern[..position], [.., TokenTree::Ident(set), _, _] if set == "Currency");
            word == "if" || (is_constant(&word.to_string()) && !is_currency)
        }
    })
}

fn is_constant(word: &str) -> bool {
    word.len() > 1 && word.contains(char::is_uppercase) && !word.contains(char::is_lowercase)
}
