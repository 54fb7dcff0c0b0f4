//! Room for the texts of one derivation, so that it needs no heap.

use std::cell::{Cell, OnceCell};

use arrayvec::ArrayString;

/// Enough for a CFI code or a short name.
const SHORT_LENGTH: usize = 40;
const SHORT_COUNT: usize = 4;
const LONG_BYTES: usize = 1536;

/// Most derivations keep a few short texts, and so never prepare the room for long ones.
#[derive(Default)]
pub(crate) struct Room {
    short: [OnceCell<ArrayString<SHORT_LENGTH>>; SHORT_COUNT],
    long: Option<[u8; LONG_BYTES]>,
}

/// What is left of the room for long texts.
#[derive(Default)]
enum Long<'a> {
    Unused(&'a mut Option<[u8; LONG_BYTES]>),
    Free(&'a mut [u8]),
    #[default]
    Taken,
}

/// Hands out a [`Room`].
pub(super) struct Scratch<'a> {
    short: Cell<&'a [OnceCell<ArrayString<SHORT_LENGTH>>]>,
    long: Cell<Long<'a>>,
}

impl<'a> Scratch<'a> {
    #[inline]
    pub fn new(room: &'a mut Room) -> Self {
        Self {
            short: Cell::new(&room.short),
            long: Cell::new(Long::Unused(&mut room.long)),
        }
    }

    /// Copies `text` to where it outlives its owner. `None` if there is no room.
    #[inline]
    pub fn keep(&self, text: &str) -> Option<&'a str> {
        let (Some((slot, rest)), Ok(short)) =
            (self.short.get().split_first(), ArrayString::from(text))
        else {
            return self.keep_long(text);
        };
        self.short.set(rest);
        Some(slot.get_or_init(|| short))
    }

    fn keep_long(&self, text: &str) -> Option<&'a str> {
        let free: &mut [u8] = match self.long.take() {
            Long::Unused(room) => room.insert([0; LONG_BYTES]),
            Long::Free(free) => free,
            Long::Taken => return None,
        };
        if text.len() > free.len() {
            self.long.set(Long::Free(free));
            return None;
        }
        let (kept, rest) = free.split_at_mut(text.len());
        self.long.set(Long::Free(rest));
        kept.copy_from_slice(text.as_bytes());
        str::from_utf8(kept).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_text_stays_whole_until_the_room_is_full() {
        let mut room = Room::default();
        let scratch = Scratch::new(&mut room);
        let texts = Vec::from_iter([3, 0, 41, 20, 7, 9, 500].map(|count| "é".repeat(count)));
        let kept = Vec::from_iter(texts.iter().filter_map(|text| scratch.keep(text)));
        assert_eq!(kept, texts);
        assert_eq!(scratch.keep(&"x".repeat(500)), None);
        assert_eq!(scratch.keep("x"), Some("x"));
    }
}
