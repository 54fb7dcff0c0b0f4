//! Terms as Rust expressions.

use std::collections::{BTreeSet, HashMap};

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::quote;

use super::registry::Registry;
use super::tables::{self, Needs, constant};
use super::text::{ident, number};
use super::types::Types;
use crate::model::ShapeId;
use crate::names;
use crate::plan::{Argument, Op, Term, Values};

/// The items that the functions of one product share.
pub(super) struct Items<'a> {
    pub registry: &'a Registry<'a>,
    pub needs: Needs,
    /// The enums that those structs hold, and their names in the module.
    pub imports: IndexMap<ShapeId, String>,
    /// Each struct with a derive macro: its name and definition, by its attribute and fields.
    pub formats: IndexMap<String, (String, TokenStream)>,
}

/// One function being written.
pub(super) struct Body<'a, 'b> {
    pub items: &'b mut Items<'a>,
    pub statements: Vec<TokenStream>,
    /// The variable of each attribute.
    pub attributes: Vec<String>,
    pub used_attributes: BTreeSet<usize>,
    variables: HashMap<usize, String>,
}

/// Whether working it out may note a default, look something up or use room. A named term is worked out beforehand.
fn has_effect(term: &Term) -> bool {
    match &term.op {
        Op::Constant(_) | Op::Attribute(_) | Op::Named(_) => false,
        Op::Input(_) => !term.operands.is_empty(),
        Op::Cases | Op::Method(..) | Op::Lookup { .. } => term.operands.iter().any(has_effect),
        Op::Defaulted(_) | Op::Join | Op::Run(..) | Op::Name(_) => true,
    }
}

/// `and` or `or` with its operands, if the second may be skipped.
fn connective(term: &Term) -> Option<(&str, &Term, &Term)> {
    match (&term.op, &term.operands[..]) {
        (Op::Method(name @ ("and" | "or"), _), [first, second]) if !has_effect(second) => {
            Some((name, first, second))
        }
        _ => None,
    }
}

impl<'a, 'b> Body<'a, 'b> {
    pub fn new(items: &'b mut Items<'a>, attributes: &[(String, String)]) -> Self {
        let mut variables = Vec::<String>::new();
        for (path, name) in attributes {
            let is_shared = attributes.iter().filter(|(_, other)| other == name).count() > 1;
            let owner = path
                .split('/')
                .nth(1)
                .filter(|_| is_shared)
                .map(|key| names::snake(key) + "_")
                .unwrap_or_default();
            variables.push(names::unused(&(owner + name), |name| {
                name == "run" || variables.iter().any(|known| known == name)
            }));
        }
        Self {
            items,
            statements: Vec::new(),
            attributes: variables,
            used_attributes: BTreeSet::new(),
            variables: HashMap::new(),
        }
    }

    pub fn attribute(&mut self, position: usize) -> syn::Ident {
        self.used_attributes.insert(position);
        ident(&self.attributes[position])
    }

