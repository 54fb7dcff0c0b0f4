//! Methods that take their condition as a value, as code up to release e790443 calls them.

use crate::run::{Run, Swaps, Value, bit};

impl<'a> Run<'a> {
    /// Marks the derived field at `position` as provisional for this input.
    pub fn provisional_if(&self, condition: Value<'a>, position: u32) {
        if condition.holds() {
            self.state.borrow_mut().grades.provisional |= bit(position as usize);
        }
    }

    pub fn documented_if(&self, condition: Value<'a>, position: usize) {
        if condition.holds() {
            self.state.borrow_mut().grades.documented |= bit(position);
        }
    }

    pub fn confirmed_if(&self, condition: Value<'a>, position: usize) {
        if condition.holds() {
            self.state.borrow_mut().grades.confirmed |= bit(position);
        }
    }

    pub fn unseen_if(&self, condition: Value<'a>, place: &str, name: &str) {
        if condition.holds() {
            self.unseen(place, name);
        }
    }

    pub fn find_either_order_if(&self, condition: Value<'a>, pairs: Swaps) {
        if condition.holds() {
            self.find_either_order(pairs);
        }
    }
}
