//! The business checks, on a request or on a record.

use super::scope::{Scope, Stage};
use crate::ir::domain::Domain;
use crate::ir::function::Function;
use crate::ir::layout::Slot;
use crate::ir::plan::Check;
use crate::ir::term::{Op, Term};
use crate::rules::{CheckRule, Underlier};

/// A test of what is never known, such as a request's attribute that its record does not keep.
fn is_never_known(term: &Term) -> bool {
    let bare = term.bare();
    match bare.op {
        Op::Call(
            Function::Not
            | Function::Compare(_)
            | Function::IsAmong(_)
            | Function::IsIsin
            | Function::FitsSource,
        ) => bare.operands.iter().any(is_never_known),
        _ => term.is_unknown(),
    }
}

fn may_hold(condition: &Term) -> bool {
    let bare = condition.bare();
    match bare.op {
        Op::Call(Function::And) => bare.operands.iter().all(may_hold),
        Op::Call(Function::Or) => bare.operands.iter().any(may_hold),
        _ => !is_never_known(condition),
    }
}

impl Scope<'_> {
    /// The checks that can be made on a record alone. `self.domains` are those of its attributes.
    pub fn record_checks(&mut self) -> Vec<Check> {
        let own_place = |(slot, domain): (&Slot<'_>, &Domain)| {
            Term::new(
                Op::Input(slot.path.iter().map(|key| (*key).to_owned()).collect()),
                Vec::new(),
                domain.clone(),
            )
        };
        let attributes: Vec<_> = self
            .attributes
            .0
            .iter()
            .zip(&self.domains)
            .map(own_place)
            .collect();
        let problems = std::mem::take(&mut self.problems);
        let checks = self.checks(&attributes, Stage::Recorded);
        // A check that names what an older version lacks has nothing to say about that version.
        self.problems = problems;
        checks
    }

    pub fn checks(&mut self, mapped: &[Term], stage: Stage) -> Vec<Check> {
        self.enter(stage);
        self.domains = mapped.iter().map(|term| term.domain.clone()).collect();
        let mut checks = Vec::new();
        for (within, rule) in self.parts(self.attributes) {
            self.within = within;
            for (name, located) in &rule.underliers {
                if let Some(underlier) = located.item {
                    let read = |this: &mut Self| this.underlier(name, underlier, mapped);
                    checks.extend(self.at(located.place(), read));
                }
            }
            for located in rule.checks.values() {
                if let Some(check) = located.item {
                    checks.extend(self.at(located.place(), |this| this.refusal(check, mapped)));
                }
            }
        }
        checks
    }

    /// `None` if the product never has a code there.
    fn underlier(&mut self, name: &str, underlier: &Underlier, mapped: &[Term]) -> Option<Check> {
        let position = self.target(name)?;
        let code = self.attribute(position);
        if code.is_unknown() {
            return None;
        }
        Some(Check::Underlier {
            places: places(&code, mapped),
            code,
            products: underlier.products.to_vec(),
            called: underlier.called.clone(),
        })
    }

    /// `None` if it can never refuse anything.
    fn refusal(&mut self, check: &CheckRule, mapped: &[Term]) -> Option<Check> {
        let condition = self.term(&check.condition.0);
        if condition.truth(self.shapes) == Some(false) || !may_hold(&condition) {
            return None;
        }
        let at = check.at.as_ref().map(|at| self.term(&at.0));
        Some(Check::Refuse {
            condition,
            places: at.map(|at| places(&at, mapped)).unwrap_or_default(),
            message: self.term(&check.message.0),
            only_warns: check.warn,
        })
    }
}

/// The paths of the request that feed `term`, but not those that only say what kind of value it is.
fn places(term: &Term, mapped: &[Term]) -> Vec<String> {
    let sources: Vec<_> = match &term.op {
        Op::Input(path) => return vec![path.join("/")],
        Op::Attribute(position) => vec![&mapped[*position]],
        Op::Cases => term.case_values().collect(),
        _ => term.operands.iter().collect(),
    };
    let mut paths = Vec::new();
    for path in sources
        .into_iter()
        .flat_map(|source| places(source, mapped))
    {
        if !paths.contains(&path) {
            paths.push(path);
        }
    }
    paths
}
