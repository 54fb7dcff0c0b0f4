//! A product's `backwards` module: its names and codes as constant patterns.

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::quote;

use super::registry::Registry;
use super::text::ident;
use super::types::Types;
use crate::names;
use crate::plan::{Backwards, Facts, Field, Outcome, Pattern, Plan, backwards};
use crate::rules::Rules;

const FIELDS: [&str; 3] = ["short_name", "cfi", "cfi_2021"];

struct Writer<'a> {
    registry: &'a Registry<'a>,
    /// The path and the Rust name of each attribute of the version at hand.
    attributes: &'a [(String, String)],
    /// The choices, which fields and versions share: each one's name and value, by its value as text.
    choices: IndexMap<String, (String, TokenStream)>,
}

impl Writer<'_> {
    fn path(&self, attribute: usize) -> &str {
        &self.attributes[attribute].0
    }

    fn facts(&self, facts: &Facts) -> TokenStream {
        let each = facts.0.iter().map(|(attribute, values)| {
            let path = self.path(*attribute);
            quote!((#path, &[#(#values),*]))
        });
        quote!(&[#(#each),*])
    }

    /// `otherwise` is the path for a value that is no attribute's.
    fn value(&self, outcome: &Outcome, otherwise: &str) -> TokenStream {
        let path = |attribute: &Option<usize>| {
            attribute.map_or(otherwise, |attribute| self.path(attribute))
        };
        match outcome {
            Outcome::Absent => quote!(Text("")),
            Outcome::Text(text) => quote!(Text(#text)),
            Outcome::Date(attribute) => {
                let path = path(attribute);
                quote!(Date(#path))
            }
            Outcome::Code(attribute, shape) => {
                let types = Types {
                    registry: self.registry,
                    local: &IndexMap::new(),
                    header: None,
                };
                let (path, schema) = (path(attribute), types.schema(*shape));
                quote!(Code(#path, #schema))
            }
            Outcome::Unknown | Outcome::Truth(_) | Outcome::Other => quote!(Unknown),
        }
    }

    /// A choice is named after the attribute that it tells most about.
    fn choice(&mut self, options: &[(Pattern, Facts)]) -> TokenStream {
        let mut written = Vec::new();
        for (pattern, facts) in options {
            let (pattern, facts) = (self.pattern(pattern), self.facts(facts));
            written.push(quote!((#pattern, #facts)));
        }
        let value = quote!(OneOf(&[#(#written),*]));
        let subject = options
            .iter()
            .find_map(|(_, facts)| facts.0.keys().next_back());
        let subject = subject.map_or("word", |attribute| &self.attributes[*attribute].1);
        let is_taken = |name: &str| self.choices.values().any(|(known, _)| known == name);
        let name = names::unused(
            &format!("BY_{}", subject.trim_start_matches("r#").to_uppercase()),
            is_taken,
        );
        let (name, _) = self
            .choices
            .entry(value.to_string())
            .or_insert((name, value));
        quote::ToTokens::into_token_stream(ident(name))
    }

    fn pattern(&mut self, pattern: &Pattern) -> TokenStream {
        match pattern {
            Pattern::Value(outcome) => self.value(outcome, ""),
            Pattern::Derived(path, outcome) => self.value(outcome, &format!("/Derived/{path}")),
            Pattern::OneOf(options) => self.choice(options),
            Pattern::All(parts) => {
                let parts = parts.iter().map(|part| self.pattern(part));
                quote!(All(&[#(#parts),*]))
            }
        }
    }

    fn field(&mut self, field: &Field) -> TokenStream {
        let (pattern, evidence) = (
            self.pattern(&field.pattern),
            ident(&names::camel(field.grade)),
        );
        let weaker = field.weaker.iter().map(|(grade, facts)| {
            let (grade, facts) = (ident(&names::camel(grade)), self.facts(facts));
            quote!((Evidence::#grade, #facts))
        });
        quote!(rt::Spelling::new(#pattern, Evidence::#evidence, &[#(#weaker),*]))
    }

    fn version(&mut self, backwards: &Backwards) -> TokenStream {
        let mut members = Vec::new();
        for (name, field) in FIELDS.map(ident).iter().zip(&backwards.fields) {
            let field = field.as_ref().map(|field| self.field(field));
            members.extend(field.map(|field| quote!(#name: #field)));
        }
        let pair = |[first, second]: &[usize; 2]| {
            let (first, second) = (self.path(*first), self.path(*second));
            quote!([#first, #second])
        };
        let mirrors = backwards.mirrors.iter().map(|mirror| {
            let swaps = mirror.swaps.iter().map(pair);
            let flips = mirror.flips.iter().map(|(attribute, from, to)| {
                let path = self.path(*attribute);
                quote!([#path, #from, #to])
            });
            quote!(rt::Mirror::new(&[#(#swaps),*], &[#(#flips),*]))
        });
        let lists = [
            (
                "constants",
                Vec::from_iter(
                    backwards
                        .constants
                        .iter()
                        .map(|(path, text)| quote!([#path, #text])),
                ),
            ),
            ("mirrors", mirrors.collect()),
            ("terms", backwards.terms.iter().map(pair).collect()),
        ];
        for (name, items) in lists.into_iter().filter(|(_, items)| !items.is_empty()) {
            let name = ident(name);
            members.push(quote!(#name: &[#(#items),*]));
        }
        quote!(rt::Backwards { #(#members,)* ..rt::Backwards::NONE })
    }
}

/// The module, whose `VERSIONS` has one for each record version, the oldest first.
pub(super) fn module(
    registry: &Registry<'_>,
    rules: &Rules,
    plan: &Plan,
    versions: &[&str],
) -> TokenStream {
    let mut writer = Writer {
        registry,
        attributes: &[],
        choices: IndexMap::new(),
    };
    let (mut distinct, mut names) = (IndexMap::new(), Vec::new());
    for (version, plan) in versions.iter().zip(&plan.versions).rev() {
        writer.attributes = &plan.attributes;
        let value = writer.version(&backwards(plan, registry.shapes, rules));
        let (name, _) = distinct
            .entry(value.to_string())
            .or_insert((ident(&format!("V{version}")), value));
        names.insert(0, name.clone());
    }
    let statics = distinct
        .values()
        .map(|(name, value)| quote!(static #name: rt::Backwards = #value;));
    let choices = writer.choices.values().map(|(name, value)| {
        let name = ident(name);
        quote!(const #name: rt::Pattern = #value;)
    });
    quote! {
        //! How a short name and a CFI code are read back. Among an attribute's values, `""` is none and `"*"` is any.

        use super::{codes, parts};
        use ::upi_core::__rt::{self as rt, Described as _, Pattern::*};
        use ::upi_core::Evidence;

        pub(super) const VERSIONS: &[&rt::Backwards] = &[#(&#names),*];
        #(#statics)*
        #(#choices)*
    }
}
