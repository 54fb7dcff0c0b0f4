//! Finds a value in a long list.

use std::sync::OnceLock;

use crate::json::same;

/// A hash table of positions, filled on first use and off the heap. `SLOTS` exceeds the list's length.
pub struct CodeIndex<const SLOTS: usize>(OnceLock<[u16; SLOTS]>);

const FREE: u16 = u16::MAX;

impl<const SLOTS: usize> CodeIndex<SLOTS> {
    /// An index that the first search fills.
    pub const fn empty() -> Self {
        Self(OnceLock::new())
    }

    /// The position of `wanted` among `values`, which must be the same in every call.
    pub fn search(&self, values: &[&str], wanted: &str) -> Option<u16> {
        let slots = self.0.get_or_init(|| {
            let mut slots = [FREE; SLOTS];
            for (position, value) in values.iter().enumerate() {
                slots[probe(&slots, values, value)] = position as u16;
            }
            slots
        });
        Some(slots[probe(slots, values, wanted)]).filter(|&position| position != FREE)
    }
}

/// The slot that holds `wanted`, or the free one where it would go.
#[inline]
fn probe(slots: &[u16], values: &[&str], wanted: &str) -> usize {
    let mix =
        |hash: u64, word: u64| (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let (words, tail) = wanted.as_bytes().as_chunks();
    let tail = tail
        .iter()
        .fold(0, |word, &byte| word << 8 | u64::from(byte));
    let hash = words.iter().fold(mix(0, tail), |hash, word| {
        mix(hash, u64::from_le_bytes(*word))
    });
    let mut slot = (((hash >> 32) * slots.len() as u64) >> 32) as usize;
    while slots[slot] != FREE && !same(values[usize::from(slots[slot])], wanted) {
        slot = if slot + 1 == slots.len() { 0 } else { slot + 1 };
    }
    slot
}

#[cfg(test)]
mod tests {
    use super::CodeIndex;

    #[test]
    fn it_finds_what_a_walk_through_the_list_does() {
        let texts: Vec<_> = (0..600)
            .map(|number| format!("{}{number}", "R-".repeat(number % 9)))
            .collect();
        let listed: Vec<_> = texts.iter().step_by(2).map(String::as_str).collect();
        let index = CodeIndex::<301>::empty();
        for text in &texts {
            let walked = listed.iter().position(|value| value == text);
            assert_eq!(
                index.search(&listed, text).map(usize::from),
                walked,
                "{text}"
            );
        }
    }
}
