//! A JSON document as one flat list that borrows its text.
//!
//! Reading, checking, deriving and writing all work on this list, so that work is compiled
//! once, however many products there are.

mod parse;
mod print;

use std::borrow::Cow;
use std::cell::Cell;

use smallvec::SmallVec;
use upi_standards::decimal::Exact;

pub use parse::{DEPTH_LIMIT, SIZE_LIMIT, raw_text};
pub(crate) use print::{needs_escapes, print_text};

/// `==`, but without a call to `memcmp` for the short texts that keys and codes are.
#[inline(always)]
pub(crate) fn same(first: &str, second: &str) -> bool {
    same_bytes(first.as_bytes(), second.as_bytes())
}

#[inline(always)]
pub(crate) fn same_bytes(first: &[u8], second: &[u8]) -> bool {
    #[inline(always)]
    fn ends_match<const SIZE: usize>(first: &[u8], second: &[u8]) -> bool {
        first.first_chunk::<SIZE>() == second.first_chunk()
            && first.last_chunk::<SIZE>() == second.last_chunk()
    }

    first.len() == second.len()
        && match first.len() {
            2..4 => ends_match::<2>(first, second),
            4..8 => ends_match::<4>(first, second),
            8..16 => ends_match::<8>(first, second),
            16..32 => ends_match::<16>(first, second),
            _ => first == second,
        }
}

/// The JSON type of a list's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    String,
    Integer,
    Boolean,
}

#[derive(Clone, Debug)]
pub enum Item<'a> {
    Null,
    Bool(bool),
    Integer(i64),
    /// Any other number, as it was written.
    Number(Cow<'a, str>),
    Text(Cow<'a, str>),
    Array,
    Object,
}

#[derive(Clone, Debug)]
struct TapeEntry<'a> {
    key: Cow<'a, str>,
    item: Item<'a>,
    /// How many entries this value takes, itself included.
    size: u32,
    marks: Marks,
}

/// What validation found out, kept so that building the typed value need not search again.
#[derive(Clone, Debug)]
pub struct Marks {
    pub field: Cell<u8>,
    pub branch: Cell<u8>,
    pub code: Cell<u16>,
}

/// Every value of a document, parents first. Common documents stay on the stack.
#[derive(Default)]
pub struct Tape<'a> {
    entries: SmallVec<[TapeEntry<'a>; 32]>,
}

impl<'a> Tape<'a> {
    pub fn root(&self) -> Node<'_> {
        Node(&self.entries)
    }

    /// The position that the next value will have.
    #[inline(always)]
    pub(crate) fn end(&self) -> usize {
        self.entries.len()
    }

    /// The last value, which was appended at `start`.
    #[inline(always)]
    pub(crate) fn since(&self, start: usize) -> Node<'_> {
        Node(&self.entries[start..])
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.entries.clear();
    }

    #[inline(always)]
    pub fn push(&mut self, key: impl Into<Cow<'a, str>>, item: Item<'a>) {
        self.push_marked(key.into(), item, 0, 0);
    }

    /// An entry that is built and then copied stalls the processor, so a blank one is filled in place.
    #[inline(always)]
    pub(crate) fn push_marked(&mut self, key: Cow<'a, str>, item: Item<'a>, field: u8, code: u16) {
        self.entries.push(
            const {
                TapeEntry {
                    key: Cow::Borrowed(""),
                    item: Item::Null,
                    size: 1,
                    marks: Marks {
                        field: Cell::new(0),
                        branch: Cell::new(0),
                        code: Cell::new(0),
                    },
                }
            },
        );
        if let Some(entry) = self.entries.last_mut() {
            // The blank owns nothing, so there is nothing to drop.
            std::mem::forget((
                std::mem::replace(&mut entry.key, key),
                std::mem::replace(&mut entry.item, item),
            ));
            entry.marks.field = field.into();
            entry.marks.code = code.into();
        }
    }

    #[inline]
    pub fn push_text(&mut self, key: &'a str, text: &'a str) {
        self.push(key, Item::Text(text.into()));
    }

    /// Appends nothing if there are no texts.
    pub(crate) fn push_list(&mut self, key: &'a str, texts: impl Iterator<Item = &'a str>) {
        let mut texts = texts.peekable();
        if texts.peek().is_some() {
            let array = self.open(key, Item::Array);
            texts.for_each(|text| self.push_text("", text));
            self.close(array);
        }
    }

    /// Appends a value given as JSON that this crate printed.
    pub(crate) fn push_json(&mut self, key: &'a str, json: &'a str) {
        let mut parsed = Self::default();
        if let (Ok(()), Some(first)) = (parsed.parse(json), parsed.entries.first_mut()) {
            first.key = key.into();
            self.entries.extend(parsed.entries);
        }
    }

    /// Starts an array or an object. Give the result to [`Tape::close`].
    #[inline]
    pub fn open(&mut self, key: impl Into<Cow<'a, str>>, item: Item<'a>) -> usize {
        self.push(key, item);
        self.entries.len() - 1
    }

    #[inline]
    pub fn close(&mut self, opened: usize) {
        self.entries[opened].size = (self.entries.len() - opened) as u32;
    }

    /// Appends a copy of `node` and all that it holds.
    pub fn copy(&mut self, node: Node<'a>) {
        self.entries.extend(node.0.iter().cloned());
    }

    /// Appends what the root of `other` holds.
    pub(crate) fn append_members(&mut self, other: Self) {
        self.entries.extend(other.entries.into_iter().skip(1));
    }
}

