//! Checks that a short name always fits ISO 18774, and expands it.

use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::{DeriveInput, Error, Generics, Ident, Result};
use upi_standards::SHORT_NAME_LIMIT;
use upi_standards::text::is_printable;

use crate::field::FieldPath;
use crate::format::{Format, Part, Source};
use crate::method::{Method, impls};
use crate::owner::Owner;

pub(crate) fn expand(input: &DeriveInput) -> TokenStream {
    let method = Method::read(input, "short_name");
    let body = method.body(|owner, source| match source {
        Source::Transparent(field) => {
            let inner = owner.reference_through(field)?;
            Ok(quote_spanned!(field.span=> ::upi_core::__rt::NameBuilder::of(#inner)))
        }
        Source::Format(format) => builder(format, owner),
    });
    let resolved = quote!(::upi_core::Resolved<::upi_core::ShortName>);
    let (output, finish) = if method.may_be_unresolved() {
        (resolved.clone(), quote!(mended_if_known))
    } else {
        (quote!(::upi_core::ShortName), quote!(mended))
    };
    let methods = quote! {
        /// The ISO 18774 short name. If a `NamePart` breaks its promise, it has `?` for a bad character
        /// and is cut at 35: `HasShortName::try_short_name` gives the error instead.
        #[inline]
        pub fn short_name(&self) -> #output { self.__short_name().#finish() }

        fn __short_name(&self) -> ::upi_core::__rt::NameBuilder { #body }
    };
    // On the trait, `try_short_name` cannot clash with a method that the type has already.
    let trait_methods = quote! {
        #[inline]
        fn short_name(&self) -> #resolved { self.__short_name().known_if_flawless() }

        #[inline]
        fn try_short_name(&self) -> ::core::result::Result<::upi_core::ShortName, ::upi_core::Errors> {
            self.__short_name().checked()
        }
    };
    impls(input, methods, quote!(HasShortName), trait_methods)
}

fn builder(format: &Format, owner: &Owner<'_>) -> Result<TokenStream> {
    if let Some((_, span)) = format.edition {
        return Err(Error::new(
            span,
            "only a CFI code has an edition: remove this",
        ));
    }
    if !matches!(format.parts.first(), Some(Part::Text(start)) if start.contains('/')) {
        let message = "a short name starts with its issuer and a slash, such as `NA/`";
        return Err(Error::new(format.span, message));
    }
    let fits = length_check(format, owner)?;
    let unresolved = quote!(::upi_core::__rt::NameBuilder::unresolved());
    let mut steps = Vec::new();
    for part in &format.parts {
        steps.push(match part {
            Part::Text(text) => quote!(name.push(#text);),
            Part::Table(table) => {
                let text = owner.match_on(table, ToTokens::to_token_stream, &unresolved);
                quote!(name.push(#text);)
            }
            Part::Field(field) => {
                // Where the type can be named, the compiler points at it if it is no part.
                let ty = match field.members.len() {
                    1 => owner.first_field(field)?.ty.to_token_stream(),
                    _ => quote!(_),
                };
                let (label, value) = (field.text(), owner.reference_to(field, Span::call_site()));
                quote!(<#ty as ::upi_core::NamePart>::write(#value, &mut |text| name.push_part(#label, text));)
            }
        });
    }
    Ok(quote! {
        #fits
        let mut name = <::upi_core::__rt::NameBuilder as ::core::default::Default>::default();
        #(#steps)*
        name
    })
}

fn printable_length(text: &str, span: Span) -> Result<usize> {
    match text.chars().find(|character| !is_printable(*character)) {
        Some(odd) => {
            let message = format!("a short name is printable ASCII, which {odd:?} is not");
            Err(Error::new(span, message))
        }
        None => Ok(text.len()),
    }
}

/// Only the compiler knows how long a field's values get, so this gives the code that asks it.
fn length_check(format: &Format, owner: &Owner<'_>) -> Result<TokenStream> {
    let mut known_length = 0;
    let (mut plain_lengths, mut generic_lengths) = (Vec::new(), Vec::new());
    for part in &format.parts {
        match part {
            Part::Text(text) => known_length += printable_length(text, format.span)?,
            Part::Table(table) => {
                let mut longest = 0;
                for text in table.texts() {
                    longest = longest.max(printable_length(&text.value(), text.span())?);
                }
                known_length += longest;
            }
            Part::Field(field) => {
                let ty = owner.first_field(field)?.ty.to_token_stream();
                match without_parameters(ty.clone(), owner.generics) {
                    Some(ty) => plain_lengths.push(max_len(&ty, field)),
                    None => generic_lengths.push(max_len(&ty, field)),
                }
            }
        }
    }
    let too_long = format!("this short name can exceed {SHORT_NAME_LIMIT} characters");
    if known_length > SHORT_NAME_LIMIT {
        return Err(Error::new(format.span, too_long));
    }
    let fits = |lengths: &[TokenStream]| quote_spanned!(format.span=> ::core::assert!(#known_length #(+ #lengths)* <= #SHORT_NAME_LIMIT, #too_long));
    // `cargo check` evaluates a `const` item, but that cannot name a generic parameter.
    let plain_fit = fits(&plain_lengths);
    if generic_lengths.is_empty() {
        return Ok(quote!(const _: () = #plain_fit;));
    }
    let all_fit = fits(&[plain_lengths, generic_lengths].concat());
    Ok(quote!(const _: () = #plain_fit; const { #all_fit };))
}

fn max_len(ty: &TokenStream, field: &FieldPath) -> TokenStream {
    let nested = &field.members[1..];
    if nested.is_empty() {
        return quote!(<#ty as ::upi_core::NamePart>::MAX_LEN);
    }
    quote_spanned!(field.span=> ::upi_core::__rt::max_len_of::<#ty, _>(|field| &field #(.#nested)*))
}

/// The type with `'static` for each lifetime, unless it depends on another generic parameter.
fn without_parameters(ty: TokenStream, generics: &Generics) -> Option<TokenStream> {
    let is_parameter = |word: &Ident| {
        word == "Self"
            || generics
                .type_params()
                .any(|parameter| parameter.ident == *word)
            || generics
                .const_params()
                .any(|parameter| parameter.ident == *word)
    };
    let mut tokens = Vec::new();
    for token in ty {
        let follows_tick =
            matches!(tokens.last(), Some(TokenTree::Punct(mark)) if mark.as_char() == '\'');
        tokens.push(match token {
            TokenTree::Ident(word)
                if follows_tick
                    && generics
                        .lifetimes()
                        .any(|known| known.lifetime.ident == word) =>
            {
                Ident::new("static", word.span()).into()
            }
            TokenTree::Ident(word) if is_parameter(&word) => return None,
            TokenTree::Group(group) => Group::new(
                group.delimiter(),
                without_parameters(group.stream(), generics)?,
            )
            .into(),
            other => other,
        });
    }
    Some(tokens.into_iter().collect())
}
