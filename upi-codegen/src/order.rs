//! Sorting that is compiled once. The standard library's is compiled again for each type and closure,
//! which a user waits for in their first build.

use std::cmp::Ordering;

fn sorted_positions(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut positions: Vec<_> = (0..count).collect();
    positions.sort_by(|first, second| compare(*first, *second));
    positions
}

/// Equal items keep their order.
pub(crate) fn sort_by<T>(items: &mut Vec<T>, compare: impl Fn(&T, &T) -> Ordering) {
    let compare_at = |first: usize, second: usize| compare(&items[first], &items[second]);
    let positions = sorted_positions(items.len(), &compare_at);
    let mut unsorted = Vec::new();
    for item in std::mem::take(items) {
        unsorted.push(Some(item));
    }
    for position in positions {
        items.extend(unsorted[position].take());
    }
}

pub(crate) fn sort<T: Ord>(items: &mut Vec<T>) {
    sort_by(items, T::cmp);
}
