//! Checks a CFI format against ISO 10962, and expands it.

use proc_macro2::{Literal, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{DeriveInput, Error, LitStr, Result, Type};
use upi_standards::cfi::{Edition, refusal};

use crate::field::FieldPath;
use crate::format::{Format, Part, Source};
use crate::method::{Method, impls};
use crate::owner::{Owner, is_named};
use crate::pattern::may_need_run_time;
use crate::table::Table;
use crate::together::Together;

/// The letters that can stand in one place of a code, and where each was written.
type Place = Vec<(char, Span)>;

pub(crate) fn expand(input: &DeriveInput) -> TokenStream {
    let method = Method::read(input, "cfi");
    let may_be_unresolved = method.may_be_unresolved();
    let body = method.body(|owner, source| match source {
        Source::Transparent(field) => {
            let inner = owner.reference_through(field)?;
            Ok(quote_spanned!(field.span=> ::upi_core::HasCfi::cfi(#inner)))
        }
        Source::Format(format) if may_be_unresolved => {
            let code = code(format, owner)?;
            Ok(quote!(::upi_core::Resolved::Known({ #code })))
        }
        Source::Format(format) => code(format, owner),
    });
    let resolved = quote!(::upi_core::Resolved<::upi_core::Cfi>);
    let output = if may_be_unresolved {
        resolved.clone()
    } else {
        quote!(::upi_core::Cfi)
    };
    let constness = if method.sources.iter().all(can_be_const) {
        quote!(const)
    } else {
        quote!()
    };
    let methods = quote! {
        /// The ISO 10962 classification code.
        pub #constness fn cfi(&self) -> #output { #body }
    };
    let trait_methods = quote! {
        #[inline]
        fn cfi(&self) -> #resolved { ::core::convert::From::from(Self::cfi(self)) }
    };
    impls(input, methods, quote!(HasCfi), trait_methods)
}

fn can_be_const((owner, source): &(Owner<'_>, Source)) -> bool {
    let Source::Format(format) = source else {
        return false;
    };
    let calls_deref =
        |path: &FieldPath, ty| path.members.len() > 1 && is_named(ty, &["Rc", "Arc", "Cow"]);
    let needs_run_time = source.fields().into_iter().any(|path| {
        let field = owner.first_field(path);
        field.is_ok_and(|field| calls_deref(path, &field.ty) || mentions_str(&field.ty))
    });
    let mut arms = format.tables().flat_map(|table| &table.arms);
    !needs_run_time && !arms.any(|arm| may_need_run_time(&arm.pattern))
}

fn mentions_str(ty: &Type) -> bool {
    let written = quote!(#ty).to_string();
    let mut words = written.split(|letter: char| !letter.is_alphanumeric());
    words.any(|word| word == "str")
}

fn code(format: &Format, owner: &Owner<'_>) -> Result<TokenStream> {
    let assumptions = check(format, owner)?;
    let first_byte = |text: &LitStr| byte_literal(text.value().as_bytes()[0]);
    let unresolved = quote!(::upi_core::Resolved::Unresolved);
    let mut letters = Vec::new();
    for part in &format.parts {
        match part {
            Part::Text(text) => letters.extend(text.bytes().map(byte_literal)),
            Part::Table(table) => letters.push(owner.match_on(table, first_byte, &unresolved)),
            Part::Field(_) => {}
        }
    }
    Ok(quote!(#assumptions ::upi_core::Cfi::__from_checked([#(#letters),*])))
}

fn byte_literal(byte: u8) -> TokenStream {
    let literal = Literal::byte_character(byte);
    quote!(#literal)
}

/// Gives the code with which the compiler confirms whatever the check has assumed.
fn check(format: &Format, owner: &Owner<'_>) -> Result<TokenStream> {
    let edition = format
        .edition
        .map_or(Edition::Of2015, |(edition, _)| edition);
    let all = places(format, |table| table.texts().collect())?;
    check_count(all.len(), format.span)?;
    // Most formats are right in every combination, so their patterns need not be understood.
    if check_letters(&all, edition).is_ok() {
        return Ok(TokenStream::new());
    }
    let together = Together::of(format);
    for case in together.cases() {
        let possible = places(format, |table| together.texts(table, &case))?;
        // A place without a letter means that the case cannot occur, or is unresolved.
        if possible.iter().all(|letters| !letters.is_empty()) {
            check_letters(&possible, edition)?;
        }
    }
    Ok(together.assumptions(owner))
}

fn places<'a>(
    format: &'a Format,
    texts_of: impl Fn(&'a Table) -> Vec<&'a LitStr>,
) -> Result<Vec<Place>> {
    let mut places = Vec::new();
    for part in &format.parts {
        match part {
            Part::Text(text) => {
                places.extend(text.chars().map(|letter| vec![(letter, format.span)]))
            }
            Part::Table(table) => {
                places.push(
                    texts_of(table)
                        .into_iter()
                        .map(letter)
                        .collect::<Result<_>>()?,
                );
            }
            Part::Field(field) => {
                let path = field.text();
                let message = format!(
                    "say which letter `{path}` gives: write `{{letter}}` here, and add `letter = match {path} {{ ... }}`"
                );
                return Err(Error::new(format.span, message));
            }
        }
    }
    Ok(places)
}

fn letter(text: &LitStr) -> Result<(char, Span)> {
    match text.value().parse() {
        Ok(letter) => Ok((letter, text.span())),
        Err(_) => Err(Error::new(
            text.span(),
            "write one letter here: each place of a CFI code has its own `match`",
        )),
    }
}

pub(crate) fn check_count(letters: usize, span: Span) -> Result<()> {
    if letters != 6 {
        let message = format!("a CFI code has six letters, but this gives {letters}");
        return Err(Error::new(span, message));
    }
    Ok(())
}

/// Checks every combination of the letters in six places.
pub(crate) fn check_letters(places: &[Place], edition: Edition) -> Result<()> {
    for &(category, _) in &places[0] {
        for &(group, _) in &places[1] {
            for (position, letters) in places.iter().enumerate() {
                for &(letter, span) in letters {
                    let Some(mut message) = refusal(edition, category, group, position, letter)
                    else {
                        continue;
                    };
                    if refusal(Edition::Of2021, category, group, position, letter).is_none() {
                        message += "; for the later edition, add `edition = 2021`";
                    }
                    return Err(Error::new(span, message));
                }
            }
        }
    }
    Ok(())
}
