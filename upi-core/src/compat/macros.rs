//! Macro calls in the forms that earlier releases wrote.

/// A whole builder, as checked-in code of release cbe82dd calls it.
#[doc(hidden)]
#[macro_export]
macro_rules! __builder {
    (
        $name:ident,
        $builder:ident,
        required[$($required:ident: $required_type:ty),*],
        optional[$($optional:ident: $optional_type:ty),*]
        $(, $extra:ident)?
    ) => {
        $crate::__builder_with!(@type $name, $builder);

        const _: () = {
            #[allow(non_camel_case_types)]
            mod required {
                $(pub enum $required {})*
            }

            $crate::__builder_with!(@impls $name, $builder, [$($required: $required_type),*], [$($optional: $optional_type),*]);

            impl<Given, Built> $builder<Given, Built> {
                /// The finished value.
                #[allow(non_camel_case_types)]
                pub fn build<$($required),*>(self) -> Built
                where
                    $(Given: $crate::__rt::Has<required::$required, $required_type, $required>),*
                {
                    (self.finish)($name {
                        $($required: $crate::__rt::Has::<required::$required, $required_type, $required>::get(&self.given),)*
                        $($optional: self.optional.$optional,)*
                        $($extra: ::core::default::Default::default(),)?
                    })
                }
            }
        };
    };
}

/// A constant for each field of a `Derived` section, as code up to release e790443 calls it.
#[doc(hidden)]
#[macro_export]
macro_rules! __derived_fields {
    ($name:ident, $($constant:ident: $held:ty = $key:literal),*) => {
        impl $name {
            $(
                #[doc = "Names this field to `Product::derived_field`."]
                pub const $constant: $crate::DerivedField<Self, $held> = $crate::DerivedField::new($key);
            )*
        }
    };
}

/// `members!`, as code of release 83dd64d calls it: with the free fields listed again.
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
                let values = [$($crate::__members!(@value self $slot)),*];
                let extra = $crate::__members!(@value self $($extra)?);
                $crate::__rt::write_object(<Self as $crate::__rt::Described>::SCHEMA, &values, extra, key, tape);
            }
        }
    };
}

/// `builder_with!`, as code of release e790443 calls it.
#[doc(hidden)]
#[macro_export]
macro_rules! __setters {
    (
        $name:ident,
        $builder:ident,
        required[$($required:ident: $required_type:ty),*],
        optional[$($optional:ident: $optional_type:ty),*]
    ) => {
        $crate::__builder_with!($name, $builder, required[$($required($required_type)),*], optional[$($optional($optional_type)),*]);
    };
}

/// `variants!`, as code up to release e790443 calls it.
#[doc(hidden)]
#[macro_export]
macro_rules! __branches {
    ($name:ident, $($position:literal => $variant:ident: $kind:ident $(($field:literal))?),*) => {
        $crate::__variants!($name, $($variant($position, $kind $(($field))?)),*);
    };
}

/// `texts!`, as code up to release e790443 calls it.
#[doc(hidden)]
#[macro_export]
macro_rules! __words {
    ($name:ident, $($variant:ident = $text:literal),*) => {
        $crate::__texts!($name, $($variant($text)),*);
    };
}
