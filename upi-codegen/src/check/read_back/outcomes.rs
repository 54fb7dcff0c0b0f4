//! Every value that a term can have, each with the ways on which it does.
//!
//! What cannot be followed counts as possible on every way. So an outcome is never lost, and no fact is false.

use std::rc::Rc;

use indexmap::IndexMap;
use upi_standards::text::glob;

use super::facts::{ABSENT, Facts, PRESENT, Ways};
use crate::ir::{Constant, Derived, Domain, Function, Op, Term, Values};
use crate::model::{ShapeId, Shapes};
use crate::rules::{Cell, Rules};

/// A look-up with more combinations of keys is not followed.
const COMBINATION_LIMIT: usize = 2000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Outcome {
    Absent,
    /// The rule does not know it.
    Unknown,
    Truth(bool),
    Text(String),
    /// Any value of a long list. If the attribute is given, it is that attribute's own.
    Code(Option<usize>, ShapeId),
    Date(Option<usize>),
    /// Any other value.
    Other,
}

#[derive(Clone, Default)]
pub(super) struct Outcomes(pub IndexMap<Outcome, Ways>);

impl Outcomes {
    fn add(&mut self, outcome: Outcome, ways: &Ways) {
        if !ways.0.is_empty() {
            self.0.entry(outcome).or_default().add_all(ways);
        }
    }

    /// Adds those of `other`, as far as they come about on `ways`.
    fn add_on(&mut self, ways: &Ways, other: &Self) {
        for (outcome, own) in &other.0 {
            self.add(outcome.clone(), &ways.and(own));
        }
    }

    /// The ways on which it is this, as a condition.
    pub fn ways_of(&self, truth: bool) -> Ways {
        let mut found = Ways::default();
        for (outcome, ways) in &self.0 {
            let may_be = match outcome {
                Outcome::Absent => !truth,
                Outcome::Truth(own) => *own == truth,
                Outcome::Unknown => true,
                Outcome::Text(_) | Outcome::Code(..) | Outcome::Date(_) | Outcome::Other => truth,
            };
            if may_be {
                found.add_all(ways);
            }
        }
        found
    }

    fn of_condition(when_true: &Ways, when_false: &Ways) -> Self {
        let mut outcomes = Self::default();
        outcomes.add(Outcome::Truth(true), when_true);
        outcomes.add(Outcome::Truth(false), when_false);
        outcomes
    }
}

pub(super) struct Follower<'a> {
    pub shapes: &'a Shapes,
    pub rules: &'a Rules,
    pub derived: &'a [Derived],
    /// By the term's address. The term is kept, so that no other gets that address.
    known: IndexMap<usize, (Term, Rc<Outcomes>)>,
}

impl<'a> Follower<'a> {
    pub fn new(shapes: &'a Shapes, rules: &'a Rules, derived: &'a [Derived]) -> Self {
        Self {
            shapes,
            rules,
            derived,
            known: IndexMap::new(),
        }
    }

    pub fn outcomes(&mut self, term: &Term) -> Rc<Outcomes> {
        let term = term.bare();
        let address = term.address();
        if let Some((_, outcomes)) = self.known.get(&address) {
            return outcomes.clone();
        }
        let outcomes = Rc::new(
            self.follow(term)
                .unwrap_or_else(|| self.by_domain(&term.domain, None)),
        );
        self.known.insert(address, (term.clone(), outcomes.clone()));
        outcomes
    }

    /// All that the domain allows. For an attribute, each value is a fact about it.
    fn by_domain(&self, domain: &Domain, attribute: Option<usize>) -> Outcomes {
        let ways = |value: &str| {
            Ways(vec![
                attribute
                    .map(|attribute| Facts::of(attribute, value))
                    .unwrap_or_default(),
            ])
        };
        let mut outcomes = Outcomes::default();
        let values = match (domain.few_texts(self.shapes), &domain.values) {
            (Some(texts), _) => {
                for text in texts {
                    outcomes.add(Outcome::Text(text.into()), &ways(text));
                }
                Vec::new()
            }
            (None, Values::Date) => vec![Outcome::Date(attribute)],
            (None, Values::Of(shape)) if domain.texts(self.shapes).is_some() => {
                vec![Outcome::Code(attribute, *shape)]
            }
            (None, Values::Of(shape)) if !self.shapes.holds_boolean(*shape) => vec![Outcome::Other],
            (None, _) => vec![Outcome::Other, Outcome::Truth(false)],
        };
        for value in values {
            outcomes.add(value, &ways(PRESENT));
        }
        if domain.absent {
            outcomes.add(Outcome::Absent, &ways(ABSENT));
        }
        outcomes
    }

