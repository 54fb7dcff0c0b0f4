//! The products of one build, for programs that choose the product at run time.

use std::sync::OnceLock;

use upi_standards::text::did_you_mean;

use crate::derive::{self, Derivation, Step, Verification};
use crate::error::{Errors, Fault, FaultKind};
use crate::header::{HeaderIndex, after_usual_opening, header_of};
use crate::json::{Node, SIZE_LIMIT, Tape};
use crate::reference::ReferenceData;
use crate::schema::{Schema, not_allowed};

/// How sure a rule is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Evidence {
    /// It reproduces real records.
    Confirmed,
    /// A DSB definition or table states it.
    Documented,
    /// It rests on one old example, or is inferred.
    Provisional,
    /// There is no rule that gives a value.
    Unresolved,
}

impl std::fmt::Display for Evidence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Confirmed => "confirmed",
            Self::Documented => "documented",
            Self::Provisional => "provisional",
            Self::Unresolved => "unresolved",
        })
    }
}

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
    pub const fn new(name: &'static str, schema: Schema, rules: Option<&'static RecordRules>) -> Self {
        Self { name, schema, rules }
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
}

impl RecordRules {
    pub const NONE: Self = Self { attributes: &[], derived: &[], letter_sources: &[], is_flat: false, derive: |_| {} };
}

/// One product at one level, such as `Foreign_Exchange.Option.NDO.UPI`.
#[derive(Debug)]
pub struct ProductInfo {
    #[doc(hidden)]
    pub name: &'static str,
    #[doc(hidden)]
    pub header: [&'static str; 4],
    /// The header as the DSB writes it, compact and in order, with the key that follows it in a request.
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
    /// Whether the record's template can refuse what the request's accepts.
    #[doc(hidden)]
    pub record_is_stricter: bool,
    #[doc(hidden)]
    pub parent: Option<Step>,
    #[doc(hidden)]
    pub example: &'static str,
    #[doc(hidden)]
    pub isda: &'static [&'static str],
    #[doc(hidden)]
    pub iso_4914: &'static [(&'static str, &'static str)],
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
        record_is_stricter: false,
        parent: None,
        example: "",
        isda: &[],
        iso_4914: &[],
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
    /// Rare inputs may be less sure: [`Derivation::provisional`] tells for each result.
    pub fn evidence(&self, field: &str) -> Option<Evidence> {
        let newest = self.records.last()?;
        let derived = newest.rules.map_or(&[][..], |rules| rules.derived);
        let ruled = derived.iter().find(|(path, _)| path.rsplit('/').next() == Some(field)).map(|found| found.1);
        ruled.or_else(|| newest.schema.member("Derived")?.member(field).map(|_| Evidence::Unresolved))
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

    #[inline]
    fn attributes(&self) -> Option<Schema> {
        let Schema::Object(root) = self.request else { return None };
        root.fields.iter().rev().find(|field| field.key == "Attributes").map(|field| field.schema)
    }

    /// Whether `json` is a valid request that starts in the usual way. If so, `tape` holds its attributes.
    #[inline]
    pub(crate) fn read_usual_request<'a>(&self, json: &'a str, tape: &mut Tape<'a>) -> bool {
        let attributes = after_usual_opening(json, self).filter(|_| json.len() <= SIZE_LIMIT);
        attributes.is_some_and(|text| self.attributes().is_some_and(|schema| tape.parse_valid(text, schema)))
    }

    pub(crate) fn validate_request(&self, root: Node<'_>) -> Result<(), Errors> {
        self.request.validate(root, "").map_err(|errors| {
            if is_record(root) {
                Errors::one(FaultKind::Invalid, "", "this is a record, where a request is needed")
            } else {
                errors
            }
        })
    }

    /// The version that a record states, and its position.
    pub(crate) fn version_of(&self, record: Node<'_>) -> Result<(usize, &'static Version), Errors> {
        let stated = record.get("TemplateVersion");
        let is_stated = |name: &str| match stated.item() {
            Some(crate::json::Item::Integer(number)) => name.parse() == Ok(*number),
            _ => stated.text() == Some(name),
        };
        self.records.iter().enumerate().find(|(_, version)| is_stated(version.name)).ok_or_else(|| {
            if stated.exists() {
                Fault {
                    kind: FaultKind::Unsupported,
                    ..not_allowed(stated, "/TemplateVersion", self.versions().collect())
                }
                .into()
            } else {
                Errors::one(FaultKind::Missing, "/TemplateVersion", "is required in a record")
            }
        })
    }
}

/// A request has a header and attributes only.
pub fn is_record(root: Node<'_>) -> bool {
    root.children().any(|member| matches!(member.key(), "TemplateVersion" | "Identifier" | "ISIN" | "Derived"))
}

/// Every product that was generated together.
#[derive(Debug)]
pub struct Catalogue {
    products: &'static [&'static ProductInfo],
    elsewhere: &'static [&'static str],
    fingerprint: &'static str,
    index: OnceLock<HeaderIndex>,
}

