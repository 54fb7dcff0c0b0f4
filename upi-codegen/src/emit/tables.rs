//! The rule tables that products use, each as one function.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use upi_standards::text::stable_hash;

use super::text::{ident, number};
use crate::names;
use crate::plan::Constant;
use crate::rules::{CFI_TEXTS, Cell, Rules, Table};

/// What a product's rules need from the `tables` module.
#[derive(Default)]
pub(super) struct Needs {
    pub tables: BTreeSet<String>,
    /// The texts of each enum, by its name.
    pub words: BTreeMap<String, Vec<String>>,
}

pub(super) fn constant(constant: &Constant) -> TokenStream {
    match constant {
        Constant::Absent => quote!(Absent),
        Constant::Unknown => quote!(Unknown),
        Constant::Bool(flag) => quote!(Bool(#flag)),
        Constant::Number(text) => quote!(Number(#text)),
        Constant::Text(text) => quote!(Text(#text)),
        Constant::Integer(value) => {
            let value = Literal::i64_unsuffixed(*value);
            quote!(Integer(#value))
        }
    }
}

pub(super) fn function_name(table: &str) -> syn::Ident {
    let name = names::snake(table);
    ident(&if name == table {
        name
    } else {
        format!(
            "{}_{:04x}",
            name.trim_end_matches('_'),
            stable_hash(table) >> 48
        )
    })
}

pub(super) fn words_name(field: &str, texts: &[String]) -> String {
    format!(
        "{}{:06X}",
        names::camel(field),
        stable_hash(&texts.join("\n")) >> 40
    )
}

pub(super) fn variants(texts: &[String]) -> Vec<String> {
    names::distinct(
        texts.iter().map(|text| names::camel(text)).collect(),
        &texts.iter().map(String::as_str).collect::<Vec<_>>(),
        "X",
    )
}

fn function(name: &str, table: &Table) -> TokenStream {
    let (name, results) = (
        function_name(name),
        table
            .rows
            .values()
            .map(|cell| constant(&Constant::from(cell))),
    );
    if table.is_patterns {
        let patterns = table.rows.keys();
        return quote! {
            pub(super) fn #name<'a>([key]: [Value<'a>; 1], otherwise: Value<'a>) -> Value<'a> {
                key.by_pattern(&[#((#patterns, #results)),*], otherwise)
            }
        };
    }
    let width = table.width();
    let patterns = table.rows.keys().map(|key| {
        let parts = Table::key_parts(key, width).map(|part| {
            if part == "*" {
                quote!(_)
            } else {
                quote!(#part)
            }
        });
        let wildcards = Table::key_parts(key, width)
            .enumerate()
            .filter(|(_, part)| *part == "*")
            .map(|(position, _)| number(position));
        let present: Vec<_> = wildcards
            .map(|position| quote!(!keys[#position].is_empty()))
            .collect();
        if present.is_empty() {
            quote!([#(#parts),*])
        } else {
            quote!([#(#parts),*] if #(#present)&&*)
        }
    });
    let width = number(width);
    quote! {
        pub(super) fn #name<'a>(keys: [Value<'a>; #width], otherwise: Value<'a>) -> Value<'a> {
            let Some(keys) = Value::table_keys(keys) else { return Unknown };
            match keys {
                #(#patterns => #results,)*
                _ if keys.contains(&"") => Absent,
                _ => otherwise,
            }
        }
    }
}

/// The DSB's words for a CFI letter. The keys were checked, so only the edition can be a wildcard.
fn cfi_letter_text(rules: &Rules) -> TokenStream {
    let rows = rules
        .tables
        .get(CFI_TEXTS)
        .into_iter()
        .flat_map(|table| &table.rows);
    let arms = rows.map(|(key, cell)| {
        let parts = key.split(',').map(|part| {
            if part == "*" {
                quote!(_)
            } else {
                quote!(#part)
            }
        });
        let text = if let Cell::Text(text) = cell {
            quote!(Some(#text))
        } else {
            quote!(None)
        };
        quote!([#(#parts),*] => #text)
    });
    quote! {
        /// By edition, category and group, place, and letter.
        pub(super) fn cfi_letter_text(keys: [&str; 4]) -> Option<&'static str> {
            match keys { #(#arms,)* _ => None }
        }
    }
}

pub(super) fn file(rules: &Rules, needs: &Needs) -> TokenStream {
    let functions = needs
        .tables
        .iter()
        .map(|name| function(name, &rules.tables[name]));
    let cfi_texts = cfi_letter_text(rules);
    let words = needs.words.iter().map(|(name, texts)| {
        let (name, variants) = (
            ident(name),
            variants(texts).into_iter().map(|variant| ident(&variant)),
        );
        quote!(rt::words!(#name, #(#variants = #texts),*);)
    });
    quote! {
        //! The rules' tables, and the lists of texts that their derive macros match on.

        use ::upi_core::__rt::{self as rt, Value, Value::*};

        #(#functions)*
        #cfi_texts
        #(#words)*
    }
}
