//! What generated code states about one product.

use crate::backwards::Backwards;
use crate::describe::{self, Shape};
use crate::error::{Errors, Fault, FaultKind};
use crate::evidence::Evidence;
use crate::json::{Item, Node, same};
use crate::lookup::{ISIN_KEYS, UPI_KEYS};
use crate::run::{Run, Step, bit};
use crate::schema::{Schema, not_allowed};

/// One version of a product's record.
#[derive(Debug)]
#[doc(hidden)]
pub struct Version {
    /// Such as `1M2`.
    pub name: &'static str,
    pub schema: Schema,
    pub rules: Option<&'static RecordRules>,
}

impl Version {
    pub(crate) fn is_stated_by(&self, stated: &Item<'_>) -> bool {
        match stated {
            Item::Integer(number) => self.name.parse() == Ok(*number),
            Item::Text(text) => text == self.name,
            _ => false,
        }
    }

    pub const fn new(
        name: &'static str,
        schema: Schema,
        rules: Option<&'static RecordRules>,
    ) -> Self {
        Self {
            name,
            schema,
            rules,
        }
    }
}

/// The generated derivation of one record version. Paths join keys with `/`.
#[derive(Debug)]
#[doc(hidden)]
pub struct RecordRules {
    pub attributes: &'static [&'static str],
    pub derived: &'static [(&'static str, Evidence)],
    /// The attributes behind each CFI letter, joined by `, `.
    pub letter_sources: &'static [&'static str],
    /// Whether no path is nested, and none needs escapes in JSON.
    pub is_flat: bool,
    pub derive: Step,
    /// From a request to these attributes, if this is an older version that some requests need.
    pub map: Option<Step>,
    /// The business checks, on a record's own attributes.
    pub check: Option<Step>,
    /// Looks in a record for what the rule has not seen.
    pub review: Option<Step>,
    /// The evidence for the 2021 CFI code, which `derive` gives after the derived fields.
    pub cfi_2021: Evidence,
    /// The DSB's words for a CFI letter, by edition, category and group, place, and letter.
    pub cfi_text: fn([&str; 4]) -> Option<&'static str>,
}

impl RecordRules {
    pub const NONE: Self = Self {
        attributes: &[],
        derived: &[],
        letter_sources: &[],
        is_flat: false,
        derive: |_| {},
        map: None,
        check: None,
        review: None,
        cfi_2021: Evidence::Unresolved,
        cfi_text: |_| None,
    };

    /// Gives these derived fields another grade than their usual one, in this run. `CFI` is the 2021 code.
    #[inline(never)]
    pub fn grade(&self, run: &Run<'_>, evidence: Evidence, fields: &[&str]) {
        let mut bits = 0;
        for field in fields {
            let position = self.derived.iter().position(|(path, _)| same(path, field));
            bits |= bit(position.unwrap_or(self.derived.len()));
        }
        let grades = &mut run.state.borrow_mut().grades;
        match evidence {
            Evidence::Confirmed => grades.confirmed |= bits,
            Evidence::Documented => grades.documented |= bits,
            Evidence::Provisional | Evidence::Unresolved => grades.provisional |= bits,
        }
    }
}

/// One product at one level, such as `Foreign_Exchange.Option.NDO.UPI`.
#[derive(Debug)]
pub struct ProductInfo {
    #[doc(hidden)]
    pub name: &'static str,
    #[doc(hidden)]
    pub header: [&'static str; 4],
    /// The header as the DSB writes it, compact and in order, with the key that follows it in a result.
    #[doc(hidden)]
    pub opening: &'static str,
    #[doc(hidden)]
    pub request: Schema,
    /// The oldest first.
    #[doc(hidden)]
    pub records: &'static [Version],
    /// From a request to the newest record's attributes.
    #[doc(hidden)]
    pub map: Option<Step>,
    #[doc(hidden)]
    pub check: Option<Step>,
    /// Looks in a request for what the rule has not seen.
    #[doc(hidden)]
    pub review: Option<Step>,
    #[doc(hidden)]
    pub unseen: &'static [&'static str],
    /// Whether the attributes are checked at run time: to choose the version, or for what the build could not prove.
    #[doc(hidden)]
    pub record_is_stricter: bool,
    /// One for each of `records`, if it has a rule.
    #[doc(hidden)]
    pub backwards: &'static [&'static Backwards],
    #[doc(hidden)]
    pub parent: Option<Step>,
    #[doc(hidden)]
    pub example: &'static str,
    #[doc(hidden)]
    pub isda: &'static [&'static str],
    #[doc(hidden)]
    pub iso_4914: &'static [(&'static str, &'static str)],
    #[doc(hidden)]
    pub iso_4914_mandatory: &'static [(&'static str, bool)],
}

impl ProductInfo {
    #[doc(hidden)]
    pub const BARE: Self = Self {
        name: "",
        header: [""; 4],
        opening: "",
        request: Schema::Boolean,
        records: &[],
        map: None,
        check: None,
        review: None,
        record_is_stricter: false,
        backwards: &[],
        parent: None,
        example: "",
        isda: &[],
        iso_4914: &[],
        iso_4914_mandatory: &[],
        unseen: &[],
    };

