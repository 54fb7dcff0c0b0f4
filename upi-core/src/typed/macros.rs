//! The impls that are the same for every generated type of a kind.
//!
//! They are thin and `#[inline]`, so a build pays for machine code only for the types it uses.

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
            fn json_schema(_: &mut $crate::__rt::schemars::SchemaGenerator) -> $crate::__rt::schemars::Schema {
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
            fn serialize<S: $crate::__rt::serde::Serializer>(&self, out: S) -> ::core::result::Result<S::Ok, S::Error> {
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
macro_rules! __fields {
    ($name:ident, [$($slot:tt),*], [$($field:ident),*] $(, $extra:ident)?) => {
        impl $crate::__rt::Read for $name {
            #[inline]
            fn read(node: $crate::__rt::Node<'_>) -> ::core::option::Option<Self> {
                let [$($slot),*] = $crate::__rt::members(node);
                Some(Self {
                    $($field: $crate::__rt::Read::read($field)?,)*
                    $($extra: $crate::Extra::of(node, <Self as $crate::__rt::Described>::SCHEMA),)?
                })
            }
        }

        impl $crate::__rt::Write for $name {
            #[inline]
            fn write<'a>(&'a self, key: &'a str, tape: &mut $crate::__rt::Tape<'a>) {
                let values = [$($crate::__fields!(@value self $slot)),*];
                let extra = $crate::__fields!(@value self $($extra)?);
                $crate::__rt::write_object(<Self as $crate::__rt::Described>::SCHEMA, &values, extra, key, tape);
            }
        }
    };
    (@value $this:ident $(_)?) => { None };
    (@value $this:ident $field:ident) => { Some(&$this.$field as _) };
}

/// Reads and writes a choice. A variant is `unit`, the `whole` branch, or the branch's one `field`.
#[doc(hidden)]
#[macro_export]
macro_rules! __branches {
    ($name:ident, $($position:literal => $variant:ident: $kind:ident $(($field:literal))?),*) => {
        impl $crate::__rt::Read for $name {
            #[inline]
            fn read(node: $crate::__rt::Node<'_>) -> ::core::option::Option<Self> {
                match node.marks()?.branch.get() {
                    $($position => Some($crate::__branches!(@read node $variant $kind $($field)?)),)*
                    _ => None,
                }
            }
        }

        impl $crate::__rt::Write for $name {
            #[inline]
            fn write<'a>(&'a self, key: &'a str, tape: &mut $crate::__rt::Tape<'a>) {
                match self {
                    $($crate::__branches!(@pattern value $variant $kind) => {
                        $crate::__branches!(@write value key tape $position $kind $($field)?)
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
        $crate::__rt::write_object($crate::__branches!(@schema $position), &[], None, $key, $tape)
    };
    (@write $value:ident $key:ident $tape:ident $position:literal whole) => { $crate::__rt::Write::write($value, $key, $tape) };
    (@write $value:ident $key:ident $tape:ident $position:literal field $field:literal) => {
        $crate::__rt::write_only_field($crate::__branches!(@schema $position), $field, $value, $key, $tape)
    };
}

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
                Self::ALL.get(usize::from(node.marks()?.code.get())).copied()
            }
        }

        impl $crate::__rt::Write for $name {
            #[inline]
            fn write<'a>(&'a self, key: &'a str, tape: &mut $crate::__rt::Tape<'a>) {
                tape.push(key, Self::CODES.item(self.position()));
            }
        }

        impl $crate::__rt::FromValue for $name {
            #[inline]
            fn from_value(value: $crate::__rt::Value<'_>) -> ::core::option::Option<Self> {
                Self::ALL.get(usize::from(Self::CODES.position(value.text()?)?)).copied()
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
                static INDEX: $crate::__rt::CodeIndex<{ 8 * $count }> = $crate::__rt::CodeIndex::empty();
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
                narrow.as_str().parse().expect("the generator checked that every value is in both lists")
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

/// What requests and records share.
#[doc(hidden)]
#[macro_export]
macro_rules! __document {
    ($name:ident) => {
        impl $name {
            /// Reads and validates JSON text, and reports every fault.
            #[inline]
            pub fn from_json(json: &str) -> ::core::result::Result<Self, $crate::Errors> {
                $crate::Document::from_json(json)
            }

            /// Writes compact JSON, unless the fields combine in a way that the template refuses.
            #[inline]
            pub fn to_json(&self) -> ::core::result::Result<String, $crate::Errors> {
                $crate::Document::to_json(self)
            }
        }

        impl $crate::__rt::serde::Serialize for $name {
            fn serialize<S: $crate::__rt::serde::Serializer>(&self, out: S) -> ::core::result::Result<S::Ok, S::Error> {
                $crate::__rt::serialize_erased(self, out)
            }
        }

        impl<'de> $crate::__rt::serde::Deserialize<'de> for $name {
            fn deserialize<D: $crate::__rt::serde::Deserializer<'de>>(
                source: D,
            ) -> ::core::result::Result<Self, D::Error> {
                $crate::__rt::deserialize_document(source)
            }
        }

        $crate::__json_schema!($name, <Self as $crate::Document>::TEMPLATE);
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __request {
    ($name:ident, $template:expr, $product:expr) => {
        impl $crate::Document for $name {
            const TEMPLATE: $crate::__rt::Schema = $template;

            #[inline]
            fn read_document(root: $crate::__rt::Node<'_>) -> ::core::option::Option<Self> {
                $crate::__rt::Read::read(root.get("Attributes"))
            }

            #[inline]
            fn from_json(json: &str) -> ::core::result::Result<Self, $crate::Errors> {
                $crate::__rt::read_request(json)
            }

            #[inline]
            fn write_document<'a>(&'a self, tape: &mut $crate::__rt::Tape<'a>) {
                $crate::__rt::write_request(Self::TEMPLATE, self, tape);
            }

            #[inline]
            fn product() -> &'static $crate::ProductInfo {
                &$product
            }
        }

        $crate::__document!($name);
    };
    ($name:ident, $template:expr, $product:expr, $record:ty) => {
        $crate::__request!($name, $template, $product);

        impl $crate::Request for $name {
            type Record = $record;
        }

        impl $name {
            /// Applies defaults and business rules, normalises, and derives the codes and names.
            #[inline]
            pub fn derive(&self) -> ::core::result::Result<$crate::Product<$record>, $crate::Errors> {
                $crate::Request::derive(self)
            }

            /// Like [`derive`](Self::derive), with `library` to supply the record of an underlier.
            #[inline]
            pub fn derive_with(
                &self,
                library: &dyn $crate::ReferenceData,
            ) -> ::core::result::Result<$crate::Product<$record>, $crate::Errors> {
                $crate::Request::derive_with(self, library)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __record {
    ($name:ident, $product:expr, $attributes:ty, $derived:ty) => {
        impl $crate::Document for $name {
            const TEMPLATE: $crate::__rt::Schema = <Self as $crate::__rt::Described>::SCHEMA;

            #[inline]
            fn read_document(root: $crate::__rt::Node<'_>) -> ::core::option::Option<Self> {
                $crate::__rt::Read::read(root)
            }

            #[inline]
            fn write_document<'a>(&'a self, tape: &mut $crate::__rt::Tape<'a>) {
                $crate::__rt::Write::write(self, "", tape);
            }

            #[inline]
            fn product() -> &'static $crate::ProductInfo {
                &$product
            }
        }

        impl $crate::Record for $name {
            type Attributes = $attributes;
            type Derived = $derived;
        }

        $crate::__document!($name);
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __parent {
    ($name:ty => $parent:ty) => {
        impl $crate::HasParent for $name {
            type Parent = $parent;
        }

        impl $name {
            /// The request for the parent UPI. `library` supplies underliers and legs.
            #[inline]
            pub fn parent(
                &self,
                library: &dyn $crate::ReferenceData,
            ) -> ::core::result::Result<$parent, $crate::Errors> {
                $crate::HasParent::parent(self, library)
            }
        }
    };
}

/// `AnyRequest` or `AnyRecord`. The variants come in the catalogue's order.
#[doc(hidden)]
#[macro_export]
macro_rules! __any {
    ($name:ident, $catalogue:ident, records = $records:literal, $($variant:ident),*) => {
        impl $name {
            /// Reads and validates JSON text. The header, wherever it stands, chooses the product.
            #[inline]
            pub fn from_json(json: &str) -> ::core::result::Result<Self, $crate::Errors> {
                $crate::__rt::read_any(&$catalogue, json, $records, &[
                    $(|root| $crate::Document::read_document(root).map(Self::$variant)),*
                ])
            }

            /// Writes compact JSON, unless the fields combine in a way that the template refuses.
            #[inline]
            pub fn to_json(&self) -> ::core::result::Result<String, $crate::Errors> {
                $crate::__rt::with_tape(self.erased(), |root| Ok(root.to_json()))
            }

            /// The product that this is a document of.
            #[inline]
            pub fn product(&self) -> &'static $crate::ProductInfo {
                self.erased().info()
            }

            #[inline]
            fn erased(&self) -> &dyn $crate::__rt::Erased {
                match *self {
                    $(Self::$variant(ref document) => document),*
                }
            }
        }

        impl $crate::__rt::serde::Serialize for $name {
            fn serialize<S: $crate::__rt::serde::Serializer>(&self, out: S) -> ::core::result::Result<S::Ok, S::Error> {
                $crate::__rt::serialize_erased(self.erased(), out)
            }
        }

        impl<'de> $crate::__rt::serde::Deserialize<'de> for $name {
            fn deserialize<D: $crate::__rt::serde::Deserializer<'de>>(source: D) -> ::core::result::Result<Self, D::Error> {
                $crate::__rt::deserialize_any(source, Self::from_json)
            }
        }
    };
}

/// A private enum of the texts that a rule can give, for a derive macro to match on.
#[doc(hidden)]
#[macro_export]
macro_rules! __words {
    ($name:ident, $($variant:ident = $text:literal),*) => {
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
