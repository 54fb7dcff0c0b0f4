//! An attribute after so many steps of normalising.

use std::cmp::Ordering;

use upi_standards::term;

use super::questions::{Question, YES};
use super::run::{Run, Worked};
use super::value::{Value, text};
use crate::ir::Normalise;
use crate::ir::{Function, Op, Term};
use crate::json::Json;
use crate::order;

enum Aspect {
    Value,
    Presence,
}

/// Where an attribute's value comes from when the legs change places.
enum Moved<'a> {
    From(usize),
    Flipped(&'a Term),
}

/// `None` if the attribute stays as it is.
fn moved<'a>(slot: usize, swaps: &[[usize; 2]], flips: &'a [(usize, Term)]) -> Option<Moved<'a>> {
    if let Some((_, value)) = flips.iter().find(|(flipped, _)| *flipped == slot) {
        return Some(Moved::Flipped(value));
    }
    let mut source = slot;
    for &[first, second] in swaps.iter().rev() {
        if source == first {
            source = second;
        } else if source == second {
            source = first;
        }
    }
    if source == slot {
        None
    } else {
        Some(Moved::From(source))
    }
}

impl Run<'_, '_> {
    /// What the result is remembered under.
    fn number_of(&self, aspect: Aspect, slot: usize, steps: usize) -> usize {
        let stage = steps * self.target.map.len() + slot;
        match aspect {
            Aspect::Value => 2 * stage,
            Aspect::Presence => 2 * stage + 1,
        }
    }

    pub fn attribute(&mut self, slot: usize, steps: usize) -> Worked {
        let number = self.number_of(Aspect::Value, slot, steps);
        self.remembered(number, |run| run.work_out_value(slot, steps))
    }

    fn work_out_value(&mut self, slot: usize, steps: usize) -> Worked {
        let Some(before) = steps.checked_sub(1) else {
            return self.term(&self.target.map[slot], 0);
        };
        match &self.target.normalise[before] {
            Normalise::Fold { value, unit } if slot == *value || slot == *unit => {
                match self.folded(*value, *unit, before)? {
                    Some((count, _)) if slot == *value => Ok(Value::Known(count.into())),
                    Some((_, wider)) => Ok(text(wider)),
                    None => self.work_out_value(slot, before),
                }
            }
            Normalise::Order {
                condition,
                keys,
                swaps,
                flips,
                ..
            } => match moved(slot, swaps, flips) {
                Some(moved) if self.changes_places(keys, condition, before)? => match moved {
                    Moved::From(source) => self.attribute(source, before),
                    Moved::Flipped(value) => self.term(value, before),
                },
                _ => self.work_out_value(slot, before),
            },
            Normalise::Sort(list) if slot == *list => {
                let value = self.work_out_value(slot, before)?;
                self.sorted(value)
            }
            Normalise::Fold { .. } | Normalise::Sort(_) => self.work_out_value(slot, before),
        }
    }

    fn sorted(&mut self, list: Value) -> Worked {
        let mut list = self.decided(list)?;
        if let Value::Known(Json::Array(items)) = &mut list {
            order::sort_by(items, |first, second| first.text().cmp(&second.text()));
        }
        Ok(list)
    }

    /// Whether the attribute has a value. It decides less than [`Self::attribute`] does.
    pub fn has_attribute(&mut self, slot: usize, steps: usize) -> Worked<bool> {
        let number = self.number_of(Aspect::Presence, slot, steps);
        let presence = self.remembered(number, |run| {
            let is_present = run.work_out_presence(slot, steps)?;
            Ok(if is_present {
                Value::Unknown
            } else {
                Value::Absent
            })
        })?;
        Ok(!presence.is_absent())
    }

    fn work_out_presence(&mut self, slot: usize, steps: usize) -> Worked<bool> {
        // Only a step that moves the attribute can make it come or go.
        for before in (0..steps).rev() {
            let Normalise::Order {
                condition,
                keys,
                swaps,
                flips,
                ..
            } = &self.target.normalise[before]
            else {
                continue;
            };
            let if_moved = match moved(slot, swaps, flips) {
                Some(Moved::From(source)) => self.has_attribute(source, before)?,
                Some(Moved::Flipped(value)) => !self.term(value, before)?.is_absent(),
                None => continue,
            };
            let if_not = self.has_attribute(slot, before)?;
            if if_moved != if_not && self.changes_places(keys, condition, before)? {
                return Ok(if_moved);
            }
            return Ok(if_not);
        }
        Ok(!self.attribute(slot, 0)?.is_absent())
    }

    /// The term in a wider unit, if it has one.
    fn folded(
        &mut self,
        value: usize,
        unit: usize,
        steps: usize,
    ) -> Worked<Option<(i64, &'static str)>> {
        let count = self.attribute(value, steps)?;
        let unit = self.attribute(unit, steps)?;
        let count = self.decided(count)?;
        let unit = self.decided(unit)?;
        Ok(match (count.integer(), unit.text()) {
            (Some(count), Some(unit)) => term::folded(count, unit),
            _ => None,
        })
    }

    fn changes_places(
        &mut self,
        keys: &[[Term; 2]],
        condition: &Term,
        steps: usize,
    ) -> Worked<bool> {
        Ok(self.out_of_order(keys, steps)? && self.truth(condition, steps)? == Some(true))
    }

    fn out_of_order(&mut self, keys: &[[Term; 2]], steps: usize) -> Worked<bool> {
        for [first, second] in keys {
            if let Some(earlier_steps) = self.loose {
                return match (
                    self.is_absent(first, steps)?,
                    self.is_absent(second, steps)?,
                ) {
                    (true, true) => continue,
                    (false, false) => {
                        Ok(self.ask(Question::IsSwapped(earlier_steps + steps))? == YES)
                    }
                    _ => Ok(false),
                };
            }
            let first = self.operand(first, steps)?;
            let second = self.operand(second, steps)?;
            match first.compare(&second) {
                Some(Ordering::Equal) => {}
                order => return Ok(order == Some(Ordering::Greater)),
            }
        }
        Ok(false)
    }

    /// Decides as little as it can.
    fn is_absent(&mut self, term: &Term, steps: usize) -> Worked<bool> {
        match term.bare().op {
            _ if !term.domain.absent => Ok(false),
            Op::Attribute(slot) => Ok(!self.has_attribute(slot, steps)?),
            Op::Call(Function::Days) => self.is_absent(&term.bare().operands[0], steps),
            _ => Ok(self.term(term, steps)?.is_absent()),
        }
    }
}
