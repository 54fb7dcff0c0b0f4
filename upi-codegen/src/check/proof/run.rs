//! Works the rules on a partly decided request, as the runtime would on a whole one.

use super::Target;
use super::memory::{Memory, Remembered};
use super::questions::{Answers, Question, Questions, YES};
use super::request::Request;
use super::samples::Samples;
use super::value::Value::{self, Absent, Input, Known, Unknown};
use super::value::{constant_value, look_up, text};
use crate::ir::{Op, Term};
use crate::json::Json;
use crate::model::Shape;
use crate::rules::Rules;

/// Fails with the question that must be answered first.
pub(super) type Worked<T = Value> = Result<T, Question>;

pub(super) struct Run<'r, 'a> {
    pub rules: &'a Rules,
    pub request: &'a Request<'a>,
    pub target: &'a Target<'a>,
    pub answers: &'r Answers,
    /// If legs may change places whatever their values: how many steps the newer versions have.
    pub loose: Option<usize>,
    pub samples: &'r mut Samples<'a>,
    /// The questions that the result rests on.
    pub asked: Questions,
    /// Whether it rests on something that samples cannot cover.
    pub is_rough: bool,
    pub memory: &'r mut Memory,
    /// What to make of reference data, and of text that is cut or joined. It gets the term and the steps so far.
    pub opaque: fn(&mut Self, &Term, usize) -> Worked,
}

impl Run<'_, '_> {
    pub fn ask(&mut self, question: Question) -> Worked<usize> {
        self.asked.insert(question);
        self.answers.get(question).ok_or(question)
    }

    /// Does `work`, unless its result is held under `number`. Either way, the run then rests on all that `work` asks.
    pub fn remembered(&mut self, number: usize, work: impl FnOnce(&mut Self) -> Worked) -> Worked {
        if let Some(known) = self.memory.get(number) {
            self.asked.insert_all(&known.asked);
            self.is_rough |= known.is_rough;
            return Ok(known.value.clone());
        }
        let asked_before = std::mem::take(&mut self.asked);
        let was_rough = std::mem::take(&mut self.is_rough);
        let result = work(self);
        let asked = std::mem::replace(&mut self.asked, asked_before);
        let is_rough = self.is_rough;
        self.asked.insert_all(&asked);
        self.is_rough |= was_rough;
        let value = result?;
        self.memory.keep(
            number,
            Remembered {
                value: value.clone(),
                asked,
                is_rough,
            },
        );
        Ok(value)
    }

    fn branch(&mut self, spot: usize) -> Worked<usize> {
        let is_choice = matches!(self.request.shape(spot), Shape::Choice(_));
        Ok(if is_choice {
            self.request.spots[spot].parts[self.ask(Question::Which(spot))?]
        } else {
            spot
        })
    }

    /// The first member that is given and whose key passes `test`.
    fn member(&mut self, owner: &Value, test: impl Fn(&str) -> bool) -> Worked<Option<usize>> {
        let Input(spot) = owner else { return Ok(None) };
        let spot = self.branch(*spot)?;
        let Shape::Object(object) = self.request.shape(spot) else {
            return Ok(None);
        };
        for (field, part) in object.fields.iter().zip(&self.request.spots[spot].parts) {
            if test(&field.key) && (field.required || self.ask(Question::IsGiven(*part))? == YES) {
                return Ok(Some(*part));
            }
        }
        Ok(None)
    }

    fn input(&mut self, path: &[String]) -> Worked {
        path.iter().try_fold(Input(0), |owner, key| {
            Ok(self.member(&owner, |own| own == key)?.map_or(Absent, Input))
        })
    }

    /// Anything but an object becomes a value.
    pub fn decided(&mut self, value: Value) -> Worked {
        let Input(spot) = value else { return Ok(value) };
        let spot = self.branch(spot)?;
        let shape = self.request.spots[spot].shape;
        if self.request.shapes.is_nested(shape) {
            return Ok(Input(spot));
        }
        self.is_rough |= self.samples.may_miss(shape);
        let position = self.ask(Question::Which(spot))?;
        Ok(self
            .samples
            .of(shape)
            .get(position)
            .cloned()
            .map_or(Unknown, Known))
    }

