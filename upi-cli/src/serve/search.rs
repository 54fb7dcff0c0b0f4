//! The query language: words, phrases in quotes, and `AND`.

use upi_core::{Page, Query};

use super::reply::Refusal;
use super::state::Server;

pub const PAGE_LIMIT: u64 = 1000;
const WORD_LIMIT: usize = 64;
/// They have a meaning in the DSB's search, or in those like it.
const OPERATORS: [&str; 5] = ["OR", "NOT", "TO", "&&", "||"];
const SIGNS: [char; 14] = [
    '(', ')', '[', ']', '{', '}', '*', '?', ':', '~', '^', '\\', '=', '|',
];

fn unsupported(what: &str) -> Refusal {
    Refusal::bad_request(format!(
        "{what} is not supported: a query has words, \"phrases\" and AND"
    ))
}

fn parse(text: &str) -> Result<Query, Refusal> {
    if !text.matches('"').count().is_multiple_of(2) {
        return Err(Refusal::bad_request(
            "a quote opens a phrase and is never closed",
        ));
    } else if text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .nth(WORD_LIMIT)
        .is_some()
    {
        return Err(Refusal::bad_request(format!(
            "the query has more than the limit of {WORD_LIMIT} words"
        )));
    }
    let mut query = Query::new();
    let mut needs_term = true;
    for (position, part) in text.split('"').enumerate() {
        let is_phrase = position % 2 == 1;
        for term in if is_phrase {
            vec![part]
        } else {
            part.split_whitespace().collect()
        } {
            let is_syntax = OPERATORS.contains(&term)
                || term.contains(SIGNS)
                || term.starts_with(['-', '+', '!', '<', '>']);
            if !is_phrase && term == "AND" && !needs_term {
                needs_term = true;
            } else if (!is_phrase && (is_syntax || term == "AND"))
                || !term.contains(char::is_alphanumeric)
            {
                return Err(unsupported(&format!("{term:?} in this place")));
            } else {
                (query, needs_term) = (query.words(term), false);
            }
        }
    }
    if needs_term {
        Err(unsupported("a query that is empty, or ends in AND,"))
    } else {
        Ok(query)
    }
}

/// `number` counts from 1.
pub fn page(server: &Server, text: &str, number: u64, size: u64) -> Result<Page, Refusal> {
    if number == 0 || !(1..=PAGE_LIMIT).contains(&size) {
        return Err(Refusal::bad_request(format!(
            "pageNum counts from 1, and pageSize is 1 to {PAGE_LIMIT}"
        )));
    }
    let query = parse(text)?;
    let page = server
        .reference
        .database()
        .map(|library| library.page(&query, (number - 1).saturating_mul(size), size));
    Ok(page.transpose()?.unwrap_or_default())
}
