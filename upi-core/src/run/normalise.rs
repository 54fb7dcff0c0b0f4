//! The steps that give each product one spelling.

use std::cmp::Ordering;

use super::{Run, Swaps, Value};

#[inline(never)]
fn descends<'a>(keys: &[(Value<'a>, Value<'a>)]) -> bool {
    for (first, second) in keys {
        match first.compare(*second) {
            Some(Ordering::Equal) => {}
            order => return order == Some(Ordering::Greater),
        }
    }
    false
}

impl<'a> Run<'a> {
    /// Whole weeks of days become weeks, and whole years of months become years.
    #[inline(never)]
    pub fn fold_term(&self, name: &str, value: &mut Value<'a>, unit: &mut Value<'a>) {
        let (Value::Integer(count), Value::Text(given)) = (*value, *unit) else {
            return;
        };
        if let Some((folded, wider)) = upi_standards::term::folded(count, given) {
            self.note(|| format!("{name} was folded from {count} {given} to {folded} {wider}"));
            (*value, *unit) = (Value::Integer(folded), Value::Text(wider));
        }
    }

    pub fn sort_list(&self, name: &str, list: &mut Value<'a>) {
        if let Value::List { items, sorted } = list {
            *sorted = true;
            if !items.children().map(|item| item.text()).is_sorted() {
                self.note(|| format!("{name} was sorted"));
            }
        }
    }

    /// Whether the first pair that differs is in descending order.
    /// A pair that cannot be compared leaves the legs as they are.
    #[inline]
    pub fn out_of_order(&self, keys: &[(Value<'a>, Value<'a>)]) -> bool {
        descends(keys)
    }

    /// Lets a library's record be found with these attributes in each other's places.
    pub fn find_either_order(&self, pairs: Swaps) {
        self.state.borrow_mut().either_order.push(pairs);
    }

    #[inline(never)]
    pub fn swap(&self, names: [&str; 2], first: &mut Value<'a>, second: &mut Value<'a>) {
        if first.compare(*second) != Some(Ordering::Equal) {
            self.note(|| {
                format!(
                    "{} and {} were reordered, from {first} / {second} to {second} / {first}",
                    names[0], names[1]
                )
            });
        }
        std::mem::swap(first, second);
    }

    #[inline(never)]
    pub fn changed(&self, name: &str, old: Value<'a>, new: Value<'a>) -> Value<'a> {
        if old.compare(new) != Some(Ordering::Equal) {
            self.note(|| format!("{name} was flipped from {old} to {new}"));
        }
        new
    }
}
