//! Turns a rule's expressions into terms, against one template.

use std::cmp::Ordering;

use indexmap::IndexMap;
use upi_standards::HEADER_KEYS;

use crate::ir::domain::Domain;
use crate::ir::layout::Layout;
use crate::ir::term::{Constant, Op, Term};
use crate::model::{Model, Product, Shapes, Template};
use crate::problem::Problem;
use crate::rules::expr::{Expr, Operator, Value};
use crate::rules::{Located, ProductRule, Rule, Rules};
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
    pub product: &'a Product,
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
    /// The terms that have a name, by the scope and that name.
    named: IndexMap<(Option<&'a str>, String), Term>,
    /// The names being read, to notice a cycle.
    naming: Vec<String>,
    depth: usize,
    steps: usize,
}

impl<'a> Scope<'a> {
    pub fn new(
        model: &'a Model,
        product: &'a Product,
        rules: &'a Rules,
        rule: &'a ProductRule<'a>,
        attributes: &'a Layout<'a>,
        request: &'a Layout<'a>,
    ) -> Self {
        Self {
            model,
            product,
            shapes: &model.shapes,
            rules,
            rule,
            stage: Stage::Input,
            input: Some(request),
            attributes,
            domains: Vec::new(),
            within: None,
            place: rule.place.clone(),
            arguments: Vec::new(),
            problems: Vec::new(),
            named: IndexMap::new(),
            naming: Vec::new(),
            depth: 0,
            steps: 0,
        }
    }

    pub fn enter(&mut self, stage: Stage) {
        self.stage = stage;
        self.within = None;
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
        self.misfit_about(&[], message.into(), fix.into())
    }

    /// `subjects` are the attributes or values that cause it.
    pub fn misfit_about(&mut self, subjects: &[&str], message: String, fix: String) -> Term {
        let problem = self.place.problem(message).with_fix(fix);
        self.problems.push(problem.about(subjects));
        Constant::Unknown.into()
    }

    /// Takes the misfits so far, and says which template they are with.
    pub fn misfits_with(&mut self, template: &Template) -> Vec<Problem> {
        let problems = self.problems.drain(..);
        problems
            .map(|problem| problem.in_template(template.file_name()))
            .collect()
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
        self.steps += 1;
        if self.depth < DEPTH_LIMIT && self.steps <= SIZE_LIMIT {
            self.depth += 1;
            let term = self.unbounded(expr);
            self.depth -= 1;
            if term.size <= SIZE_LIMIT {
                return term;
            }
        }
        if !self.problems.is_empty() {
            return Constant::Unknown.into();
        }
        self.misfit(
            "this rule nests too deep or grows too large",
            "look for a function that uses itself",
        )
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
            Expr::Binary(operator, operands) => self.binary(*operator, operands),
        }
    }

    fn binary(&mut self, operator: Operator, [left, right]: &[Expr; 2]) -> Term {
        let shapes = self.shapes;
        let left = self.term(left);
        // What is never reached need not fit the template.
        match (operator, left.truth(shapes)) {
            (Operator::Or, Some(true)) => return Term::flag(true),
            (Operator::And, Some(false)) => return Term::flag(false),
            (Operator::OrElse, _) if !left.domain.absent => return left,
            _ => {}
        }
        let right = self.term(right);
        match operator {
            Operator::Or => left.or(right, shapes),
            Operator::And => left.and(right, shapes),
            Operator::OrElse => left.or_else(right, shapes),
            Operator::Is => left.compare(Ordering::Equal, right, shapes),
            Operator::Below => left.compare(Ordering::Less, right, shapes),
            Operator::Above => left.compare(Ordering::Greater, right, shapes),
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

    /// A function's argument, a `let`, a header value, an attribute or a derived field: the first that fits.
    fn name(&mut self, name: &str, optional: bool) -> Term {
        if let (Some(argument), "it") = (self.arguments.last(), name) {
            return argument.clone();
        }
        let inner = self.within.and_then(|key| self.rule.within.get(key));
        let inner_let = inner.and_then(|rule| rule.lets.get(name));
        if let Some(value) = inner_let.or(self.rule.lets.get(name)) {
            return self.once(name, |this| this.value(value));
        }
        if let Some(position) = HEADER_KEYS.iter().position(|key| *key == name) {
            return Term::text(self.product.header()[position]);
        }
        match name.strip_prefix("Request.") {
            Some(bare) => self.input_named(name, bare, optional),
            None if self.stage == Stage::Input => self.input_named(name, name, optional),
            None => self.record_field_named(name, optional),
        }
    }

    /// `bare` is the name without `Request.`.
    fn input_named(&mut self, name: &str, bare: &str, optional: bool) -> Term {
        let Some(input) = self.input else {
            return self.misfit(
                format!(
                    "`{name}` cannot be used here: a record is derived from its own attributes"
                ),
                "remove `Request.`",
            );
        };
        let found = input.find(bare, self.within);
        if found.is_empty() {
            return self.missing(bare, optional, input);
        }
        if self.stage != Stage::Recorded {
            let terms = found.iter().map(|position| self.input_at(input, *position));
            return self.attribute_named(name, terms.collect());
        }
        // Without its request, a record knows only what it has kept.
        if self.attributes.find(bare, self.within).is_empty() {
            return Constant::Unknown.into();
        }
        self.name(bare, optional)
    }

    fn record_field_named(&mut self, name: &str, optional: bool) -> Term {
        let found = self.attributes.find(name, self.within);
        if !found.is_empty() {
            let terms = found.iter().map(|position| self.attribute(*position));
            return self.attribute_named(name, terms.collect());
        }
        let is_being_read = self.naming.iter().any(|outer| outer == name);
        match self.rule.derive.get(name) {
            Some(value) if !is_being_read => self.derived(name, value),
            _ => self.missing(name, optional, self.attributes),
        }
    }

    /// `places` are all those that have an attribute of this name.
    fn attribute_named(&mut self, name: &str, places: Vec<Term>) -> Term {
        let term = Term::first_present(places, self.shapes);
        // The dot keeps it apart from a derived field of the same name.
        self.once(&format!(".{name}"), |_| term)
    }

    fn missing(&mut self, name: &str, optional: bool, layout: &Layout<'_>) -> Term {
        if optional {
            Constant::Absent.into()
        } else {
            self.lacking(name, layout)
        }
    }

    pub fn attribute(&self, position: usize) -> Term {
        let domain = self.domains[position].clone();
        Term::new(Op::Attribute(position), Vec::new(), domain)
    }

    pub fn lacking(&mut self, name: &str, layout: &Layout<'_>) -> Term {
        let message = format!(
            "the rule names `{name}`, which the template lacks{}",
            layout.suggest(name)
        );
        self.misfit_about(
            &[name],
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
        }
        if self.naming.contains(&key.1) {
            return self.misfit(
                format!("`{name}` is defined in terms of itself"),
                "break the cycle",
            );
        }
        self.naming.push(key.1.clone());
        let term = read(self);
        self.naming.pop();
        // While the attributes may yet change, nothing can be worked out once and for all.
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
