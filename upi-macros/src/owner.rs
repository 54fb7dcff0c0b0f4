//! What a format describes: a whole type, or one variant of an enum.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::{
    Attribute, Data, DeriveInput, Error, Field, Fields, Generics, Ident, LitStr, Member, Result,
    Type,
};
use upi_standards::cfi::Edition;
use upi_standards::text::did_you_mean;

use crate::attribute::Argument;
use crate::field::{FieldPath, name_of};
use crate::table::{Arm, Table};

pub(crate) struct Owner<'a> {
    pub name: &'a Ident,
    pub attributes: &'a [Attribute],
    pub generics: &'a Generics,
    pub is_variant: bool,
    /// The edition that an enum states for all its variants.
    pub edition_of_enum: Option<(Edition, Span)>,
    fields: Vec<(Member, &'a Field)>,
}

/// The variable that holds a variant's field.
fn binding(field: &Member, span: Span) -> Ident {
    format_ident!("field_{}", name_of(field), span = span)
}

fn with_members(fields: &Fields) -> Vec<(Member, &Field)> {
    fields.members().zip(fields).collect()
}

/// Whether the type is written with one of these names, as `std::sync::Arc<T>` is with `Arc`.
pub(crate) fn is_named(ty: &Type, names: &[&str]) -> bool {
    let Type::Path(ty) = ty else { return false };
    let last = ty.path.segments.last();
    last.is_some_and(|last| names.iter().any(|name| last.ident == name))
}

impl<'a> Owner<'a> {
    /// The type itself, or each variant of an enum that has no format of its own.
    pub fn all(input: &'a DeriveInput, attribute: &str) -> Result<Vec<Self>> {
        let whole = |fields| Self {
            name: &input.ident,
            attributes: &input.attrs,
            generics: &input.generics,
            is_variant: false,
            edition_of_enum: None,
            fields,
        };
        let variants = match &input.data {
            Data::Struct(data) => return Ok(vec![whole(with_members(&data.fields))]),
            Data::Enum(data) => &data.variants,
            Data::Union(_) => {
                let message = "this derive needs a struct or an enum";
                return Err(Error::new(input.ident.span(), message));
            }
        };
        let is_ours = |found: &Attribute| found.path().is_ident(attribute);
        let Some(described) = variants
            .iter()
            .find(|variant| variant.attrs.iter().any(is_ours))
        else {
            return Ok(vec![whole(Vec::new())]);
        };
        let edition_of_enum = match Argument::all(&input.attrs, attribute)?[..] {
            [] => None,
            [Argument::Edition(edition, span)] => Some((edition, span)),
            _ => {
                let message =
                    format!("put `#[{attribute}]` on the enum or on each variant, not on both");
                return Err(Error::new(described.ident.span(), message));
            }
        };
        let owners = variants.iter().map(|variant| Self {
            name: &variant.ident,
            attributes: &variant.attrs,
            is_variant: true,
            edition_of_enum,
            ..whole(with_members(&variant.fields))
        });
        Ok(owners.collect())
    }

    /// The owner's own field, at which the path starts.
    pub fn first_field(&self, path: &FieldPath) -> Result<&'a Field> {
        let wanted = path.members.first().map_or("self".into(), name_of);
        let names: Vec<_> = self
            .fields
            .iter()
            .map(|(member, _)| name_of(member))
            .collect();
        if let Some(position) = names.iter().position(|name| *name == wanted) {
            return Ok(self.fields[position].1);
        }
        let mut advice = did_you_mean(&wanted, names.iter().map(String::as_str));
        if advice.is_empty() && !names.is_empty() {
            advice = format!("; it has {}", names.join(", "));
        }
        let message = format!("`{}` has no field `{wanted}`{advice}", self.name);
        Err(Error::new(path.span, message))
    }

    /// The field that `transparent`, which stands at `span`, speaks of.
    pub fn only_field(&self, span: Span) -> Result<FieldPath> {
        let [(member, _)] = &self.fields[..] else {
            let message = "`transparent` needs a struct or a variant with exactly one field; write a format string instead";
            return Err(Error::new(span, message));
        };
        Ok(FieldPath {
            members: vec![member.clone()],
            span,
        })
    }

    /// An expression that borrows the field.
    pub fn reference_to(&self, field: &FieldPath, span: Span) -> TokenStream {
        match &field.members[..] {
            [] => quote_spanned!(span=> &*self),
            [first, nested @ ..] if self.is_variant => {
                let binding = binding(first, span);
                if nested.is_empty() {
                    quote!(#binding)
                } else {
                    quote_spanned!(span=> &#binding #(.#nested)*)
                }
            }
            members => quote_spanned!(span=> &self #(.#members)*),
        }
    }

    /// An expression that borrows the field of a `transparent`, or what it points to.
    pub fn reference_through(&self, field: &FieldPath) -> Result<TokenStream> {
        let ty = &self.first_field(field)?.ty;
        let span = field.span;
        let reference = self.reference_to(field, span);
        if matches!(ty, Type::Reference(_)) || is_named(ty, &["Box", "Rc", "Arc"]) {
            return Ok(quote_spanned!(span=> &**#reference));
        }
        Ok(reference)
    }

    /// A `match` with no fallback arm: the compiler reports a missed value, at the table's name.
    pub fn match_on(
        &self,
        table: &Table,
        value_of: fn(&LitStr) -> TokenStream,
        unresolved: &TokenStream,
    ) -> TokenStream {
        let span = table.name.span();
        let values: Vec<_> = table
            .fields
            .iter()
            .map(|field| self.reference_to(field, span))
            .collect();
        let subject = match values.as_slice() {
            [value] => value.clone(),
            values => quote_spanned!(span=> (#(#values),*)),
        };
        let arms = table.arms.iter().map(|Arm { pattern, text }| {
            let value = match text {
                Some(text) => value_of(text),
                None => quote!(return #unresolved),
            };
            quote!(#(#pattern)* => #value)
        });
        quote!(match #subject { #(#arms,)* })
    }

    /// The pattern of a variant. It binds the named fields, and those of a tuple that are `used`.
    pub fn pattern(&self, used: &[&FieldPath]) -> TokenStream {
        let variant = self.name;
        let is_used = |member| used.iter().any(|path| path.members.first() == Some(member));
        let members = self.fields.iter().map(|(member, _)| member);
        let bound = members.filter(|member| matches!(member, Member::Named(_)) || is_used(*member));
        let bindings = bound.map(|member| {
            let binding = binding(member, Span::call_site());
            quote!(#member: #binding)
        });
        quote!(Self::#variant { #(#bindings,)* .. })
    }
}
