//! Turns a rule's expressions into terms, against one template.

use std::collections::HashMap;

use upi_standards::HEADER_KEYS;

use super::domain::Domain;
use super::layout::Layout;
use super::term::{Constant, Op, Term};
use crate::model::{Model, Product, Shapes};
use crate::problem::Problem;
use crate::rules::expr::{Expr, Operator, Value};
use crate::rules::{Located, Rule, Rules};
use crate::source::Place;

/// Both are far above real rules, and stop one that expands without end.
const DEPTH_LIMIT: usize = 160;
const SIZE_LIMIT: usize = 50_000;

/// What a plain name stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// A value of the input.
    Input,
    /// A record attribute that may yet change, or a derived field.
    Changing,
    /// A normalised record attribute, or a derived field.
    Settled,
    /// The same, in a record whose request is not at hand.
    Recorded,
}

pub(super) struct Scope<'a> {
    pub model: &'a Model,
    product: &'a Product,
    pub shapes: &'a Shapes,
    pub rules: &'a Rules,
    pub rule: &'a Rule<'a>,
    pub stage: Stage,
    /// The request, or for a parent the record. `None` once a record stands on its own.
    pub input: Option<&'a Layout<'a>>,
    pub attributes: &'a Layout<'a>,
    /// One for each attribute.
    pub domains: Vec<Domain>,
    pub within: Option<&'a str>,
    /// The item being read.
    pub place: Place,
    /// The argument of each function being read.
    pub arguments: Vec<Term>,
    pub problems: Vec<Problem>,
    named: HashMap<(Option<&'a str>, String), Term>,
    naming: Vec<String>,
    depth: usize,
    steps: usize,
}

impl<'a> Scope<'a> {
    pub fn new(
        model: &'a Model,
        product: &'a Product,
        rules: &'a Rules,
        rule: &'a Rule<'a>,
        attributes: &'a Layout<'a>,
        place: Place,
    ) -> Self {
        let (domains, arguments, problems, named, naming) = Default::default();
        let shapes = &model.shapes;
        let stage = Stage::Input;
        Self {
            model,
            product,
            shapes,
            rules,
            rule,
            stage,
            input: None,
            attributes,
            domains,
            within: None,
            place,
            arguments,
            problems,
            named,
            naming,
            depth: 0,
            steps: 0,
        }
    }

    pub fn enter(&mut self, stage: Stage) {
        (self.stage, self.within) = (stage, None);
        self.named.clear();
    }

    /// The whole rule, and then each part of it that holds within an object which `layout` has.
    pub fn parts(&self, layout: &Layout<'_>) -> Vec<(Option<&'a str>, &'a Rule<'a>)> {
        let inner = self
            .rule
            .within
            .iter()
            .filter(|(key, _)| layout.has_scope(key))
            .map(|(key, rule)| (Some(*key), rule));
        [(None, self.rule)].into_iter().chain(inner).collect()
    }

    /// Records a misfit, and gives a term that causes no further ones.
    pub fn misfit(&mut self, message: impl Into<String>, fix: impl Into<String>) -> Term {
        self.problems
            .push(self.place.problem(message).with_fix(fix));
        Constant::Unknown.into()
    }