impl Catalogue {
    /// `elsewhere` names products that exist, but not in this build.
    #[doc(hidden)]
    pub const fn new(
        products: &'static [&'static ProductInfo],
        elsewhere: &'static [&'static str],
        fingerprint: &'static str,
    ) -> Self {
        Self { products, elsewhere, fingerprint, index: OnceLock::new() }
    }

    /// The products, in the order of their names.
    pub fn products(&self) -> &'static [&'static ProductInfo] {
        self.products
    }

    /// The product with this full name.
    pub fn product(&self, name: &str) -> Option<&'static ProductInfo> {
        self.products.iter().copied().find(|product| product.name == name)
    }

    /// A digest of what the templates accept. Their prose, layout and folder do not count.
    pub fn fingerprint(&self) -> &'static str {
        self.fingerprint
    }

    /// Checks a request or a record against its template.
    pub fn validate(&self, json: &str) -> Result<&'static ProductInfo, Errors> {
        if let Some(product) = self.read_usual_request(json, &mut Tape::default()) {
            return Ok(product);
        }
        self.read(json, |product, root| {
            let template = if is_record(root) { product.version_of(root)?.1.schema } else { product.request };
            template.validate(root, "").map(|()| product)
        })
    }

    /// Derives the product of a request.
    pub fn derive(&self, json: &str, library: &dyn ReferenceData) -> Result<Derivation, Errors> {
        self.derive_as(json, library, false)
    }

    /// Like [`derive`](Self::derive), and fills [`Derivation::explanation`].
    pub fn explain(&self, json: &str, library: &dyn ReferenceData) -> Result<Derivation, Errors> {
        self.derive_as(json, library, true)
    }

    /// Derives a record again by its own version's rules, and compares.
    pub fn verify(&self, json: &str, library: &dyn ReferenceData) -> Result<Verification, Errors> {
        self.read(json, |product, root| derive::verify(product, root, library))
    }

    /// Turns an ISIN request or record into its UPI request, as JSON.
    pub fn parent(&self, json: &str, library: &dyn ReferenceData) -> Result<String, Errors> {
        let product = self.read(json, |product, _| Ok(product))?;
        let [class, instrument, use_case, level] = product.header;
        if level == "UPI" {
            return Err(Errors::one(
                FaultKind::Invalid,
                "/Header/Level",
                "a UPI has no parent; give an ISIN request or record",
            ));
        }
        let (_, parent) = self.by_header([class, instrument, use_case, "UPI"])?;
        derive::parent(product, parent, json, library)
    }

    #[doc(hidden)]
    pub fn names_elsewhere(&self) -> &'static [&'static str] {
        self.elsewhere
    }

    /// Why there is no product of this name, and what to do about it.
    #[doc(hidden)]
    pub fn explain_absence(&self, name: &str) -> String {
        if self.elsewhere.contains(&name) {
            return format!(
                "this build lacks {name}; build it in with `UPI_TEMPLATES=/path/to/OTC-Products cargo install --force --path upi-cli` \
                 (the DSB's templates, with no UPI_ONLY that leaves it out)"
            );
        }
        let names = self.products.iter().map(|product| product.name).chain(self.elsewhere.iter().copied());
        let name: String = name.chars().take(200).collect();
        format!("there is no product {name}{}", did_you_mean(&name, names))
    }

    fn derive_as(&self, json: &str, library: &dyn ReferenceData, explain: bool) -> Result<Derivation, Errors> {
        let mut tape = Tape::default();
        if let Some(product) = self.read_usual_request(json, &mut tape) {
            return Derivation::of_request(product, tape.root(), library, explain);
        }
        self.read(json, |product, root| {
            product.validate_request(root)?;
            Derivation::of_request(product, root.get("Attributes"), library, explain)
        })
    }

    fn index(&self) -> &HeaderIndex {
        self.index.get_or_init(|| HeaderIndex::new(self.products))
    }

    fn read_usual_request<'a>(&self, json: &'a str, tape: &mut Tape<'a>) -> Option<&'static ProductInfo> {
        let mut candidates = self.index().candidates_for_text(json).iter().map(|position| self.products[*position]);
        candidates.find(|product| product.read_usual_request(json, tape))
    }

    fn read<T>(
        &self,
        json: &str,
        then: impl FnOnce(&'static ProductInfo, Node<'_>) -> Result<T, Errors>,
    ) -> Result<T, Errors> {
        let mut tape = Tape::default();
        tape.parse(json)?;
        then(self.locate(tape.root())?.1, tape.root())
    }

    /// The product that a document's header names, and its position.
    pub(crate) fn locate(&self, root: Node<'_>) -> Result<(usize, &'static ProductInfo), Errors> {
        self.by_header(header_of(root)?)
    }

    fn by_header(&self, header: [&str; 4]) -> Result<(usize, &'static ProductInfo), Errors> {
        let found =
            self.index().candidates(header).iter().copied().find(|position| self.products[*position].header == header);
        found
            .map(|position| (position, self.products[position]))
            .ok_or_else(|| Errors::one(FaultKind::Unsupported, "/Header", self.explain_absence(&header.join("."))))
    }
}
