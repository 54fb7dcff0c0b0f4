//! What can stand in a short name.

use std::str::FromStr;

use arrayvec::ArrayString;
use upi_standards::text::is_printable;

use super::{Date, Isin, Lei, text_traits};
use crate::error::{Errors, FaultKind};

/// A type that `#[derive(ShortName)]` can put straight into a name.
///
/// For free text, use [`NameText`] rather than an impl of your own.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot stand in a short name as it is",
    note = "hold text in a `NameText<N>`, or choose the words with `part = match field {{ ... }}`"
)]
pub trait NamePart {
    /// The most characters that `write` gives. The length of the name is checked with it.
    const MAX_LEN: usize;

    /// Hands the value's printable ASCII text to `out`, in one piece or several.
    fn write(&self, out: &mut dyn FnMut(&str));
}

/// The `MAX_LEN` of a nested field, whose type the derive macro cannot name.
pub const fn max_len_of<Owner: ?Sized, Part: NamePart>(_: fn(&Owner) -> &Part) -> usize {
    Part::MAX_LEN
}

impl<T: NamePart> NamePart for Option<T> {
    const MAX_LEN: usize = T::MAX_LEN;

    fn write(&self, out: &mut dyn FnMut(&str)) {
        if let Some(value) = self {
            value.write(out);
        }
    }
}

/// A name holds a date as `YYYYMMDD`.
impl NamePart for Date {
    const MAX_LEN: usize = 8;

    fn write(&self, out: &mut dyn FnMut(&str)) {
        self.as_str().split('-').for_each(out);
    }
}

impl NamePart for Isin {
    const MAX_LEN: usize = 12;

    fn write(&self, out: &mut dyn FnMut(&str)) {
        out(self.as_str());
    }
}

impl NamePart for Lei {
    const MAX_LEN: usize = 20;

    fn write(&self, out: &mut dyn FnMut(&str)) {
        out(self.as_str());
    }
}

macro_rules! integer_parts {
    ($($integer:ty),*) => {$(
        impl NamePart for $integer {
            const MAX_LEN: usize = {
                let sign = if Self::MIN == 0 { 0 } else { 1 };
                sign + Self::MAX.ilog10() as usize + 1
            };

            #[inline]
            fn write(&self, out: &mut dyn FnMut(&str)) {
                out(itoa::Buffer::new().format(*self));
            }
        }
    )*};
}

integer_parts!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);

/// Text for a short name, such as a ticker: at most `N` printable ASCII characters, and not blank.
///
/// ```
/// use upi_core::NameText;
///
/// assert_eq!("NESN".parse::<NameText<8>>()?, "NESN");
/// assert!("NESTLÉ".parse::<NameText<8>>().is_err());
/// # Ok::<(), upi_core::Errors>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NameText<const N: usize>(ArrayString<N>);

impl<const N: usize> NameText<N> {
    /// The text as it was given.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

text_traits!([const N: usize] NameText<N>);

impl<const N: usize> FromStr for NameText<N> {
    type Err = Errors;

    fn from_str(text: &str) -> Result<Self, Errors> {
        let refusal = |cause: &str| {
            let shown: String = text.chars().take(60).collect();
            Errors::one(FaultKind::Invalid, "", format!("{shown:?} {cause}"))
        };
        if let Some(odd) = text.chars().find(|character| !is_printable(*character)) {
            return Err(refusal(&unprintable(odd)));
        }
        if text.trim().is_empty() {
            return Err(refusal(
                "is blank; for a part that may be absent, use an `Option`",
            ));
        }
        ArrayString::from(text)
            .map(Self)
            .map_err(|_| refusal(&format!("is longer than {N} characters")))
    }
}

impl<const N: usize> TryFrom<&str> for NameText<N> {
    type Error = Errors;

    fn try_from(text: &str) -> Result<Self, Errors> {
        text.parse()
    }
}

impl<const N: usize> NamePart for NameText<N> {
    const MAX_LEN: usize = N;

    fn write(&self, out: &mut dyn FnMut(&str)) {
        out(self.as_str());
    }
}

impl<const N: usize> serde::Serialize for NameText<N> {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(self.as_str())
    }
}

impl<'de, const N: usize> serde::Deserialize<'de> for NameText<N> {
    fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        let text = String::deserialize(source)?;
        text.parse().map_err(serde::de::Error::custom)
    }
}

pub(super) fn unprintable(character: char) -> String {
    format!("has {character:?}, but a short name is printable ASCII")
}
