//! Text that stays off the heap while it is short.

use arrayvec::ArrayString;

/// It moves to the heap only past `INLINE` bytes, so equal texts have equal variants.
#[derive(Clone, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub enum SmallText<const INLINE: usize = 20> {
    Inline(ArrayString<INLINE>),
    Heap(String),
}

impl<const INLINE: usize> SmallText<INLINE> {
    pub(crate) fn new(text: &str) -> Self {
        ArrayString::from(text).map_or_else(|_| Self::Heap(text.into()), Self::Inline)
    }

    #[inline]
    pub(crate) fn push(&mut self, text: &str) {
        match self {
            Self::Heap(whole) => whole.push_str(text),
            Self::Inline(start) => {
                if start.try_push_str(text).is_err() {
                    *self = Self::Heap([start, text].concat());
                }
            }
        }
    }
}

impl<const INLINE: usize> Default for SmallText<INLINE> {
    fn default() -> Self {
        Self::Inline(ArrayString::new())
    }
}

impl<const INLINE: usize> std::ops::Deref for SmallText<INLINE> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match self {
            Self::Inline(text) => text,
            Self::Heap(text) => text,
        }
    }
}

impl<const INLINE: usize> std::fmt::Debug for SmallText<INLINE> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Debug::fmt(&**self, f)
    }
}

impl std::fmt::Display for SmallText {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self)
    }
}

impl From<&str> for SmallText {
    fn from(given: &str) -> Self {
        Self::new(given)
    }
}
