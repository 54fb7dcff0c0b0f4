//! Values that templates share. Each type holds only valid ones.

mod cfi;
mod date;
mod decimal;
mod identifier;
mod resolved;
mod short_name;
mod small_text;
mod version;

pub use cfi::{Cfi, CfiLetter, cfi_from_parts};
pub use date::Date;
pub use decimal::Decimal;
pub use identifier::{Isin, Lei, Upi};
pub use resolved::Resolved;
pub use short_name::{NameBuilder, NamePart, ShortName};
pub(crate) use short_name::{trimmed_end, trimmed_start};
pub use small_text::SmallText;
pub use version::TemplateVersion;

/// A `Copy` type around a short string that has been checked. `typed` says against what, and reads it.
macro_rules! checked_text {
    ($(#[$doc:meta])* $name:ident, $capacity:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(arrayvec::ArrayString<{ $capacity }>);

        impl $name {
            /// `text` has passed this type's schema.
            #[inline]
            pub(crate) fn from_checked(text: &str) -> Option<Self> {
                arrayvec::ArrayString::from(text).ok().map(Self)
            }

            /// The value as documents write it.
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> Self {
                value.as_str().into()
            }
        }

        impl AsRef<str> for $name {
            fn as_ref(&self) -> &str {
                self.as_str()
            }
        }

        impl PartialEq<&str> for $name {
            fn eq(&self, other: &&str) -> bool {
                self.as_str() == *other
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Debug::fmt(self.as_str(), f)
            }
        }
    };
}

use checked_text;
