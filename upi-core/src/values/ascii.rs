//! Text of a fixed length, which a `const fn` can make.

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Ascii<const LENGTH: usize>(pub [u8; LENGTH]);

impl<const LENGTH: usize> Ascii<LENGTH> {
    #[inline]
    pub fn new(text: &str) -> Option<Self> {
        text.as_bytes().try_into().ok().map(Self)
    }

    #[inline]
    pub const fn as_str(&self) -> &str {
        match str::from_utf8(&self.0) {
            Ok(text) => text,
            Err(_) => "",
        }
    }
}