    pub fn at<T>(&mut self, place: Place, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.place, place);
        let result = read(self);
        self.place = outer;
        result
    }

    pub fn value(&mut self, value: &Located<'_, Value>) -> Term {
        self.at(value.place(), |this| this.term(&value.item.0))
    }

    pub fn term(&mut self, expr: &Expr) -> Term {
        (self.depth, self.steps) = (self.depth + 1, self.steps + 1);
        let term =
            (self.depth <= DEPTH_LIMIT && self.steps <= SIZE_LIMIT).then(|| self.unbounded(expr));
        self.depth -= 1;
        match term.filter(|term| term.size <= SIZE_LIMIT) {
            Some(term) => term,
            None if self.problems.is_empty() => self.misfit(
                "this rule nests too deep or grows too large",
                "look for a function that uses itself",
            ),
            None => Constant::Unknown.into(),
        }
    }

    fn unbounded(&mut self, expr: &Expr) -> Term {
        let shapes = self.shapes;
        match expr {
            Expr::Absent => Constant::Absent.into(),
            Expr::Unresolved => Constant::Unknown.into(),
            Expr::Bool(flag) => Constant::Bool(*flag).into(),
            Expr::Text(text) => Term::text(text),
            Expr::Integer(number) => Constant::Integer(*number).into(),
            Expr::Name { name, optional } => self.name(name, *optional),
            Expr::Join(parts) => {
                Term::join(parts.iter().map(|part| self.term(part)).collect(), shapes)
            }
            Expr::Cases(cases, otherwise) => self.cases(cases, otherwise),
            Expr::Not(inner) => self.term(inner).negated(shapes),
            Expr::Among(inner, texts) => self.term(inner).among(texts, shapes),
            Expr::Pipe(inputs, pipe) => {
                let inputs = inputs.iter().map(|input| self.term(input)).collect();
                self.pipe(inputs, pipe)
            }
            Expr::Binary(operator, operands) => {
                let left = self.term(&operands[0]);
                // What is never reached need not fit the template.
                match (operator, left.truth(shapes)) {
                    (Operator::Or, Some(truth @ true)) | (Operator::And, Some(truth @ false)) => {
                        return Constant::Bool(truth).into();
                    }
                    (Operator::OrElse, _) if !left.domain.absent => return left,
                    _ => {}
                }
                let right = self.term(&operands[1]);
                match operator {
                    Operator::Or | Operator::And => {
                        left.logic(right, *operator == Operator::Or, shapes)
                    }
                    Operator::OrElse => left.or_else(right, shapes),
                    Operator::Is => left.compare("is", right, shapes),
                    Operator::Below => left.compare("is_below", right, shapes),
                    Operator::Above => left.compare("is_above", right, shapes),
                }
            }
        }
    }

    fn cases(&mut self, cases: &[(Expr, Expr)], otherwise: &Expr) -> Term {
        let mut open = Vec::new();
        let mut last = otherwise;
        for (condition, expr) in cases {
            let condition = self.term(condition);
            match condition.truth(self.shapes) {
                Some(false) => {}
                None => open.push((condition, self.term(expr))),
                Some(true) => {
                    last = expr;
                    break;
                }
            }
        }
        Term::cases(open, self.term(last), self.shapes)
    }

    fn name(&mut self, name: &str, optional: bool) -> Term {
        if let (Some(argument), "it") = (self.arguments.last(), name) {
            return argument.clone();
        }
        let inner = self.within.and_then(|key| self.rule.within.get(key));
        if let Some(value) = inner
            .into_iter()
            .chain([self.rule])
            .find_map(|rule| rule.lets.get(name))
        {
            return self.once(name, |this| this.value(value));
        }
        if let Some((_, value)) = HEADER_KEYS
            .iter()
            .zip(self.product.header())
            .find(|(key, _)| **key == name)
        {
            return Term::text(value);
        }
        let of_input = name
            .strip_prefix("Request.")
            .or((self.stage == Stage::Input).then_some(name));
        let (layout, bare) = match (of_input, self.input) {
            (Some(bare), Some(input))
                if self.stage == Stage::Recorded && !input.find(bare, self.within).is_empty() =>
            {
                let is_kept = !self.attributes.find(bare, self.within).is_empty();
                return if is_kept {
                    self.name(bare, optional)
                } else {
                    Constant::Unknown.into()
                };
            }
            (Some(bare), Some(input)) => (input, bare),
            (Some(_), None) => {
                return self.misfit(
                    format!(
                        "`{name}` cannot be used here: a record is derived from its own attributes"
                    ),
                    "remove `Request.`",
                );
            }
            (None, _) => (self.attributes, name),
        };
        let found = layout
            .find(bare, self.within)
            .into_iter()
            .map(|position| match of_input {
                Some(_) => self.input_at(layout, position),
                None => Term::new(
                    Op::Attribute(position),
                    Vec::new(),
                    self.domains[position].clone(),
                ),
            });
        match (
            found.reduce(|first, next| first.or_else(next, self.shapes)),
            self.rule.derive.get(name),
        ) {
            (Some(term), _) if self.stage == Stage::Changing => term,
            // The dot keeps it apart from a derived field of the same name.
            (Some(term), _) => self.once(&format!(".{name}"), |_| term),
            (None, Some(value))
                if of_input.is_none() && !self.naming.iter().any(|outer| outer == name) =>
            {
                self.derived(name, value)
            }
            (None, _) if optional => Constant::Absent.into(),
            (None, _) => self.lacking(bare, layout),
        }
    }

    pub fn lacking(&mut self, name: &str, layout: &Layout<'_>) -> Term {
        let message = format!(
            "the rule names `{name}`, which the template lacks{}",
            layout.suggest(name)
        );
        self.misfit(
            message,
            format!("use the attribute's present name, or write `{name}?` if only some templates have it"),
        )
    }

    pub fn derived(&mut self, name: &str, value: &Located<'_, Value>) -> Term {
        self.once(name, |this| {
            let term = this.value(value);
            this.at(value.place(), |this| this.through_macro(name, term))
        })
    }

    fn once(&mut self, name: &str, read: impl FnOnce(&mut Self) -> Term) -> Term {
        let key = (self.within, name.to_owned());
        if let Some(term) = self.named.get(&key) {
            return term.clone();
        } else if self.naming.contains(&key.1) {
            return self.misfit(
                format!("`{name}` is defined in terms of itself"),
                "break the cycle",
            );
        }
        self.naming.push(key.1.clone());
        let term = read(self);
        self.naming.pop();
        if self.stage == Stage::Changing {
            return term;
        }
        let label = name.rsplit('.').next().unwrap_or(name);
        self.named
            .entry(key)
            .or_insert(term.named(self.rules.naming.words(label).unwrap_or(label)))
            .clone()
    }

    pub fn input_at(&self, layout: &Layout<'_>, position: usize) -> Term {
        let slot = &layout.0[position];
        let default = slot
            .fields
            .iter()
            .filter(|field| !field.required)
            .find_map(|field| Term::literal(field.default.as_ref()?));
        let absent = !(slot.always || (default.is_some() && slot.path.len() == 1));
        let path = slot.path.iter().map(|key| (*key).to_owned()).collect();
        Term::new(
            Op::Input(path),
            default.into_iter().collect(),
            Domain {
                absent,
                ..slot.domain(self.shapes)
            },
        )
    }
}
