//! Values that templates share. Each type holds only valid ones.

mod ascii;
mod cfi;
mod date;
mod decimal;
mod identifier;
mod name_part;
mod resolved;
mod short_name;
mod small_text;
mod version;

pub use cfi::{Cfi, CfiLetter, HasCfi};
pub use date::Date;
pub use decimal::Decimal;
pub use identifier::{Isin, Lei, Upi};
pub use name_part::{NamePart, NameText, max_len_of};
pub use resolved::Resolved;
pub use short_name::{HasShortName, NameBuilder, ShortName};
pub(crate) use short_name::{trimmed_end, trimmed_start};
pub use small_text::SmallText;
pub use version::TemplateVersion;

/// A `Copy` type around a code of a fixed length that has been checked. `typed` says against what, and reads it.
macro_rules! checked_text {
    ($(#[$doc:meta])* $name:ident, $length:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(super::ascii::Ascii<$length>);

        impl $name {
            /// `text` has passed this type's schema.
            #[inline]
            pub(crate) fn from_checked(text: &str) -> Option<Self> {
                super::ascii::Ascii::new(text).map(Self)
            }

            /// For the macros, which have checked the text.
            #[doc(hidden)]
            #[inline]
            pub const fn __from_checked(text: [u8; $length]) -> Self {
                Self(super::ascii::Ascii(text))
            }

            /// The value as documents write it.
            #[inline]
            pub const fn as_str(&self) -> &str {
                self.0.as_str()
            }
        }

        super::text_traits!([] $name);
    };
}

/// What follows from `as_str`. The brackets hold the type's generic parameters.
macro_rules! text_traits {
    ([$($parameters:tt)*] $name:ty) => {
        impl<$($parameters)*> From<$name> for String {
            fn from(value: $name) -> Self {
                value.as_str().into()
            }
        }

        impl<$($parameters)*> AsRef<str> for $name {
            fn as_ref(&self) -> &str {
                self.as_str()
            }
        }

        impl<$($parameters)*> PartialEq<&str> for $name {
            fn eq(&self, other: &&str) -> bool {
                self.as_str() == *other
            }
        }

        impl<$($parameters)*> std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl<$($parameters)*> std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Debug::fmt(self.as_str(), f)
            }
        }
    };
}

use {checked_text, text_traits};