    pub fn expressions<'t>(
        &mut self,
        terms: impl IntoIterator<Item = &'t Term>,
    ) -> Vec<TokenStream> {
        terms
            .into_iter()
            .map(|term| self.expression(term))
            .collect()
    }

    /// A named term becomes a statement the first time, and a variable from then on.
    fn variable(&mut self, name: &str, term: &Term) -> syn::Ident {
        let identity = term.address();
        if let Some(variable) = self.variables.get(&identity) {
            return ident(variable);
        }
        let value = self.expression(&term.operands[0]);
        let is_taken = |name: &str| {
            name == "run"
                || self
                    .attributes
                    .iter()
                    .chain(self.variables.values())
                    .any(|known| known == name)
        };
        let name = names::unused(&names::snake(name), is_taken);
        let variable = ident(&name);
        self.statements.push(quote!(let #variable = #value;));
        self.variables.insert(identity, name);
        variable
    }

    /// An expression that a method can be called on.
    pub fn receiver(&mut self, term: &Term) -> TokenStream {
        let value = self.expression(term);
        if matches!(term.op, Op::Cases) {
            quote!((#value))
        } else {
            value
        }
    }

    /// A `bool`: whether the term is known to be true. It stops at the part that decides, if the rest has no effect.
    pub fn holds(&mut self, term: &Term) -> TokenStream {
        match connective(term) {
            Some(("or", first, second)) => {
                let (first, second) = (self.holds(first), self.holds(second));
                quote!(#first || #second)
            }
            Some((_, first, second)) => {
                let (first, second) = (self.conjunct(first), self.conjunct(second));
                quote!(#first && #second)
            }
            None => {
                let value = self.receiver(term);
                quote!(#value.holds())
            }
        }
    }

    /// The same, to stand beside `&&`.
    pub fn conjunct(&mut self, term: &Term) -> TokenStream {
        let test = self.holds(term);
        match connective(term) {
            Some(("or", ..)) => quote!((#test)),
            _ => test,
        }
    }

    pub fn expression(&mut self, term: &Term) -> TokenStream {
        match &term.op {
            Op::Constant(value) => constant(value),
            Op::Attribute(position) => {
                quote::ToTokens::into_token_stream(self.attribute(*position))
            }
            Op::Named(name) => quote::ToTokens::into_token_stream(self.variable(name, term)),
            Op::Input(path) => match term
                .operands
                .first()
                .map(|default| self.expression(default))
            {
                Some(default) => quote!(run.input_or(&[#(#path),*], #default)),
                None => quote!(run.input(&[#(#path),*])),
            },
            Op::Defaulted(key) => {
                let operands = self.expressions(&term.operands);
                quote!(run.defaulted(#key, #(#operands),*))
            }
            Op::Join => {
                let parts = term.operands.iter().map(|part| {
                    let value = self.expression(part);
                    if part.domain.values == Values::Date {
                        quote!(run.digits(#value))
                    } else {
                        value
                    }
                });
                quote!(run.join(&[#(#parts),*]))
            }
            Op::Cases => self.cases(&term.operands),
            Op::Method(name, argument) => {
                let (name, receiver) = (ident(name), self.receiver(&term.operands[0]));
                let arguments = self.arguments(&term.operands[1..], argument.as_ref());
                quote!(#receiver.#name(#(#arguments),*))
            }
            Op::Run(name, argument) => {
                let (name, arguments) = (
                    ident(name),
                    self.arguments(&term.operands, argument.as_ref()),
                );
                quote!(run.#name(#(#arguments),*))
            }
            Op::Lookup { table, lenient } => {
                self.items.needs.tables.insert(table.clone());
                let (function, keys) = (
                    tables::function_name(table),
                    self.expressions(&term.operands),
                );
                let otherwise = if *lenient {
                    quote!(Absent)
                } else {
                    quote!(Unknown)
                };
                quote!(tables::#function([#(#keys),*], #otherwise))
            }
            Op::Name(format) => {
                let (name, values) = (self.items.format(format), self.expressions(&term.operands));
                let method = ident(if format.is_cfi { "cfi" } else { "short_name" });
                quote!(run.#method(#name::of([#(#values),*])))
            }
        }
    }

    fn arguments(&mut self, values: &[Term], last: Option<&Argument>) -> Vec<TokenStream> {
        let mut arguments = self.expressions(values);
        arguments.extend(last.map(|last| {
            match last {
                Argument::Text(text) => quote!(#text),
                Argument::Texts(texts) => quote!(&[#(#texts),*]),
                Argument::Count(count) => quote::ToTokens::into_token_stream(number(*count)),
                Argument::Schema(shape) => Types {
                    registry: self.items.registry,
                    local: &IndexMap::new(),
                    header: None,
                }
                .schema(*shape),
            }
        }));
        arguments
    }

    fn cases(&mut self, operands: &[Term]) -> TokenStream {
        let [condition, value, rest @ ..] = operands else {
            return self.expressions(operands).into_iter().collect();
        };
        let test = if condition.domain.unknown {
            self.receiver(condition)
        } else {
            self.holds(condition)
        };
        let (value, otherwise) = (self.expression(value), self.cases(rest));
        match rest {
            _ if condition.domain.unknown => {
                quote!(match #test.truth() { Some(true) => #value, Some(false) => #otherwise, None => Unknown })
            }
            [next, _, ..] if !next.domain.unknown => quote!(if #test { #value } else #otherwise),
            _ => quote!(if #test { #value } else { #otherwise }),
        }
    }
}
