//! The result of deriving a request.

use smallvec::SmallVec;

use super::run::EMPTY_SCRATCH;
use super::{FromValue, Run, Value};
use crate::catalogue::{Evidence, ProductInfo, RecordRules, Version};
use crate::error::{Errors, Fault, FaultKind};
use crate::json::{Node, Tape};
use crate::reference::{LookupError, ProductKey, ReferenceData, StoredRecord};
use crate::schema::Schema;
use crate::values::{Cfi, Resolved, ShortName, SmallText};

/// A value that no longer borrows the request. Ranges are in [`Derivation::text`].
#[derive(Clone, Copy)]
pub(super) enum Stored {
    Absent,
    Unknown,
    Bool(bool),
    Integer(i64),
    Number(u32, u32),
    Text(u32, u32),
    /// As JSON.
    Composite(u32, u32),
}

/// A product: a request's normalised attributes, and all that follows from them.
///
/// It serialises as `upi derive` prints it.
#[derive(Clone)]
pub struct Derivation {
    pub(super) product: &'static ProductInfo,
    pub(super) version: &'static Version,
    pub(super) rules: &'static RecordRules,
    /// The attributes, then the derived fields.
    values: SmallVec<[Stored; 26]>,
    pub(super) text: SmallText<448>,
    provisional: u64,
    pub(super) explanation: Vec<String>,
}

pub(super) fn no_rule(product: &ProductInfo) -> Errors {
    let message = format!(
        "this build has types for {}, but no rule that fits them; give one through UPI_RULES or --rules",
        product.name
    );
    Errors::one(FaultKind::Unsupported, "/Header", message)
}

impl Derivation {
    /// `attributes` are those of a request that has passed its template.
    pub(crate) fn of_request(
        product: &'static ProductInfo,
        attributes: Node<'_>,
        library: &dyn ReferenceData,
        explain: bool,
    ) -> Result<Self, Errors> {
        let (Some(map), Some(version @ Version { rules: Some(rules), .. })) = (product.map, product.records.last())
        else {
            return Err(no_rule(product));
        };
        let mut scratch = EMPTY_SCRATCH;
        let run = Run::new(attributes, &mut scratch, library);
        run.state.borrow_mut().notes = explain.then(Vec::new);
        map(&run);
        if let Some(check) = product.check {
            check(&run);
        }
        run.take_faults()?;
        (rules.derive)(&run);
        run.take_faults()?;
        if !product.record_is_stricter && !explain {
            return Ok(Self::collect(product, version, rules, &run));
        }
        let mut derivation = Self::collect(product, version, rules, &run);
        if product.record_is_stricter {
            derivation.check_attributes()?;
        }
        if explain {
            derivation.explain_letters();
        }
        Ok(derivation)
    }

    #[inline]
    pub(super) fn collect(
        product: &'static ProductInfo,
        version: &'static Version,
        rules: &'static RecordRules,
        run: &Run<'_>,
    ) -> Self {
        let mut state = run.state.borrow_mut();
        let explanation = state.notes.take().unwrap_or_default();
        let mut this = Self {
            product,
            version,
            rules,
            values: SmallVec::new(),
            text: SmallText::default(),
            provisional: state.provisional,
            explanation,
        };
        this.values.resize(state.attributes.len() + state.derived.len(), Stored::Absent);
        for (slot, value) in this.values.iter_mut().zip(state.attributes.iter().chain(&state.derived)) {
            *slot = Self::store(&mut this.text, value);
        }
        this
    }

