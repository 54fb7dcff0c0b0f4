//! The state of one derivation, as generated code sees it.
//!
//! That code has thousands of calls into this module, and inlining them would only lengthen the build.
//! It passes arrays, which the formatter lays out well, and earlier releases passed slices.

mod input;
mod normalise;
mod scratch;
mod term;
mod underlier;
mod value;

use std::cell::RefCell;
use std::fmt::Write;
use std::sync::Arc;

use arrayvec::ArrayString;
use smallvec::SmallVec;

pub(crate) use self::input::{Input, Member};
pub(crate) use self::scratch::Room;
use self::scratch::Scratch;
pub use self::value::{FromValue, Value};
use crate::error::{Errors, Fault, FaultKind};
use crate::lookup::{ReferenceData, StoredRecord};
use crate::values::{Cfi, Resolved, ShortName, trimmed_end, trimmed_start};

/// A generated function: one stage of a product's rule.
pub type Step = for<'a> fn(&Run<'a>);

/// The longest text that a rule can join: the DSB's limit for a full name.
const TEXT_LIMIT: usize = 350;

/// What a run is for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Derive,
    /// To derive, with notes on how.
    Explain,
    /// To check a document: an underlier may be missing, and no record lends a name.
    Audit,
}

#[doc(hidden)]
pub struct Run<'a> {
    input: Input<'a>,
    scratch: Scratch<'a>,
    purpose: Purpose,
    pub(crate) library: &'a dyn ReferenceData,
    pub(crate) state: RefCell<State<'a>>,
}

/// The positions of the attributes that change places when two legs do.
pub(crate) type Swaps = &'static [[usize; 2]];

/// A code, and the library's record of it.
type LookUp<'a> = (&'a str, Option<Arc<StoredRecord>>);

/// One bit for each derived field whose grade, for this input, is not its rule's usual one.
#[derive(Clone, Copy, Default)]
pub(crate) struct Grades {
    pub confirmed: u64,
    pub provisional: u64,
    pub documented: u64,
}

#[inline]
pub(crate) fn bit(position: usize) -> u64 {
    u32::try_from(position)
        .ok()
        .and_then(|position| 1_u64.checked_shl(position))
        .unwrap_or(0)
}

