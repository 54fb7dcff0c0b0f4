//! Joins a derivation with the library's record of its product.

use upi_standards::cfi::Edition;

use super::Derivation;
use super::cfi_list::listed_code;
use super::derivation::Stored;
use super::verify::Outcome;
use crate::error::{Fault, FaultKind};
use crate::json::{Item, Node, Tape};
use crate::lookup::{StoredRecord, placeholder};
use crate::run::{Value, bit};

pub(super) fn of_another_product(record: &StoredRecord) -> Fault {
    let message = format!("{} is the record of another product", record.code());
    Fault::new(FaultKind::Differs, "/Attributes", message)
}

impl Derivation {
    /// Takes in the library's record of this product: its identifier and, since the DSB's word outranks
    /// any rule, its derived values. It gives a fault for each field in which the rule differed.
    ///
    /// A made-up record gives only its identifier, and placeholders for what its template requires
    /// and nothing resolves. Those fields still count as unresolved.
    /// A record that is not live confirms nothing: it only fills unresolved fields, as provisional.
    /// The record of another product changes nothing, and gives one fault at `/Attributes`.
    pub fn adopt(&mut self, record: &StoredRecord) -> Vec<Fault> {
        if self.is_other_than(record) {
            return vec![of_another_product(record)];
        }
        let mut held = Tape::default();
        if held.parse(record.json()).is_err() {
            return Vec::new();
        }
        self.adopt_identifier(held.root().get(self.identifier_key()));
        if record.is_made_up() {
            self.fill_placeholders();
            return Vec::new();
        }
        let stated = held.root().get("Derived");
        let is_live = record.status().is_live();
        if is_live && self.agrees_with(stated) {
            (0..self.rules.derived.len())
                .for_each(|position| self.grades.confirmed |= bit(position));

            return Vec::new();
        }
        let differs = |(path, outcome)| match outcome {
            Outcome::Differs {
                recorded: Some(recorded),
                derived,
            } => {
                let derived = derived.as_deref().unwrap_or("nothing");
                let message = format!(
                    "the record {} has {recorded}, but the rule gave {derived}",
                    record.code()
                );
                let fault = Fault::new(FaultKind::Differs, format!("/Derived/{path}"), message);
                Some(Fault {
                    found: Some(recorded),
                    ..fault
                })
            }
            _ => None,
        };
        let differences = self
            .compare_derived(stated)
            .into_iter()
            .filter_map(differs)
            .collect();
        if is_live {
            self.adopt_values(stated);
        } else {
            self.fill_gaps(stated);
        }
        differences
    }

    /// A product with an unresolved attribute has no key, so only its name can tell.
    fn is_other_than(&self, record: &StoredRecord) -> bool {
        let mut keys = self.keys().peekable();
        record.product() != self.product.name
            || (keys.peek().is_some() && !keys.any(|key| key == *record.key()))
    }

    /// The usual case, which is quick to tell.
    fn agrees_with(&self, stated: Node<'_>) -> bool {
        let has_same_values = self.derived_values().all(|(path, value)| match value {
            Stored::Text(start, end) => {
                start < end && stated.at(path).text() == Some(self.slice(start, end))
            }
            Stored::Absent => !stated.at(path).exists(),
            _ => false,
        });
        has_same_values && !stated.get("CFI").exists()
    }

    pub(crate) fn identifier_key(&self) -> &'static str {
        let (section, _) = self.product.identifier_keys();
        section
    }

    fn adopt_identifier(&mut self, identifier: Node<'_>) {
        // The record may be of another version, with keys that this one lacks.
        let schema = self.section(self.identifier_key());
        let fits = |member: &Node<'_>| {
            !matches!(member.item(), Some(Item::Null))
                && schema.is_some_and(|schema| schema.member(member.key()).is_some())
        };
        let mut fitting = Tape::default();
        let object = fitting.open("", Item::Object);
        identifier
            .children()
            .filter(fits)
            .for_each(|member| fitting.copy(member));
        fitting.close(object);
        self.identifier = Self::store(&mut self.text, &fitting.root().into());
    }

    /// Whether a record states the field in a way that this version's template takes.
    fn can_take(&self, stated: Node<'_>, path: &str) -> bool {
        let field = self
            .section("Derived")
            .and_then(|schema| schema.field_at(path));
        // Old records write an empty string for a field that does not apply.
        stated.at(path).text() != Some("")
            && field.is_some_and(|field| field.schema.accepts(stated.at(path)))
    }

    fn fill_gaps(&mut self, stated: Node<'_>) {
        for (position, (path, _)) in self.rules.derived.iter().enumerate() {
            if self.derived_at(position).is_unresolved() && self.can_take(stated, path) {
                let stored = Self::store(&mut self.text, &stated.at(path).into());
                self.set_derived(position, stored);
                self.grades.provisional |= bit(position);
            }
        }
    }

    fn adopt_values(&mut self, stated: Node<'_>) {
        let rules = self.rules;
        let code = self.cfi();
        for (position, (path, _)) in rules.derived.iter().enumerate() {
            if self.can_take(stated, path) {
                self.confirm(position, stated.at(path).into());
            }
        }
        if self.cfi() != code {
            self.forget_letters();
            self.set_derived(rules.derived.len(), Stored::Unknown);
        }
        if let Some(current) =
            listed_code(stated.get("CFI"), Edition::Of2021).filter(|_| self.can_take(stated, "CFI"))
        {
            self.confirm(rules.derived.len(), Value::Text(current));
            self.recorded_cfi_list = Self::store(&mut self.text, &stated.get("CFI").into());
        }
    }

    fn confirm(&mut self, position: usize, value: Value<'_>) {
        let stored = Self::store(&mut self.text, &value);
        self.set_derived(position, stored);
        self.grades.confirmed |= bit(position);
    }

    fn fill_placeholders(&mut self) {
        let Some(schema) = self.section("Derived") else {
            return;
        };
        for (position, (path, _)) in self.rules.derived.iter().enumerate() {
            let field = schema
                .field_at(path)
                .filter(|field| field.required && self.derived_at(position).is_unresolved());
            if let Some(text) = field.and_then(|field| placeholder::for_field(field.schema))
                && let Stored::Text(start, end) = Self::store(&mut self.text, &Value::Text(text))
            {
                self.set_derived(position, Stored::Placeholder(start, end));
            }
        }
    }

    /// The whole record as JSON, with only the keys of its template.
    pub(crate) fn made_up_record(&self, identifier: &str) -> String {
        let mut record = self.clone();
        let mut parsed = Tape::default();
        if parsed.parse(identifier).is_ok() {
            record.adopt_identifier(parsed.root());
        }
        record.fill_placeholders();
        record.has_cfi_list = false;
        record.record_json()
    }
}
