//! The structs whose derive macros give CFI codes and short names.

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::tables;
use super::terms::Items;
use super::text::{ident, match_attribute, number};
use crate::names;
use crate::plan::{Holds, NameField, NameFormat, NameTable};

/// The names that a `rules` module has a use for already.
const IN_SCOPE: &[&str] = &[
    "Absent",
    "Bool",
    "CfiRule",
    "Evidence",
    "Integer",
    "None",
    "Number",
    "Option",
    "ShortNameRule",
    "Some",
    "Text",
    "Unknown",
    "Value",
];

impl Items<'_> {
    /// The name of the struct for `format`, which is defined once however many versions use it.
    pub fn format(&mut self, format: &NameFormat) -> syn::Ident {
        let (derive, attribute) = if format.is_cfi {
            ("Cfi", ident("cfi"))
        } else {
            ("ShortName", ident("short_name"))
        };
        let fields: Vec<_> = format
            .fields
            .iter()
            .map(|field| ident(&field.name))
            .collect();
        let types: Vec<_> = format
            .fields
            .iter()
            .map(|field| self.held_type(field))
            .collect();
        let tables = format
            .tables
            .iter()
            .map(|table| table_attribute(table, format, &types, self));
        let tables = tables.map(|(name, table)| match_attribute(&attribute, &name, table));
        let template = format.template.trim_end();
        let attributes = quote!(#[#attribute(#template)] #(#tables)*);
        let types = format.fields.iter().zip(&types).map(|(field, held)| {
            if field.optional {
                quote!(Option<#held>)
            } else {
                held.clone()
            }
        });
        let members = quote!(#(#fields: #types),*);

        let name = names::unused(&format!("{derive}Rule"), |name| {
            self.formats.values().any(|(known, _)| known == name)
        });
        let (name, _) = self.formats.entry(format!("{attributes} {members}")).or_insert_with(|| {
            let (rule, derive, count) = (ident(&name), ident(derive), number(fields.len()));
            let may_be_unresolved = format.tables.iter().flat_map(|table| &table.arms).any(|(_, text)| text.is_none());
            let resolved = (!may_be_unresolved).then(|| quote!(.into()));
            let definition = quote! {
                #[derive(::upi_core::#derive)]
                #attributes
                struct #rule { #members }

                impl #rule {
                    fn of(values: [Value<'_>; #count]) -> Option<::upi_core::Resolved<::upi_core::#derive>> {
                        let [#(#fields),*] = values;
                        let rule = Self { #(#fields: #fields.typed()?),* };
                        Some(rule.#attribute() #resolved)
                    }
                }
            };
            (name, definition)
        });
        ident(name)
    }

    fn held_type(&mut self, field: &NameField) -> TokenStream {
        match &field.holds {
            Holds::Date => quote!(::upi_core::Date),
            Holds::Codes(shape) if self.registry.definitions.contains_key(shape) => {
                let is_taken = |name: &str| {
                    IN_SCOPE.contains(&name) || self.imports.values().any(|known| known == name)
                };
                let name = names::unused(&names::camel(&field.name), is_taken);
                ident(self.imports.entry(*shape).or_insert(name)).into_token_stream()
            }
            Holds::Codes(shape) => self.registry.path(*shape),
            Holds::Words(texts) => {
                let name = tables::words_name(&field.name, texts);
                self.needs.words.insert(name.clone(), texts.clone());
                let name = ident(&name);
                quote!(tables::#name)
            }
        }
    }
}

fn table_attribute(
    table: &NameTable,
    format: &NameFormat,
    types: &[TokenStream],
    items: &Items<'_>,
) -> (String, TokenStream) {
    let pattern = |(position, value): (&usize, &String)| {
        let (field, held) = (&format.fields[*position], &types[*position]);
        let variant = match &field.holds {
            Holds::Codes(shape) => items.registry.shapes.codes(*shape).and_then(|codes| {
                Some(
                    codes
                        .values
                        .iter()
                        .find(|code| code.value == *value)?
                        .name
                        .clone(),
                )
            }),
            Holds::Words(texts) => texts
                .iter()
                .zip(tables::variants(texts))
                .find(|(text, _)| *text == value)
                .map(|(_, variant)| variant),
            Holds::Date => None,
        };
        match variant.map(|variant| ident(&variant)) {
            Some(variant) if field.optional && value.is_empty() => {
                quote!(None | Some(#held::#variant))
            }
            Some(variant) if field.optional => quote!(Some(#held::#variant)),
            Some(variant) => quote!(#held::#variant),
            None => quote!(None),
        }
    };
    let group = |parts: Vec<TokenStream>| {
        if parts.len() == 1 {
            quote!(#(#parts)*)
        } else {
            quote!((#(#parts),*))
        }
    };
    let mut by_result = IndexMap::<_, Vec<_>>::new();
    for (values, text) in &table.arms {
        by_result.entry(text).or_default().push(group(
            table.fields.iter().zip(values).map(pattern).collect(),
        ));
    }
    let arms = by_result.iter().map(|(text, patterns)| match text {
        Some(text) => quote!(#(#patterns)|* => #text),
        None => quote!(#(#patterns)|* => unresolved),
    });
    let subjects = table
        .fields
        .iter()
        .map(|position| ident(&format.fields[*position].name).into_token_stream());
    let subject = group(subjects.collect());
    (table.name.clone(), quote!(match #subject { #(#arms),* }))
}