    #[inline(always)]
    fn store(texts: &mut SmallText<448>, value: &Value<'_>) -> Stored {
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
            Value::Object(node) => keep(&node.to_json(), Stored::Composite),
            Value::List { .. } => {
                let items: Vec<_> = value.items().into_iter().map(Node::to_json).collect();
                keep(&format!("[{}]", items.join(",")), Stored::Composite)
            }
        }
    }

    #[inline]
    pub(super) fn slice(&self, start: u32, end: u32) -> &str {
        self.text.get(start as usize..end as usize).unwrap_or_default()
    }

    #[inline]
    pub(super) fn attribute_values(&self) -> impl Iterator<Item = (&'static str, Stored)> {
        self.rules.attributes.iter().copied().zip(self.values.iter().copied())
    }

    #[inline]
    pub(super) fn derived_values(&self) -> impl Iterator<Item = (&'static str, Stored)> {
        self.rules
            .derived
            .iter()
            .map(|field| field.0)
            .zip(self.values.iter().copied().skip(self.rules.attributes.len()))
    }

    fn fields(&self) -> impl Iterator<Item = (&'static str, Stored)> {
        self.derived_values().chain(self.attribute_values())
    }

    /// The product that was derived.
    pub fn product(&self) -> &'static ProductInfo {
        self.product
    }

    /// The 2015 CFI code: the record's `ClassificationType`.
    pub fn cfi(&self) -> Resolved<Cfi> {
        self.typed("ClassificationType")
    }

    /// The record's `ShortName`.
    pub fn short_name(&self) -> Resolved<ShortName> {
        self.typed("ShortName")
    }

    fn typed<T: FromValue>(&self, name: &str) -> Resolved<T> {
        self.text(name).and_then(|text| Value::Text(text).typed()).map_or(Resolved::Unresolved, Resolved::Known)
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
        self.unresolved_in("Derived").chain(self.unresolved_in("Attributes"))
    }

    pub(super) fn unresolved_in(&self, section: &str) -> impl Iterator<Item = &'static str> {
        let wants_attributes = section == "Attributes";
        let attributes = self.attribute_values().filter(move |_| wants_attributes);
        let fields = attributes.chain(self.derived_values().filter(move |_| !wants_attributes));
        fields.filter(|(_, value)| matches!(value, Stored::Unknown)).map(|(path, _)| path)
    }

    /// The derived fields whose value came from a provisional rule.
    pub fn provisional(&self) -> impl Iterator<Item = &'static str> {
        let evidence = self.rules.derived.iter().map(|field| field.1);
        self.derived_values().zip(evidence).enumerate().filter_map(|(position, ((path, value), evidence))| {
            let provisional =
                evidence == Evidence::Provisional || (position < 64 && self.provisional >> position & 1 == 1);
            (provisional && !matches!(value, Stored::Absent | Stored::Unknown)).then_some(path)
        })
    }

    /// What was defaulted, reordered or flipped, and where each CFI letter came from.
    /// Empty unless [`Catalogue::explain`](crate::Catalogue::explain) made this.
    pub fn explanation(&self) -> &[String] {
        &self.explanation
    }

    fn explain_letters(&mut self) {
        let Some(cfi) = self.cfi().known() else { return };
        for (position, letter) in cfi.letters().iter().enumerate() {
            let sources = self.rules.letter_sources.get(position).copied().unwrap_or_default();
            let describe = |name: &str| match self.text(name) {
                Some(value) => Some(format!("{name} {value}")),
                None => self
                    .fields()
                    .any(|(path, value)| path == name && !matches!(value, Stored::Absent))
                    .then(|| name.to_owned()),
            };
            let origin = match sources.split(", ").filter_map(describe).collect::<Vec<_>>().join(" and ") {
                _ if sources.is_empty() => "is fixed for the product".into(),
                given if given.is_empty() => format!("stands for no {sources}"),
                given => format!("comes from {given}"),
            };
            let meaning = letter.meaning.unwrap_or_default();
            self.explanation.push(format!("CFI letter {}, {} ({meaning}), {origin}", position + 1, letter.letter));
        }
    }

    /// What identifies the product in a library. `None` while an attribute is unresolved.
    pub fn key(&self) -> Option<ProductKey> {
        let mut tape = Tape::default();
        self.write_attributes(&mut tape);
        self.attributes_are_known().then(|| ProductKey::new(self.product.name, tape.root()))
    }

    /// The library's record of this product. A live record comes before a deleted or deprecated
    /// one, which is returned when there is no other: check its [`status`](StoredRecord::status).
    pub fn find_in(&self, library: &dyn ReferenceData) -> Result<Option<std::sync::Arc<StoredRecord>>, LookupError> {
        let Some(key) = self.key() else { return Ok(None) };
        Ok(StoredRecord::best(library.by_product(&key)?))
    }

    fn attributes_are_known(&self) -> bool {
        self.unresolved_in("Attributes").next().is_none()
    }

    /// Some requests pass their own template, and give attributes that the record's refuses.
    fn check_attributes(&self) -> Result<(), Errors> {
        let (Some(schema), true) = (self.section("Attributes"), self.attributes_are_known()) else { return Ok(()) };
        let mut tape = Tape::default();
        self.write_attributes(&mut tape);
        schema.validate(tape.root(), "/Attributes").or_else(|errors| {
            let refusal = |fault: Fault| {
                Fault::new(FaultKind::Refused, "/Attributes", format!("no record can hold this: {fault}"))
            };
            Errors::check(errors.into_iter().map(refusal).collect())
        })
    }

    pub(super) fn section(&self, key: &str) -> Option<Schema> {
        self.version.schema.member(key)
    }
}
