//! Terms as Rust expressions.

use indexmap::IndexMap;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::formats::Formats;
use super::paths::Module;
use super::tables::{self, constant};
use super::text::{ident, number};
use crate::identifiers;
use crate::ir::{Attribute, Function, Host, Op, Term, Values};

/// One function being written.
pub(super) struct Body<'a, 'b> {
    formats: &'b mut Formats<'a>,
    statements: TokenStream,
    attributes: Vec<Variable>,
    /// The variable of each named term, by the term's address.
    named: IndexMap<usize, String>,
    /// Every name that is bound.
    taken: Vec<String>,
}

/// The variable of a record attribute.
struct Variable {
    name: String,
    is_used: bool,
    is_changed: bool,
}

/// Whether working it out may note a default, look something up or use room. A named term is worked out beforehand.
fn has_effect(term: &Term) -> bool {
    let operands_have = || term.operands.iter().any(has_effect);
    match &term.op {
        Op::Constant(_) | Op::Attribute(_) | Op::Named(_) => false,
        Op::Input(_) => !term.operands.is_empty(),
        Op::Call(function) => match function.signature().host {
            Host::Value => operands_have(),
            Host::Run => true,
        },
        Op::Cases | Op::Lookup { .. } => operands_have(),
        Op::Defaulted(_) | Op::Join | Op::Name(_) => true,
    }
}

/// Whether it is a call of `connective` whose second operand may be skipped.
fn short_circuits(term: &Term, connective: &Function) -> bool {
    term.is_call_of(connective) && !has_effect(&term.operands[1])
}

/// Whether the cases say no more than "this condition, or that one, or the last value".
fn is_disjunction(operands: &[Term]) -> bool {
    let is_truth = |term: &Term| term.domain.values == Values::Truth && !term.domain.absent;
    match operands {
        [condition, value, rest @ ..] => {
            let is_decided = is_truth(condition) && !condition.domain.unknown;
            is_decided
                && value.constant() == Term::flag(true).constant()
                && !rest.iter().any(has_effect)
                && is_disjunction(rest)
        }
        last => last.iter().all(is_truth),
    }
}

/// A name that two attributes have gets the key of the object that each lies in.
pub(super) fn variable_name(attribute: &Attribute, all: &[Attribute]) -> String {
    let name = &attribute.rust_name;
    let is_shared = all.iter().filter(|other| other.rust_name == *name).count() > 1;
    match attribute.path.split('/').nth(1) {
        Some(owner) if is_shared => format!("{}_{name}", identifiers::snake(owner)),
        _ => name.clone(),
    }
}

impl<'a, 'b> Body<'a, 'b> {
    /// `attributes` are those that its terms can read.
    pub fn new(formats: &'b mut Formats<'a>, attributes: &[Attribute]) -> Self {
        let mut body = Self {
            formats,
            statements: TokenStream::new(),
            attributes: Vec::new(),
            named: IndexMap::new(),
            taken: vec!["run".into()],
        };
        for attribute in attributes {
            let name = body.new_name(&variable_name(attribute, attributes), "");
            body.attributes.push(Variable {
                name,
                is_used: false,
                is_changed: false,
            });
        }
        body
    }

    /// `name`, or else that with `prefix`, or else with a number.
    fn new_name(&mut self, name: &str, prefix: &str) -> String {
        let is_taken = |name: &str| self.taken.iter().any(|taken| taken == name);
        let name = if is_taken(name) {
            identifiers::unused(&format!("{prefix}{name}"), is_taken)
        } else {
            name.to_owned()
        };
        self.taken.push(name.clone());
        name
    }

    pub fn push(&mut self, statement: TokenStream) {
        self.statements.extend(statement);
    }

