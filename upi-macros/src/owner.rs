//! What a format describes: a whole type, or one variant of an enum.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{Attribute, Data, DeriveInput, Error, Fields, Ident, Result};

pub(crate) struct Owner<'a> {
    pub name: &'a Ident,
    pub attributes: &'a [Attribute],
    pub fields: &'a Fields,
    pub is_variant: bool,
    pub is_generic: bool,
}

/// The variable that holds a variant's field.
fn binding(field: &Ident, span: Span) -> Ident {
    format_ident!("field_{}", field.unraw(), span = span)
}

impl<'a> Owner<'a> {
    /// The type itself, or each variant of an enum that has no format of its own.
    pub fn all(
        input: &'a DeriveInput,
        no_fields: &'a Fields,
        attribute: &str,
    ) -> Result<Vec<Self>> {
        let whole = |fields| Self {
            name: &input.ident,
            attributes: &input.attrs,
            fields,
            is_variant: false,
            is_generic: !input.generics.params.is_empty(),
        };
        let variants = match &input.data {
            Data::Struct(data) => return Ok(vec![whole(&data.fields)]),
            Data::Enum(data) => &data.variants,
            Data::Union(_) => {
                return Err(Error::new(
                    input.ident.span(),
                    "this derive needs a struct or an enum",
                ));
            }
        };
        let has_format = |attributes: &[Attribute]| {
            attributes
                .iter()
                .any(|found| found.path().is_ident(attribute))
        };
        let described = variants.iter().find(|variant| has_format(&variant.attrs));
        match described {
            None => Ok(vec![whole(no_fields)]),
            Some(variant) if has_format(&input.attrs) => {
                let message =
                    format!("put `#[{attribute}]` on the enum or on each variant, not on both");
                Err(Error::new(variant.ident.span(), message))
            }
            Some(_) => Ok(Vec::from_iter(variants.iter().map(|variant| Self {
                name: &variant.ident,
                attributes: &variant.attrs,
                is_variant: true,
                ..whole(&variant.fields)
            }))),
        }
    }

    /// An expression that borrows the field, or the whole value for `self`.
    pub fn reference_to(&self, field: &Ident, span: Span) -> TokenStream {
        if field == "self" {
            quote_spanned!(span=> &*self)
        } else if self.is_variant {
            let binding = binding(field, span);
            quote!(#binding)
        } else {
            quote_spanned!(span=> &self.#field)
        }
    }

    /// The pattern of a variant, which binds its named fields.
    pub fn pattern(&self) -> TokenStream {
        let variant = self.name;
        let fields = Vec::from_iter(self.fields.iter().filter_map(|field| field.ident.as_ref()));
        let bindings = fields.iter().map(|field| binding(field, Span::call_site()));
        quote!(Self::#variant { #(#fields: #bindings,)* .. })
    }
}
