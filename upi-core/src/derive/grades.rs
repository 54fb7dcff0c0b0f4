//! How sure each value of a derivation is.

use super::Derivation;
use super::derivation::Stored;
use crate::evidence::{Evidence, Graded};
use crate::run::{Value, bit};
use crate::values::{Cfi, ShortName};

impl Derivation {
    /// The value at a position among the derived fields. The 2021 CFI code follows the last.
    #[inline]
    pub(super) fn derived_at(&self, position: usize) -> Stored {
        self.values
            .get(self.rules.attributes.len() + position)
            .copied()
            .unwrap_or(Stored::Absent)
    }

    pub(super) fn set_derived(&mut self, position: usize, value: Stored) {
        if let Some(slot) = self.values.get_mut(self.rules.attributes.len() + position) {
            *slot = value;
        }
    }

    pub(super) fn position_of(&self, field: &str) -> Option<usize> {
        self.rules
            .derived
            .iter()
            .position(|(path, _)| *path == field)
    }

    /// `None` where there is no value, and none is called for.
    #[inline]
    fn evidence_at(&self, position: usize) -> Option<Evidence> {
        let usual = self
            .rules
            .derived
            .get(position)
            .map_or(self.rules.cfi_2021, |(_, evidence)| *evidence);
        let is_set = |bits: u64| bits & bit(position) != 0;
        Some(match self.derived_at(position) {
            Stored::Absent => return None,
            value if value.is_unresolved() => Evidence::Unresolved,
            _ if is_set(self.grades.confirmed) => Evidence::Confirmed,
            _ if is_set(self.grades.provisional) => Evidence::Provisional,
            _ if is_set(self.grades.documented) => usual.or_weaker(Evidence::Documented),
            _ => usual,
        })
    }

    /// How sure a derived field is, for this input. `None` if the result has no such field.
    /// Join nested keys with `/`.
    pub fn evidence(&self, field: &str) -> Option<Evidence> {
        match field {
            "CFI" if self.has_cfi_list => Some(self.cfi_list_evidence()),
            _ => self.evidence_at(self.position_of(field)?),
        }
    }

    /// A quick look, which leaves the `CFI` list aside.
    #[inline]
    pub(crate) fn may_be_provisional(&self) -> bool {
        let is_usually_so = |(_, usual): &(_, Evidence)| *usual == Evidence::Provisional;
        self.grades.provisional != 0 || self.rules.derived.iter().any(is_usually_so)
    }

    /// The derived fields whose value rests on a provisional rule, or on a name or a record
    /// that is not the DSB's.
    #[inline]
    pub fn provisional(&self) -> impl Iterator<Item = &'static str> {
        let fields = if self.may_be_provisional() {
            self.rules.derived
        } else {
            &[]
        };
        let fields = fields.iter().enumerate();
        let fields = fields
            .filter(|(position, _)| self.evidence_at(*position) == Some(Evidence::Provisional));
        let list = (self.has_cfi_list && self.cfi_list_evidence() == Evidence::Provisional)
            .then_some("CFI");
        fields.map(|(_, (path, _))| *path).chain(list)
    }

    /// Makes each value unresolved whose evidence is weaker than `least`.
    pub fn withhold_below(&mut self, least: Evidence) {
        let count = self.rules.derived.len();
        if !self.cfi_2021().evidence().is_at_least(least) {
            self.set_derived(count, Stored::Unknown);
        }
        for position in 0..count {
            let is_weak = |evidence: Evidence| {
                evidence != Evidence::Unresolved && !evidence.is_at_least(least)
            };
            if self.evidence_at(position).is_some_and(is_weak) {
                self.set_derived(position, Stored::Unknown);
            }
        }
        if self.cfi().known().is_none() {
            self.forget_letters();
        }
    }

    /// The 2015 CFI code, with its evidence.
    pub fn graded_cfi(&self) -> Graded<Cfi> {
        Graded::new(
            self.cfi().known(),
            self.evidence("ClassificationType")
                .unwrap_or(Evidence::Unresolved),
        )
    }

    /// The short name, with its evidence.
    pub fn graded_short_name(&self) -> Graded<ShortName> {
        Graded::new(
            self.short_name().known(),
            self.evidence("ShortName").unwrap_or(Evidence::Unresolved),
        )
    }

    /// The CFI code in the 2021 edition, which the DSB marks as current, with its evidence.
    pub fn cfi_2021(&self) -> Graded<Cfi> {
        let position = self.rules.derived.len();
        let Stored::Text(start, end) = self.derived_at(position) else {
            return Graded::new(None, Evidence::Unresolved);
        };
        let own = self.evidence_at(position).unwrap_or(Evidence::Unresolved);
        // Most of its letters are those of the 2015 code, which may lack one that the later edition has.
        let evidence = match self.graded_cfi().evidence() {
            _ if self.grades.confirmed & bit(position) != 0 => own,
            Evidence::Unresolved => Evidence::Provisional,
            earlier => own.or_weaker(earlier),
        };
        Graded::new(Value::Text(self.slice(start, end)).typed(), evidence)
    }
}
