//! Whether a claim's fact is so for a request, and how to say that.

use super::claims::{Atom, Fact};
use super::run::{Run, Worked};
use super::value::Value;
use crate::json::Json;

/// What is so, where an atom's fact is.
pub(super) enum Observation {
    Present,
    Members(usize),
    RefusedValue(Json),
    RefusedObject,
}

impl Observation {
    pub fn complaint(&self, key: &str) -> String {
        let state = match self {
            Self::Present => {
                return format!("`{key}` can be given where the record has no place for it");
            }
            Self::Members(count) => format!("have {count} members"),
            Self::RefusedValue(json) => format!("be `{}`", json.bare()),
            Self::RefusedObject => "be an object".into(),
        };
        format!("`{key}` can {state}, which the record does not allow")
    }
}

impl Run<'_, '_> {
    /// `None` if the atom's fact is not so. Either may be what the atom claims.
    pub fn observe(&mut self, atom: &Atom) -> Worked<Option<Observation>> {
        match &atom.fact {
            Fact::Present(slots) => match self.has_any(atom, slots)? {
                true => Ok(Some(Observation::Present)),
                false => Ok(None),
            },
            Fact::Miscounted(groups, limits) => {
                let mut count = 0;
                for group in groups {
                    if self.has_any(atom, group)? {
                        count += 1;
                    }
                }
                if limits.holds(count) {
                    Ok(None)
                } else {
                    Ok(Some(Observation::Members(count)))
                }
            }
            Fact::Refused(slot, shape) => {
                let shapes = self.request.shapes;
                let value = self.attribute(*slot, self.target.normalise.len())?;
                Ok(match self.decided(value)? {
                    Value::Known(json) if !shapes.accepts(*shape, &json) => {
                        Some(Observation::RefusedValue(json))
                    }
                    Value::Input(spot) => {
                        self.is_rough |= self.request.spots[spot].shape != *shape;
                        if shapes.is_nested(*shape) {
                            None
                        } else {
                            Some(Observation::RefusedObject)
                        }
                    }
                    _ => None,
                })
            }
        }
    }

    fn has_any(&mut self, atom: &Atom, slots: &[usize]) -> Worked<bool> {
        let target = self.target;
        let steps = target.normalise.len();
        for &slot in slots {
            let is_present = if atom.is_derived {
                !self.term(&target.derived[slot].value, steps)?.is_absent()
            } else {
                self.has_attribute(slot, steps)?
            };
            if is_present {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
