//! The products of one build, for programs that choose the product at run time.

mod advice;
pub(crate) mod any;
mod deriver;
mod read_back;

use std::sync::OnceLock;

use upi_standards::text::did_you_mean;

pub use self::deriver::Deriver;
pub use self::read_back::Candidate;
use crate::derive::{self, Derivation, Verification};
use crate::error::{Errors, FaultKind};
use crate::fast::{HeaderIndex, glimpse_header, glimpse_version};
use crate::header::header_of;
use crate::json::{Node, Tape, same};
use crate::lookup::{NoReferenceData, ReferenceData};
use crate::product_info::{ProductInfo, is_record};
use crate::run::Purpose;
use crate::schema::BUNDLED_NOTE;

/// Every product that was generated together.
#[derive(Debug)]
pub struct Catalogue {
    products: &'static [&'static ProductInfo],
    elsewhere: &'static [&'static str],
    fingerprint: &'static str,
    is_bundled: bool,
    stray_rules: &'static [&'static str],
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
        Self {
            products,
            elsewhere,
            fingerprint,
            is_bundled: false,
            stray_rules: &[],
            index: OnceLock::new(),
        }
    }

    /// Says that the build was given no templates.
    #[doc(hidden)]
    pub const fn of_bundled_templates(mut self) -> Self {
        self.is_bundled = true;
        self
    }

    #[doc(hidden)]
    pub const fn with_stray_rules(mut self, products: &'static [&'static str]) -> Self {
        self.stray_rules = products;
        self
    }

    /// The products, without a level, that the build's own rules are for and that its templates lack.
    pub fn stray_rules(&self) -> &'static [&'static str] {
        self.stray_rules
    }

    /// The products, in the order of their names.
    pub fn products(&self) -> &'static [&'static ProductInfo] {
        self.products
    }

    /// The product with this full name.
    pub fn product(&self, name: &str) -> Option<&'static ProductInfo> {
        self.products
            .iter()
            .copied()
            .find(|product| product.name == name)
    }

    /// A digest of what the templates accept. Their prose, layout and folder do not count.
    pub fn fingerprint(&self) -> &'static str {
        self.fingerprint
    }

    /// Checks a request or a record against its template.
    pub fn validate(&self, json: &str) -> Result<&'static ProductInfo, Errors> {
        let mut tape = Tape::default();
        if let Some((position, _)) =
            self.read_valid(json, glimpse_version(json).is_some(), &mut tape)
        {
            return Ok(self.products[position]);
        }
        self.read(json, |product, root| {
            let template = if is_record(root) {
                product.version_of(root)?.1.schema
            } else {
                product.request
            };
            template
                .validate(root, "")
                .map(|()| product)
                .map_err(|errors| self.advised(product, root, errors))
        })
    }

    /// Like [`validate`](Self::validate), and applies the business checks too, but for those
    /// that need an underlier's record.
    pub fn check(&self, json: &str) -> Result<&'static ProductInfo, Errors> {
        let product = self.validate(json)?;
        self.read(json, |product, root| {
            if is_record(root) {
                derive::verify(product, root, &NoReferenceData).map(drop)
            } else {
                Derivation::of_request(
                    product,
                    root.get("Attributes"),
                    &NoReferenceData,
                    Purpose::Audit,
                )
                .map(drop)
            }
        })?;
        Ok(product)
    }

    /// Derives the product of a request.
    pub fn derive(&self, json: &str, library: &dyn ReferenceData) -> Result<Derivation, Errors> {
        self.derive_as(json, library, Purpose::Derive)
    }

    /// Like [`derive`](Self::derive), and fills [`Derivation::explanation`].
    pub fn explain(&self, json: &str, library: &dyn ReferenceData) -> Result<Derivation, Errors> {
        self.derive_as(json, library, Purpose::Explain)
    }

    /// Derives a record or an earlier result again, from its attributes and by its own version's rules.
    /// `None` if the document is a request, or is no document of this build.
    pub fn derive_again(
        &self,
        json: &str,
        library: &dyn ReferenceData,
        explain: bool,
    ) -> Option<Result<Derivation, Errors>> {
        let purpose = if explain {
            Purpose::Explain
        } else {
            Purpose::Derive
        };
        let again = |product, root: Node<'_>| {
            let is_result = root.get("TemplateVersion").exists() && root.get("Derived").exists();
            Ok(is_result.then(|| Derivation::again(product, root, library, purpose)))
        };
        self.read(json, again).ok().flatten()
    }

    /// Applies the business checks to a record, derives it again by its own version's rules, and compares.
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

    /// The names of products that exist, but not in this build.
    pub fn names_elsewhere(&self) -> &'static [&'static str] {
        self.elsewhere
    }

    /// Why there is no product of this name, and what to do about it.
    pub fn explain_absence(&self, name: &str) -> String {
        const REBUILD: &str =
            "`UPI_TEMPLATES=/path/to/OTC-Products cargo install --locked --force --path upi-cli`";
        if self.elsewhere.contains(&name) {
            return if self.is_bundled {
                format!(
                    "this build lacks {name}, since it has only the bundled templates; build it on the DSB's with {REBUILD}"
                )
            } else {
                format!(
                    "this build lacks {name}; build it in with {REBUILD} (the DSB's templates, with no UPI_ONLY that leaves it out)"
                )
            };
        }
        let names = self.products.iter().map(|product| product.name);
        let name: String = name.chars().take(200).collect();
        let suggestion = did_you_mean(&name, names.chain(self.elsewhere.iter().copied()));
        let note = if self.is_bundled { BUNDLED_NOTE } else { "" };
        format!("there is no product {name}{suggestion}{note}")
    }

    fn derive_as(
        &self,
        json: &str,
        library: &dyn ReferenceData,
        purpose: Purpose,
    ) -> Result<Derivation, Errors> {
        let mut tape = Tape::default();
        if let Some((position, _)) = self.read_valid(json, false, &mut tape) {
            return Derivation::of_request(
                self.products[position],
                tape.root().get("Attributes"),
                library,
                purpose,
            );
        }
        self.read(json, |product, root| {
            product
                .validate_request(root)
                .map_err(|errors| self.advised(product, root, errors))?;
            Derivation::of_request(product, root.get("Attributes"), library, purpose)
        })
    }

    fn index(&self) -> &HeaderIndex {
        self.index.get_or_init(|| HeaderIndex::new(self.products))
    }

    #[inline]
    fn position_of(&self, header: [&str; 4]) -> Option<usize> {
        let is_named = |product: &ProductInfo| {
            let [class, instrument, use_case, level] = product.header;
            same(use_case, header[2])
                && same(instrument, header[1])
                && same(class, header[0])
                && same(level, header[3])
        };
        self.index()
            .candidates(header)
            .iter()
            .copied()
            .find(|position| is_named(self.products[*position]))
    }

    /// Reads a request or a record that is surely valid, in one pass. Gives its product's position, and its version's.
    pub(crate) fn read_valid<'a>(
        &self,
        json: &'a str,
        is_record: bool,
        tape: &mut Tape<'a>,
    ) -> Option<(usize, usize)> {
        let (header, place) = glimpse_header(json)?;
        let position = self.position_of(header)?;
        let product = self.products[position];
        if !is_record {
            return tape
                .parse_valid(json, product.request, Some(place))
                .then_some((position, 0));
        }
        let stated = glimpse_version(json)?;
        let nth = product
            .records
            .iter()
            .position(|version| version.is_stated_by(&stated))?;
        let version = &product.records[nth];
        let is_valid = tape.parse_valid(json, version.schema, Some(place));
        (is_valid && version.is_stated_by(tape.root().get("TemplateVersion").item()?))
            .then_some((position, nth))
    }

    /// How many record versions the products before this one have.
    pub(crate) fn records_before(&self, position: usize) -> usize {
        self.index().records_before[position]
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
        self.position_of(header)
            .map(|position| (position, self.products[position]))
            .ok_or_else(|| {
                Errors::one(
                    FaultKind::Unsupported,
                    "/Header",
                    self.explain_absence(&header.join(".")),
                )
            })
    }
}