#[derive(Default)]
pub(crate) struct State<'a> {
    pub attributes: SmallVec<[Value<'a>; 16]>,
    pub derived: SmallVec<[Value<'a>; 16]>,
    pub grades: Grades,
    /// The legs that a stored record may hold the other way round.
    pub either_order: Vec<Swaps>,
    pub faults: Vec<Fault>,
    pub warnings: Vec<Fault>,
    pub notes: Vec<String>,
    pub defaulted: SmallVec<[&'static str; 4]>,
    /// Underliers whose name a real record gave beyond doubt.
    pub named_by_record: SmallVec<[&'a str; 2]>,
    /// Underliers whose name or record is not the DSB's word.
    pub doubted: SmallVec<[&'a str; 2]>,
    pub records: SmallVec<[LookUp<'a>; 2]>,
    /// Paths and values of the parent request.
    pub parent: Vec<(Vec<&'a str>, Value<'a>)>,
}

impl<'a> Run<'a> {
    #[inline]
    pub(crate) fn new(
        input: Input<'a>,
        room: &'a mut Room,
        library: &'a dyn ReferenceData,
        purpose: Purpose,
    ) -> Self {
        Self {
            input,
            scratch: Scratch::new(room),
            purpose,
            library,
            state: RefCell::default(),
        }
    }

    #[inline(never)]
    pub fn input(&self, path: &[&str]) -> Value<'a> {
        self.input.value(path)
    }

    /// The input, or `default` if its object is there and it is not.
    #[inline(never)]
    pub fn input_or(&self, path: &[&'static str], default: Value<'a>) -> Value<'a> {
        match path.split_last() {
            Some((key, owner)) if self.input.has(owner) => {
                self.defaulted(key, self.input(path), default)
            }
            _ => Value::Absent,
        }
    }

    #[inline(never)]
    pub fn defaulted(&self, name: &'static str, value: Value<'a>, default: Value<'a>) -> Value<'a> {
        if matches!(value, Value::Absent) {
            self.note(|| format!("{name} was not given, and defaults to {default}"));
            self.state.borrow_mut().defaulted.push(name);
        }
        value.or_else(default)
    }

    #[inline(never)]
    pub fn attributes<const COUNT: usize>(&self) -> [Value<'a>; COUNT] {
        self.state
            .borrow()
            .attributes
            .first_chunk()
            .copied()
            .unwrap_or([Value::Absent; COUNT])
    }

    #[inline]
    pub fn record_attributes<const COUNT: usize>(&self, values: [Value<'a>; COUNT]) {
        self.set_attributes(&values);
    }

    #[inline(never)]
    pub fn set_attributes(&self, values: &[Value<'a>]) {
        let attributes = &mut self.state.borrow_mut().attributes;
        attributes.clear();
        attributes.extend_from_slice(values);
    }

    #[inline]
    pub fn record_derived<const COUNT: usize>(&self, values: [Value<'a>; COUNT]) {
        self.set_derived(&values);
    }

    #[inline(never)]
    pub fn set_derived(&self, values: &[Value<'a>]) {
        self.state.borrow_mut().derived.extend_from_slice(values);
    }

    /// Sets a value of the parent request, unless it is absent or false. Absent or empty keys are skipped.
    #[inline(never)]
    pub fn set_parent(&self, path: &[Value<'a>], value: Value<'a>) {
        if value.truth() != Some(false) {
            let keys = path
                .iter()
                .filter_map(|key| key.text())
                .filter(|key| !key.is_empty());
            self.state.borrow_mut().parent.push((keys.collect(), value));
        }
    }

    /// Makes every derived field provisional, and warns. To be called after they are graded.
    pub fn unseen(&self, place: &str, name: &str) {
        let message = format!(
            "the rule has not been reviewed for `{name}`, so all that it derives here is provisional"
        );
        let pointer = self.pointer(&[place]).trim_end_matches('/').to_owned();
        let warning = Fault::new(FaultKind::Unseen, pointer, message);
        let mut state = self.state.borrow_mut();
        state.grades = Grades {
            provisional: u64::MAX,
            ..Grades::default()
        };
        if !state.warnings.contains(&warning) {
            state.warnings.push(warning);
        }
    }

    /// Rejects the request, at the first of `places` that it has.
    #[inline(never)]
    pub fn refuse(&self, places: &[&str], message: Value<'a>) {
        self.fault(FaultKind::Refused, places, message.to_string());
    }

    /// Like `refuse`, but the request is still derived.
    #[inline(never)]
    pub fn warn(&self, places: &[&str], message: Value<'a>) {
        let warning = Fault::new(
            FaultKind::Refused,
            self.pointer(places),
            message.to_string(),
        );
        self.state.borrow_mut().warnings.push(warning);
    }

    fn pointer(&self, places: &[&str]) -> String {
        let place = places
            .iter()
            .find(|place| self.input.has(&Vec::from_iter(place.split('/'))))
            .or(places.first());
        place.map_or("/Attributes".into(), |place| format!("/Attributes/{place}"))
    }

    fn fault(&self, kind: FaultKind, places: &[&str], message: String) {
        self.state
            .borrow_mut()
            .faults
            .push(Fault::new(kind, self.pointer(places), message));
    }

    #[inline]
    pub(crate) fn take_faults(&self) -> Result<(), Errors> {
        let faults = &mut self.state.borrow_mut().faults;
        if faults.is_empty() {
            Ok(())
        } else {
            Errors::check(std::mem::take(faults))
        }
    }

    pub(crate) fn note(&self, note: impl FnOnce() -> String) {
        if self.purpose == Purpose::Explain {
            self.state.borrow_mut().notes.push(note());
        }
    }

    /// Copies `text` to where it outlives its owner. Unknown if there is no room.
    pub(crate) fn keep(&self, text: &str) -> Value<'a> {
        self.scratch.keep(text).map_or(Value::Unknown, Value::Text)
    }

    /// Joins the parts. An absent one leaves no double space behind.
    #[inline]
    pub fn joined<const COUNT: usize>(&self, parts: [Value<'a>; COUNT]) -> Value<'a> {
        self.join(&parts)
    }

    #[inline(never)]
    pub fn join(&self, parts: &[Value<'a>]) -> Value<'a> {
        let mut joined = ArrayString::<TEXT_LIMIT>::new();
        for part in parts {
            let fits = match part {
                Value::Absent => true,
                Value::Text(text) if joined.is_empty() || joined.ends_with(' ') => {
                    joined.try_push_str(trimmed_start(text)).is_ok()
                }
                Value::Text(text) | Value::Number(text) => joined.try_push_str(text).is_ok(),
                Value::Integer(_) | Value::Bool(_) => write!(joined, "{part}").is_ok(),
                Value::Unknown | Value::List { .. } | Value::Object(_) => false,
            };
            if !fits {
                return Value::Unknown;
            }
        }
        self.keep(trimmed_end(&joined))
    }

    /// A date as names hold it: `YYYYMMDD`.
    pub fn digits(&self, date: Value<'a>) -> Value<'a> {
        let Some(text) = date.text() else { return date };
        let mut digits = ArrayString::<TEXT_LIMIT>::new();
        match text
            .split('-')
            .try_for_each(|part| digits.try_push_str(part))
        {
            Ok(()) => self.keep(&digits),
            Err(_) => Value::Unknown,
        }
    }

    #[inline(never)]
    pub fn cfi(&self, code: Option<Resolved<Cfi>>) -> Value<'a> {
        code.and_then(Resolved::known)
            .map_or(Value::Unknown, |code| self.keep(code.as_str()))
    }

    #[inline(never)]
    pub fn short_name(&self, name: Option<Resolved<ShortName>>) -> Value<'a> {
        name.and_then(Resolved::known)
            .map_or(Value::Unknown, |name| self.keep(name.as_str()))
    }
}
