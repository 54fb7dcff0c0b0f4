//! What each function gives in the proof.

use std::cmp::Ordering;

use upi_standards::date::Day;
use upi_standards::text::glob;
use upi_standards::{check, term};

use super::run::{Run, Worked};
use super::value::Value::{self, Absent, Known, Unknown};
use super::value::{text, truth};
use crate::ir::{Function, Term};
use crate::json::Json;
use crate::model::{ShapeId, Shapes};

impl Run<'_, '_> {
    /// `call` is a call of `function`. Its operands are decided only as far as the function needs them.
    #[deny(clippy::wildcard_enum_match_arm)]
    pub fn call(&mut self, function: &Function, call: &Term, steps: usize) -> Worked {
        let operands = &call.operands;
        let shapes = self.request.shapes;
        let first = |run: &mut Self| run.operand(&operands[0], steps);
        let second = |run: &mut Self| run.operand(&operands[1], steps);
        Ok(match function {
            Function::OrElse => self.first_present(operands, steps)?,
            Function::Not => truth(self.truth(&operands[0], steps)?.map(|truth| !truth)),
            Function::And => truth(self.either_is(false, operands, steps)?),
            Function::Or => truth(self.either_is(true, operands, steps)?),
            Function::Compare(order) => is_ordered(&first(self)?, &second(self)?, *order),
            Function::IsAmong(texts) => {
                first(self)?.any(|text| texts.iter().any(|own| own == text))
            }
            Function::Matches(globs) => {
                first(self)?.any(|text| globs.iter().any(|own| glob(own, text)))
            }
            Function::IsIsin => first(self)?.any(|text| check::isin(text).is_ok()),
            Function::IsGiven => truth(Some(!first(self)?.is_absent())),
            Function::LacksSubmitter => first(self)?.any(check::lacks_submitter),
            Function::FitsSource => truth(fits_source(&first(self)?, &second(self)?)),
            Function::IsListed(list) => {
                first(self)?.any(|text| shapes.accepts(*list, &text.into()))
            }
            Function::Within(list) => within(first(self)?, *list, shapes),
            Function::Count => count(&first(self)?),
            Function::Plus => sum(&first(self)?, &second(self)?),
            Function::Only => only(first(self)?),
            Function::Precision => {
                let value = first(self)?;
                value
                    .exact()
                    .map_or(value, |number| Known(number.precision().into()))
            }
            Function::Decimals => {
                let value = first(self)?;
                value
                    .exact()
                    .map_or(value, |number| Known(number.decimals().into()))
            }
            Function::Key => first(self).and_then(|object| self.key(&object))?,
            Function::Subkey => first(self).and_then(|object| self.subkey(&object))?,
            Function::Leaf => first(self).and_then(|object| self.leaf(&object))?,
            Function::Days => days(first(self)?, &second(self)?),
            Function::TermValue => {
                let term = between(&first(self)?, &second(self)?);
                term.map_or(Absent, |(count, _)| Known(count.into()))
            }
            Function::TermUnit => {
                let term = between(&first(self)?, &second(self)?);
                term.map_or(Absent, |(_, unit)| text(unit))
            }
            Function::Date
            | Function::First(_)
            | Function::After(_)
            | Function::Record(_)
            | Function::UnderlierName
            | Function::IsinBehind
            | Function::IsNamedByRecord
            | Function::IsDoubted => (self.opaque)(self, call, steps)?,
        })
    }
}

fn is_ordered(first: &Value, second: &Value, order: Ordering) -> Value {
    match (first, second) {
        (Unknown, _) | (_, Unknown) => Unknown,
        _ => truth(Some(first.compare(second) == Some(order))),
    }
}

fn fits_source(code: &Value, source: &Value) -> Option<bool> {
    check::fits_source(code.text()?, source.text()?)
}

fn within(value: Value, list: ShapeId, shapes: &Shapes) -> Value {
    match &value {
        Known(text @ Json::Text(_)) if !shapes.accepts(list, text) => Unknown,
        _ => value,
    }
}

fn count(value: &Value) -> Value {
    match value {
        Unknown => Unknown,
        Absent => Known(0.into()),
        Known(Json::Array(items)) => Known((items.len() as i64).into()),
        _ => Known(1.into()),
    }
}

fn sum(first: &Value, second: &Value) -> Value {
    match (first.integer(), second.integer()) {
        (Some(first), Some(second)) => Known(first.saturating_add(second).into()),
        _ => Unknown,
    }
}

fn only(list: Value) -> Value {
    match list.json().and_then(Json::items) {
        Some([only]) => Known(only.clone()),
        Some(_) => Absent,
        None => list,
    }
}

fn days(value: Value, unit: &Value) -> Value {
    let Some(count) = value.integer() else {
        return value;
    };
    let length = unit.text().and_then(term::days_in);
    length.map_or(Unknown, |days| Known(count.saturating_mul(days).into()))
}

fn between(start: &Value, end: &Value) -> Option<(i64, &'static str)> {
    let start = Day::parse(start.text()?)?;
    Some(term::between(start, Day::parse(end.text()?)?))
}
