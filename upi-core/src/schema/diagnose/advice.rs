//! What to write instead of a value or key that is not in a list.

use std::cell::RefCell;

use upi_standards::text::{Pairs, nearest, shortlist};

/// A list this short is spelled out in a message.
pub(super) const SHORT_LIST: usize = 14;

/// The values of a long list that are worth comparing. What that takes is kept, since a file repeats its mistakes.
fn likeliest(found: &str, allowed: &[&'static str]) -> Vec<&'static str> {
    const LONG_LIST: usize = 400;
    thread_local!(static KNOWN: RefCell<Vec<(Vec<&'static str>, Vec<Pairs>)>> = const { RefCell::new(Vec::new()) });
    if allowed.len() < LONG_LIST {
        return allowed.to_vec();
    }
    KNOWN.with_borrow_mut(|known| {
        let is_same = |list: &[&str]| {
            list.len() == allowed.len()
                && list
                    .iter()
                    .zip(allowed)
                    .all(|(one, other)| std::ptr::eq(*one, *other))
        };
        let position = known
            .iter()
            .position(|(list, _)| is_same(list))
            .unwrap_or_else(|| {
                known.push((
                    allowed.to_vec(),
                    allowed.iter().map(|value| Pairs::of(value)).collect(),
                ));
                known.len() - 1
            });
        shortlist(found, allowed, &known[position].1)
    })
}

/// `; allowed: …` for a short list, and the nearest values for any.
pub(super) fn advice(found: Option<&str>, allowed: &[&'static str]) -> String {
    let list = |values: &[&str], separator| {
        let shown: Vec<_> = values
            .iter()
            .map(|value| if value.is_empty() { "\"\"" } else { value })
            .collect();
        shown.join(separator)
    };
    let likeliest = likeliest(found.unwrap_or_default(), allowed);
    let close = found
        .map(|found| nearest(found, likeliest.iter().copied()))
        .unwrap_or_default();
    let advice = match (
        allowed.len() <= SHORT_LIST,
        close.is_empty() || allowed.len() == 1,
    ) {
        (true, true) => format!("; allowed: {}", list(allowed, ", ")),
        (true, false) => format!(
            "; did you mean {}? Allowed: {}",
            list(&close, " or "),
            list(allowed, ", ")
        ),
        (false, true) => format!(
            "; {} values are allowed, such as {}",
            allowed.len(),
            list(&likeliest[..3], ", ")
        ),
        (false, false) => format!("; did you mean {}?", list(&close, " or ")),
    };
    // The nearest name is often another rate or commodity altogether.
    if found.is_some() && allowed.len() > SHORT_LIST && allowed.contains(&"OTHER") {
        format!("{advice} (write OTHER for one that the list lacks)")
    } else {
        advice
    }
}
