//! Terms: their length, and the term between two dates.

use upi_standards::date::Day;
use upi_standards::term::{between, days_in};

use super::{Run, Value};

fn term(start: Value<'_>, end: Value<'_>) -> Option<(i64, &'static str)> {
    Some(between(
        Day::parse(start.text()?)?,
        Day::parse(end.text()?)?,
    ))
}

impl<'a> Run<'a> {
    /// Absent without both dates. Past 999 years it exceeds 999, for a check to refuse.
    pub fn term_value(&self, start: Value<'a>, end: Value<'a>) -> Value<'a> {
        let Some((value, unit)) = term(start, end) else {
            return Value::Absent;
        };
        self.note(|| format!("the term from {start} to {end} is {value} {unit}"));
        Value::Integer(value)
    }

    pub fn term_unit(&self, start: Value<'a>, end: Value<'a>) -> Value<'a> {
        term(start, end).map_or(Value::Absent, |(_, unit)| Value::Text(unit))
    }

    /// A term's rough length, which orders legs on the same rate.
    pub fn days(&self, value: Value<'a>, unit: Value<'a>) -> Value<'a> {
        let Value::Integer(count) = value else {
            return value;
        };
        let days = unit.text().and_then(days_in);
        days.map_or(Value::Unknown, |days| {
            Value::Integer(count.saturating_mul(days))
        })
    }
}
