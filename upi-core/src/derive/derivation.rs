//! The result of deriving a request.

use std::mem::swap;

use smallvec::SmallVec;

use crate::error::{Errors, Fault, FaultKind};
use crate::json::{Node, Tape};
use crate::lookup::{NoReferenceData, ProductKey, ReferenceData};
use crate::product_info::{ProductInfo, RecordRules, Version};
use crate::run::{FromValue, Grades, Input, Purpose, Room, Run, Step, Swaps, Value};
use crate::schema::Schema;
use crate::values::{Cfi, Resolved, ShortName, SmallText};

/// A value that no longer borrows the request. Ranges are in [`Derivation::text`].
#[derive(Clone, Copy)]
pub(crate) enum Stored {
    Absent,
    Unknown,
    Bool(bool),
    Integer(i64),
    Number(u32, u32),
    Text(u32, u32),
    /// As JSON.
    Composite(u32, u32),
    /// Unknown, with a text to stand in for it in a made-up record.
    Placeholder(u32, u32),
}

impl Stored {
    pub fn is_unresolved(self) -> bool {
        matches!(self, Self::Unknown | Self::Placeholder(..))
    }
}

/// A product: a request's normalised attributes, and all that follows from them.
///
/// It serialises as `upi derive` prints it.
#[derive(Clone)]
pub struct Derivation {
    pub(crate) product: &'static ProductInfo,
    pub(crate) version: &'static Version,
    pub(crate) rules: &'static RecordRules,
    /// The attributes, then the derived fields, then the 2021 CFI code.
    pub(crate) values: SmallVec<[Stored; 26]>,
    pub(crate) text: SmallText<448>,
    pub(super) grades: Grades,
    pub(super) either_order: Vec<Swaps>,
    pub(crate) has_cfi_list: bool,
    /// The `CFI` list and the identifier of the library's record.
    pub(super) recorded_cfi_list: Stored,
    pub(crate) identifier: Stored,
    pub(super) warnings: Vec<Fault>,
    pub(crate) explanation: Vec<String>,
    /// How many notes at the end of `explanation` say where a CFI letter came from.
    pub(super) letter_notes: u8,
    defaulted: SmallVec<[&'static str; 4]>,
}

pub(super) fn no_rule(product: &ProductInfo) -> Errors {
    let message = format!(
        "this build has types for {}, but no rule that fits them; give one through UPI_RULES or --rules",
        product.name
    );
    Errors::one(FaultKind::Unsupported, "/Header", message)
}

#[cold]
fn composite_json(value: &Value<'_>) -> String {
    if let Value::Object(node) = value {
        return node.to_json();
    }
    let items: Vec<_> = value.items().into_iter().map(Node::to_json).collect();
    format!("[{}]", items.join(","))
}

impl Derivation {
    /// `attributes` are those of a request that has passed its template.
    #[inline]
    pub(crate) fn of_request(
        product: &'static ProductInfo,
        attributes: Node<'_>,
        library: &dyn ReferenceData,
        purpose: Purpose,
    ) -> Result<Self, Errors> {
        Self::of_input(product, attributes.into(), library, purpose)
    }

    pub(crate) fn of_input(
        product: &'static ProductInfo,
        attributes: Input<'_>,
        library: &dyn ReferenceData,
        purpose: Purpose,
    ) -> Result<Self, Errors> {
        let map = product.map.ok_or_else(|| no_rule(product))?;
        let version = product.records.last().ok_or_else(|| no_rule(product))?;
        let rules = version.rules.ok_or_else(|| no_rule(product))?;
        // It works in place, since a derivation is large to move.
        let work_out = |blank: &mut Self, map: Step, check: Option<Step>| {
            let mut room = Room::default();
            let run = Run::new(attributes, &mut room, library, purpose);
            map(&run);
            if let Some(check) = check {
                check(&run);
            }
            run.take_faults()?;
            (blank.rules.derive)(&run);
            if let Some(review) = product.review {
                review(&run);
            }
            run.take_faults().map(|()| blank.collect(&run))
        };
        let mut derivation = Self::blank(product, version, rules);
        work_out(&mut derivation, map, product.check)?;
        if product.record_is_stricter && !derivation.surely_fits() {
            derivation.move_to_fitting_version(|version, rules, map| {
                let mut older = Self::blank(product, version, rules);
                work_out(&mut older, map, None).map(|()| older)
            })?;
        }
        if purpose == Purpose::Explain {
            derivation.explain_letters();
        }
        Ok(derivation)
    }

