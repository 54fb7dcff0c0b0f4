//! Lists of allowed values.

use std::sync::OnceLock;

use crate::json::{Item, Kind, Node, Tape, same};

/// Finds a value's position in a long list.
type Search = fn(&str) -> Option<u16>;

#[derive(Debug)]
pub struct Codes {
    pub values: &'static [&'static str],
    /// Parallel to `values`, or empty when each value is its own title.
    pub titles: &'static [&'static str],
    /// Parallel to `values`, or empty.
    pub elaborations: &'static [&'static str],
    pub kind: Kind,
    pub search: Option<Search>,
}

impl Codes {
    pub const STRINGS: Self = Self {
        values: &[],
        titles: &[],
        elaborations: &[],
        kind: Kind::String,
        search: None,
    };

    #[inline(always)]
    pub fn position(&self, value: &str) -> Option<u16> {
        if let Some(search) = self.search {
            return search(value);
        }
        for (position, known) in (0..).zip(self.values) {
            if same(known, value) {
                return Some(position);
            }
        }
        None
    }

    #[inline]
    pub(crate) fn position_of(&self, node: Node<'_>) -> Option<u16> {
        match (self.kind, node.item()?) {
            (Kind::String, Item::Text(text)) => self.position(text),
            (Kind::Integer, Item::Integer(_)) | (Kind::Boolean, Item::Bool(_)) => {
                self.position(&node.to_json())
            }
            _ => None,
        }
    }

    /// Not inlined, since each enum of each product calls it.
    #[inline(never)]
    pub fn write<'a>(&self, position: usize, key: &'a str, tape: &mut Tape<'a>) {
        let value = self.values[position];
        let item = match self.kind {
            Kind::String => Item::Text(value.into()),
            Kind::Integer => value.parse().map_or(Item::Null, Item::Integer),
            Kind::Boolean => Item::Bool(value == "true"),
        };
        tape.push(key, item);
    }

    pub fn title(&self, position: usize) -> &'static str {
        self.titles.get(position).unwrap_or(&self.values[position])
    }

    pub fn elaboration(&self, position: usize) -> Option<&'static str> {
        self.elaborations
            .get(position)
            .copied()
            .filter(|text| !text.is_empty())
    }

    pub const fn longest(&self) -> usize {
        let mut longest = 0;
        let mut position = 0;
        while position < self.values.len() {
            if self.values[position].len() > longest {
                longest = self.values[position].len();
            }
            position += 1;
        }
        longest
    }
}

/// A hash table of positions, filled on first use and off the heap. `SLOTS` exceeds the list's length.
pub struct CodeIndex<const SLOTS: usize>(OnceLock<[u16; SLOTS]>);

const FREE: u16 = u16::MAX;

impl<const SLOTS: usize> CodeIndex<SLOTS> {
    pub const fn empty() -> Self {
        Self(OnceLock::new())
    }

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
