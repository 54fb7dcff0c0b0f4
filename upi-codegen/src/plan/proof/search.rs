//! Looks for a valid request that no check refuses, and of which some claims are true.

use std::collections::BTreeSet;

use super::Target;
use super::claims::{Atom, Fact, Formula};
use super::request::{Answers, Question, Request};
use super::run::{Run, Value, Worked};
use super::samples::{Distinctions, Samples};
use crate::json::Json;
use crate::model::Shape;
use crate::plan::checks::Check;
use crate::plan::normalise::Normalise;
use crate::plan::term::Term;
use crate::rules::Rules;

/// Partial requests to try for one claim. Six times as many may be tried for one product.
const BUDGET: usize = 10_000;

pub(super) struct Witness {
    pub complaint: String,
    pub request: Json,
}

pub(super) struct Search<'a> {
    rules: &'a Rules,
    request: &'a Request<'a>,
    refusals: Vec<&'a Term>,
    targets: &'a [Target<'a>],
    distinctions: Distinctions,
    /// Whether finding nothing has meant that there is nothing.
    pub is_exhaustive: bool,
    budget: usize,
}

/// The questions whose answers rule a request out. Other answers need not be varied.
type Conflict = BTreeSet<Question>;

impl<'a> Search<'a> {
    pub fn new(
        rules: &'a Rules,
        request: &'a Request<'a>,
        checks: &'a [Check],
        targets: &'a [Target<'a>],
    ) -> Self {
        let refusal = |check: &'a Check| match check {
            Check::Refuse {
                condition,
                only_warns: false,
                ..
            } => Some(condition),
            _ => None,
        };
        let (refusals, mut distinctions): (Vec<_>, _) = (
            checks.iter().filter_map(refusal).collect(),
            Distinctions::default(),
        );
        let conditions = targets
            .iter()
            .flat_map(|target| target.normalise)
            .filter_map(|step| match step {
                Normalise::Order { condition, .. } => Some(condition),
                _ => None,
            });
        let keys_of = |table: &str| {
            rules.tables[table]
                .rows
                .keys()
                .flat_map(|key| key.split(',').chain([key.as_str()]))
                .map(str::to_owned)
                .collect()
        };
        for term in refusals
            .iter()
            .copied()
            .chain(targets.iter().flat_map(|target| target.map))
            .chain(conditions)
        {
            distinctions.note(term, &keys_of);
        }
        Self {
            rules,
            request,
            refusals,
            targets,
            distinctions,
            is_exhaustive: true,
            budget: 6 * BUDGET,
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
        self.attempt(atoms, true)?;
        self.attempt(atoms, false)
    }

    fn attempt(&mut self, atoms: &[&Atom], is_loose: bool) -> Option<Witness> {
        let claimed = atoms.iter().filter_map(|atom| {
            if let Fact::Refused(_, shape) = atom.fact {
                Some(shape)
            } else {
                None
            }
        });
        let mut attempt = Attempt {
            search: self,
            atoms,
            samples: Samples::new(self.request.shapes, &self.distinctions, claimed),
            answers: Answers::new(),
            is_loose,
            is_rough: false,
            budget: self.budget.min(BUDGET),
        };
        let witness = attempt.extend().ok();
        let (is_rough, budget) = (attempt.is_rough, attempt.budget);
        self.is_exhaustive &= witness.is_some() || !is_rough;
        self.budget -= self.budget.min(BUDGET) - budget;
        witness
    }
}

struct Attempt<'s, 'a> {
    search: &'s Search<'a>,
    atoms: &'s [&'s Atom],
    samples: Samples<'s>,
    answers: Answers,
    is_loose: bool,
    is_rough: bool,
    budget: usize,
}

