//! What every generated request and record can do.

use serde::Deserializer;
use serde_json::de::{SliceRead, StrRead};

use super::Product;
use super::erased::{Erased, derive_erased, with_tape};
use crate::error::Errors;
use crate::json::{Node, Tape, raw_text};
use crate::lookup::{NoReferenceData, ReferenceData};
use crate::product_info::ProductInfo;
use crate::schema::Schema;
use crate::typed::{FIXED, Read, Write, deserialize, misfit, write_object};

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
        let parent = super::parent(
            Self::product(),
            Self::Parent::product(),
            &self.to_json()?,
            library,
        )?;
        Self::Parent::from_json(&parent)
    }
}

/// Whether `D` is serde_json on text in memory. It can lend a value's text, which is quicker to read
/// than the value's parts one by one.
fn holds_json_text<D>() -> bool {
    let source = typeid::of::<D>();
    source == typeid::of::<&mut serde_json::Deserializer<StrRead<'_>>>()
        || source == typeid::of::<&mut serde_json::Deserializer<SliceRead<'_>>>()
}

#[doc(hidden)]
pub fn deserialize_document<'de, T: Document, D: Deserializer<'de>>(
    source: D,
) -> Result<T, D::Error> {
    if holds_json_text::<D>() {
        return read_whole(&raw_text(source)?).map_err(serde::de::Error::custom);
    }
    deserialize(T::TEMPLATE, source).map(|Whole(document)| document)
}

/// [`Document::from_json`] for a request, whose Rust type holds only its attributes.
#[inline]
pub fn read_request<T: Document + Read>(json: &str) -> Result<T, Errors> {
    read_whole(json)
}

fn read_whole<T: Document>(json: &str) -> Result<T, Errors> {
    let mut tape = Tape::default();
    T::TEMPLATE.read(json, &mut tape)?;
    T::read_document(tape.root()).ok_or_else(misfit)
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
