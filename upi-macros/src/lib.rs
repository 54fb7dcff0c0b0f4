//! The macros of `upi-core`, which re-exports and documents them.

mod attribute;
mod cfi;
mod constant;
mod field;
mod format;
mod method;
mod owner;
mod pattern;
mod short_name;
mod table;
mod together;

use proc_macro::TokenStream;
use syn::{DeriveInput, Error, parse_macro_input};

/// Adds `fn cfi(&self)`, as the type's `#[cfi(...)]` attributes describe it.
#[proc_macro_derive(Cfi, attributes(cfi))]
pub fn derive_cfi(input: TokenStream) -> TokenStream {
    cfi::expand(&parse_macro_input!(input as DeriveInput)).into()
}

/// Adds `fn short_name(&self)`, as the type's `#[short_name(...)]` attributes describe it.
#[proc_macro_derive(ShortName, attributes(short_name))]
pub fn derive_short_name(input: TokenStream) -> TokenStream {
    short_name::expand(&parse_macro_input!(input as DeriveInput)).into()
}

/// A constant `Cfi`. A letter that ISO 10962 does not allow for an OTC derivative does not compile.
#[proc_macro]
pub fn cfi(input: TokenStream) -> TokenStream {
    or_error(constant::cfi(input.into()))
}

/// A constant `Upi`, as in `upi!("QZ9TV7CL8TQT")`. A wrong check character does not compile.
#[proc_macro]
pub fn upi(input: TokenStream) -> TokenStream {
    or_error(constant::UPI.expand(input.into()))
}

/// A constant `Isin`, as in `isin!("US0378331005")`. A wrong check digit does not compile.
#[proc_macro]
pub fn isin(input: TokenStream) -> TokenStream {
    or_error(constant::ISIN.expand(input.into()))
}

/// A constant `Lei`, as in `lei!("HWUPKR0MPOU8FGXBT394")`. Wrong check digits do not compile.
#[proc_macro]
pub fn lei(input: TokenStream) -> TokenStream {
    or_error(constant::LEI.expand(input.into()))
}

/// A constant `Date`, as in `date!("2028-02-29")`. A day that the calendar lacks does not compile.
#[proc_macro]
pub fn date(input: TokenStream) -> TokenStream {
    or_error(constant::DATE.expand(input.into()))
}

fn or_error(expansion: syn::Result<proc_macro2::TokenStream>) -> TokenStream {
    expansion.unwrap_or_else(Error::into_compile_error).into()
}
