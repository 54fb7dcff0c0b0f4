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

#[derive(Default)]
#[doc(hidden)]
pub struct NameBuilder(ArrayString<SHORT_NAME_LIMIT>);

impl NameBuilder {
    /// An empty part leaves no double space behind.
    #[inline]
    pub fn push(&mut self, text: &str) {
        let text = if self.0.ends_with(' ') {
            text.trim_start()
        } else {
            text
        };
        let pushed = self.0.try_push_str(text);
        debug_assert!(pushed.is_ok(), "a NamePart wrote more than its MAX_LEN");
    }

    pub fn finish(mut self) -> ShortName {
        self.0.truncate(self.0.trim_end().len());
        ShortName(self.0)
    }
}
