//! The titles, elaborations and unknown keywords that say something else in the later release.

use std::collections::HashSet;

use super::difference::{Difference, Kind};
use crate::review::{Claim, Statement, Subject};

/// Shapes tell of the other claims.
fn is_prose(claim: &Claim) -> bool {
    matches!(
        claim,
        Claim::Title(_) | Claim::Elaboration(_) | Claim::Keyword(..)
    )
}

/// The later statements that give other words to a subject which both have. Words that are gone do not count.
pub(super) fn reworded<'a>(old: &[Statement], new: &'a [Statement]) -> Vec<&'a Statement> {
    let said: HashSet<_> = old.iter().map(Statement::digest).collect();
    let is_reworded = |statement: &&Statement| {
        is_prose(&statement.claim)
            && !said.contains(&statement.digest())
            && said.contains(&statement.subject_digest())
    };
    new.iter().filter(is_reworded).collect()
}

fn quoted(statement: &Statement) -> String {
    let words: Vec<_> = statement.claim.words().1.split_whitespace().collect();
    match statement.claim {
        Claim::Keyword(..) => words.join(" "),
        _ => format!("\"{}\"", words.join(" ")),
    }
}

/// The old words beside the new. `new` is all that the later template says.
pub(super) fn difference(
    statement: &Statement,
    old: &[Statement],
    new: &[Statement],
) -> Difference {
    let keyword = statement.claim.words().0;
    let mut earlier: Vec<_> = old
        .iter()
        .filter(|other| {
            other.spot.path == statement.spot.path && other.subject == statement.subject
        })
        .filter(|other| other.claim.words().0 == keyword)
        .collect();
    // Several branches may have the attribute, each with words of its own.
    if earlier.len() > 1 {
        earlier.retain(|other| new.iter().all(|kept| kept.digest() != other.digest()));
    }
    let before = earlier.first().map_or("none".into(), |other| quoted(other));
    let subject = match &statement.subject {
        Subject::Value(value) => format!("{value} "),
        Subject::Branch(_) => "an alternative ".into(),
        Subject::Attribute | Subject::Kind(_) => String::new(),
    };
    let item = format!("{subject}from {before} to {}", quoted(statement));
    Difference::new(
        Kind::Reworded(keyword.into()),
        &statement.spot.path,
        vec![item],
    )
}
