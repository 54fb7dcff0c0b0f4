//! From a request to a record's attributes.

use super::domain::Domain;
use super::layout::{Layout, Slot};
use super::scope::Scope;
use super::term::{Constant, Op, Term};
use crate::problem::abridge;
use crate::rules::expr::Value;
use crate::rules::{Located, Rule};

pub(super) type Items<'a> = indexmap::IndexMap<&'a str, Located<'a, Value>>;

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
                    this.misfit(
                        message,
                        "use its present name, remove it, or move it under `upi`, `isin` or `versions`",
                    )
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
            self.misfit(
                message,
                format!("give one of {}, or `{{unresolved}}`", abridge(&allowed, 12)),
            );
        }
    }

    /// One term for each record attribute.
    pub fn map_attributes(&mut self, request: &'a Layout<'a>, is_newest: bool) -> Vec<Term> {
        let terms: Vec<_> = self
            .attributes
            .0
            .iter()
            .map(|slot| self.map_attribute(slot, request))
            .collect();
        if is_newest {
            self.check_targets(self.attributes, |rule| &rule.attributes);
        }
        if is_newest && self.problems.is_empty() {
            self.check_nothing_is_dropped(&terms, request);
        }
        terms
    }

    fn map_attribute(&mut self, slot: &Slot<'_>, request: &'a Layout<'a>) -> Term {
        let term = match self.item_for(slot, |rule| &rule.attributes) {
            Some((_, item)) => {
                let term = self.value(item);
                self.at(item.place(), |this| this.check_values(slot, &term));
                term
            }
            None => {
                let mut found = request.find(slot.key(), self.within);
                if let Some(exact) = found
                    .iter()
                    .find(|position| request.0[**position].path == slot.path)
                {
                    found = vec![*exact];
                }
                let inputs = found
                    .into_iter()
                    .filter(|position| request.0[*position].is_leaf || request.0[*position].is_flag)
                    .map(|position| self.input_at(request, position));
                inputs.fold(Term::from(Constant::Absent), |first, next| {
                    first.or_else(next, self.shapes)
                })
            }
        };
        match slot.fields[0].default.as_ref().and_then(Term::literal) {
            _ if !slot.always || !term.domain.absent => term,
            Some(default) => {
                let domain = Domain {
                    absent: false,
                    ..term.domain.clone()
                };
                let domain = if term.is_absent() {
                    default.domain.clone()
                } else {
                    domain
                };
                Term::new(
                    Op::Defaulted(slot.key().into()),
                    vec![term, default],
                    domain,
                )
            }
            None if term.is_absent() => {
                let key = slot.key();
                self.misfit(
                    format!("the record requires the attribute `{key}`, and nothing gives it"),
                    format!("add `\"{key}\": \"{{...}}\"` under `attributes`"),
                )
            }
            None => term,
        }
    }

    fn check_nothing_is_dropped(&mut self, terms: &[Term], request: &Layout<'_>) {
        let mut read = Vec::new();
        let mut read_whole = Vec::new();
        for term in terms {
            term.walk(&mut |term| match &term.op {
                Op::Input(path) => read.push(path),
                Op::Method("leaf", _) => {
                    term.walk(&mut |inner| read_whole.extend(inner.input_path()))
                }
                _ => {}
            });
        }
        let mut dropped = Vec::new();
        for slot in request.0.iter().filter(|slot| {
            slot.is_leaf
                && !slot
                    .fields
                    .iter()
                    .all(|field| self.shapes.is_fixed(field.shape))
        }) {
            let declared = self.parts(request).iter().any(|(key, rule)| {
                key.is_none_or(|key| slot.is_within(key))
                    && rule.drop.iter().any(|name| slot.is_named(name))
            });
            let kept = read.iter().any(|path| slot.path == **path)
                || read_whole
                    .iter()
                    .any(|path| slot.path.iter().zip(*path).all(|(key, read)| key == read));
            if !declared && !kept && !dropped.contains(&slot.key()) {
                dropped.push(slot.key());
            }
        }
        for slot in request
            .0
            .iter()
            .filter(|slot| read.iter().any(|path| slot.path == **path))
        {
            let mut defaults = slot
                .fields
                .iter()
                .filter(|field| !field.required)
                .map(|field| field.default.as_ref());
            let first = defaults.next().flatten();
            if first.is_some_and(|default| Term::literal(default).is_none())
                || defaults.any(|other| other != first)
            {
                let message = format!(
                    "the default of `{}` is a list or an object, or differs among branches",
                    slot.key()
                );
                self.misfit(
                    message,
                    "remove that default from the template: rules can apply only one plain value",
                );
            }
        }
        for key in dropped {
            let fix = format!("use it under `attributes`, or add `\"drop\": [\"{key}\"]`");
            self.misfit(
                format!("the request's `{key}` would be dropped, and the rule does not say so"),
                fix,
            );
        }
    }
}
