//! A record kept whole, with or without types for its product.

use std::sync::{Arc, OnceLock};

use upi_standards::check;
use upi_standards::date::Moment;

use super::{ProductKey, placeholder};
use crate::error::{Errors, FaultKind};
use crate::header::header_of;
use crate::json::{Node, Tape, raw_text};
use crate::values::{Cfi, HasCfi, HasShortName, Resolved, ShortName};

/// The `StatusReason` that marks a made-up code. Stored libraries hold it, so it must never change.
pub(crate) const NOT_FROM_THE_DSB: &str = "Test code, not issued by the DSB";

/// A record's status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// As first issued.
    New,
    /// Changed since it was issued.
    Updated,
    /// Past its expiry date.
    Expired,
    /// No longer meets its template.
    Deprecated,
    /// Withdrawn.
    Deleted,
    /// Missing, or a word that this release does not know.
    Unknown,
}

impl Status {
    /// Whether the record still stands for its product.
    pub fn is_live(self) -> bool {
        matches!(self, Self::New | Self::Updated | Self::Expired)
    }

    pub(crate) fn of(word: Option<&str>) -> Self {
        match word {
            Some("New") => Self::New,
            Some("Updated") => Self::Updated,
            Some("Expired") => Self::Expired,
            Some("Deprecated") => Self::Deprecated,
            Some("Deleted") => Self::Deleted,
            _ => Self::Unknown,
        }
    }
}

/// The section that identifies a record, and the key of the code in it.
pub(crate) const UPI_KEYS: (&str, &str) = ("Identifier", "UPI");
pub(crate) const ISIN_KEYS: (&str, &str) = ("ISIN", "ISIN");

/// Those that this record has, whatever its header says. If it has neither, those that its level needs.
pub(crate) fn identifier_keys(record: Node<'_>) -> (&'static str, &'static str) {
    let has = |(section, _): (&str, &str)| record.get(section).exists();
    let is_isin_level = || record.get("Header").get("Level").text() == Some("InstRefDataReporting");
    if has(ISIN_KEYS) || (!has(UPI_KEYS) && is_isin_level()) {
        ISIN_KEYS
    } else {
        UPI_KEYS
    }
}

/// The derived field that a record states. What merely fills its place in a made-up record is no value.
pub(crate) fn stated<T: std::str::FromStr>(record: Node<'_>, key: &str) -> Resolved<T> {
    let is_made_up = StoredRecord::says_made_up(record.get(identifier_keys(record).0));
    let text = record.get("Derived").get(key).text();
    text.filter(|text| !(is_made_up && placeholder::is_one(text)))
        .and_then(|text| text.parse().ok())
        .map_or(Resolved::Unresolved, Resolved::Known)
}

/// A record of any product. It need not fit any template: it needs a header, attributes and a code.
///
/// serde reads and writes it as the record itself.
#[derive(Clone, Debug)]
pub struct StoredRecord {
    json: Box<str>,
    code: Box<str>,
    product: Box<str>,
    updated: Box<str>,
    status: Status,
    made_up: bool,
    key: ProductKey,
    /// Paths and strings, gathered once the record serves as an underlier.
    texts: OnceLock<Vec<(Box<str>, Box<str>)>>,
}

impl StoredRecord {
    /// Reads a record from JSON text.
    pub fn from_json(json: &str) -> Result<Self, Errors> {
        let mut tape = Tape::default();
        tape.parse(json)?;
        let root = tape.root();
        let product = header_of(root)?.join(".");
        let (section, key) = identifier_keys(root);
        let identifier = root.get(section);
        let missing =
            |path: String| Errors::one(FaultKind::Missing, path, "is required in a record");
        let code = identifier
            .get(key)
            .text()
            .filter(|code| !code.is_empty())
            .ok_or_else(|| missing(format!("/{section}/{key}")))?;
        let attributes = Some(root.get("Attributes"))
            .filter(|node| node.is_object())
            .ok_or_else(|| missing("/Attributes".into()))?;
        let mut compact = String::with_capacity(json.len());
        root.print(&mut compact);
        Ok(Self {
            json: compact.into(),
            code: code.into(),
            key: ProductKey::new(&product, attributes),
            product: product.into(),
            updated: identifier
                .get("LastUpdateDateTime")
                .text()
                .unwrap_or_default()
                .replace(' ', "T")
                .into(),
            status: Status::of(identifier.get("Status").text()),
            made_up: Self::says_made_up(identifier),
            texts: OnceLock::new(),
        })
    }

    pub(crate) fn says_made_up(identifier: Node<'_>) -> bool {
        identifier.get("StatusReason").text() == Some(NOT_FROM_THE_DSB)
    }

    /// The whole record, as compact JSON.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// Its UPI or ISIN.
    pub fn code(&self) -> &str {
        &self.code
    }

