//! The tokens of plain JSON. It gives `None` at anything wrong or unusual, such as an escape, and the
//! caller then reads the text again with serde_json, which has the last word and says what is wrong.

use super::{DEPTH_LIMIT, Item, Tape, same_bytes};

/// A longer number might be past the range that serde_json takes.
const NUMBER_LIMIT: usize = 40;

#[derive(Clone, Copy)]
pub(crate) struct Scanner<'a> {
    text: &'a str,
    pub at: usize,
}

/// A high bit in the first of eight bytes that is a quote, a backslash or a control character.
#[inline(always)]
fn special_bytes(word: u64) -> u64 {
    const ONES: u64 = u64::MAX / 255;
    let below = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word;
    (below(word, b' ')
        | below(word ^ (ONES * u64::from(b'"')), 1)
        | below(word ^ (ONES * u64::from(b'\\')), 1))
        & ONES << 7
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, at: usize) -> Self {
        Self { text, at }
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
        let (bytes, mut end) = (self.text.as_bytes(), self.at);
        loop {
            let Some(word) = bytes.get(end..)?.first_chunk() else {
                end += bytes[end..]
                    .iter()
                    .position(|byte| matches!(byte, b'"' | b'\\' | ..b' '))?;
                break;
            };
            match special_bytes(u64::from_le_bytes(*word)) {
                0 => end += 8,
                found => {
                    end += found.trailing_zeros() as usize / 8;
                    break;
                }
            }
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
        let end = self.at + wanted.len();
        let is_there = matches!(self.text.as_bytes().get(self.at..=end), Some([text @ .., b'"']) if same_bytes(text, wanted.as_bytes()));
        if is_there {
            self.at = end + 1;
        }
        is_there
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
    pub fn number(&mut self) -> Option<Item<'a>> {
        let is_negative = self.take(b'-').is_some();
        let (start, first_digit) = (self.at - usize::from(is_negative), self.at);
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
        (!is_negative || size != 0).then_some(Item::Integer(if is_negative { -size } else { size }))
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
