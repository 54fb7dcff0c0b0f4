//! What every generated request and record can do.

use serde::Deserializer;

use super::{FIXED, Read, Write, write_object};
use crate::catalogue::Catalogue;
use crate::derive::{Derivation, Product};
use crate::error::Errors;
use crate::json::{Node, Tape, raw_text};
use crate::product_info::ProductInfo;
use crate::reference::{NoReferenceData, ReferenceData, Status, identifier_keys};
use crate::run::Purpose;
use crate::schema::Schema;
use crate::values::Resolved;

/// A whole request or record. Generated types implement it, and repeat its methods as their own.
pub trait Document: Sized {
    #[doc(hidden)]
    const TEMPLATE: Schema;
    #[doc(hidden)]
    fn read_document(root: Node<'_>) -> Option<Self>;
    #[doc(hidden)]
    fn write_document<'a>(&'a self, tape: &mut Tape<'a>);

    /// The product that this is a document of.
    fn product() -> &'static ProductInfo;

    /// Reads and validates JSON text.
    fn from_json(json: &str) -> Result<Self, Errors> {
        read_whole(json)
    }

    /// Writes compact JSON, unless the fields combine in a way that the template refuses.
    fn to_json(&self) -> Result<String, Errors> {
        with_tape(self, |root| Ok(root.to_json()))
    }
}

/// Lets a document stand where a part of one is expected.
struct Whole<T>(T);

impl<T: Document> Read for Whole<T> {
    fn read(node: Node<'_>) -> Option<Self> {
        T::read_document(node).map(Self)
    }
}

/// A record of one version of a product's template.
pub trait Record: Document {
    /// The record's `Attributes` section.
    type Attributes: Read;
    /// The record's `Derived` section.
    type Derived: Read;
    /// Empty in code that an earlier release generated.
    #[doc(hidden)]
    const VERSION: &'static str = "";
}

/// A request for a product.
pub trait Request: Document {
    /// The newest version of the product's record.
    type Record: Record;

    /// Applies defaults and business rules, normalises, and derives the codes and names.
    fn derive(&self) -> Result<Product<Self::Record>, Errors> {
        self.derive_with(&NoReferenceData)
    }

    /// Like [`derive`](Self::derive), for products whose underlier is another record.
    fn derive_with(&self, library: &dyn ReferenceData) -> Result<Product<Self::Record>, Errors> {
        derive_erased(self, library).map(Product::new)
    }
}

/// An ISIN request or record, which belongs under a UPI.
pub trait HasParent: Document {
    /// The UPI request of the same product.
    type Parent: Request;

    /// The request for the parent UPI. `library` supplies underliers and legs.
    fn parent(&self, library: &dyn ReferenceData) -> Result<Self::Parent, Errors> {
        let parent = crate::derive::parent(
            Self::product(),
            Self::Parent::product(),
            &self.to_json()?,
            library,
        )?;
        Self::Parent::from_json(&parent)
    }
}

#[doc(hidden)]
pub fn deserialize_document<'de, T: Document, D: Deserializer<'de>>(
    source: D,
) -> Result<T, D::Error> {
    // serde_json can hand over a value's text, which is quicker to read than its parts one by one.
    if std::any::type_name::<D>().starts_with("&mut serde_json::de::Deserializer<") {
        return read_whole(&raw_text(source)?).map_err(serde::de::Error::custom);
    }
    super::deserialize(T::TEMPLATE, source).map(|Whole(document)| document)
}

/// [`Document::from_json`] for a request, whose Rust type holds only its attributes.
#[inline]
pub fn read_request<T: Document + Read>(json: &str) -> Result<T, Errors> {
    read_whole(json)
}

fn read_whole<T: Document>(json: &str) -> Result<T, Errors> {
    let mut tape = Tape::default();
    T::TEMPLATE.read(json, &mut tape)?;
    T::read_document(tape.root()).ok_or_else(super::misfit)
}

/// Writes a request, whose Rust type holds only its attributes.
pub fn write_request<'a>(template: Schema, attributes: &'a dyn Write, tape: &mut Tape<'a>) {
    let header_first = matches!(template, Schema::Object(root) if root.fields.first().is_some_and(|field| field.key == "Header"));
    let values = if header_first {
        [FIXED, Some(attributes)]
    } else {
        [Some(attributes), FIXED]
    };
    write_object(template, &values, None, "", tape);
}

