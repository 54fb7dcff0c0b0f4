//! What a value can be, as far as the templates tell. The build-stopping checks rest on it.

use std::collections::BTreeSet;

use crate::model::{Format, Kind, Shape, ShapeId, Shapes};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Values {
    /// No value, unless it is absent or unknown.
    Nothing,
    /// What this shape accepts.
    Of(ShapeId),
    Texts(BTreeSet<String>),
    Date,
    Integer,
    Truth,
    Any,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Domain {
    pub values: Values,
    pub absent: bool,
    pub unknown: bool,
}

/// Longer lists are not spelled out, in unions or in match arms.
pub(crate) const SHORT_LIST: usize = 128;

impl Domain {
    pub const NEVER: Self = Self::known(Values::Nothing);

    pub const fn known(values: Values) -> Self {
        Self {
            values,
            absent: false,
            unknown: false,
        }
    }

    pub fn of(shapes: &Shapes, shape: ShapeId) -> Self {
        match &shapes[shape] {
            Shape::Text(text) if text.format == Format::Date => Self::known(Values::Date),
            _ => Self::known(Values::Of(shape)),
        }
    }

    pub fn of_text(text: &str) -> Self {
        let mut texts = BTreeSet::new();
        texts.insert(text.to_owned());
        Self::known(Values::Texts(texts))
    }

    /// Whether it always has a value.
    pub fn is_certain(&self) -> bool {
        !self.absent && !self.unknown
    }

    pub fn is_date(&self) -> bool {
        self.is_certain() && self.values == Values::Date
    }

    pub fn is_integer(&self, shapes: &Shapes) -> bool {
        let holds_integers = match self.values {
            Values::Of(shape) => matches!(&shapes[shape], Shape::Number(range) if range.integer),
            _ => self.values == Values::Integer,
        };
        self.is_certain() && holds_integers
    }

    /// Each text that it can be, if they are known.
    pub fn texts<'a>(&'a self, shapes: &'a Shapes) -> Option<Vec<&'a str>> {
        match &self.values {
            Values::Nothing => Some(Vec::new()),
            Values::Texts(texts) => Some(texts.iter().map(String::as_str).collect()),
            Values::Of(shape) => {
                let codes = shapes
                    .codes(*shape)
                    .filter(|codes| codes.kind == Kind::String)?;
                Some(
                    codes
                        .values
                        .iter()
                        .map(|code| code.value.as_str())
                        .collect(),
                )
            }
            Values::Date | Values::Integer | Values::Truth | Values::Any => None,
        }
    }

    pub fn few_texts<'a>(&'a self, shapes: &'a Shapes) -> Option<Vec<&'a str>> {
        if let Values::Of(shape) = self.values
            && let Some(codes) = shapes.codes(shape)
            && codes.values.len() > SHORT_LIST
        {
            return None;
        }
        self.texts(shapes)
    }

    pub fn union(&self, other: &Self, shapes: &Shapes) -> Self {
        let values = match (&self.values, &other.values) {
            (Values::Nothing, only) | (only, Values::Nothing) => only.clone(),
            (first, second) if first == second => first.clone(),
            _ => match self.few_texts(shapes).zip(other.few_texts(shapes)) {
                Some((first, second)) => {
                    Values::Texts(first.into_iter().chain(second).map(str::to_owned).collect())
                }
                None => Values::Any,
            },
        };
        Self {
            values,
            absent: self.absent || other.absent,
            unknown: self.unknown || other.unknown,
        }
    }

    /// Its worth as a condition, if that is always the same.
    pub fn truth(&self, shapes: &Shapes) -> Option<bool> {
        match &self.values {
            Values::Nothing if self.absent && !self.unknown => Some(false),
            _ if !self.is_certain() => None,
            Values::Texts(_) | Values::Date => Some(true),
            Values::Of(shape) if !shapes.holds_boolean(*shape) => Some(true),
            Values::Nothing | Values::Of(_) | Values::Integer | Values::Truth | Values::Any => None,
        }
    }
}
