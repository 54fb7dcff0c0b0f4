//! What a term can come to in the proof.

use std::cmp::Ordering;

use upi_standards::decimal::Exact;

use crate::ir::Constant;
use crate::json::Json;
use crate::rules::{Cell, Table};

#[derive(Clone, Debug)]
pub(super) enum Value {
    Absent,
    Unknown,
    Known(Json),
    /// What the request has at this spot, which need not be decided yet.
    Input(usize),
}

use Value::{Absent, Known, Unknown};

pub(super) fn text(text: &str) -> Value {
    Known(Json::Text(text.into()))
}

pub(super) fn truth(truth: Option<bool>) -> Value {
    truth.map_or(Unknown, |truth| Known(Json::Bool(truth)))
}

impl Value {
    pub fn is_absent(&self) -> bool {
        matches!(self, Absent)
    }

    pub fn json(&self) -> Option<&Json> {
        if let Known(json) = self {
            Some(json)
        } else {
            None
        }
    }

    pub fn text(&self) -> Option<&str> {
        self.json()?.text()
    }

    pub fn integer(&self) -> Option<i64> {
        self.json()?.integer()
    }

    pub fn exact(&self) -> Option<Exact> {
        self.json()?.exact()
    }

    pub fn compare(&self, other: &Self) -> Option<Ordering> {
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

    pub fn any(&self, test: impl Fn(&str) -> bool) -> Self {
        match self {
            Unknown => Unknown,
            Known(Json::Array(items)) => truth(Some(items.iter().filter_map(Json::text).any(test))),
            _ => truth(Some(self.text().is_some_and(test))),
        }
    }
}

pub(super) fn constant_value(constant: &Constant) -> Value {
    match constant {
        Constant::Absent => Absent,
        Constant::Unknown => Unknown,
        Constant::Bool(flag) => Known(Json::Bool(*flag)),
        Constant::Integer(number) => Known((*number).into()),
        Constant::Number(number) => Known(Json::Number(number.as_str().into())),
        Constant::Text(own) => text(own),
    }
}

pub(super) fn look_up(table: &Table, is_lenient: bool, values: &[Value]) -> Value {
    let mut keys = Vec::new();
    for value in values {
        match value {
            Absent => keys.push(""),
            Known(Json::Text(key)) => keys.push(key),
            _ => return Unknown,
        }
    }
    match table.get(&keys) {
        Some(Cell::Text(result)) => text(result),
        Some(Cell::Absent) => Absent,
        None if is_lenient || keys.contains(&"") => Absent,
        Some(Cell::Unresolved) | None => Unknown,
    }
}
