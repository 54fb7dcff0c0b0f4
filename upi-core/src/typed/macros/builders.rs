//! Builders, and conversions from identifiers.

/// A struct's builder, but for `build`. The required values are a list in its type, so each setter costs the same to
/// compile. A module `required` must be in scope, with a type for each of them.
#[doc(hidden)]
#[macro_export]
macro_rules! __builder_with {
    (
        $name:ident,
        $builder:ident,
        required[$($required:ident($required_type:ty)),*],
        optional[$($optional:ident($optional_type:ty)),*]
    ) => {
        $crate::__builder_with!(@type $name, $builder);
        const _: () = {
            $crate::__builder_with!(@impls $name, $builder, [$($required: $required_type),*], [$($optional: $optional_type),*]);
        };
    };
    (@type $name:ident, $builder:ident) => {
        #[doc = concat!("Builds a [`", stringify!($name), "`]. `build` compiles once each required attribute is set.")]
        #[derive(Clone, Debug)]
        #[must_use]
        pub struct $builder<Given = (), Built = $name> {
            given: Given,
            optional: <$name as $crate::__rt::HasOptional>::Optional,
            finish: fn($name) -> Built,
        }
    };
    (@impls $name:ident, $builder:ident, [$($required:ident: $required_type:ty),*], [$($optional:ident: $optional_type:ty),*]) => {
        #[derive(Clone, Debug, Default)]
        pub struct OptionalMembers {
            $($optional: ::core::option::Option<$optional_type>),*
        }

        impl $crate::__rt::HasOptional for $name {
            type Optional = OptionalMembers;
        }

        impl<Built> $crate::__rt::Build<Built> for $name {
            type Builder = $builder<(), Built>;

            #[inline]
            fn start(finish: fn(Self) -> Built) -> Self::Builder {
                $builder { given: (), optional: ::core::default::Default::default(), finish }
            }
        }

        impl $name {
            /// Starts with no attribute set. Code that uses it still compiles when an optional one is added.
            #[inline]
            pub fn builder() -> $builder {
                <Self as $crate::__rt::Build<Self>>::start(::core::convert::identity)
            }
        }

        impl<Given, Built> $builder<Given, Built> {
            $(
                #[doc = concat!("Sets `", stringify!($required), "`, which is required. Call it once.")]
                pub fn $required(self, value: $required_type) -> $builder<(::core::marker::PhantomData<required::$required>, $required_type, Given), Built> {
                    $builder { given: (::core::marker::PhantomData, value, self.given), optional: self.optional, finish: self.finish }
                }
            )*

            $(
                #[doc = concat!("Sets `", stringify!($optional), "`, which is optional.")]
                pub fn $optional(mut self, value: $optional_type) -> Self {
                    self.optional.$optional = Some(value);
                    self
                }
            )*
        }
    };
}

/// `Vec<$item>`, which the formatter would space out inside a macro call.
#[doc(hidden)]
#[macro_export]
macro_rules! __list_of {
    ($item:ty) => { ::std::vec::Vec<$item> };
}

/// The builder of a request that is a choice: it goes on as the builder of one alternative.
#[doc(hidden)]
#[macro_export]
macro_rules! __choice_builder {
    ($name:ident, $builder:ident, $($method:ident => $variant:ident($held:ty)),*) => {
        #[doc = concat!("Builds a [`", stringify!($name), "`]. First choose its alternative.")]
        #[derive(Clone, Copy, Debug)]
        #[must_use]
        pub struct $builder(());

        impl $name {
            /// Starts with the choice of an alternative.
            #[inline]
            pub fn builder() -> $builder {
                $builder(())
            }
        }

        impl $builder {
            $(
                #[doc = concat!("Goes on with the attributes of [`", stringify!($name), "::", stringify!($variant), "`].")]
                #[inline]
                pub fn $method(self) -> <$held as $crate::__rt::Build<$name>>::Builder {
                    <$held as $crate::__rt::Build<$name>>::start($name::$variant)
                }
            )*
        }
    };
}

/// From `Isin` or `Lei` into a string with a pattern of its own.
#[doc(hidden)]
#[macro_export]
macro_rules! __converts {
    ($name:ident, From, $source:ident) => {
        impl ::core::convert::From<$crate::$source> for $name {
            #[inline]
            fn from(identifier: $crate::$source) -> Self {
                Self(identifier.as_str().into())
            }
        }
    };
    ($name:ident, TryFrom, $source:ident) => {
        impl ::core::convert::TryFrom<$crate::$source> for $name {
            type Error = $crate::Errors;

            #[inline]
            fn try_from(
                identifier: $crate::$source,
            ) -> ::core::result::Result<Self, $crate::Errors> {
                Self::new(identifier.as_str())
            }
        }
    };
}
