//! The state of one derivation, as generated code sees it.

use std::cell::{Cell, RefCell};
use std::fmt::Write;
use std::sync::Arc;

use arrayvec::ArrayString;
use smallvec::SmallVec;

use super::Value;
use crate::error::{Errors, Fault, FaultKind};
use crate::json::Node;
use crate::reference::{ReferenceData, StoredRecord};
use crate::values::{Cfi, Resolved, ShortName};

/// A generated function: one stage of a product's rule.
pub type Step = for<'a> fn(&Run<'a>);

/// The longest text that a rule can join: the DSB's limit for a full name.
const TEXT_LIMIT: usize = 350;

/// Room for the texts of one derivation, so that it needs no heap.
pub(super) const EMPTY_SCRATCH: [u8; 1536] = [0; 1536];

#[doc(hidden)]
pub struct Run<'a> {
    input: Node<'a>,
    scratch: Cell<&'a mut [u8]>,
    pub(super) library: &'a dyn ReferenceData,
    pub(super) state: RefCell<State<'a>>,
}

/// A code, and the library's record of it.
type LookUp<'a> = (&'a str, Option<Arc<StoredRecord>>);

#[derive(Default)]
pub(super) struct State<'a> {
    pub attributes: SmallVec<[Value<'a>; 16]>,
    pub derived: SmallVec<[Value<'a>; 16]>,
    /// One bit for each derived field that used a provisional case.
    pub provisional: u64,
    pub faults: Vec<Fault>,
    /// `Some` when the user asked for an explanation.
    pub notes: Option<Vec<String>>,
    pub records: SmallVec<[LookUp<'a>; 2]>,
    /// Paths and values of the parent request.
    pub parent: Vec<(Vec<&'a str>, Value<'a>)>,
}

impl<'a> Run<'a> {
    pub(super) fn new(input: Node<'a>, scratch: &'a mut [u8], library: &'a dyn ReferenceData) -> Self {
        Self { input, scratch: Cell::new(scratch), library, state: RefCell::default() }
    }

    #[inline]
    pub fn input(&self, path: &[&str]) -> Value<'a> {
        self.input.find(path).into()
    }

    /// The input, or `default` if its object is there and it is not.
    pub fn input_or(&self, path: &[&str], default: Value<'a>) -> Value<'a> {
        match path.split_last() {
            Some((key, owner)) if self.input.find(owner).exists() => self.defaulted(key, self.input(path), default),
            _ => Value::Absent,
        }
    }

    pub fn defaulted(&self, name: &str, value: Value<'a>, default: Value<'a>) -> Value<'a> {
        if matches!(value, Value::Absent) {
            self.note(|| format!("{name} was not given, and defaults to {default}"));
        }
        value.or_else(default)
    }

    pub fn attributes<const COUNT: usize>(&self) -> [Value<'a>; COUNT] {
        self.state.borrow().attributes.first_chunk().copied().unwrap_or([Value::Absent; COUNT])
    }

    pub fn set_attributes(&self, values: &[Value<'a>]) {
        let attributes = &mut self.state.borrow_mut().attributes;
        attributes.clear();
        attributes.extend_from_slice(values);
    }

    pub fn set_derived(&self, values: &[Value<'a>]) {
        self.state.borrow_mut().derived.extend_from_slice(values);
    }

    /// Sets a value of the parent request, unless it is absent or false. Absent or empty keys are skipped.
    pub fn set_parent(&self, path: &[Value<'a>], value: Value<'a>) {
        if value.truth() != Some(false) {
            let keys = path.iter().filter_map(|key| key.text()).filter(|key| !key.is_empty());
            self.state.borrow_mut().parent.push((keys.collect(), value));
        }
    }

    /// Marks the derived field at `position` as provisional for this input.
    pub fn provisional_if(&self, condition: Value<'a>, position: u32) {
        self.state.borrow_mut().provisional |= u64::from(condition.holds()).checked_shl(position).unwrap_or(0);
    }

    /// Rejects the request, at the first of `places` that it has.
    pub fn refuse(&self, places: &[&str], message: Value<'a>) {
        let place = places.iter().find(|place| self.input.at(place).exists()).or(places.first());
        self.fault(FaultKind::Refused, place.copied(), message.to_string());
    }

    pub(super) fn fault(&self, kind: FaultKind, place: Option<&str>, message: String) {
        let path = place.map_or("/Attributes".into(), |place| format!("/Attributes/{place}"));
        self.state.borrow_mut().faults.push(Fault::new(kind, path, message));
    }

    pub(super) fn take_faults(&self) -> Result<(), Errors> {
        Errors::check(std::mem::take(&mut self.state.borrow_mut().faults))
    }

    pub(super) fn note(&self, note: impl FnOnce() -> String) {
        if let Some(notes) = &mut self.state.borrow_mut().notes {
            notes.push(note());
        }
    }

    /// Copies `text` to where it outlives its owner. Unknown if there is no room.
    pub(super) fn keep(&self, text: &str) -> Value<'a> {
        let free = self.scratch.take();
        if text.len() > free.len() {
            self.scratch.set(free);
            return Value::Unknown;
        }
        let (kept, rest) = free.split_at_mut(text.len());
        self.scratch.set(rest);
        kept.copy_from_slice(text.as_bytes());
        std::str::from_utf8(kept).map_or(Value::Unknown, Value::Text)
    }

    /// Joins the parts. An absent one leaves no double space behind.
    pub fn join(&self, parts: &[Value<'a>]) -> Value<'a> {
        let mut joined = ArrayString::<TEXT_LIMIT>::new();
        for part in parts {
            let fits = match part {
                Value::Absent => true,
                Value::Text(text) if joined.is_empty() || joined.ends_with(' ') => {
                    joined.try_push_str(text.trim_start()).is_ok()
                }
                Value::Text(text) | Value::Number(text) => joined.try_push_str(text).is_ok(),
                Value::Integer(_) | Value::Bool(_) => write!(joined, "{part}").is_ok(),
                Value::Unknown | Value::List { .. } | Value::Object(_) => false,
            };
            if !fits {
                return Value::Unknown;
            }
        }
        self.keep(joined.trim_end())
    }

    /// A date as names hold it: `YYYYMMDD`.
    pub fn digits(&self, date: Value<'a>) -> Value<'a> {
        let Some(text) = date.text() else { return date };
        let mut digits = ArrayString::<TEXT_LIMIT>::new();
        match text.split('-').try_for_each(|part| digits.try_push_str(part)) {
            Ok(()) => self.keep(&digits),
            Err(_) => Value::Unknown,
        }
    }

    pub fn cfi(&self, code: Option<Resolved<Cfi>>) -> Value<'a> {
        code.and_then(Resolved::known).map_or(Value::Unknown, |code| self.keep(code.as_str()))
    }

    pub fn short_name(&self, name: Option<Resolved<ShortName>>) -> Value<'a> {
        name.and_then(Resolved::known).map_or(Value::Unknown, |name| self.keep(name.as_str()))
    }
}