    /// The function after its name. It binds the attributes that it uses.
    pub fn finish(self) -> TokenStream {
        if self.statements.is_empty() {
            return quote!((_: &rt::Run<'_>) {});
        }
        let statements = self.statements;
        if !self.attributes.iter().any(|variable| variable.is_used) {
            return quote!((run: &rt::Run<'_>) { #statements });
        }
        let slots = self.attributes.iter().map(|variable| {
            let name = ident(if variable.is_used {
                &variable.name
            } else {
                "_"
            });
            if variable.is_changed {
                quote!(mut #name)
            } else {
                quote!(#name)
            }
        });
        quote!((run: &rt::Run<'_>) { let [#(#slots),*] = run.attributes(); #statements })
    }

    pub fn attribute(&mut self, position: usize) -> syn::Ident {
        let variable = &mut self.attributes[position];
        variable.is_used = true;
        ident(&variable.name)
    }

    /// The same, to assign to.
    pub fn changing_attribute(&mut self, position: usize) -> syn::Ident {
        self.attributes[position].is_changed = true;
        self.attribute(position)
    }

    pub fn changes_attributes(&self) -> bool {
        self.attributes.iter().any(|variable| variable.is_changed)
    }

    pub fn expressions(&mut self, terms: &[Term]) -> Vec<TokenStream> {
        terms.iter().map(|term| self.expression(term)).collect()
    }

    /// A variable for each term, under the name beside it. `prefix` tells it from another of that name.
    pub fn bind_all(&mut self, terms: &[(String, &Term)], prefix: &str) -> Vec<syn::Ident> {
        // Named terms are worked out first, whichever value they are part of.
        let values: Vec<_> = terms
            .iter()
            .map(|(_, term)| self.expression(term))
            .collect();
        let mut variables = Vec::new();
        for ((name, term), value) in terms.iter().zip(values) {
            if self.variable_of(term) == Some(name) {
                variables.push(ident(name));
                continue;
            }
            let variable = ident(&self.new_name(name, prefix));
            self.push(quote!(let #variable = #value;));
            variables.push(variable);
        }
        variables
    }

    fn variable_of(&self, term: &Term) -> Option<&String> {
        match term.op {
            Op::Attribute(position) => Some(&self.attributes[position].name),
            _ => self.named.get(&term.address()),
        }
    }

    /// A named term becomes a statement the first time, and a variable from then on.
    fn named(&mut self, name: &str, term: &Term) -> syn::Ident {
        if let Some(variable) = self.variable_of(term) {
            return ident(variable);
        }
        let inner = &term.operands[0];
        let value = self.expression(inner);
        let prefix = if inner.input_path().is_some() {
            "given_"
        } else {
            ""
        };
        let name = self.new_name(&identifiers::snake(name), prefix);
        let variable = ident(&name);
        self.push(quote!(let #variable = #value;));
        self.named.insert(term.address(), name);
        variable
    }

    /// An expression that a method can be called on.
    fn receiver(&mut self, term: &Term) -> TokenStream {
        let value = self.expression(term);
        if matches!(term.op, Op::Cases) {
            quote!((#value))
        } else {
            value
        }
    }

    /// A `bool`: whether the term is known to be true. It stops at the part that decides, if the rest has no effect.
    pub fn holds(&mut self, term: &Term) -> TokenStream {
        let operands = &term.operands;
        if short_circuits(term, &Function::Or) {
            let (first, second) = (self.holds(&operands[0]), self.holds(&operands[1]));
            quote!(#first || #second)
        } else if short_circuits(term, &Function::And) {
            let (first, second) = (self.conjunct(&operands[0]), self.conjunct(&operands[1]));
            quote!(#first && #second)
        } else if term.is_call_of(&Function::Not) {
            let value = self.receiver(&operands[0]);
            quote!(#value.fails())
        } else {
            let value = self.receiver(term);
            quote!(#value.holds())
        }
    }

    /// The same, to stand beside `&&`.
    pub fn conjunct(&mut self, term: &Term) -> TokenStream {
        let test = self.holds(term);
        if short_circuits(term, &Function::Or) {
            quote!((#test))
        } else {
            test
        }
    }

    /// The statement, in an `if` unless the condition is constant and true.
    pub fn guarded(&mut self, condition: &Term, statement: TokenStream) -> TokenStream {
        if condition.truth(self.formats.registry.shapes) == Some(true) {
            return statement;
        }
        let condition = self.holds(condition);
        quote!(if #condition { #statement })
    }

    pub fn expression(&mut self, term: &Term) -> TokenStream {
        let operands = &term.operands;
        match &term.op {
            Op::Constant(value) => constant(value),
            Op::Attribute(position) => self.attribute(*position).into_token_stream(),
            Op::Named(name) => self.named(name, term).into_token_stream(),
            Op::Input(path) => match self.expressions(operands).first() {
                Some(default) => quote!(run.input_or(&[#(#path),*], #default)),
                None => quote!(run.input(&[#(#path),*])),
            },
            Op::Defaulted(key) => {
                let operands = self.expressions(operands);
                quote!(run.defaulted(#key, #(#operands),*))
            }
            Op::Join => {
                let parts = operands.iter().map(|part| self.part_of_text(part));
                quote!(run.joined([#(#parts),*]))
            }
            Op::Cases => self.cases(operands),
            Op::Call(function) => self.call(function, operands),
            Op::Lookup { table, lenient } => {
                self.formats.needs.tables.insert(table.clone());
                let (function, keys) = (tables::function_name(table), self.expressions(operands));
                let otherwise = ident(if *lenient { "Absent" } else { "Unknown" });
                quote!(tables::#function([#(#keys),*], #otherwise))
            }
            Op::Name(format) => {
                let (name, values) = (self.formats.name_of(format), self.expressions(operands));
                quote!(#name::apply(run, [#(#values),*]))
            }
        }
    }

    fn part_of_text(&mut self, part: &Term) -> TokenStream {
        let value = self.expression(part);
        if part.domain.values == Values::Date {
            quote!(run.digits(#value))
        } else {
            value
        }
    }

    fn call(&mut self, function: &Function, operands: &[Term]) -> TokenStream {
        let signature = function.signature();
        let (receiver, mut arguments) = match signature.host {
            Host::Value => (
                self.receiver(&operands[0]),
                self.expressions(&operands[1..]),
            ),
            Host::Run => (quote!(run), self.expressions(operands)),
        };
        arguments.extend(self.fixed_argument(function));
        let method = ident(signature.method);
        quote!(#receiver.#method(#(#arguments),*))
    }

    /// What the function's method takes after its operands.
    #[deny(clippy::wildcard_enum_match_arm)]
    fn fixed_argument(&self, function: &Function) -> Option<TokenStream> {
        use Function::*;
        match function {
            IsAmong(texts) | Matches(texts) => Some(quote!(&[#(#texts),*])),
            IsListed(list) | Within(list) => {
                Some(Module::plain(self.formats.registry).schema(*list))
            }
            First(count) | After(count) => Some(number(*count).into_token_stream()),
            Record(path) => Some(quote!(#path)),
            OrElse | Not | And | Or | Compare(_) | IsIsin | IsGiven | LacksSubmitter
            | FitsSource | Date | Count | Plus | Only | Precision | Decimals | Key | Subkey
            | Leaf | Days | TermValue | TermUnit | UnderlierName | IsinBehind | IsNamedByRecord
            | IsDoubted => None,
        }
    }

    fn cases(&mut self, operands: &[Term]) -> TokenStream {
        let [condition, value, rest @ ..] = operands else {
            return self.expression(&operands[0]);
        };
        if condition.domain.unknown {
            let test = self.receiver(condition);
            let (value, otherwise) = (self.expression(value), self.cases(rest));
            return quote!(match #test.truth() { Some(true) => #value, Some(false) => #otherwise, None => Unknown });
        }
        if is_disjunction(operands) {
            if matches!(rest, [last] if last.constant() == Term::flag(false).constant()) {
                return self.expression(condition);
            }
            let (first, others) = (self.receiver(condition), self.cases(rest));
            return quote!(#first.or(#others));
        }
        let test = self.holds(condition);
        let (value, otherwise) = (self.expression(value), self.cases(rest));
        match rest {
            [next, _, ..] if !next.domain.unknown => quote!(if #test { #value } else #otherwise),
            _ => quote!(if #test { #value } else { #otherwise }),
        }
    }
}