    pub fn truth(&mut self, term: &Term, steps: usize) -> Worked<Option<bool>> {
        let value = match self.term(term, steps)? {
            Input(spot)
                if !self
                    .request
                    .shapes
                    .holds_boolean(self.request.spots[spot].shape) =>
            {
                return Ok(Some(true));
            }
            value => self.decided(value)?,
        };
        Ok(if let Unknown = value {
            None
        } else {
            Some(!matches!(value, Absent | Known(Json::Bool(false))))
        })
    }

    pub fn operand(&mut self, term: &Term, steps: usize) -> Worked {
        let value = self.term(term, steps)?;
        self.decided(value)
    }

    /// `steps` of normalising have been made.
    pub fn term(&mut self, term: &Term, steps: usize) -> Worked {
        let operands = &term.operands;
        match &term.op {
            Op::Constant(constant) => Ok(constant_value(constant)),
            Op::Attribute(slot) => self.attribute(*slot, steps),
            Op::Named(_) => self.term(&operands[0], steps),
            Op::Input(path) => match (self.input(path)?, operands.first()) {
                (Absent, Some(default)) if !self.input(&path[..path.len() - 1])?.is_absent() => {
                    self.term(default, steps)
                }
                (value, _) => Ok(value),
            },
            Op::Defaulted(_) => self.first_present(operands, steps),
            Op::Cases => {
                for case in operands.chunks_exact(2) {
                    match self.truth(&case[0], steps)? {
                        Some(true) => return self.term(&case[1], steps),
                        Some(false) => {}
                        None => return Ok(Unknown),
                    }
                }
                self.term(&operands[operands.len() - 1], steps)
            }
            Op::Call(function) => self.call(function, term, steps),
            Op::Lookup { table, lenient } => {
                let keys = self.operands(term, steps)?;
                Ok(look_up(&self.rules.tables[table], *lenient, &keys))
            }
            Op::Join | Op::Name(_) => (self.opaque)(self, term, steps),
        }
    }

    pub fn operands(&mut self, term: &Term, steps: usize) -> Worked<Vec<Value>> {
        let mut values = Vec::new();
        for operand in &term.operands {
            values.push(self.operand(operand, steps)?);
        }
        Ok(values)
    }

    pub fn first_present(&mut self, operands: &[Term], steps: usize) -> Worked {
        match self.term(&operands[0], steps)? {
            Absent => self.term(&operands[1], steps),
            value => Ok(value),
        }
    }

    /// The proof's `opaque`: no list of samples covers such a value.
    pub fn unknown_text(&mut self, term: &Term, steps: usize) -> Worked {
        if let Op::Name(_) = term.op {
            return Ok(Unknown);
        }
        let values = self.operands(term, steps)?;
        self.is_rough = true;
        let stays_absent = matches!(term.op, Op::Call(_)) && values[0].is_absent();
        Ok(if stays_absent { Absent } else { Unknown })
    }

    /// `deciding` if one of the two operands is so, even where the other is unknown.
    pub fn either_is(
        &mut self,
        deciding: bool,
        operands: &[Term],
        steps: usize,
    ) -> Worked<Option<bool>> {
        let first = self.truth(&operands[0], steps)?;
        if first == Some(deciding) {
            return Ok(first);
        }
        let second = self.truth(&operands[1], steps)?;
        if second == Some(deciding) {
            return Ok(second);
        }
        Ok(first.and(second))
    }

    /// The key that an object chose. A text chooses itself.
    pub fn key(&mut self, object: &Value) -> Worked {
        Ok(match self.member(object, |_| true)? {
            Some(member) => text(self.request.spots[member].key),
            None => object.text().map_or(Absent, text),
        })
    }

    pub fn subkey(&mut self, object: &Value) -> Worked {
        match self.member(object, |_| true)? {
            Some(member) => self.key(&Input(member)),
            None => Ok(Absent),
        }
    }

    pub fn leaf(&mut self, object: &Value) -> Worked {
        match (self.member(object, |_| true)?, object) {
            (Some(member), _) => {
                let inner = self.decided(Input(member))?;
                self.leaf(&inner)
            }
            (None, Input(_)) => Ok(Absent),
            (None, value) => Ok(value.clone()),
        }
    }
}
