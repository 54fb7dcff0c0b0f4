//! Looks for a valid request that no check refuses, and of which some claims are true.

use indexmap::IndexMap;

use super::Subject;
use super::attempt::{Attempt, LegOrder, Witness};
use super::claims::{Atom, Fact, Formula};
use super::samples::Samples;
use crate::model::ShapeId;

/// How many partial requests may be tried.
const BUDGET_PER_CLAIM: usize = 10_000;
const BUDGET_PER_PRODUCT: usize = 60_000;

pub(super) struct Search<'a> {
    subject: &'a Subject<'a>,
    /// By the shapes that the claims name. They are costly to make, and many claims name the same.
    samples: IndexMap<Vec<ShapeId>, Samples<'a>>,
    /// Whether finding nothing has meant that there is nothing.
    pub is_exhaustive: bool,
    budget: usize,
}

impl<'a> Search<'a> {
    pub fn new(subject: &'a Subject<'a>) -> Self {
        Self {
            subject,
            samples: IndexMap::new(),
            is_exhaustive: true,
            budget: BUDGET_PER_PRODUCT,
        }
    }

    /// The complaint is about the first of the formulas.
    pub fn find(&mut self, formulas: &[Formula]) -> Option<Witness> {
        self.expand(formulas.iter().rev().collect(), Vec::new())
    }

    /// Takes one alternative of each formula. `pending` has the next one last.
    fn expand<'f>(
        &mut self,
        mut pending: Vec<&'f Formula>,
        mut atoms: Vec<&'f Atom>,
    ) -> Option<Witness> {
        while let Some(formula) = pending.pop() {
            match formula {
                Formula::Atom(atom) => atoms.push(atom),
                Formula::All(parts) => pending.extend(parts.iter().rev()),
                Formula::Any(parts) => {
                    // If the atoms so far cannot hold, no alternative need be tried.
                    if parts.len() > 1 && !atoms.is_empty() {
                        self.solve(&atoms)?;
                    }
                    return parts.iter().find_map(|part| {
                        self.expand([&pending[..], &[part]].concat(), atoms.clone())
                    });
                }
            }
        }
        self.solve(&atoms)
    }

    /// Comparing the legs' values is costly, and most claims fail in either order.
    fn solve(&mut self, atoms: &[&Atom]) -> Option<Witness> {
        self.attempt(atoms, LegOrder::Loose)?;
        self.attempt(atoms, LegOrder::ByValue)
    }

    fn attempt(&mut self, atoms: &[&Atom], order: LegOrder) -> Option<Witness> {
        let subject = self.subject;
        let claimed = atoms.iter().filter_map(|atom| match atom.fact {
            Fact::Refused(_, shape) => Some(shape),
            _ => None,
        });
        let samples = self
            .samples
            .entry(claimed.collect())
            .or_insert_with_key(|claimed| {
                Samples::new(
                    subject.request.shapes,
                    &subject.distinctions,
                    claimed.iter().copied(),
                )
            });
        let allowance = self.budget.min(BUDGET_PER_CLAIM);
        let mut attempt = Attempt::new(subject, atoms, samples, order, allowance);
        let witness = attempt.run();
        if witness.is_none() && attempt.is_rough {
            self.is_exhaustive = false;
        }
        self.budget -= allowance - attempt.budget;
        witness
    }
}