    /// `None` for a term that cannot be followed.
    fn follow(&mut self, term: &Term) -> Option<Outcomes> {
        let mut outcomes = Outcomes::default();
        match &term.op {
            Op::Constant(constant) => outcomes.add(constant.into(), &Ways::always()),
            Op::Attribute(position) => outcomes = self.by_domain(&term.domain, Some(*position)),
            Op::Cases => {
                for (ways, value) in self.cases(&term.operands) {
                    outcomes.add_on(&ways, &self.outcomes(value));
                }
            }
            Op::Call(function) => outcomes = self.call(function, &term.operands)?,
            Op::Lookup { table, lenient } => {
                outcomes = self.look_up(term, table, *lenient, &term.operands);
            }
            Op::Input(_) | Op::Named(_) | Op::Defaulted(_) | Op::Join | Op::Name(_) => return None,
        }
        Some(outcomes)
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn call(&mut self, function: &Function, operands: &[Term]) -> Option<Outcomes> {
        use Function::*;
        let first = &operands[0];
        Some(match function {
            OrElse => self.first_present(first, &operands[1]),
            Not => {
                let inner = self.outcomes(first);
                Outcomes::of_condition(&inner.ways_of(false), &inner.ways_of(true))
            }
            And => self.either_is(false, first, &operands[1]),
            Or => self.either_is(true, first, &operands[1]),
            IsAmong(texts) => self.test(first, |text| texts.iter().any(|listed| listed == text)),
            Matches(globs) => self.test(first, |text| globs.iter().any(|own| glob(own, text))),
            // This doubt is of one library's records, and not of the rule.
            IsDoubted => Outcomes::of_condition(&Ways::default(), &Ways::always()),
            Compare(_) | IsIsin | IsGiven | LacksSubmitter | FitsSource | IsListed(_)
            | Within(_) | Date | Count | Plus | Only | Precision | Decimals | First(_)
            | After(_) | Key | Subkey | Leaf | Days | TermValue | TermUnit | Record(_)
            | UnderlierName | IsinBehind | IsNamedByRecord => return None,
        })
    }

    fn first_present(&mut self, first: &Term, second: &Term) -> Outcomes {
        let mut outcomes = Outcomes::default();
        for (outcome, ways) in &self.outcomes(first).0 {
            match outcome {
                Outcome::Absent => outcomes.add_on(ways, &self.outcomes(second)),
                present => outcomes.add(present.clone(), ways),
            }
        }
        outcomes
    }

    /// `deciding` where one of the two is so, and its opposite where neither is.
    fn either_is(&mut self, deciding: bool, first: &Term, second: &Term) -> Outcomes {
        let first = self.outcomes(first);
        let second = self.outcomes(second);
        let mut decided = first.ways_of(deciding);
        decided.add_all(&second.ways_of(deciding));
        let undecided = first.ways_of(!deciding).and(&second.ways_of(!deciding));
        let mut outcomes = Outcomes::default();
        outcomes.add(Outcome::Truth(deciding), &decided);
        outcomes.add(Outcome::Truth(!deciding), &undecided);
        outcomes
    }

    /// Each value of `Op::Cases`, with the ways on which it is the one that is chosen.
    pub fn cases<'t>(&mut self, operands: &'t [Term]) -> Vec<(Ways, &'t Term)> {
        let (mut chosen, mut open) = (Vec::new(), Ways::always());
        for case in operands.chunks(2) {
            if let [condition, value] = case {
                let condition = self.outcomes(condition);
                chosen.push((open.and(&condition.ways_of(true)), value));
                open = open.and(&condition.ways_of(false));
            } else {
                chosen.extend(case.iter().map(|otherwise| (open.clone(), otherwise)));
            }
        }
        chosen
    }

    fn test(&mut self, inner: &Term, holds: impl Fn(&str) -> bool) -> Outcomes {
        let mut outcomes = Outcomes::default();
        for (outcome, ways) in &self.outcomes(inner).0 {
            let truths = match outcome {
                Outcome::Absent => vec![false],
                Outcome::Text(text) => vec![holds(text)],
                _ => vec![true, false],
            };
            for truth in truths {
                outcomes.add(Outcome::Truth(truth), ways);
            }
        }
        outcomes
    }

    fn look_up(&mut self, term: &Term, table: &str, is_lenient: bool, keys: &[Term]) -> Outcomes {
        let table = &self.rules.tables[table];
        let mut any = self.by_domain(&term.domain, None);
        if table.rows.values().any(|cell| *cell == Cell::Unresolved) {
            any.add(Outcome::Unknown, &Ways::always());
        }
        let keys: Vec<_> = keys.iter().map(|key| self.outcomes(key)).collect();
        if keys
            .iter()
            .fold(1, |count: usize, key| count.saturating_mul(key.0.len()))
            > COMBINATION_LIMIT
        {
            return any;
        }
        let mut combinations = vec![(Vec::new(), Ways::always())];
        for key in &keys {
            let extended = combinations.iter().flat_map(|(start, ways)| {
                key.0
                    .iter()
                    .map(move |(outcome, own)| ([&start[..], &[outcome]].concat(), ways.and(own)))
            });
            combinations = extended.filter(|(_, ways)| !ways.0.is_empty()).collect();
        }
        let mut outcomes = Outcomes::default();
        for (values, ways) in combinations {
            let texts: Option<Vec<_>> = values.iter().map(|value| value.as_key()).collect();
            match texts.map(|texts| (table.get(&texts), is_lenient || texts.contains(&ABSENT))) {
                None if values.contains(&&Outcome::Unknown) => {
                    outcomes.add(Outcome::Unknown, &ways)
                }
                None => outcomes.add_on(&ways, &any),
                Some((Some(cell), _)) => outcomes.add((&Constant::from(cell)).into(), &ways),
                Some((None, true)) => outcomes.add(Outcome::Absent, &ways),
                Some((None, false)) => outcomes.add(Outcome::Unknown, &ways),
            }
        }
        outcomes
    }
}

impl Outcome {
    fn as_key(&self) -> Option<&str> {
        match self {
            Self::Absent => Some(ABSENT),
            Self::Text(text) => Some(text),
            _ => None,
        }
    }
}

impl From<&Constant> for Outcome {
    fn from(constant: &Constant) -> Self {
        match constant {
            Constant::Absent => Self::Absent,
            Constant::Unknown => Self::Unknown,
            Constant::Bool(flag) => Self::Truth(*flag),
            Constant::Text(text) => Self::Text(text.clone()),
            Constant::Integer(_) | Constant::Number(_) => Self::Other,
        }
    }
}
