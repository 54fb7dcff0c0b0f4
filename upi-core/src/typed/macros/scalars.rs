//! Enums, code sets and constrained values.

/// `FromStr` and serde, for a value that is written as one word or number.
#[doc(hidden)]
#[macro_export]
macro_rules! __scalar {
    ($name:ident) => {
        impl ::core::str::FromStr for $name {
            type Err = $crate::Errors;

            #[inline]
            fn from_str(text: &str) -> ::core::result::Result<Self, $crate::Errors> {
                $crate::__rt::from_text(text)
            }
        }

        $crate::__serde!($name);
    };
}

/// A list of values, given `ALL`, `CODES` and `position`.
#[doc(hidden)]
#[macro_export]
macro_rules! __codes {
    ($name:ident) => {
        impl $name {
            /// The value as documents write it.
            #[inline]
            pub const fn as_str(self) -> &'static str {
                Self::CODES.values[self.position()]
            }

            /// The name to show to people.
            #[inline]
            pub fn title(self) -> &'static str {
                Self::CODES.title(self.position())
            }

            /// What the template says the value means, where that is more than the value itself.
            #[inline]
            pub fn elaboration(self) -> ::core::option::Option<&'static str> {
                Self::CODES.elaboration(self.position())
            }
        }

        impl $crate::__rt::Described for $name {
            const SCHEMA: $crate::__rt::Schema = $crate::__rt::Schema::Codes(Self::CODES);
        }

        impl $crate::__rt::Read for $name {
            #[inline]
            fn read(node: $crate::__rt::Node<'_>) -> ::core::option::Option<Self> {
                Self::ALL
                    .get(usize::from(node.marks()?.code.get()))
                    .copied()
            }
        }

        impl $crate::__rt::Write for $name {
            #[inline]
            fn write<'a>(&'a self, key: &'a str, tape: &mut $crate::__rt::Tape<'a>) {
                Self::CODES.write(self.position(), key, tape);
            }
        }

        impl $crate::__rt::FromValue for $name {
            #[inline]
            fn from_value(value: $crate::__rt::Value<'_>) -> ::core::option::Option<Self> {
                Self::ALL
                    .get(usize::from(Self::CODES.position(value.text()?)?))
                    .copied()
            }
        }

        impl $crate::NamePart for $name {
            const MAX_LEN: usize = Self::CODES.longest();

            #[inline]
            fn write(&self, out: &mut dyn FnMut(&str)) {
                out(self.as_str());
            }
        }

        impl ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(self.as_str())
            }
        }

        $crate::__scalar!($name);
    };
}

/// An enum, given `ALL` and `CODES`.
#[doc(hidden)]
#[macro_export]
macro_rules! __enumeration {
    ($name:ident) => {
        impl $name {
            #[inline]
            const fn position(self) -> usize {
                self as usize
            }
        }

        $crate::__codes!($name);
    };
}

/// A code set: a position in the static `$table`.
#[doc(hidden)]
#[macro_export]
macro_rules! __code_set {
    ($name:ident, $table:ident, $count:literal, ordered) => {
        $crate::__code_set!($name, $table, $count);

        /// By their text, so that a new value in the set reorders nothing.
        impl ::core::cmp::Ord for $name {
            #[inline]
            fn cmp(&self, other: &Self) -> ::core::cmp::Ordering {
                self.as_str().cmp(other.as_str())
            }
        }

        impl ::core::cmp::PartialOrd for $name {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> ::core::option::Option<::core::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }
    };
    ($name:ident, $table:ident, $count:literal) => {
        impl $name {
            /// Every value, in the code set's order.
            pub const ALL: &'static [Self] = &{
                let mut all = [Self(0); $count];
                let mut position = 0;
                while position < $count {
                    all[position] = Self(position as u16);
                    position += 1;
                }
                all
            };

            const CODES: &'static $crate::__rt::Codes = &$table;

            #[inline]
            const fn position(self) -> usize {
                self.0 as usize
            }

            fn search(value: &str) -> ::core::option::Option<u16> {
                static INDEX: $crate::__rt::CodeIndex<{ 8 * $count }> =
                    $crate::__rt::CodeIndex::empty();
                INDEX.search($table.values, value)
            }
        }

        impl ::core::fmt::Debug for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(self.as_str())
            }
        }

        $crate::__codes!($name);
    };
}

/// `From` a list of values into one that holds them all.
#[doc(hidden)]
#[macro_export]
macro_rules! __widens {
    ($narrow:ty => $wide:ty) => {
        impl ::core::convert::From<$narrow> for $wide {
            #[inline]
            fn from(narrow: $narrow) -> Self {
                narrow
                    .as_str()
                    .parse()
                    .expect("the generator checked that every value is in both lists")
            }
        }
    };
}

/// A number or string with limits.
#[doc(hidden)]
#[macro_export]
macro_rules! __newtype {
    ($name:ident, String) => {
        impl $name {
            /// The value as documents write it.
            #[inline]
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        $crate::__newtype!(@common $name, $crate::__rt::SmallText, &str, |value| $crate::__rt::from_text(value));
    };
    ($name:ident, $plain:ty) => {
        impl $name {
            /// The plain value.
            #[inline]
            pub const fn get(self) -> $plain {
                self.0
            }
        }

        $crate::__newtype!(@common $name, $plain, $plain, |value| $crate::__rt::narrow(&value));
    };
    (@common $name:ident, $inner:ty, $given:ty, |$value:ident| $check:expr) => {
        impl $name {
            /// Checks the value against the template's limits.
            #[inline]
            pub fn new($value: $given) -> ::core::result::Result<Self, $crate::Errors> {
                $check
            }
        }

        impl ::core::convert::TryFrom<$given> for $name {
            type Error = $crate::Errors;

            #[inline]
            fn try_from(value: $given) -> ::core::result::Result<Self, $crate::Errors> {
                Self::new(value)
            }
        }

        impl $crate::__rt::Read for $name {
            #[inline]
            fn read(node: $crate::__rt::Node<'_>) -> ::core::option::Option<Self> {
                <$inner as $crate::__rt::Read>::read(node).map(Self)
            }
        }

        impl $crate::__rt::Write for $name {
            #[inline]
            fn write<'a>(&'a self, key: &'a str, tape: &mut $crate::__rt::Tape<'a>) {
                $crate::__rt::Write::write(&self.0, key, tape);
            }
        }

        impl ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(&self.0, f)
            }
        }

        $crate::__scalar!($name);
    };
}

/// Lets a limited integer be made from Rust's default integer type.
#[doc(hidden)]
#[macro_export]
macro_rules! __try_from_i32 {
    ($name:ident) => {
        impl ::core::convert::TryFrom<i32> for $name {
            type Error = $crate::Errors;

            #[inline]
            fn try_from(value: i32) -> ::core::result::Result<Self, $crate::Errors> {
                Self::new(value.into())
            }
        }
    };
}
