//! Whole requests and records.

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
            fn serialize<S: $crate::__rt::serde::Serializer>(
                &self,
                out: S,
            ) -> ::core::result::Result<S::Ok, S::Error> {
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
            pub fn derive(
                &self,
            ) -> ::core::result::Result<$crate::Product<$record>, $crate::Errors> {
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
    ($name:ident, $product:expr, $attributes:ty, $derived:ty, $version:literal, $request:ty) => {
        $crate::__record!($name, $product, $attributes, $derived, $version);

        impl $name {
            /// The request that derives to this product, or why today's template has none.
            #[inline]
            pub fn request(&self) -> ::core::result::Result<$request, $crate::Errors> {
                $crate::__rt::request_of(self, <$request>::from_json)
            }
        }
    };
    ($name:ident, $product:expr, $attributes:ty, $derived:ty $(, $version:literal)?) => {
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
            $(const VERSION: &'static str = $version;)?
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
///
/// Whatever calls `erased` is `#[inline]`, or else every product's writer is compiled whether it is used or not.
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

/// `From` a request or record into `AnyRequest` or `AnyRecord`, and with `and back`, `TryFrom` out of it.
#[doc(hidden)]
#[macro_export]
macro_rules! __variants_from {
    ($name:ident and back, $($variant:ident($document:ty)),*) => {
        $crate::__variants_from!($name, $($variant($document)),*);

        $(
            impl ::core::convert::TryFrom<$name> for $document {
                type Error = $crate::Errors;

                #[inline]
                fn try_from(any: $name) -> ::core::result::Result<Self, $crate::Errors> {
                    // To move out of so large an enum would take the compiler much longer.
                    if let $name::$variant(document) = &any {
                        return Ok(document.clone());
                    }
                    Err($crate::__rt::of_another_type(any.product(), <Self as $crate::Document>::product()))
                }
            }
        )*
    };
    ($name:ident, $($variant:ident($document:ty)),*) => {
        $(
            impl ::core::convert::From<$document> for $name {
                #[inline]
                fn from(document: $document) -> Self {
                    Self::$variant(document)
                }
            }
        )*
    };
}

/// What every record has.
#[doc(hidden)]
#[macro_export]
macro_rules! __any_record {
    ($name:ident, $request:ty) => {
        $crate::__any_record!($name);

        impl $name {
            /// The request that derives to this product, or why today's template has none.
            #[inline]
            pub fn request(&self) -> ::core::result::Result<$request, $crate::Errors> {
                $crate::__rt::request_of(self.erased(), <$request>::from_json)
            }
        }

        impl $crate::HasCfi for $name {
            #[inline]
            fn cfi(&self) -> $crate::Resolved<$crate::Cfi> {
                $name::cfi(self)
            }
        }

        impl $crate::HasShortName for $name {
            #[inline]
            fn short_name(&self) -> $crate::Resolved<$crate::ShortName> {
                $name::short_name(self)
            }
        }
    };
    ($name:ident) => {
        impl $name {
            /// Its UPI or ISIN. It is empty only if a template of your own lets a record go without.
            #[inline]
            pub fn code(&self) -> String {
                $crate::__rt::code_of(self.erased())
            }

            /// Its status.
            #[inline]
            pub fn status(&self) -> $crate::Status {
                $crate::__rt::status_of(self.erased())
            }

            /// The CFI code that it states.
            #[inline]
            pub fn cfi(&self) -> $crate::Resolved<$crate::Cfi> {
                $crate::__rt::derived_value(self.erased(), "ClassificationType")
            }

            /// The short name that it states.
            #[inline]
            pub fn short_name(&self) -> $crate::Resolved<$crate::ShortName> {
                $crate::__rt::derived_value(self.erased(), "ShortName")
            }
        }
    };
}
