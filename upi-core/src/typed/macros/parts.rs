//! Structs and choices, and serde for any part of a document.

#[doc(hidden)]
#[macro_export]
#[cfg(feature = "schemars")]
macro_rules! __json_schema {
    ($name:ident, $schema:expr) => {
        impl $crate::__rt::schemars::JsonSchema for $name {
            fn schema_name() -> ::std::borrow::Cow<'static, str> {
                ::core::stringify!($name).into()
            }

            fn schema_id() -> ::std::borrow::Cow<'static, str> {
                ::core::any::type_name::<Self>().into()
            }

            #[inline]
            fn json_schema(
                _: &mut $crate::__rt::schemars::SchemaGenerator,
            ) -> $crate::__rt::schemars::Schema {
                $crate::__rt::json_schema($schema)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "schemars"))]
macro_rules! __json_schema {
    ($name:ident, $schema:expr) => {};
}

/// serde and schemars, for a part of a document.
#[doc(hidden)]
#[macro_export]
macro_rules! __serde {
    ($name:ident) => {
        impl $crate::__rt::serde::Serialize for $name {
            fn serialize<S: $crate::__rt::serde::Serializer>(
                &self,
                out: S,
            ) -> ::core::result::Result<S::Ok, S::Error> {
                $crate::__rt::serialize(<Self as $crate::__rt::Described>::SCHEMA, self, out)
            }
        }

        impl<'de> $crate::__rt::serde::Deserialize<'de> for $name {
            fn deserialize<D: $crate::__rt::serde::Deserializer<'de>>(
                source: D,
            ) -> ::core::result::Result<Self, D::Error> {
                $crate::__rt::deserialize(<Self as $crate::__rt::Described>::SCHEMA, source)
            }
        }

        $crate::__json_schema!($name, <Self as $crate::__rt::Described>::SCHEMA);
    };
}

/// Reads and writes a struct. It lists the template's fields in order, with `_` for a fixed one.
#[doc(hidden)]
#[macro_export]
macro_rules! __members {
    (@value $this:ident $(_)?) => { None };
    (@value $this:ident $field:ident) => { Some(&$this.$field as _) };
    ($name:ident, $($($field:ident)? $(_)?),* $(; ..$extra:ident)?) => {
        impl $crate::__rt::Read for $name {
            #[inline]
            #[allow(clippy::redundant_pattern)]
            fn read(node: $crate::__rt::Node<'_>) -> ::core::option::Option<Self> {
                let [$($($field @)? _),*] = $crate::__rt::members(node);
                // Over thousands of fields, `?` takes the compiler much longer than a `match`.
                Some(Self {
                    $($($field: match $crate::__rt::Read::read($field) {
                        Some(value) => value,
                        None => return None,
                    },)?)*
                    $($extra: $crate::Extra::of(node, <Self as $crate::__rt::Described>::SCHEMA),)?
                })
            }
        }

        impl $crate::__rt::Write for $name {
            #[inline]
            fn write<'a>(&'a self, key: &'a str, tape: &mut $crate::__rt::Tape<'a>) {
                let values = [$($crate::__members!(@value self $($field)?)),*];
                let extra = $crate::__members!(@value self $($extra)?);
                $crate::__rt::write_object(<Self as $crate::__rt::Described>::SCHEMA, &values, extra, key, tape);
            }
        }
    };
}

/// Reads and writes a choice. A variant has its position, and is `unit`, the `whole` branch, or the branch's one `field`.
#[doc(hidden)]
#[macro_export]
macro_rules! __variants {
    ($name:ident, $($variant:ident($position:literal, $kind:ident $(($field:literal))?)),*) => {
        impl $crate::__rt::Read for $name {
            #[inline]
            fn read(node: $crate::__rt::Node<'_>) -> ::core::option::Option<Self> {
                match node.marks()?.branch.get() {
                    $($position => Some($crate::__variants!(@read node $variant $kind $($field)?)),)*
                    _ => None,
                }
            }
        }

        impl $crate::__rt::Write for $name {
            #[inline]
            fn write<'a>(&'a self, key: &'a str, tape: &mut $crate::__rt::Tape<'a>) {
                match self {
                    $($crate::__variants!(@pattern value $variant $kind) => {
                        $crate::__variants!(@write value key tape $position $kind $($field)?)
                    })*
                }
            }
        }
    };
    (@read $node:ident $variant:ident unit) => { Self::$variant };
    (@read $node:ident $variant:ident whole) => { Self::$variant($crate::__rt::Read::read($node)?) };
    (@read $node:ident $variant:ident field $field:literal) => {
        Self::$variant($crate::__rt::Read::read($crate::__rt::only_field($node, $field))?)
    };
    (@pattern $value:ident $variant:ident unit) => { Self::$variant };
    (@pattern $value:ident $variant:ident $kind:ident) => { Self::$variant($value) };
    (@schema $position:literal) => { $crate::__rt::branch(<Self as $crate::__rt::Described>::SCHEMA, $position) };
    (@write $value:ident $key:ident $tape:ident $position:literal unit) => {
        $crate::__rt::write_object($crate::__variants!(@schema $position), &[], None, $key, $tape)
    };
    (@write $value:ident $key:ident $tape:ident $position:literal whole) => { $crate::__rt::Write::write($value, $key, $tape) };
    (@write $value:ident $key:ident $tape:ident $position:literal field $field:literal) => {
        $crate::__rt::write_only_field($crate::__variants!(@schema $position), $field, $value, $key, $tape)
    };
}

/// `FromStr` and `Display` for a tree of choices, as its codes with dots between them.
#[doc(hidden)]
#[macro_export]
macro_rules! __tree {
    ($name:ident) => {
        impl ::core::str::FromStr for $name {
            type Err = $crate::Errors;

            #[inline]
            fn from_str(text: &str) -> ::core::result::Result<Self, $crate::Errors> {
                $crate::__rt::parse_tree(text)
            }
        }

        impl ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(&$crate::__rt::tree_codes(self))
            }
        }
    };
}