fn is_present(run: &mut Run<'_, '_>, atom: &Atom, slots: &[usize]) -> Worked<bool> {
    let (target, steps) = (run.target, run.target.normalise.len());
    for slot in slots {
        let value = if atom.is_derived {
            run.term(&target.derived[*slot].value, steps)?
        } else {
            run.attribute(*slot, steps, true)?
        };
        if !value.is_absent() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// What is so, if the atom's fact is. That may be other than the atom claims.
fn fact(run: &mut Run<'_, '_>, atom: &Atom) -> Worked<Option<String>> {
    let key = &atom.key;
    Ok(match &atom.fact {
        Fact::Present(slots) => is_present(run, atom, slots)?
            .then(|| format!("`{key}` can be given where the record has no place for it")),
        Fact::Miscounted(groups, limits) => {
            let count = groups
                .iter()
                .map(|group| is_present(run, atom, group).map(usize::from))
                .sum::<Worked<usize>>()?;
            (!limits.holds(count)).then(|| {
                format!("`{key}` can have {count} members, which the record does not allow")
            })
        }
        Fact::Refused(slot, shape) => {
            let value = run.attribute(*slot, run.target.normalise.len(), false)?;
            match run.decided(value)? {
                Value::Known(json) if !run.request.shapes.accepts(*shape, &json) => Some(format!(
                    "`{key}` can be `{}`, which the record does not allow",
                    json.bare()
                )),
                Value::Input(spot) => {
                    run.is_rough |= run.request.spots[spot].shape != *shape;
                    (!run.request.shapes.is_nested(*shape)).then(|| {
                        format!("`{key}` can be an object, which the record does not allow")
                    })
                }
                _ => None,
            }
        }
    })
}

impl<'s> Attempt<'s, '_> {
    /// `Ok` with the question that it waits for, if any.
    fn require<T>(
        &mut self,
        version: usize,
        test: impl FnOnce(&mut Run<'_, 's>) -> Worked<Option<T>>,
    ) -> Result<Worked<T>, Conflict> {
        let Search {
            rules,
            request,
            targets,
            ..
        } = self.search;
        let (target, answers, samples) = (&targets[version], &self.answers, &mut self.samples);
        let mut run = Run {
            rules,
            request,
            target,
            answers,
            loose: self.is_loose.then_some(version),
            samples,
            asked: Conflict::new(),
            is_rough: false,
        };
        let result = test(&mut run);
        self.is_rough |= run.is_rough && matches!(result, Ok(None));
        result.transpose().ok_or(run.asked)
    }

    /// Answers more questions, until every atom is as it claims and no check refuses.
    fn extend(&mut self) -> Result<Witness, Conflict> {
        let Some(rest) = self.budget.checked_sub(1) else {
            self.is_rough = true;
            return Err(Conflict::new());
        };
        self.budget = rest;
        let (mut open, mut complaints) = (None, Vec::new());
        for atom in self.atoms {
            let claim = |run: &mut Run<'_, '_>| {
                Ok(Some(fact(run, atom)?).filter(|fact| fact.is_some() == atom.is_true))
            };
            match self.require(atom.version, claim)? {
                // In a choice, a refused value says more than the branches that were not meant.
                Ok(Some(complaint))
                    if atom.version == 0 && matches!(atom.fact, Fact::Refused(..)) =>
                {
                    complaints.insert(0, complaint)
                }
                Ok(Some(complaint)) => complaints.push(complaint),
                Ok(None) if matches!(atom.fact, Fact::Present(_)) => complaints.push(format!(
                    "`{}` can be missing, which the record does not allow",
                    atom.key
                )),
                Ok(None) => {}
                Err(question) => open = open.or(Some(question)),
            }
        }
        // The checks come second: most claims fail by themselves.
        for condition in if open.is_none() {
            &self.search.refusals[..]
        } else {
            &[]
        } {
            let passes = self.require(0, |run| {
                Ok((run.truth(condition, 0)? != Some(true)).then_some(()))
            })?;
            open = open.or(passes.err());
        }
        match open {
            Some(question) => self.try_answers(question),
            None => self.witness(
                complaints
                    .into_iter()
                    .next()
                    .unwrap_or_else(|| "the record's template refuses it".into()),
            ),
        }
    }

    fn try_answers(&mut self, question: Question) -> Result<Witness, Conflict> {
        let request = self.search.request;
        let count = match question {
            Question::IsGiven(_) | Question::IsSwapped(..) => 2,
            Question::Which(spot) if matches!(request.shape(spot), Shape::Choice(_)) => {
                request.spots[spot].parts.len()
            }
            Question::Which(spot) => self.samples.of(request.spots[spot].shape).len(),
        };
        self.is_rough |= count == 0;
        let mut conflict = Conflict::new();
        for answer in 0..count {
            self.answers.insert(question, answer);
            let result = self.check_members(question).and_then(|()| self.extend());
            self.answers.remove(&question);
            match result {
                Err(causes) if causes.contains(&question) => conflict.extend(causes),
                settled => return settled,
            }
        }
        conflict.remove(&question);
        Err(conflict)
    }

    /// An object's dependencies and limits may rule out that a member is given, or that it is not.
    fn check_members(&self, question: Question) -> Result<(), Conflict> {
        let request = self.search.request;
        let Question::IsGiven(member) = question else {
            return Ok(());
        };
        match request.spots[member]
            .owner
            .map(|owner| (owner, request.shape(owner)))
        {
            Some((owner, Shape::Object(object)))
                if request.members(owner, object, &self.answers).is_none() =>
            {
                Err(request.spots[owner]
                    .parts
                    .iter()
                    .map(|part| Question::IsGiven(*part))
                    .collect())
            }
            _ => Ok(()),
        }
    }

    fn witness(&mut self, complaint: String) -> Result<Witness, Conflict> {
        let request = self.search.request;
        let mut sample = |spot: usize, position: usize| {
            self.samples
                .of(request.spots[spot].shape)
                .get(position)
                .cloned()
        };
        // It can fail by fitting two branches of a choice, where a fuller request might not.
        request
            .complete(0, &self.answers, &mut sample)
            .map(|request| Witness { complaint, request })
            .ok_or_else(|| {
                self.is_rough = true;
                self.answers.keys().copied().collect()
            })
    }
}
