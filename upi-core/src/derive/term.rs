//! Terms: their length, and the term between two dates as the DSB's tenor calculator gives it.

use upi_standards::date::{Day, days_in_month};

use super::{Run, Value};

const LARGEST_VALUE: i64 = 999;

fn between(start: Day, end: Day) -> (i64, &'static str) {
    let days = end.ordinal() - start.ordinal();
    let calendar_months = (end.year - start.year) * 12 + end.month - start.month;
    let months = if start.day == end.day {
        if start.month == end.month {
            return (end.year - start.year, "YEAR");
        }
        calendar_months
    } else {
        if days % 7 != 0 && days <= LARGEST_VALUE {
            return (days, "DAYS");
        }
        let weeks = (days + 3) / 7;
        if weeks <= LARGEST_VALUE {
            return (weeks, "WEEK");
        }
        let borrowed = if end.month == 1 { 31 } else { days_in_month(end.year, end.month - 1) };
        let (whole, rest) = match end.day - start.day {
            rest if rest < 0 => (calendar_months - 1, rest + borrowed),
            rest => (calendar_months, rest),
        };
        whole + i64::from(rest >= 15)
    };
    if months <= LARGEST_VALUE { (months, "MNTH") } else { ((months + 6) / 12, "YEAR") }
}

fn term(start: Value<'_>, end: Value<'_>) -> Option<(i64, &'static str)> {
    Some(between(Day::parse(start.text()?)?, Day::parse(end.text()?)?))
}

impl<'a> Run<'a> {
    /// Absent without both dates. Past 999 years it exceeds 999, for a check to refuse.
    pub fn term_value(&self, start: Value<'a>, end: Value<'a>) -> Value<'a> {
        let Some((value, unit)) = term(start, end) else { return Value::Absent };
        self.note(|| format!("the term from {start} to {end} is {value} {unit}"));
        Value::Integer(value)
    }

    pub fn term_unit(&self, start: Value<'a>, end: Value<'a>) -> Value<'a> {
        term(start, end).map_or(Value::Absent, |(_, unit)| Value::Text(unit))
    }

    /// A term's rough length, which orders legs on the same rate.
    pub fn days(&self, value: Value<'a>, unit: Value<'a>) -> Value<'a> {
        let Value::Integer(count) = value else { return value };
        let days = [("DAYS", 1), ("WEEK", 7), ("MNTH", 30), ("YEAR", 365)]
            .into_iter()
            .find(|(name, _)| Some(*name) == unit.text());
        days.map_or(Value::Unknown, |(_, days)| Value::Integer(count.saturating_mul(days)))
    }
}
