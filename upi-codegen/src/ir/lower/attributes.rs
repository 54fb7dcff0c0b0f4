//! From a request to a record's attributes.

use indexmap::IndexMap;

use super::scope::Scope;
use crate::ir::domain::Domain;
use crate::ir::function::Function;
use crate::ir::layout::{Layout, Slot};
use crate::ir::term::{Op, Term};
use crate::problem::abridge;
use crate::rules::expr::Value;
use crate::rules::{Located, Rule};

pub(super) type Items<'a> = IndexMap<&'a str, Located<'a, Value>>;

impl<'a> Scope<'a> {
    /// Enters the slot's scope, and finds the item that sets it. The last and most exact one wins.
    pub fn item_for(
        &mut self,
        slot: &Slot<'_>,
        section: fn(&'a Rule<'a>) -> &'a Items<'a>,
    ) -> Option<(&'a str, &'a Located<'a, Value>)> {
        let inner = self.rule.within.iter().find(|(key, _)| slot.is_within(key));
        self.within = inner.map(|(key, _)| *key);
        let items = section(inner.map_or(self.rule, |(_, rule)| rule))
            .iter()
            .filter(|(name, _)| slot.is_named(name));
        items
            .max_by_key(|(name, _)| name.matches('.').count())
            .map(|(name, item)| (*name, item))
    }

    /// Stops at the product's own items that set nothing in `layout`.
    pub fn check_targets(
        &mut self,
        layout: &Layout<'_>,
        section: fn(&'a Rule<'a>) -> &'a Items<'a>,
    ) {
        for (_, rule) in self.parts(layout) {
            for (name, item) in section(rule).iter().filter(|(name, item)| {
                item.is_own && !layout.0.iter().any(|slot| slot.is_named(name))
            }) {
                let message = format!(
                    "the rule names `{name}`, which the template lacks{}",
                    layout.suggest(name)
                );
                self.at(item.place(), |this| {
                    let fix = "use its present name, remove it, or move it under `upi`, `isin` or `versions`";
                    this.misfit_about(&[name], message, fix.into())
                });
            }
        }
    }

    /// Stops at a value that the slot's list lacks.
    pub fn check_values(&mut self, slot: &Slot<'_>, term: &Term) {
        let domain = slot.domain(self.shapes);
        if domain.values == term.domain.values {
            return;
        }
        let Some((given, allowed)) = term
            .domain
            .few_texts(self.shapes)
            .zip(domain.texts(self.shapes))
        else {
            return;
        };
        let outside: Vec<_> = given
            .into_iter()
            .filter(|text| !allowed.contains(text))
            .map(|text| format!("`{text}`"))
            .collect();
        if !outside.is_empty() {
            let message = format!(
                "`{}` can be {}, which the record template does not allow",
                slot.key(),
                abridge(&outside, 6)
            );
            self.misfit_about(
                &[slot.key()],
                message,
                format!("give one of {}, or `{{unresolved}}`", abridge(&allowed, 12)),
            );
        }
    }

    /// One term for each record attribute.
    pub fn map_attributes(&mut self, request: &Layout<'_>) -> Vec<Term> {
        let slots = self.attributes.0.iter();
        slots
            .map(|slot| self.map_attribute(slot, request))
            .collect()
    }

    fn map_attribute(&mut self, slot: &Slot<'_>, request: &Layout<'_>) -> Term {
        let term = match self.item_for(slot, |rule| &rule.attributes) {
            Some((_, item)) => {
                let term = self.value(item);
                self.at(item.place(), |this| this.check_values(slot, &term));
                term
            }
            None => self.namesake(slot, request),
        };
        if !slot.always || !term.domain.absent {
            return term;
        }
        let key = slot.key();
        match slot.fields[0].default.as_ref().and_then(Term::literal) {
            Some(default) => {
                let given = if term.is_absent() { &default } else { &term };
                let domain = Domain {
                    absent: false,
                    ..given.domain.clone()
                };
                Term::new(Op::Defaulted(key.into()), vec![term, default], domain)
            }
            None if term.is_absent() => self.misfit_about(
                &[key],
                format!("the record requires the attribute `{key}`, and nothing gives it"),
                format!("add `\"{key}\": \"{{...}}\"` under `attributes`"),
            ),
            None => term,
        }
    }

    /// The request's attribute at the same path, or else those of the same key.
    fn namesake(&self, slot: &Slot<'_>, request: &Layout<'_>) -> Term {
        let mut found = request.find(slot.key(), self.within);
        let has_same_path = |position: &usize| request.0[*position].path == slot.path;
        if found.iter().any(has_same_path) {
            found.retain(has_same_path);
        }
        found.retain(|position| request.0[*position].is_leaf || request.0[*position].is_flag);
        let inputs = found
            .iter()
            .map(|position| self.input_at(request, *position));
        Term::first_present(inputs.collect(), self.shapes)
    }

    /// Stops at what the rule or the request gives, and the newest record does not get.
    pub fn check_nothing_is_lost(&mut self, map: &[Term], request: &Layout<'_>) {
        self.check_targets(self.attributes, |rule| &rule.attributes);
        if !self.problems.is_empty() {
            return;
        }
        let mut read = Vec::new();
        let mut read_whole = Vec::new();
        for term in map {
            term.walk(&mut |term| {
                read.extend(term.input_path());
                if term.is_call_of(&Function::Leaf) {
                    term.walk(&mut |inner| read_whole.extend(inner.input_path()));
                }
            });
        }
        let mut dropped = Vec::new();
        for slot in &request.0 {
            if read.iter().any(|path| slot.path == **path) {
                self.check_default(slot);
            } else if !read_whole.iter().any(|path| slot.starts_with(path))
                && self.must_be_kept(slot, request)
                && !dropped.contains(&slot.key())
            {
                dropped.push(slot.key());
            }
        }
        for key in dropped {
            self.misfit_about(
                &[key],
                format!("the request's `{key}` would be dropped, and the rule does not say so"),
                format!("use it under `attributes`, or add `\"drop\": [\"{key}\"]`"),
            );
        }
    }

    /// Whether the input can vary, and the rule does not `drop` it.
    fn must_be_kept(&self, slot: &Slot<'_>, request: &Layout<'_>) -> bool {
        let is_fixed = slot
            .fields
            .iter()
            .all(|field| self.shapes.is_fixed(field.shape));
        let is_dropped = self.parts(request).iter().any(|(key, rule)| {
            key.is_none_or(|key| slot.is_within(key))
                && rule.drop.iter().any(|name| slot.is_named(name))
        });
        slot.is_leaf && !is_fixed && !is_dropped
    }

    fn check_default(&mut self, slot: &Slot<'_>) {
        let optional = slot.fields.iter().filter(|field| !field.required);
        let mut defaults = optional.map(|field| field.default.as_ref());
        let first = defaults.next().flatten();
        let is_composite = first.is_some_and(|default| Term::literal(default).is_none());
        if is_composite || defaults.any(|other| other != first) {
            let key = slot.key();
            self.misfit_about(
                &[key],
                format!("the default of `{key}` is a list or an object, or differs among branches"),
                "remove that default from the template: rules can apply only one plain value"
                    .into(),
            );
        }
    }
}
