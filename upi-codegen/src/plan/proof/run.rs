//! Works the rules on a partly decided request, as the runtime would on a whole one.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use upi_standards::date::Day;
use upi_standards::decimal::Exact;
use upi_standards::text::glob;
use upi_standards::{check, term};

use super::Target;
use super::request::{Answers, Question, Request};
use super::samples::Samples;
use crate::json::Json;
use crate::model::Shape;
use crate::plan::normalise::Normalise;
use crate::plan::term::{Argument, Constant, Op, Term};
use crate::rules::{Cell, Rules};

#[derive(Clone)]
pub(super) enum Value {
    Absent,
    Unknown,
    Known(Json),
    /// What the request has at this spot, which need not be decided yet.
    Input(usize),
}

use Value::{Absent, Input, Known, Unknown};

/// Fails with the question that must be answered first.
pub(super) type Worked<T = Value> = Result<T, Question>;

pub(super) struct Run<'r, 'a> {
    pub rules: &'a Rules,
    pub request: &'a Request<'a>,
    pub target: &'a Target<'a>,
    pub answers: &'r Answers,
    /// The version's number, if legs may change places whatever their values.
    pub loose: Option<usize>,
    pub samples: &'r mut Samples<'a>,
    /// The questions that the result rests on.
    pub asked: BTreeSet<Question>,
    /// Whether it rests on something that samples cannot cover.
    pub is_rough: bool,
}

fn text(text: &str) -> Value {
    Known(Json::Text(text.into()))
}

fn truth(truth: Option<bool>) -> Value {
    truth.map_or(Unknown, |truth| Known(Json::Bool(truth)))
}

impl Value {
    pub fn is_absent(&self) -> bool {
        matches!(self, Absent)
    }

    fn json(&self) -> Option<&Json> {
        if let Known(json) = self {
            Some(json)
        } else {
            None
        }
    }

    fn text(&self) -> Option<&str> {
        self.json()?.text()
    }

    fn integer(&self) -> Option<i64> {
        self.json()?.integer()
    }

    fn exact(&self) -> Option<Exact> {
        self.json()?.exact()
    }

    fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Absent, Absent) => Some(Ordering::Equal),
            (Known(Json::Text(a)), Known(Json::Text(b))) => Some(a.cmp(b)),
            (Known(Json::Bool(a)), Known(Json::Bool(b))) => Some(a.cmp(b)),
            (Known(Json::Array(a)), Known(Json::Array(b))) => {
                Some(a.iter().map(Json::text).cmp(b.iter().map(Json::text)))
            }
            _ => Some(self.exact()?.cmp(&other.exact()?)),
        }
    }

    fn any(&self, test: impl Fn(&str) -> bool) -> Self {
        match self {
            Unknown => Unknown,
            Known(Json::Array(items)) => truth(Some(items.iter().filter_map(Json::text).any(test))),
            _ => truth(Some(self.text().is_some_and(test))),
        }
    }
}

