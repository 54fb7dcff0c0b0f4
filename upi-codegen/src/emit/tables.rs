//! The rule tables that products use, each as one function.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use upi_standards::text::stable_hash;

use super::text::{ident, number};
use crate::identifiers;
use crate::ir::Constant;
use crate::rules::{CFI_TEXTS, Cell, Rules, Table};

/// What a product's rules need from the `tables` module.
#[derive(Default)]
pub(super) struct Needs {
    pub tables: BTreeSet<String>,
    /// The texts of each enum, sorted by its name.
    pub words: IndexMap<String, Vec<String>>,
}

impl Needs {
    pub fn add(&mut self, more: Self) {
        self.tables.extend(more.tables);
        for (name, texts) in more.words {
            self.words.insert_sorted(name, texts);
        }
    }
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
    let name = identifiers::snake(table);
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
        identifiers::camel(field),
        stable_hash(&texts.join("\n")) >> 40
    )
}

pub(super) fn variants(texts: &[String]) -> Vec<String> {
    identifiers::distinct(
        texts.iter().map(|text| identifiers::camel(text)).collect(),
        &texts.iter().map(String::as_str).collect::<Vec<_>>(),
        "X",
    )
}

/// A part of a row's key, as a pattern.
fn key_pattern(part: &str) -> TokenStream {
    if part == "*" {
        quote!(_)
    } else {
        quote!(#part)
    }
}

/// A wildcard fits any value but an absent one.
fn row_pattern(key: &str, width: usize) -> TokenStream {
    let mut parts = Vec::new();
    let mut guards = Vec::new();
    for (position, part) in Table::key_parts(key, width).enumerate() {
        parts.push(key_pattern(part));
        if part == "*" {
            let position = number(position);
            guards.push(quote!(!keys[#position].is_empty()));
        }
    }
    if guards.is_empty() {
        quote!([#(#parts),*])
    } else {
        quote!([#(#parts),*] if #(#guards)&&*)
    }
}

fn function(name: &str, table: &Table) -> TokenStream {
    let name = function_name(name);
    let results = table.rows.values().map(|cell| constant(&cell.into()));
    if table.is_patterns {
        let globs = table.rows.keys();
        return quote! {
            pub(super) fn #name<'a>([key]: [Value<'a>; 1], otherwise: Value<'a>) -> Value<'a> {
                const ROWS: &[(&str, Value<'_>)] = &[#((#globs, #results)),*];
                key.by_pattern(ROWS, otherwise)
            }
        };
    }
    let width = table.width();
    let patterns = table.rows.keys().map(|key| row_pattern(key, width));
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
        let parts = key.split(',').map(key_pattern);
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
        quote!(rt::texts!(#name, #(#variants(#texts)),*);)
    });
    quote! {
        //! The rules' tables, and the lists of texts that their derive macros match on.

        use ::upi_core::__rt::{self as rt, Value, Value::*};

        #(#functions)*
        #cfi_texts
        #(#words)*
    }
}
