//! Works a plan on one whole request with the proof's own evaluator, so that tests can derive without compiling it.
//! `tests::evaluators` holds it against the compiled code.

use std::collections::BTreeMap;

use super::Target;
use super::memory::Memory;
use super::questions::{Answers, NO, Question, Questions, YES};
use super::request::Request;
use super::run::{Run, Worked};
use super::samples::{Distinctions, Samples};
use super::value::Value::{self, Absent, Known, Unknown};
use super::value::text;
use crate::ir::{Check, Derived, Evidence, Function, Layout, Op, Plan, Term, Values};
use crate::json::Json;
use crate::model::{Model, Product, Shape};
use crate::rules::Rules;

/// The reference data that it derives with: one record, name and ISIN for every code.
pub(crate) const RECORDED: [(&str, &str); 2] = [
    ("ShortName", "NA/Swap Fxd Flt EUR"),
    ("UnderlyingAssetType", "Fixed - Floating"),
];
pub(crate) const NAME: &str = "ACME HOLDINGS";
pub(crate) const ISIN: &str = "DE0007164600";
/// The longest text that the runtime joins.
const TEXT_LIMIT: usize = 350;

/// A request's record. Each value stands by its path, and is `None` if it is unresolved.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Evaluated {
    pub attributes: BTreeMap<String, Option<Json>>,
    pub derived: BTreeMap<String, Option<(Json, Evidence)>>,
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

fn cut(value: Value, change: impl Fn(&str) -> Value) -> Value {
    value.text().map_or(value.clone(), change)
}

impl Run<'_, '_> {
    fn holds(&mut self, condition: &Term, steps: usize) -> bool {
        self.truth(condition, steps)
            .ok()
            .expect("every question is answered")
            == Some(true)
    }

    /// Unlike the proof, it cuts and joins texts, and has reference data.
    fn spelled(&mut self, term: &Term, steps: usize) -> Worked {
        let function = match &term.op {
            Op::Name(format) => return self.joined(&format.parts, steps),
            Op::Join => return self.joined(&term.operands, steps),
            Op::Call(function) => function,
            other => panic!("the proof works out {other:?} itself"),
        };
        let value = self.operand(&term.operands[0], steps)?;
        Ok(match function {
            Function::Date => cut(value, |date| {
                upi_standards::date::Day::parse(date).map_or(Unknown, |_| text(date))
            }),
            Function::First(count) => cut(value, |whole| {
                text(whole.chars().take(*count).collect::<String>().trim_end())
            }),
            Function::After(count) => cut(value, |whole| {
                text(&whole.chars().skip(*count).collect::<String>())
            }),
            Function::Record(path) => cut(value, |_| {
                let field = RECORDED
                    .iter()
                    .find(|(key, _)| path.strip_prefix("Derived/") == Some(key));
                field.map_or(Absent, |(_, recorded)| text(recorded))
            }),
            Function::UnderlierName => cut(value, |_| text(NAME)),
            Function::IsinBehind => cut(value, |_| text(ISIN)),
            Function::IsNamedByRecord => value.any(|_| true),
            Function::IsDoubted => value.any(|_| false),
            other => panic!("the proof works out {other:?} itself"),
        })
    }

    fn joined(&mut self, parts: &[Term], steps: usize) -> Worked {
        let mut joined = String::new();
        for part in parts {
            let mut spelled = match self.operand(part, steps)? {
                Absent => continue,
                Known(Json::Array(_)) | Unknown | Value::Input(_) => return Ok(Unknown),
                Known(json) => json.bare(),
            };
            if part.domain.values == Values::Date {
                spelled = spelled.replace('-', "");
            }
            let is_at_a_break = joined.is_empty() || joined.ends_with(' ');
            joined += if is_at_a_break {
                spelled.trim_start()
            } else {
                &spelled
            };
        }
        Ok(if joined.len() > TEXT_LIMIT {
            Unknown
        } else {
            text(joined.trim_end())
        })
    }

    fn grade(&mut self, field: &Derived, steps: usize) -> Evidence {
        let mut exceptions = field.grade.exceptions.iter().rev();
        let holding = exceptions.find(|(_, condition)| self.holds(condition, steps));
        holding.map_or(field.grade.usual, |(grade, _)| *grade)
    }