/// A value on a tape, or no value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Node<'t>(&'t [TapeEntry<'t>]);

impl<'t> Node<'t> {
    #[inline]
    pub fn item(self) -> Option<&'t Item<'t>> {
        self.0.first().map(|entry| &entry.item)
    }

    #[inline]
    pub fn marks(self) -> Option<&'t Marks> {
        self.0.first().map(|entry| &entry.marks)
    }

    #[inline]
    pub fn exists(self) -> bool {
        !self.0.is_empty()
    }

    pub fn is_object(self) -> bool {
        matches!(self.item(), Some(Item::Object))
    }

    #[inline]
    pub fn key(self) -> &'t str {
        self.0.first().map_or("", |entry| &entry.key)
    }

    #[inline]
    pub fn text(self) -> Option<&'t str> {
        match self.item()? {
            Item::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn number(self) -> Option<Exact> {
        match self.item()? {
            Item::Integer(number) => Some(Exact::from(*number)),
            Item::Number(text) => Exact::parse(text),
            _ => None,
        }
    }

    #[inline]
    pub fn children(self) -> impl Iterator<Item = Node<'t>> + Clone {
        let mut rest = self.0.get(1..).unwrap_or_default();
        std::iter::from_fn(move || {
            let (child, after) = rest.split_at_checked(rest.first()?.size as usize)?;
            rest = after;
            Some(Node(child))
        })
    }

    #[inline(always)]
    pub fn get(self, key: &str) -> Node<'t> {
        let mut start = 1;
        while let Some(entry) = self.0.get(start) {
            let end = start + entry.size as usize;
            if same(&entry.key, key) {
                return Node(self.0.get(start..end).unwrap_or_default());
            }
            start = end;
        }
        Node::default()
    }

    #[inline(never)]
    pub fn find(self, path: &[&str]) -> Node<'t> {
        path.iter().fold(self, |node, key| node.get(key))
    }

    /// Follows keys joined by `/`.
    pub fn at(self, path: &str) -> Node<'t> {
        match path.bytes().position(|byte| byte == b'/') {
            Some(slash) => self.get(&path[..slash]).at(&path[slash + 1..]),
            None => self.get(path),
        }
    }

    /// Visits each value that is not an object with members, with its keys joined by `separator`.
    pub fn leaves(self, separator: char, visit: &mut dyn FnMut(&str, Node<'t>)) {
        self.leaves_under(&mut String::with_capacity(64), separator, visit);
    }

    fn leaves_under(
        self,
        path: &mut String,
        separator: char,
        visit: &mut dyn FnMut(&str, Node<'t>),
    ) {
        for child in self.children() {
            let length = path.len();
            path.push_str(child.key());
            if child.is_object() && child.0.len() > 1 {
                path.push(separator);
                child.leaves_under(path, separator, visit);
            } else {
                visit(path, child);
            }
            path.truncate(length);
        }
    }

    /// One spelling for all equal values: keys in order, numbers by their value.
    pub(crate) fn canonical(self) -> String {
        match (self.item(), self.number()) {
            (_, Some(number)) => number.to_string(),
            (Some(Item::Array), _) => {
                format!(
                    "[{}]",
                    self.children()
                        .map(Node::canonical)
                        .collect::<Vec<_>>()
                        .join(",")
                )
            }
            (Some(Item::Object), _) => {
                let mut members: Vec<_> = self
                    .children()
                    .map(|child| format!("{:?}:{}", child.key(), child.canonical()))
                    .collect();
                members.sort();
                format!("{{{}}}", members.join(","))
            }
            _ => self.to_json(),
        }
    }
}
