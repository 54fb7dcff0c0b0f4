//! Lists of allowed values.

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
    /// Whether it is our own list, in a build that was given no templates.
    pub is_bundled: bool,
}

impl Codes {
    pub const STRINGS: Self = Self {
        values: &[],
        titles: &[],
        elaborations: &[],
        kind: Kind::String,
        search: None,
        is_bundled: false,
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