    /// Folding relies on each part of a term staying within its domain.
    fn assert_within_domains(&mut self, whole: &Term, steps: usize) {
        whole.walk(&mut |term| {
            let value = self
                .operand(term, steps)
                .ok()
                .expect("every question is answered");
            let domain = &term.domain;
            let is_within = match &value {
                Absent => domain.absent,
                Unknown => domain.unknown,
                Known(Json::Text(text)) => {
                    let texts = domain.few_texts(self.request.shapes);
                    texts.is_none_or(|texts| texts.contains(&text.as_str()))
                }
                Known(_) | Value::Input(_) => domain.values != Values::Nothing,
            };
            assert!(
                is_within,
                "{:?} gives {value:?}, outside {domain:?}",
                term.op
            );
        });
    }
}

/// `None` for a value that is absent. An object is an empty one, since a record keeps no other whole.
fn recorded(value: Worked) -> Option<Option<Json>> {
    match value.ok().expect("every question is answered") {
        Absent => None,
        Unknown => Some(None),
        Known(json) => Some(Some(json)),
        Value::Input(_) => Some(Some(Json::empty_object())),
    }
}

pub(crate) struct Interpreter<'a> {
    pub model: &'a Model,
    pub rules: &'a Rules,
    pub product: &'a Product,
    pub plan: &'a Plan,
}

impl Interpreter<'_> {
    /// Gives `work` a run of the request with these attributes, towards the record version at this position.
    fn run<T>(
        &self,
        attributes: &Json,
        position: usize,
        work: impl FnOnce(&mut Run<'_, '_>) -> T,
    ) -> T {
        let shapes = &self.model.shapes;
        let (version, template) = (
            &self.plan.versions[position],
            &self.product.records[position],
        );
        let request = Request::new(shapes, self.product.request.attributes);
        let distinctions = Distinctions::default();
        let mut samples = Samples::new(shapes, &distinctions, [].into_iter());
        let mut answers = Answers::default();
        answer(&request, 0, attributes, &mut samples, &mut answers);
        let target = Target {
            template,
            attributes: Layout::of(shapes, &[template.attributes]).leaves(),
            map: version
                .map
                .as_ref()
                .expect("a request can become this version"),
            normalise: &version.normalise,
            derived: &version.derived,
        };
        work(&mut Run {
            rules: self.rules,
            request: &request,
            target: &target,
            answers: &answers,
            loose: None,
            samples: &mut samples,
            asked: Questions::default(),
            memory: &mut Memory::default(),
            is_rough: false,
            opaque: Run::spelled,
        })
    }

    pub fn newest(&self) -> usize {
        self.plan.versions.len() - 1
    }

    /// Whether a check refuses the request with these attributes.
    pub fn refuses(&self, attributes: &Json) -> bool {
        self.run(attributes, self.newest(), |run| {
            self.plan.checks.iter().any(|check| {
                matches!(check, Check::Refuse { condition, only_warns: false, .. } if run.holds(condition, 0))
            })
        })
    }

    /// The request's record, in the version at this position.
    pub fn evaluate(&self, attributes: &Json, position: usize) -> Evaluated {
        let version = &self.plan.versions[position];
        let steps = version.normalise.len();
        self.run(attributes, position, |run| {
            let is_unseen = self
                .plan
                .unseen
                .iter()
                .any(|unseen| run.holds(&unseen.condition, 0))
                || version
                    .unseen_in_attributes
                    .iter()
                    .any(|unseen| run.holds(&unseen.condition, steps));
            let mut evaluated = Evaluated::default();
            for (slot, attribute) in version.attributes.iter().enumerate() {
                run.assert_within_domains(&run.target.map[slot], 0);
                let value = run
                    .attribute(slot, steps)
                    .and_then(|value| run.decided(value));
                evaluated
                    .attributes
                    .extend(recorded(value).map(|value| (attribute.path.clone(), value)));
            }
            for field in version.fields() {
                run.assert_within_domains(&field.value, steps);
                let grade = if is_unseen {
                    Evidence::Provisional
                } else {
                    run.grade(field, steps)
                };
                if let Some(value) = recorded(run.operand(&field.value, steps)) {
                    evaluated
                        .derived
                        .insert(field.path.clone(), value.map(|json| (json, grade)));
                }
            }
            evaluated
        })
    }
}
