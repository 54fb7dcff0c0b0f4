//! The structs whose derive macros give CFI codes and short names.

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::paths::{Module, renamed};
use super::tables::{self, Needs};
use super::text::{ident, number};
use crate::identifiers;
use crate::ir::{Holds, NameField, NameFormat, NameTable};
use crate::naming::Registry;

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

/// What the functions of one product's `rules` module share.
pub(super) struct Formats<'a> {
    pub registry: &'a Registry<'a>,
    pub needs: &'a mut Needs,
    /// The enums that the structs hold: the path of each as text, and its name in the module.
    imported: IndexMap<String, String>,
    /// The name of each struct, by its attributes and fields as text.
    defined: IndexMap<String, String>,
    pub imports: TokenStream,
    pub definitions: TokenStream,
}

/// One value, or a tuple of several.
fn grouped(parts: &[TokenStream]) -> TokenStream {
    match parts {
        [only] => only.clone(),
        _ => quote!((#(#parts),*)),
    }
}

impl<'a> Formats<'a> {
    pub fn new(registry: &'a Registry<'a>, needs: &'a mut Needs) -> Self {
        Self {
            registry,
            needs,
            imported: IndexMap::new(),
            defined: IndexMap::new(),
            imports: TokenStream::new(),
            definitions: TokenStream::new(),
        }
    }

    /// The name of the struct for `format`, which is defined once however many versions use it.
    pub fn name_of(&mut self, format: &NameFormat) -> syn::Ident {
        let (derive, method) = if format.is_cfi {
            (ident("Cfi"), ident("cfi"))
        } else {
            (ident("ShortName"), ident("short_name"))
        };
        let types: Vec<_> = format
            .fields
            .iter()
            .map(|field| self.held_type(field))
            .collect();
        let template = format.template.trim_end();
        let tables = format
            .tables
            .iter()
            .map(|table| self.table(table, format, &types));
        let attributes = quote!(#[#method(#template)] #(#[#method(#tables)])*);
        let fields: Vec<_> = format
            .fields
            .iter()
            .map(|field| ident(&field.name))
            .collect();
        let types = format.fields.iter().zip(&types).map(|(field, held)| {
            if field.optional {
                quote!(Option<#held>)
            } else {
                held.clone()
            }
        });
        let members = quote!(#(#fields: #types),*);

        let spelling = format!("{attributes} {members}");
        if let Some(name) = self.defined.get(&spelling) {
            return ident(name);
        }
        let is_taken = |name: &str| self.defined.values().any(|known| known == name);
        let name = identifiers::unused(&format!("{derive}Rule"), is_taken);
        let (rule, count) = (ident(&name), number(fields.len()));
        self.defined.insert(spelling, name);
        self.definitions.extend(quote! {
            #[derive(::upi_core::#derive)]
            #attributes
            struct #rule { #members }
            rt::applies!(#rule, #method, #count, [#(#fields),*]);
        });
        rule
    }

    fn held_type(&mut self, field: &NameField) -> TokenStream {
        let module = Module::plain(self.registry);
        match &field.holds {
            Holds::Date => quote!(::upi_core::Date),
            Holds::Codes(shape) => match self.registry.definitions.get(shape) {
                Some(definition) => {
                    self.imported(module.type_of(*shape, ""), &definition.mention.name, field)
                }
                None => module.type_of(*shape, ""),
            },
            Holds::Words(texts) => {
                let name = tables::words_name(&field.name, texts);
                self.needs.words.insert_sorted(name.clone(), texts.clone());
                let words = ident(&name);
                self.imported(quote!(tables::#words), &name, field)
            }
        }
    }

    /// Imports the enum `own` at `path`, under the name of the first field that holds it.
    fn imported(&mut self, path: TokenStream, own: &str, field: &NameField) -> TokenStream {
        let spelling = path.to_string();
        if !self.imported.contains_key(&spelling) {
            let is_taken = |name: &str| {
                IN_SCOPE.contains(&name) || self.imported.values().any(|known| known == name)
            };
            let name = identifiers::unused(&identifiers::camel(&field.name), is_taken);
            let import = renamed(path, own, &name);
            self.imports.extend(quote!(use #import;));
            self.imported.insert(spelling.clone(), name);
        }
        ident(&self.imported[&spelling]).into_token_stream()
    }

    /// The macros' `match`, spelled as rows, since the formatter garbles a `=>` inside an attribute.
    fn table(&self, table: &NameTable, format: &NameFormat, types: &[TokenStream]) -> TokenStream {
        let mut subjects = Vec::new();
        for position in &table.fields {
            subjects.push(ident(&format.fields[*position].name).into_token_stream());
        }
        let (mut rows, mut unresolved) = (Vec::new(), Vec::new());
        for (values, text) in &table.arms {
            let mut patterns = Vec::new();
            for (position, value) in table.fields.iter().zip(values) {
                patterns.push(self.pattern(&format.fields[*position], &types[*position], value));
            }
            let pattern = grouped(&patterns);
            match text {
                Some(text) => rows.push(quote!(#text = #pattern)),
                None => unresolved.push(pattern),
            }
        }
        match &unresolved[..] {
            [] => {}
            [only] => rows.push(quote!(unresolved = #only)),
            _ => rows.push(quote!(unresolved = _)),
        }
        let (name, subject) = (ident(&table.name), grouped(&subjects));
        quote!(#name = by(#subject, #(#rows),*))
    }

    /// What a field of type `held` is when it has this value. `""` stands for an absent one too.
    fn pattern(&self, field: &NameField, held: &TokenStream, value: &str) -> TokenStream {
        let Some(variant) = self.variant(&field.holds, value) else {
            return quote!(None);
        };
        let variant = ident(&variant);
        match (field.optional, value) {
            (true, "") => quote!(None | Some(#held::#variant)),
            (true, _) => quote!(Some(#held::#variant)),
            (false, _) => quote!(#held::#variant),
        }
    }

    fn variant(&self, holds: &Holds, value: &str) -> Option<String> {
        match holds {
            Holds::Codes(shape) => {
                let codes = self.registry.shapes.codes(*shape)?;
                let code = codes.values.iter().find(|code| code.value == value)?;
                Some(code.name.clone())
            }
            Holds::Words(texts) => {
                let position = texts.iter().position(|text| text == value)?;
                Some(tables::variants(texts).swap_remove(position))
            }
            Holds::Date => None,
        }
    }
}
