//! The tokens of plain JSON. It gives `None` at anything wrong or unusual, such as an escape, and the
//! caller then reads the text again with serde_json, which has the last word and says what is wrong.

use crate::json::{DEPTH_LIMIT, Item, Tape, same_bytes};

/// A longer number might be past the range that serde_json takes.
const NUMBER_LIMIT: usize = 40;

#[derive(Clone, Copy)]
pub(crate) struct Scanner<'a> {
    text: &'a str,
    pub at: usize,
}

/// A word with `byte` in each of its eight places.
const fn repeated(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// Sets the high bit of the first byte that is below `limit`. The bits of later bytes mean nothing.
#[inline(always)]
fn mark_below(word: u64, limit: u8) -> u64 {
    // Subtracting turns a byte's high bit on only if the byte is below the limit.
    let turned_on = word.wrapping_sub(repeated(limit)) & !word;
    turned_on & repeated(0x80)
}

/// Sets the high bit of the first byte that is `wanted`, which the `^` turns to zero.
#[inline(always)]
fn mark_equal(word: u64, wanted: u8) -> u64 {
    mark_below(word ^ repeated(wanted), 1)
}

/// Whether plain text ends here: at a quote, a backslash or a control character.
#[inline(always)]
fn is_special(byte: u8) -> bool {
    matches!(byte, b'"' | b'\\' | ..b' ')
}

/// The position of the first byte that [`is_special`]. It tests all eight at once.
#[inline(always)]
fn first_special(bytes: [u8; 8]) -> Option<usize> {
    let word = u64::from_le_bytes(bytes);
    let marks = mark_equal(word, b'"') | mark_equal(word, b'\\') | mark_below(word, b' ');
    (marks != 0).then(|| marks.trailing_zeros() as usize / 8)
}

/// Whether `bytes` start with `text` and a quote. The quote's place rules out most texts.
#[inline(always)]
pub(crate) fn is_closed_by_quote(bytes: &[u8], text: &str) -> bool {
    bytes.get(text.len()) == Some(&b'"') && same_bytes(&bytes[..text.len()], text.as_bytes())
}

impl<'a> Tape<'a> {
    /// Whether `json` is plain and sound. If so, the tape holds it.
    #[inline]
    pub(crate) fn scan(&mut self, json: &'a str) -> bool {
        let mut scanner = Scanner::new(json, 0);
        self.clear();
        scanner.value("", 0, self).is_some() && scanner.peek().is_none()
    }
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, at: usize) -> Self {
        Self { text, at }
    }

    #[inline(always)]
    pub fn rest(&self) -> &'a [u8] {
        self.text.as_bytes().get(self.at..).unwrap_or_default()
    }

    /// The next byte that is not a space.
    #[inline(always)]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.as_bytes().get(self.at)? {
                byte if byte > b' ' => return Some(byte),
                b' ' | b'\n' | b'\r' | b'\t' => self.at += 1,
                byte => return Some(byte),
            }
        }
    }

    #[inline(always)]
    pub fn take(&mut self, wanted: u8) -> Option<()> {
        (self.text.as_bytes().get(self.at) == Some(&wanted) || self.peek()? == wanted)
            .then(|| self.at += 1)
    }

    /// After a member or an item: whether another follows, or else `end`.
    #[inline(always)]
    pub fn has_more(&mut self, end: u8) -> Option<bool> {
        let byte = self.peek()?;
        self.at += 1;
        if byte == b',' {
            Some(true)
        } else {
            (byte == end).then_some(false)
        }
    }

    #[inline(always)]
    pub fn string(&mut self) -> Option<&'a str> {
        self.take(b'"')?;
        let bytes = self.text.as_bytes();
        let mut end = self.at;
        loop {
            let rest = bytes.get(end..)?;
            let Some(eight) = rest.first_chunk() else {
                end += rest.iter().position(|byte| is_special(*byte))?;
                break;
            };
            if let Some(position) = first_special(*eight) {
                end += position;
                break;
            }
            end += 8;
        }
        let text = self
            .text
            .get(self.at..end)
            .filter(|_| bytes.get(end) == Some(&b'"'))?;
        self.at = end + 1;
        Some(text)
    }

    /// After an opening quote: takes the rest of the string if it is `wanted`, which is not scanned for its end.
    /// `wanted` must hold nothing that JSON escapes.
    #[inline(always)]
    pub fn takes_rest(&mut self, wanted: &str) -> bool {
        let is_there = is_closed_by_quote(self.rest(), wanted);
        if is_there {
            self.at += wanted.len() + 1;
        }
        is_there
    }

    /// Takes exactly this text, spaces included.
    #[inline(always)]
    pub fn take_text(&mut self, wanted: &str) -> Option<()> {
        same_bytes(self.rest().get(..wanted.len())?, wanted.as_bytes())
            .then(|| self.at += wanted.len())
    }

    #[inline(always)]
    pub fn key(&mut self) -> Option<&'a str> {
        let key = self.string()?;
        self.take(b':').map(|()| key)
    }

    fn digits(&mut self) -> Option<()> {
        let count = self
            .text
            .as_bytes()
            .get(self.at..)?
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        (count > 0).then(|| self.at += count)
    }

    /// One with an exponent is left to serde_json.
    #[inline]
    pub fn number(&mut self) -> Option<Item<'a>> {
        let is_negative = self.peek()? == b'-';
        let start = self.at;
        if is_negative {
            self.at += 1;
        }
        let first_digit = self.at;
        self.digits()?;
        let whole = self
            .text
            .get(first_digit..self.at)
            .filter(|whole| whole.len() == 1 || !whole.starts_with('0'))?;
        if self.text.as_bytes().get(self.at) == Some(&b'.') {
            self.at += 1;
            self.digits()?;
            return self
                .text
                .get(start..self.at)
                .filter(|text| text.len() <= NUMBER_LIMIT)
                .map(|text| Item::Number(text.into()));
        }
        let size = (whole.len() <= 18).then(|| {
            whole
                .bytes()
                .fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0'))
        })?;
        match (is_negative, size) {
            // No integer keeps the sign of `-0`.
            (true, 0) => None,
            (true, _) => Some(Item::Integer(-size)),
            (false, _) => Some(Item::Integer(size)),
        }
    }

    fn word(&mut self, word: &str, item: Item<'a>) -> Option<Item<'a>> {
        self.text
            .get(self.at..)?
            .starts_with(word)
            .then(|| self.at += word.len())
            .map(|()| item)
    }

    /// Appends any value.
    pub fn value(&mut self, key: &'a str, depth: usize, tape: &mut Tape<'a>) -> Option<()> {
        let item = match self.peek()? {
            b'"' => Item::Text(self.string()?.into()),
            b'{' | b'[' if depth == DEPTH_LIMIT => return None,
            b'{' => return self.parts(tape.open(key, Item::Object), b'}', depth, tape),
            b'[' => return self.parts(tape.open(key, Item::Array), b']', depth, tape),
            b't' => self.word("true", Item::Bool(true))?,
            b'f' => self.word("false", Item::Bool(false))?,
            b'n' => self.word("null", Item::Null)?,
            _ => self.number()?,
        };
        tape.push(key, item);
        Some(())
    }

    fn parts(&mut self, opened: usize, end: u8, depth: usize, tape: &mut Tape<'a>) -> Option<()> {
        self.at += 1;
        let mut has_more = self.take(end).is_none();
        while has_more {
            // serde_json has keys of its own that start so.
            let key = if end == b'}' {
                self.key().filter(|key| !key.starts_with('$'))?
            } else {
                ""
            };
            if self.peek()? == b'"' {
                tape.push_text(key, self.string()?);
            } else {
                self.value(key, depth + 1, tape)?;
            }
            has_more = self.has_more(end)?;
        }
        tape.close(opened);
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(feature = "products")]
    fn what_it_takes_is_what_serde_json_reads() {
        let sound =
            r#" {"a": [1, -20, 0.50, true, null, {}], "b": {"c": "text of some length", "": []}}"#;
        assert!(Tape::default().scan(sound));
        for text in crate::fast::samples::near(sound) {
            let (mut quick, mut plain) = (Tape::default(), Tape::default());
            if quick.scan(&text) {
                assert_eq!(plain.parse_with_serde(&text), Ok(()), "{text}");
                assert_eq!(quick.root().to_json(), plain.root().to_json());
            }
        }
    }

    #[test]
    fn eight_bytes_at_once_give_what_one_at_a_time_does() {
        for filler in 0..=u8::MAX {
            for byte in 0..=u8::MAX {
                for position in 0..8 {
                    let mut bytes = [filler; 8];
                    bytes[position] = byte;
                    let expected = bytes.iter().position(|byte| is_special(*byte));
                    assert_eq!(first_special(bytes), expected, "{bytes:?}");
                }
            }
        }
    }
}