    /// Its product's name, such as `Rates.Swap.Basis.UPI`.
    pub fn product(&self) -> &str {
        &self.product
    }

    /// Its status.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Whether its code was made up for a test system, and not issued by the DSB.
    pub fn is_made_up(&self) -> bool {
        self.made_up
    }

    /// What identifies its product.
    pub fn key(&self) -> &ProductKey {
        &self.key
    }

    /// Each ISIN or LEI among its underliers, with the name that it gives it.
    /// A record that is made up, or is not live, names none.
    pub fn named_underliers(&self) -> Vec<(String, String)> {
        if self.status.is_live() {
            self.stated_names()
        } else {
            Vec::new()
        }
    }

    /// The same, whatever its status.
    pub(crate) fn stated_names(&self) -> Vec<(String, String)> {
        let mut tape = Tape::default();
        if self.may_name_underliers() && tape.parse(&self.json).is_ok() {
            self.names_in(tape.root())
        } else {
            Vec::new()
        }
    }

    /// A quick look, which rules out most records.
    fn may_name_underliers(&self) -> bool {
        let has = |text| self.json.contains(text);
        !self.made_up && (has("ISIN\":") || has("LEI\":")) && has("\"UnderlierName\"")
    }

    /// The same, where `root` is its JSON.
    pub(crate) fn names_in(&self, root: Node<'_>) -> Vec<(String, String)> {
        let mut named = Vec::new();
        let is_identifier_at = |path: &str| path.ends_with("ISIN") || path.ends_with("LEI");
        if !self.may_name_underliers() {
            return named;
        }
        root.get("Derived").leaves('/', &mut |path, name| {
            let (Some(section), Some(name)) = (path.strip_suffix("UnderlierName"), name.text())
            else {
                return;
            };
            // A cross-asset record has a name for each section, under the same keys as its attributes.
            let mut identifiers = Vec::new();
            root.get("Attributes").leaves('/', &mut |path, value| {
                let is_identifier =
                    |text: &&str| check::isin(text).is_ok() || check::lei(text).is_ok();
                if path.starts_with(section) && is_identifier_at(path) {
                    identifiers.extend(value.text().filter(is_identifier));
                }
            });
            if let ([identifier], false) = (&identifiers[..], name.trim().is_empty()) {
                named.push(((*identifier).to_owned(), name.to_owned()));
            }
        });
        named
    }

    /// Its `LastUpdateDateTime`, if that starts with a real date.
    pub fn last_update(&self) -> Option<&str> {
        upi_standards::date::Day::parse(self.updated.get(..10)?).map(|_| &*self.updated)
    }

    /// When it was last updated.
    pub(crate) fn moment(&self) -> Option<Moment> {
        Moment::parse(&self.updated)
    }

    /// Its `LastUpdateDateTime`, or nothing.
    #[cfg(feature = "library")]
    pub(crate) fn updated(&self) -> &str {
        &self.updated
    }

    pub(crate) fn text_at(&self, path: &str) -> Option<&str> {
        let texts = self.texts.get_or_init(|| {
            let mut tape = Tape::default();
            let mut texts = Vec::new();
            _ = tape.parse(&self.json);
            tape.root().leaves('/', &mut |path, node: Node<'_>| {
                texts.extend(node.text().map(|text| (path.into(), text.into())))
            });
            texts
        });
        texts
            .iter()
            .find(|(known, _)| &**known == path)
            .map(|(_, text)| &**text)
    }

    fn derived_value<T: std::str::FromStr>(&self, key: &str) -> Resolved<T> {
        let mut tape = Tape::default();
        match tape.parse(&self.json) {
            Ok(()) => stated(tape.root(), key),
            Err(_) => Resolved::Unresolved,
        }
    }

    /// The one that answers for a product: real before made up, live before withdrawn, then the latest.
    pub(crate) fn best(records: Vec<Arc<Self>>) -> Option<Arc<Self>> {
        fn rank(record: &StoredRecord) -> impl Ord {
            (
                !record.made_up,
                record.status.is_live(),
                record.moment(),
                &record.code,
            )
        }
        records.into_iter().max_by(|a, b| rank(a).cmp(&rank(b)))
    }
}

impl HasCfi for StoredRecord {
    fn cfi(&self) -> Resolved<Cfi> {
        self.derived_value("ClassificationType")
    }
}

impl HasShortName for StoredRecord {
    fn short_name(&self) -> Resolved<ShortName> {
        self.derived_value("ShortName")
    }
}

impl serde::Serialize for StoredRecord {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut tape = Tape::default();
        tape.parse(&self.json).map_err(serde::ser::Error::custom)?;
        tape.root().serialize(out)
    }
}

impl<'de> serde::Deserialize<'de> for StoredRecord {
    fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        Self::from_json(&raw_text(source)?).map_err(serde::de::Error::custom)
    }
}