    /// The header's four values, joined by dots.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its record versions, the oldest first, such as `1` and `1M2`.
    pub fn versions(&self) -> impl Iterator<Item = &'static str> {
        self.records.iter().map(|version| version.name)
    }

    /// A valid request, as JSON.
    pub fn example(&self) -> &'static str {
        self.example
    }

    /// Whether this build has a rule for it.
    pub fn can_derive(&self) -> bool {
        self.map.is_some()
    }

    /// The evidence for a derived field of the newest record, or `None` if it has no such field.
    ///
    /// For `CFI` it is that of the 2021 code. Each result has its own:
    /// see [`Derivation::evidence`](crate::Derivation::evidence).
    pub fn evidence(&self, field: &str) -> Option<Evidence> {
        let newest = self.records.last()?;
        if let (Some(rules), "CFI") = (newest.rules, field) {
            return Some(rules.cfi_2021);
        }
        let derived = newest.rules.map_or(&[][..], |rules| rules.derived);
        let ruled = derived
            .iter()
            .find(|(path, _)| path.rsplit('/').next() == Some(field))
            .map(|found| found.1);
        ruled.or_else(|| {
            newest
                .schema
                .member("Derived")?
                .member(field)
                .map(|_| Evidence::Unresolved)
        })
    }

    /// Its asset class, base product and any sub-product in the ISDA 2.0 taxonomy.
    /// Empty unless the DSB's definition states them.
    pub fn isda_taxonomy(&self) -> &'static [&'static str] {
        self.isda
    }

    /// Pairs of an attribute and its ISO 4914 data element. Empty unless the DSB's definition states them.
    pub fn iso_4914_equivalence(&self) -> &'static [(&'static str, &'static str)] {
        self.iso_4914
    }

    /// Whether the DSB's definition marks this ISO 4914 data element as mandatory, rather than conditional.
    /// `None` if that is not known.
    pub fn iso_4914_is_mandatory(&self, element: &str) -> Option<bool> {
        let mut marks = self.iso_4914_mandatory.iter();
        marks.find(|mark| mark.0 == element).map(|mark| mark.1)
    }

    /// What its templates have that its rule was not reviewed against, such as `Underlying/Basket`.
    /// A request that uses any of it gets only provisional values, and a warning.
    pub fn unseen(&self) -> &'static [&'static str] {
        self.unseen
    }

    /// Its request's template, with the members `Header` and `Attributes`.
    pub fn request_shape(&self) -> Shape {
        Shape(self.request)
    }

    /// The template of one of its [`versions`](Self::versions).
    pub fn record_shape(&self, version: &str) -> Option<Shape> {
        self.records
            .iter()
            .find(|record| record.name == version)
            .map(|record| Shape(record.schema))
    }

    /// A valid request, as JSON, from pairs of a name and a text.
    ///
    /// A name is the end of a path, with `/` or `.` between its keys. A list is given as JSON, and an empty
    /// text makes an object. What can have one value only may be left out.
    ///
    /// ```
    /// let product = upi_core::CATALOGUE.product("Foreign_Exchange.Forward.NDF.UPI").unwrap();
    /// let pairs = [("UnderlierID", "CAD"), ("OtherUnderlierID", "INR"), ("SettlementCurrency", "USD")];
    /// assert!(product.assemble(pairs)?.contains(r#""UnderlierIDSource":"CCY""#));
    /// # Ok::<(), upi_core::Errors>(())
    /// ```
    pub fn assemble<'a>(
        &self,
        values: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<String, Errors> {
        describe::assemble(self.request_shape(), self.header, values)
    }

    /// The section that identifies its records, and the key of the code in it:
    /// `Identifier` and `UPI`, or `ISIN` and `ISIN`.
    pub fn identifier_keys(&self) -> (&'static str, &'static str) {
        if self.is_upi() { UPI_KEYS } else { ISIN_KEYS }
    }

    pub(crate) fn is_upi(&self) -> bool {
        let [.., level] = self.header;
        level == "UPI"
    }

    pub(crate) fn validate_request(&self, root: Node<'_>) -> Result<(), Errors> {
        self.request.validate(root, "").map_err(|errors| {
            if is_record(root) {
                Errors::one(
                    FaultKind::Invalid,
                    "",
                    "this is a record, where a request is needed",
                )
            } else {
                errors
            }
        })
    }

    /// Checks a record against its template. One that has no code yet may lack its identifier and derived fields.
    pub(crate) fn validate_result(&self, record: Node<'_>) -> Result<&'static Version, Errors> {
        let version = self.version_of(record)?.1;
        let Err(errors) = version.schema.validate(record, "") else {
            return Ok(version);
        };
        let codes = [record.at("Identifier/UPI"), record.at("ISIN/ISIN")];
        if codes
            .iter()
            .any(|code| code.exists() && code.text() != Some(""))
        {
            return Err(errors);
        }
        let is_excused = |fault: &Fault| match fault.path.split('/').nth(1) {
            Some("Identifier" | "ISIN") => true,
            Some("Derived") => fault.kind == FaultKind::Missing && fault.path != "/Derived",
            _ => false,
        };
        Errors::check(
            errors
                .into_iter()
                .filter(|fault| !is_excused(fault))
                .collect(),
        )
        .map(|()| version)
    }

    /// The version that a record states, and its position.
    pub(crate) fn version_of(&self, record: Node<'_>) -> Result<(usize, &'static Version), Errors> {
        let stated = record.get("TemplateVersion");
        self.records
            .iter()
            .enumerate()
            .find(|(_, version)| stated.item().is_some_and(|item| version.is_stated_by(item)))
            .ok_or_else(|| {
                if stated.exists() {
                    Fault {
                        kind: FaultKind::Unsupported,
                        ..not_allowed(stated, "/TemplateVersion", self.versions().collect())
                    }
                    .into()
                } else {
                    Errors::one(
                        FaultKind::Missing,
                        "/TemplateVersion",
                        "is required in a record",
                    )
                }
            })
    }
}

/// A request has a header and attributes only.
pub fn is_record(root: Node<'_>) -> bool {
    root.children().any(|member| {
        matches!(
            member.key(),
            "TemplateVersion" | "Identifier" | "ISIN" | "Derived"
        )
    })
}
