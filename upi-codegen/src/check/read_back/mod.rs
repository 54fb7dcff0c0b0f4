//! The rules backwards: each short name and CFI code as a pattern, with what each of its parts says of the attributes.
//!
//! It is worked out from the same terms that derive them, so the two cannot drift apart.

mod facts;
mod outcomes;

pub(crate) use self::facts::Facts;
use self::facts::Ways;
use self::outcomes::Follower;
pub(crate) use self::outcomes::Outcome;
use crate::ir::{Constant, Derived, Evidence, Function, Normalise, Op, Term, VersionPlan};
use crate::model::Shapes;
use crate::rules::Rules;

pub(crate) enum Pattern {
    Value(Outcome),
    /// A code or a date that is also the value of the derived field with this path.
    Derived(String, Outcome),
    /// One after the other.
    All(Vec<Pattern>),
    /// Any one, of which the facts then hold.
    OneOf(Vec<(Pattern, Facts)>),
}

pub(crate) struct Field {
    pub pattern: Pattern,
    pub grade: Evidence,
    /// Lower grades, each with facts under which it may hold.
    pub weaker: Vec<(Evidence, Facts)>,
}

/// How normalising turns a product's legs round. Numbers are positions among the attributes.
pub(crate) struct Mirror {
    pub swaps: Vec<[usize; 2]>,
    /// An attribute, a value, and what that becomes.
    pub flips: Vec<(usize, String, String)>,
}

pub(crate) struct Backwards {
    /// The short name, and the CFI code of 2015 and of 2021. `None` for one that is unresolved.
    pub fields: [Option<Field>; 3],
    /// The other derived fields that are sure, and the same for each request.
    pub constants: Vec<(String, String)>,
    pub mirrors: Vec<Mirror>,
    /// The value and the unit of each term.
    pub terms: Vec<[usize; 2]>,
}

fn one_of(options: impl IntoIterator<Item = (Ways, impl Fn() -> Pattern)>) -> Pattern {
    let mut all = Vec::new();
    for (ways, pattern) in options {
        all.extend(ways.0.into_iter().map(|facts| (pattern(), facts)));
    }
    Pattern::OneOf(all)
}

impl Follower<'_> {
    /// An ISIN FX swap has its currencies and its expiry among its derived fields, and not among its attributes.
    fn value(&self, term: &Term, outcome: &Outcome) -> Pattern {
        let holds_term = |field: &&Derived| {
            field.grade.usual != Evidence::Provisional
                && source(&field.value).is_same_node(source(term))
        };
        match (outcome, self.derived.iter().find(holds_term)) {
            (Outcome::Code(None, _) | Outcome::Date(None), Some(field)) => {
                Pattern::Derived(field.path.clone(), outcome.clone())
            }
            _ => Pattern::Value(outcome.clone()),
        }
    }

    fn pattern(&mut self, term: &Term) -> Pattern {
        let term = term.bare();
        match &term.op {
            Op::Name(format) => {
                Pattern::All(format.parts.iter().map(|part| self.pattern(part)).collect())
            }
            Op::Join => Pattern::All(
                term.operands
                    .iter()
                    .map(|part| self.pattern(part))
                    .collect(),
            ),
            Op::Cases if term.domain.texts(self.shapes).is_none() => {
                let mut options = Vec::new();
                for (ways, value) in self.cases(&term.operands) {
                    options.extend(ways.0.into_iter().map(|facts| (self.pattern(value), facts)));
                }
                Pattern::OneOf(options)
            }
            // A required field is unresolved where its rule gives nothing.
            Op::Call(Function::OrElse)
                if term.operands[1].is_unknown()
                    && matches!(term.operands[0].bare().op, Op::Name(_) | Op::Cases)
                    && term.domain.texts(self.shapes).is_none() =>
            {
                self.pattern(&term.operands[0])
            }
            Op::Call(Function::Within(_)) if term.domain.texts(self.shapes).is_none() => {
                self.pattern(&term.operands[0])
            }
            _ => match &self.outcomes(term).0.iter().collect::<Vec<_>>()[..] {
                [(only, _)] if !matches!(only, Outcome::Text(_)) || term.constant().is_some() => {
                    self.value(term, only)
                }
                several => one_of(
                    several
                        .iter()
                        .map(|(outcome, ways)| ((*ways).clone(), || self.value(term, outcome))),
                ),
            },
        }
    }

    fn field(&mut self, derived: Option<&Derived>) -> Option<Field> {
        let Derived { value, grade, .. } = derived.filter(|derived| !derived.value.is_unknown())?;
        let mut weaker = Vec::new();
        for (lower, condition) in grade
            .exceptions
            .iter()
            .filter(|(grade, _)| *grade != Evidence::Confirmed)
        {
            for facts in self.outcomes(condition).ways_of(true).0 {
                weaker.push((*lower, facts));
            }
        }
        Some(Field {
            pattern: self.pattern(value),
            grade: grade.usual,
            weaker,
        })
    }

    fn flips(&mut self, attribute: usize, flipped: &Term) -> Vec<(usize, String, String)> {
        let mut found = Vec::new();
        for (outcome, ways) in &self.outcomes(flipped).0 {
            if let Outcome::Text(to) = outcome {
                let values = ways
                    .0
                    .iter()
                    .filter_map(|facts| facts.values_of(attribute))
                    .flatten();
                found.extend(
                    values
                        .filter(|from| *from != to)
                        .map(|from| (attribute, from.clone(), to.clone())),
                );
            }
        }
        found
    }
}

/// What gives the term its value, whenever it has one.
fn source(term: &Term) -> &Term {
    let term = term.bare();
    match &term.op {
        Op::Call(Function::OrElse) if term.operands[1].is_unknown() => source(&term.operands[0]),
        Op::Call(Function::Within(_)) => source(&term.operands[0]),
        _ => term,
    }
}

fn constant(field: &Derived) -> Option<(String, String)> {
    match field.value.bare().constant() {
        Some(Constant::Text(text)) if !field.grade.may_be_provisional() => {
            Some((field.path.clone(), text.clone()))
        }
        _ => None,
    }
}

pub(crate) fn backwards(plan: &VersionPlan, shapes: &Shapes, rules: &Rules) -> Backwards {
    let mut follower = Follower::new(shapes, rules, &plan.derived);
    let named = |path: &str| plan.derived.iter().find(|field| field.path == path);
    let fields = [
        named("ShortName"),
        named("ClassificationType"),
        plan.cfi_2021.as_ref(),
    ];
    let (mut mirrors, mut terms) = (Vec::new(), Vec::new());
    for step in &plan.normalise {
        match step {
            Normalise::Fold { value, unit } => terms.push([*value, *unit]),
            Normalise::Sort(_) => {}
            Normalise::Order { swaps, flips, .. } => mirrors.push(Mirror {
                swaps: swaps.clone(),
                flips: flips
                    .iter()
                    .flat_map(|(attribute, flipped)| follower.flips(*attribute, flipped))
                    .collect(),
            }),
        }
    }
    Backwards {
        fields: fields.map(|field| follower.field(field)),
        constants: plan.derived.iter().filter_map(constant).collect(),
        mirrors,
        terms,
    }
}