    /// Only the first step: the newest record's attributes, as far as these give them. They may be a mere part of a request.
    pub(super) fn mapped(product: &'static ProductInfo, attributes: Node<'_>) -> Option<Self> {
        let version = product.records.last()?;
        let mut room = Room::default();
        let run = Run::new(
            attributes.into(),
            &mut room,
            &NoReferenceData,
            Purpose::Audit,
        );
        product.map?(&run);
        let mut derivation = Self::blank(product, version, version.rules?);
        derivation.collect(&run);
        Some(derivation)
    }

    /// Derives a record or an earlier result again, from its attributes alone.
    pub(crate) fn again(
        product: &'static ProductInfo,
        record: Node<'_>,
        library: &dyn ReferenceData,
        purpose: Purpose,
    ) -> Result<Self, Errors> {
        let version = product.validate_result(record)?;
        let mut derivation =
            Self::of_record(product, version, record.get("Attributes"), library, purpose)?;
        if purpose == Purpose::Explain {
            derivation.explain_letters();
        }
        Ok(derivation)
    }

    /// `attributes` are those of a record, and have passed the template of `version`.
    pub(crate) fn of_record(
        product: &'static ProductInfo,
        version: &'static Version,
        attributes: Node<'_>,
        library: &dyn ReferenceData,
        purpose: Purpose,
    ) -> Result<Self, Errors> {
        let rules = version.rules.ok_or_else(|| no_rule(product))?;
        let mut room = Room::default();
        let run = Run::new(attributes.into(), &mut room, library, purpose);
        run.set_attributes(
            &rules
                .attributes
                .iter()
                .map(|path| Value::from(attributes.at(path)))
                .collect::<Vec<_>>(),
        );
        for step in rules
            .check
            .into_iter()
            .chain([rules.derive])
            .chain(rules.review)
        {
            step(&run);
            run.take_faults()?;
        }
        let mut derivation = Self::blank(product, version, rules);
        derivation.collect(&run);
        Ok(derivation)
    }

    #[inline(always)]
    fn blank(
        product: &'static ProductInfo,
        version: &'static Version,
        rules: &'static RecordRules,
    ) -> Self {
        Self {
            product,
            version,
            rules,
            values: SmallVec::new(),
            text: SmallText::default(),
            grades: Grades::default(),
            either_order: Vec::new(),
            has_cfi_list: false,
            recorded_cfi_list: Stored::Absent,
            identifier: Stored::Absent,
            warnings: Vec::new(),
            explanation: Vec::new(),
            letter_notes: 0,
            defaulted: SmallVec::new(),
        }
    }

    /// Fills a blank derivation with what the run has found.
    fn collect(&mut self, run: &Run<'_>) {
        let state = &mut *run.state.borrow_mut();
        self.grades = state.grades;
        swap(&mut self.either_order, &mut state.either_order);
        swap(&mut self.warnings, &mut state.warnings);
        swap(&mut self.explanation, &mut state.notes);
        swap(&mut self.defaulted, &mut state.defaulted);

        let count = self.rules.attributes.len() + self.rules.derived.len() + 1;
        self.values = smallvec::smallvec![Stored::Absent; count];
        let mut slots = self.values.iter_mut();
        for section in [&state.attributes, &state.derived] {
            for (value, slot) in section.iter().zip(&mut slots) {
                *slot = Self::store(&mut self.text, value);
            }
        }
    }

    #[inline(always)]
    pub(super) fn store(texts: &mut SmallText<448>, value: &Value<'_>) -> Stored {
        let mut keep = |text: &str, kind: fn(u32, u32) -> Stored| {
            let start = texts.len();
            texts.push(text);
            kind(start as u32, (start + text.len()) as u32)
        };
        match *value {
            Value::Absent => Stored::Absent,
            Value::Unknown => Stored::Unknown,
            Value::Bool(flag) => Stored::Bool(flag),
            Value::Integer(number) => Stored::Integer(number),
            Value::Number(number) => keep(number, Stored::Number),
            Value::Text(text) => keep(text, Stored::Text),
            Value::Object(_) | Value::List { .. } => {
                keep(&composite_json(value), Stored::Composite)
            }
        }
    }

    #[inline]
    pub(crate) fn slice(&self, start: u32, end: u32) -> &str {
        self.text
            .get(start as usize..end as usize)
            .unwrap_or_default()
    }

