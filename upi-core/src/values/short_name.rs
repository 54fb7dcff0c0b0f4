//! Short names, and how the derive macro builds one.

use arrayvec::ArrayString;
use upi_standards::SHORT_NAME_LIMIT;

use super::checked_text;

checked_text! {
    /// A Financial Instrument Short Name (ISO 18774): an issuer, a slash and a description,
    /// in at most 35 ASCII characters.
    ShortName, SHORT_NAME_LIMIT
}

/// A type that `#[derive(ShortName)]` can put straight into a name.
pub trait NamePart {
    /// The most characters that `write` gives. The length of the name is checked with it.
    const MAX_LEN: usize;

    /// Hands the value's ASCII text to `out`, in one piece or several.
    fn write(&self, out: &mut dyn FnMut(&str));
}

impl<T: NamePart> NamePart for Option<T> {
    const MAX_LEN: usize = T::MAX_LEN;

    fn write(&self, out: &mut dyn FnMut(&str)) {
        if let Some(value) = self {
            value.write(out);
        }
    }
}

/// `trim_start`, but quick where there is nothing to trim.
#[inline(always)]
pub(crate) fn trimmed_start(text: &str) -> &str {
    match text.as_bytes() {
        [first, ..] if first.is_ascii_graphic() => text,
        _ => text.trim_start(),
    }
}

/// Likewise for `trim_end`.
#[inline(always)]
pub(crate) fn trimmed_end(text: &str) -> &str {
    match text.as_bytes() {
        [.., last] if last.is_ascii_graphic() => text,
        _ => text.trim_end(),
    }
}

#[derive(Default)]
#[doc(hidden)]
pub struct NameBuilder(ArrayString<SHORT_NAME_LIMIT>);

impl NameBuilder {
    /// An empty part leaves no double space behind.
    #[inline]
    pub fn push(&mut self, text: &str) {
        let text = if self.0.ends_with(' ') {
            trimmed_start(text)
        } else {
            text
        };
        let pushed = self.0.try_push_str(text);
        debug_assert!(pushed.is_ok(), "a NamePart wrote more than its MAX_LEN");
    }

    pub fn finish(mut self) -> ShortName {
        self.0.truncate(trimmed_end(&self.0).len());
        ShortName(self.0)
    }
}
