//! Works a plan on one whole request, so that tests can derive without compiling it.

use std::collections::BTreeMap;

use super::Target;
use super::memory::Memory;
use super::questions::{Answers, NO, Question, Questions, YES};
use super::request::Request;
use super::run::Run;
use super::samples::{Distinctions, Samples};
use super::value::Value;
use crate::json::Json;
use crate::model::{Model, Product, Shape};
use crate::plan::layout::Layout;
use crate::plan::{Check, Derived, Op, Plan, Term};
use crate::rules::Rules;

/// A request's record, in the newest version. Only known values stand in it, each by its path.
#[derive(Debug, PartialEq)]
pub(in crate::plan) struct Evaluated {
    pub attributes: BTreeMap<String, String>,
    /// Each value with its grade.
    pub derived: BTreeMap<String, (String, &'static str)>,
}

/// Answers every question as this value does.
fn answer(
    request: &Request<'_>,
    spot: usize,
    value: &Json,
    samples: &mut Samples<'_>,
    answers: &mut Answers,
) {
    let parts = &request.spots[spot].parts;
    match request.shape(spot) {
        Shape::Object(_) => {
            for &part in parts {
                let member = value.get(request.spots[part].key);
                let is_given = if member.is_some() { YES } else { NO };
                answers.set(Question::IsGiven(part), Some(is_given));
                if let Some(member) = member {
                    answer(request, part, member, samples, answers);
                }
            }
        }
        Shape::Choice(_) => {
            let fits = |part: &usize| request.shapes.accepts(request.spots[*part].shape, value);
            let branch = parts.iter().position(fits).expect("the request is valid");
            answers.set(Question::Which(spot), Some(branch));
            answer(request, parts[branch], value, samples, answers);
        }
        _ => {
            let position = samples.add(request.spots[spot].shape, value.clone());
            answers.set(Question::Which(spot), Some(position));
        }
    }
}

impl Run<'_, '_> {
    fn holds(&mut self, condition: &Term, steps: usize) -> bool {
        self.truth(condition, steps).ok().flatten() == Some(true)
    }

    /// Unlike the proof, it puts names and codes together.
    fn spelled(&mut self, term: &Term, steps: usize) -> Value {
        let term = term.bare();
        match &term.op {
            Op::Name(format) => self.joined(&format.parts, steps),
            Op::Join => self.joined(&term.operands, steps),
            Op::Method("within", _) => self.spelled(&term.operands[0], steps),
            Op::Method("or_else", _) => match self.spelled(&term.operands[0], steps) {
                Value::Absent => self.spelled(&term.operands[1], steps),
                value => value,
            },
            Op::Cases => {
                let mut cases = term.operands.chunks(2);
                let case = cases.find(|case| case.len() == 1 || self.holds(&case[0], steps));
                case.and_then(<[Term]>::last)
                    .map_or(Value::Absent, |value| self.spelled(value, steps))
            }
            _ => {
                let value = self.term(term, steps).and_then(|value| self.decided(value));
                value.ok().expect("every question is answered")
            }
        }
    }

    fn joined(&mut self, parts: &[Term], steps: usize) -> Value {
        let mut joined = String::new();
        for part in parts {
            match self.spelled(part, steps) {
                Value::Known(json) => joined += &json.bare(),
                Value::Absent => {}
                _ => return Value::Unknown,
            }
        }
        Value::Known(Json::Text(
            Vec::from_iter(joined.split_whitespace()).join(" "),
        ))
    }

    fn grade(&mut self, field: &Derived, steps: usize) -> &'static str {
        let mut exceptions = field.grade.exceptions.iter().rev();
        let holding = exceptions.find(|(_, condition)| self.holds(condition, steps));
        holding.map_or(field.grade.usual, |(grade, _)| grade)
    }
}

/// `None` if a check refuses the request, whose `attributes` these are.
pub(in crate::plan) fn evaluate(
    (model, rules): (&Model, &Rules),
    product: &Product,
    plan: &Plan,
    attributes: &Json,
) -> Option<Evaluated> {
    let shapes = &model.shapes;
    let version = plan.versions.last()?;
    let template = product.records.last()?;
    let request = Request::new(shapes, product.request.attributes);
    let distinctions = Distinctions::default();
    let mut samples = Samples::new(shapes, &distinctions, [].into_iter());
    let mut answers = Answers::default();
    answer(&request, 0, attributes, &mut samples, &mut answers);
    let layout = Layout::of(shapes, &[template.attributes]).leaves();
    let target = Target {
        template,
        attributes: &layout,
        map: version.map.as_ref()?,
        normalise: &version.normalise,
        derived: &version.derived,
    };
    let mut run = Run {
        rules,
        request: &request,
        target: &target,
        answers: &answers,
        loose: None,
        samples: &mut samples,
        asked: Questions::default(),
        memory: &mut Memory::default(),
        is_rough: false,
    };
    for check in &plan.checks {
        if matches!(check, Check::Refuse { condition, only_warns: false, .. } if run.holds(condition, 0))
        {
            return None;
        }
    }
    let is_unseen = plan
        .unseen
        .iter()
        .any(|unseen| run.holds(&unseen.condition, 0));
    let steps = version.normalise.len();
    let mut evaluated = Evaluated {
        attributes: BTreeMap::new(),
        derived: BTreeMap::new(),
    };
    for (slot, (path, _)) in version.attributes.iter().enumerate() {
        if let Ok(Value::Known(json)) = run
            .attribute(slot, steps)
            .and_then(|value| run.decided(value))
        {
            evaluated.attributes.insert(path.clone(), json.bare());
        }
    }
    for field in version.derived.iter().chain(&version.cfi_2021) {
        if let Value::Known(json) = run.spelled(&field.value, steps) {
            let grade = if is_unseen {
                "provisional"
            } else {
                run.grade(field, steps)
            };
            evaluated
                .derived
                .insert(field.path.clone(), (json.bare(), grade));
        }
    }
    Some(evaluated)
}
