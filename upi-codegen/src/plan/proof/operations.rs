//! What the rules' functions give for values that are decided.

use std::cmp::Ordering;

use upi_standards::date::Day;
use upi_standards::text::glob;
use upi_standards::{check, term};

use super::run::Run;
use super::value::Value::{self, Absent, Known, Unknown};
use super::value::{text, truth};
use crate::json::Json;
use crate::plan::term::{Argument, Op};
use crate::rules::Cell;

impl Run<'_, '_> {
    /// An operation on decided values.
    pub fn apply(&mut self, op: &Op, values: &[Value]) -> Value {
        let first = &values[0];
        let last = &values[values.len() - 1];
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
            Op::Method("count", _) => {
                let count = match first.json().and_then(Json::items) {
                    Some(items) => items.len() as i64,
                    None if first.is_absent() => 0,
                    None => 1,
                };
                Known(count.into())
            }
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
