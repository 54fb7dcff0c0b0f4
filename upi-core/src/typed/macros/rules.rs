//! What a product's `rules` module is made of, beside plain Rust.

/// Lets rules work a struct that has `#[derive(Cfi)]` or `#[derive(ShortName)]`. `$method` is the one that it derives.
#[doc(hidden)]
#[macro_export]
macro_rules! __applies {
    ($name:ident, $method:ident, $count:literal, [$($field:ident),*]) => {
        impl $name {
            /// Unknown, unless each value is one that its field can hold.
            #[allow(clippy::useless_conversion)]
            fn apply<'a>(
                run: &$crate::__rt::Run<'a>,
                values: [$crate::__rt::Value<'a>; $count],
            ) -> $crate::__rt::Value<'a> {
                let [$($field),*] = values;
                let rule = Self {
                    $($field: match $field.typed() {
                        Some(value) => value,
                        None => return $crate::__rt::Value::Unknown,
                    }),*
                };
                run.$method(Some(rule.$method().into()))
            }
        }
    };
}

/// A private enum of the texts that a rule can give, for a derive macro to match on.
#[doc(hidden)]
#[macro_export]
macro_rules! __texts {
    ($name:ident, $($variant:ident($text:literal)),*) => {
        #[derive(Clone, Copy)]
        pub(super) enum $name { $($variant),* }

        impl $crate::NamePart for $name {
            const MAX_LEN: usize = $crate::__rt::Codes { values: &[$($text),*], ..$crate::__rt::Codes::STRINGS }.longest();

            #[inline]
            fn write(&self, out: &mut dyn FnMut(&str)) {
                out([$($text),*][*self as usize]);
            }
        }

        impl $crate::__rt::FromValue for $name {
            fn from_value(value: $crate::__rt::Value<'_>) -> ::core::option::Option<Self> {
                match value.text()? {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}