impl Run<'_, '_> {
    fn ask(&mut self, question: Question) -> Worked<usize> {
        self.asked.insert(question);
        self.answers.get(&question).copied().ok_or(question)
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
            if test(&field.key) && (field.required || self.ask(Question::IsGiven(*part))? == 1) {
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

    fn operand(&mut self, term: &Term, steps: usize) -> Worked {
        let value = self.term(term, steps)?;
        self.decided(value)
    }

    /// An attribute after so many steps of normalising. With `presence_only`, only its presence is right.
    pub fn attribute(&mut self, slot: usize, steps: usize, presence_only: bool) -> Worked {
        let Some(before) = steps.checked_sub(1) else {
            return self.term(&self.target.map[slot], 0);
        };
        let own = |this: &mut Self| this.attribute(slot, before, presence_only);
        match &self.target.normalise[before] {
            Normalise::Fold { value, unit }
                if !presence_only && [*value, *unit].contains(&slot) =>
            {
                let (count, given) = (
                    self.attribute(*value, before, false)?,
                    self.attribute(*unit, before, false)?,
                );
                let (count, given) = (self.decided(count)?, self.decided(given)?);
                Ok(
                    match count
                        .integer()
                        .zip(given.text())
                        .and_then(|(count, given)| term::folded(count, given))
                    {
                        Some((folded, _)) if slot == *value => Known(folded.into()),
                        Some((_, wider)) => text(wider),
                        None => own(self)?,
                    },
                )
            }
            Normalise::Order {
                condition,
                keys,
                swaps,
                flips,
                ..
            } => {
                let partner = swaps.iter().rev().fold(slot, |slot, pair| {
                    pair.iter()
                        .position(|one| *one == slot)
                        .map_or(slot, |side| pair[1 - side])
                });
                let flip = flips.iter().find(|(flipped, _)| *flipped == slot);
                let moved = |this: &mut Self| match flip {
                    Some((_, value)) => this.term(value, before),
                    None => this.attribute(partner, before, presence_only),
                };
                let stays = flip.is_none() && partner == slot;
                let matters = !stays
                    && (!presence_only || moved(self)?.is_absent() != own(self)?.is_absent());
                if matters
                    && self.out_of_order(keys, before)?
                    && self.truth(condition, before)? == Some(true)
                {
                    moved(self)
                } else {
                    own(self)
                }
            }
            Normalise::Fold { .. } | Normalise::Sort(_) => own(self),
        }
    }

    /// Decides as little as it can.
    fn is_absent(&mut self, term: &Term, steps: usize) -> Worked<bool> {
        match term.bare().op {
            _ if !term.domain.absent => Ok(false),
            Op::Attribute(slot) => Ok(self.attribute(slot, steps, true)?.is_absent()),
            Op::Run("days", _) => self.is_absent(&term.bare().operands[0], steps),
            _ => Ok(self.term(term, steps)?.is_absent()),
        }
    }

    fn out_of_order(&mut self, keys: &[[Term; 2]], steps: usize) -> Worked<bool> {
        for [first, second] in keys {
            if let Some(version) = self.loose {
                match [
                    self.is_absent(first, steps)?,
                    self.is_absent(second, steps)?,
                ] {
                    [true, true] => continue,
                    [false, false] => {
                        return Ok(self.ask(Question::IsSwapped(version, steps))? == 1);
                    }
                    _ => return Ok(false),
                }
            }
            match self
                .operand(first, steps)?
                .compare(&self.operand(second, steps)?)
            {
                Some(Ordering::Equal) => {}
                order => return Ok(order == Some(Ordering::Greater)),
            }
        }
        Ok(false)
    }

    /// `steps` of normalising have been made.
    pub fn term(&mut self, term: &Term, steps: usize) -> Worked {
        let operands = &term.operands;
        match &term.op {
            Op::Constant(constant) => Ok(constant_value(constant)),
            Op::Attribute(slot) => self.attribute(*slot, steps, false),
            Op::Named(_) => self.term(&operands[0], steps),
            Op::Input(path) => match (self.input(path)?, operands.first()) {
                (Absent, Some(default)) if !self.input(&path[..path.len() - 1])?.is_absent() => {
                    self.term(default, steps)
                }
                (value, _) => Ok(value),
            },
            Op::Defaulted(_) | Op::Method("or_else", _) => match self.term(&operands[0], steps)? {
                Absent => self.term(&operands[1], steps),
                value => Ok(value),
            },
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
            Op::Method("negated", _) => {
                Ok(truth(self.truth(&operands[0], steps)?.map(|truth| !truth)))
            }
            Op::Method(logic @ ("and" | "or"), _) => {
                let (deciding, first) = (Some(*logic == "or"), self.truth(&operands[0], steps)?);
                let second = if first == deciding {
                    deciding
                } else {
                    self.truth(&operands[1], steps)?
                };
                Ok(truth(if second == deciding {
                    deciding
                } else {
                    first.and(second)
                }))
            }
            Op::Method(name @ ("key" | "subkey" | "leaf"), _) => {
                let object = self.operand(&operands[0], steps)?;
                self.chosen(name, object)
            }
            Op::Name(_) => Ok(Unknown),
            _ => {
                let values = operands
                    .iter()
                    .map(|operand| self.operand(operand, steps))
                    .collect::<Worked<Vec<_>>>()?;
                Ok(self.apply(&term.op, &values))
            }
        }
    }

    fn chosen(&mut self, function: &str, object: Value) -> Worked {
        Ok(match (function, self.member(&object, |_| true)?) {
            ("key", Some(member)) => text(self.request.spots[member].key),
            ("key", None) => object.text().map_or(Absent, text),
            ("subkey", Some(member)) => self
                .member(&Input(member), |_| true)?
                .map_or(Absent, |inner| text(self.request.spots[inner].key)),
            ("leaf", Some(member)) => {
                let inner = self.decided(Input(member))?;
                self.chosen(function, inner)?
            }
            ("leaf", None) if !matches!(object, Input(_)) => object,
            _ => Absent,
        })
    }

    /// An operation on decided values.
    fn apply(&mut self, op: &Op, values: &[Value]) -> Value {
        let (first, last) = (&values[0], &values[values.len() - 1]);
        let is_any_unknown = values.iter().any(|value| matches!(value, Unknown));
        let ordered = |order| truth((!is_any_unknown).then(|| first.compare(last) == Some(order)));
        let listed =
            |shape| first.any(|text| self.request.shapes.accepts(shape, &Json::Text(text.into())));
        let between = || {
            Some(term::between(
                Day::parse(first.text()?)?,
                Day::parse(last.text()?)?,
            ))
        };
        match op {
            Op::Method("is", _) => ordered(Ordering::Equal),
            Op::Method("is_below", _) => ordered(Ordering::Less),
            Op::Method("is_above", _) => ordered(Ordering::Greater),
            Op::Method("is_among", Some(Argument::Texts(texts))) => {
                first.any(|text| texts.iter().any(|own| own == text))
            }
            Op::Method("matches_any", Some(Argument::Texts(globs))) => {
                first.any(|text| globs.iter().any(|own| glob(own, text)))
            }
            Op::Method("is_isin", _) => first.any(|text| check::isin(text).is_ok()),
            Op::Method("lacks_submitter", _) => first.any(check::lacks_submitter),
            Op::Method("is_given", _) => truth(Some(!first.is_absent())),
            Op::Method("is_listed", Some(Argument::Schema(shape))) => listed(*shape),
            Op::Method("fits_source", _) => truth(
                first
                    .text()
                    .zip(last.text())
                    .and_then(|(code, source)| check::fits_source(code, source)),
            ),
            Op::Method("within", Some(Argument::Schema(shape))) => {
                match (first.text(), listed(*shape)) {
                    (Some(_), Known(Json::Bool(false))) => Unknown,
                    _ => first.clone(),
                }
            }
            Op::Method("count" | "plus", _) if is_any_unknown => Unknown,
            Op::Method("count", _) => Known(
                first
                    .json()
                    .and_then(Json::items)
                    .map_or(i64::from(!first.is_absent()), |items| items.len() as i64)
                    .into(),
            ),
            Op::Method("plus", _) => first
                .integer()
                .zip(last.integer())
                .map_or(Unknown, |(a, b)| Known(a.saturating_add(b).into())),
            Op::Method("only", _) => match first.json().and_then(Json::items) {
                Some([only]) => Known(only.clone()),
                Some(_) => Absent,
                None => first.clone(),
            },
            Op::Method("precision", _) => first
                .exact()
                .map_or(first.clone(), |number| Known(number.precision().into())),
            Op::Method("decimals", _) => first
                .exact()
                .map_or(first.clone(), |number| Known(number.decimals().into())),
            Op::Run("days", _) => match first.integer() {
                Some(count) => last
                    .text()
                    .and_then(term::days_in)
                    .map_or(Unknown, |days| Known(count.saturating_mul(days).into())),
                None => first.clone(),
            },
            Op::Run("term_value", _) => between().map_or(Absent, |(count, _)| Known(count.into())),
            Op::Run("term_unit", _) => between().map_or(Absent, |(_, unit)| text(unit)),
            Op::Lookup { table, lenient } => self.look_up(table, *lenient, values),
            // Reference data, and text that is cut or joined.
            _ => {
                self.is_rough = true;
                if first.is_absent() && !matches!(op, Op::Join) {
                    Absent
                } else {
                    Unknown
                }
            }
        }
    }

    fn look_up(&self, table: &str, lenient: bool, values: &[Value]) -> Value {
        let keys = values.iter().map(|value| {
            if value.is_absent() {
                Some("")
            } else {
                value.text()
            }
        });
        let Some(keys) = keys.collect::<Option<Vec<_>>>() else {
            return Unknown;
        };
        match self.rules.tables[table].get(&keys) {
            Some(Cell::Text(result)) => text(result),
            Some(Cell::Absent) => Absent,
            None if lenient || keys.contains(&"") => Absent,
            Some(Cell::Unresolved) | None => Unknown,
        }
    }
}

fn constant_value(constant: &Constant) -> Value {
    match constant {
        Constant::Absent => Absent,
        Constant::Unknown => Unknown,
        Constant::Bool(flag) => Known(Json::Bool(*flag)),
        Constant::Integer(number) => Known((*number).into()),
        Constant::Number(number) => Known(Json::Number(number.as_str().into())),
        Constant::Text(own) => text(own),
    }
}