    #[inline]
    pub(crate) fn attribute_values(&self) -> impl Iterator<Item = (&'static str, Stored)> {
        self.rules
            .attributes
            .iter()
            .copied()
            .zip(self.values.iter().copied())
    }

    #[inline]
    pub(crate) fn derived_values(&self) -> impl Iterator<Item = (&'static str, Stored)> {
        let values = self
            .values
            .get(self.rules.attributes.len()..)
            .unwrap_or_default();
        let fields = self.rules.derived.iter().zip(values);
        fields.map(|((path, _), value)| (*path, *value))
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = (&'static str, Stored)> {
        self.derived_values().chain(self.attribute_values())
    }

    /// The product that was derived.
    pub fn product(&self) -> &'static ProductInfo {
        self.product
    }

    /// The record version that it was derived to, such as `1M2`: the newest that can hold the request.
    pub fn version(&self) -> &'static str {
        self.version.name
    }

    /// The 2015 CFI code: the record's `ClassificationType`. It may be provisional:
    /// [`graded_cfi`](Self::graded_cfi) makes you say whether that will do.
    pub fn cfi(&self) -> Resolved<Cfi> {
        self.typed("ClassificationType")
    }

    /// The record's `ShortName`. It may be provisional: see [`graded_short_name`](Self::graded_short_name).
    pub fn short_name(&self) -> Resolved<ShortName> {
        self.typed("ShortName")
    }

    pub(super) fn typed<T: FromValue>(&self, name: &str) -> Resolved<T> {
        self.text(name)
            .and_then(|text| Value::Text(text).typed())
            .map_or(Resolved::Unresolved, Resolved::Known)
    }

    /// A derived field or attribute that is known and is a string, such as `FullName`.
    /// Join nested keys with `/`.
    pub fn text(&self, name: &str) -> Option<&str> {
        match self.fields().find(|(path, _)| *path == name)? {
            (_, Stored::Text(start, end)) => Some(self.slice(start, end)),
            _ => None,
        }
    }

    /// The fields that cannot be known. Nested keys are joined with `/`.
    pub fn unresolved(&self) -> impl Iterator<Item = &'static str> {
        let list = (self.has_cfi_list && !self.cfi_list_is_known()).then_some("CFI");
        self.unresolved_in("Derived")
            .chain(list)
            .chain(self.unresolved_in("Attributes"))
    }

    pub(super) fn unresolved_in(&self, section: &str) -> impl Iterator<Item = &'static str> {
        let wants_attributes = section == "Attributes";
        let attributes = self.attribute_values().filter(move |_| wants_attributes);
        let fields = attributes.chain(self.derived_values().filter(move |_| !wants_attributes));
        fields
            .filter(|(_, value)| value.is_unresolved())
            .map(|(path, _)| path)
    }

    /// What is worth knowing, though it did not stop the derivation: a deprecated underlier, say.
    pub fn warnings(&self) -> &[Fault] {
        &self.warnings
    }

    /// What was defaulted, reordered or flipped, and where each CFI letter came from.
    /// Empty unless [`Catalogue::explain`](crate::Catalogue::explain) made this.
    pub fn explanation(&self) -> &[String] {
        &self.explanation
    }

    /// The [`explanation`](Self::explanation) without the notes on CFI letters.
    pub fn changes(&self) -> &[String] {
        let count = self
            .explanation
            .len()
            .saturating_sub(self.letter_notes.into());
        &self.explanation[..count]
    }

    /// Puts lines of your own before the [`explanation`](Self::explanation), such as how the request was read.
    pub fn explain_first(&mut self, lines: impl IntoIterator<Item = String>) {
        self.explanation.splice(..0, lines);
    }

    /// The attributes that the request left out, and that took their default.
    pub fn defaulted(&self) -> &[&'static str] {
        &self.defaulted
    }

    /// What identifies the product in a library. `None` while an attribute is unresolved.
    pub fn key(&self) -> Option<ProductKey> {
        let mut tape = Tape::default();
        self.write_attributes(&mut tape);
        self.attributes_are_known()
            .then(|| ProductKey::new(self.product.name, tape.root()))
    }

    pub(super) fn attributes_are_known(&self) -> bool {
        self.unresolved_in("Attributes").next().is_none()
    }

    pub(super) fn section(&self, key: &str) -> Option<Schema> {
        self.version.schema.member(key)
    }
}
