//! A product's `backwards` module: its names and codes as constant patterns.

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::paths::Module;
use super::steps::evidence;
use super::text::ident;
use crate::check::read_back::{Backwards, Facts, Field, Mirror, Outcome, Pattern, backwards};
use crate::identifiers;
use crate::ir::{Attribute, Plan};
use crate::model::Product;
use crate::naming::Registry;
use crate::rules::Rules;

const FIELDS: [&str; 3] = ["short_name", "cfi", "cfi_2021"];

struct Writer<'a> {
    registry: &'a Registry<'a>,
    /// Those of the version at hand.
    attributes: &'a [Attribute],
    /// The choices, which fields and versions share: each one's name and value, by its value as text.
    choices: IndexMap<String, (String, TokenStream)>,
}

impl Writer<'_> {
    fn path(&self, attribute: usize) -> &str {
        &self.attributes[attribute].path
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
                let (path, schema) = (path(attribute), Module::plain(self.registry).schema(*shape));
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
        let subject = options.iter().find_map(|(_, facts)| facts.0.last());
        let subject = subject.map_or("word", |(attribute, _)| {
            &self.attributes[*attribute].rust_name
        });
        let is_taken = |name: &str| self.choices.values().any(|(known, _)| known == name);
        let name = identifiers::unused(&format!("BY_{}", subject.to_uppercase()), is_taken);
        let (name, _) = self
            .choices
            .entry(value.to_string())
            .or_insert((name, value));
        ident(name).into_token_stream()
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
        let (pattern, usual) = (self.pattern(&field.pattern), evidence(field.grade));
        let weaker = field.weaker.iter().map(|(grade, facts)| {
            let (grade, facts) = (evidence(*grade), self.facts(facts));
            quote!((#grade, #facts))
        });
        quote!(rt::Spelling::new(#pattern, #usual, &[#(#weaker),*]))
    }

    fn pair(&self, [first, second]: &[usize; 2]) -> TokenStream {
        let (first, second) = (self.path(*first), self.path(*second));
        quote!([#first, #second])
    }

    fn mirror(&self, mirror: &Mirror) -> TokenStream {
        let swaps = mirror.swaps.iter().map(|pair| self.pair(pair));
        let flips = mirror.flips.iter().map(|(attribute, from, to)| {
            let path = self.path(*attribute);
            quote!([#path, #from, #to])
        });
        quote!(rt::Mirror::new(&[#(#swaps),*], &[#(#flips),*]))
    }

    fn version(&mut self, backwards: &Backwards) -> TokenStream {
        let mut members = TokenStream::new();
        for (name, field) in FIELDS.map(ident).iter().zip(&backwards.fields) {
            if let Some(field) = field {
                let field = self.field(field);
                members.extend(quote!(#name: #field,));
            }
        }
        if !backwards.constants.is_empty() {
            let constants = backwards
                .constants
                .iter()
                .map(|(path, text)| quote!([#path, #text]));
            members.extend(quote!(constants: &[#(#constants),*],));
        }
        if !backwards.mirrors.is_empty() {
            let mirrors = backwards.mirrors.iter().map(|mirror| self.mirror(mirror));
            members.extend(quote!(mirrors: &[#(#mirrors),*],));
        }
        if !backwards.terms.is_empty() {
            let terms = backwards.terms.iter().map(|pair| self.pair(pair));
            members.extend(quote!(terms: &[#(#terms),*],));
        }
        quote!(rt::Backwards { #members ..rt::Backwards::NONE })
    }
}

/// The module, whose `VERSIONS` has one for each record version, the oldest first.
pub(super) fn file(
    registry: &Registry<'_>,
    rules: &Rules,
    plan: &Plan,
    product: &Product,
) -> TokenStream {
    let mut writer = Writer {
        registry,
        attributes: &[],
        choices: IndexMap::new(),
    };
    let (mut distinct, mut names) = (IndexMap::new(), Vec::new());
    for (record, plan) in product.records.iter().zip(&plan.versions).rev() {
        writer.attributes = &plan.attributes;
        let value = writer.version(&backwards(plan, registry.shapes, rules));
        let (name, _) = distinct
            .entry(value.to_string())
            .or_insert((ident(&format!("V{}", record.version)), value));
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