/// Reads a document of any product, and gives it to the reader at its position among the
/// catalogue's requests, or among its records.
pub fn read_any<T>(
    catalogue: &Catalogue,
    json: &str,
    record: bool,
    readers: &[fn(Node<'_>) -> Option<T>],
) -> Result<T, Errors> {
    let mut tape = Tape::default();
    let (position, nth) = match catalogue.read_valid(json, record, &mut tape) {
        Some(found) => found,
        None => tape
            .parse(json)
            .and_then(|()| locate_and_validate(catalogue, tape.root(), record))?,
    };
    let position = if record {
        catalogue.records_before(position) + nth
    } else {
        position
    };
    readers
        .get(position)
        .and_then(|read| read(tape.root()))
        .ok_or_else(super::misfit)
}

/// The product's position, and the record version's.
fn locate_and_validate(
    catalogue: &Catalogue,
    root: Node<'_>,
    record: bool,
) -> Result<(usize, usize), Errors> {
    let (position, product) = catalogue.locate(root)?;
    if !record {
        return product
            .validate_request(root)
            .map(|()| (position, 0))
            .map_err(|errors| catalogue.advised(product, root, errors));
    }
    let (nth, version) = product.version_of(root)?;
    version.schema.validate(root, "").map(|()| (position, nth))
}

#[doc(hidden)]
pub fn deserialize_any<'de, T, D: Deserializer<'de>>(
    source: D,
    from_json: fn(&str) -> Result<T, Errors>,
) -> Result<T, D::Error> {
    from_json(&raw_text(source)?).map_err(serde::de::Error::custom)
}

/// A request or record with its type erased, as `AnyRequest` and `AnyRecord` hand it over.
#[doc(hidden)]
pub trait Erased {
    fn info(&self) -> &'static ProductInfo;
    fn template(&self) -> Schema;
    fn write_to<'a>(&'a self, tape: &mut Tape<'a>);
}

impl<T: Document> Erased for T {
    fn info(&self) -> &'static ProductInfo {
        T::product()
    }

    fn template(&self) -> Schema {
        T::TEMPLATE
    }

    fn write_to<'a>(&'a self, tape: &mut Tape<'a>) {
        self.write_document(tape);
    }
}

/// Runs `then` on the document, once its template has accepted it.
pub fn with_tape<T>(
    document: &dyn Erased,
    then: impl FnOnce(Node<'_>) -> Result<T, Errors>,
) -> Result<T, Errors> {
    let mut tape = Tape::default();
    document.write_to(&mut tape);
    document.template().validate_typed(tape.root(), "")?;
    then(tape.root())
}

#[doc(hidden)]
pub fn derive_erased(
    request: &dyn Erased,
    library: &dyn ReferenceData,
) -> Result<Derivation, Errors> {
    with_tape(request, |root| {
        Derivation::of_request(
            request.info(),
            root.get("Attributes"),
            library,
            Purpose::Derive,
        )
    })
}

#[doc(hidden)]
pub fn serialize_erased<S: serde::Serializer>(
    document: &dyn Erased,
    out: S,
) -> Result<S::Ok, S::Error> {
    with_tape(document, |root| Ok(serde::Serialize::serialize(&root, out)))
        .map_err(serde::ser::Error::custom)?
}

fn look_at<T>(record: &dyn Erased, read: impl FnOnce(Node<'_>) -> T) -> T {
    let mut tape = Tape::default();
    record.write_to(&mut tape);
    read(tape.root())
}

#[doc(hidden)]
pub fn code_of(record: &dyn Erased) -> String {
    look_at(record, |root| {
        let (section, key) = identifier_keys(root);
        root.get(section).get(key).text().unwrap_or_default().into()
    })
}

#[doc(hidden)]
pub fn status_of(record: &dyn Erased) -> Status {
    look_at(record, |root| {
        Status::of(root.get(identifier_keys(root).0).get("Status").text())
    })
}

#[doc(hidden)]
pub fn derived_value<T: std::str::FromStr>(record: &dyn Erased, key: &str) -> Resolved<T> {
    let stated = look_at(record, |root| {
        root.get("Derived").get(key).text()?.parse().ok()
    });
    stated.map_or(Resolved::Unresolved, Resolved::Known)
}
