//! Work on a request or record of any type, so that it is compiled once.

use super::Derivation;
use super::request;
use crate::error::{Errors, FaultKind};
use crate::json::{Node, Tape};
use crate::lookup::{ReferenceData, Status, identifier_keys, stated};
use crate::product_info::ProductInfo;
use crate::run::Purpose;
use crate::schema::Schema;
use crate::values::Resolved;

/// A request or record with its type erased, as `AnyRequest` and `AnyRecord` hand it over.
#[doc(hidden)]
pub trait Erased {
    fn info(&self) -> &'static ProductInfo;
    fn template(&self) -> Schema;
    fn write_to<'a>(&'a self, tape: &mut Tape<'a>);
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
    look_at(record, |root| stated(root, key))
}

/// The request that derives to the record's product, which `read` takes as JSON.
#[doc(hidden)]
pub fn request_of<T>(
    record: &dyn Erased,
    read: fn(&str) -> Result<T, Errors>,
) -> Result<T, Errors> {
    read(&with_tape(record, |root| {
        request::of_record(record.info(), root)
    })?)
}

/// Why a document of the product `found` does not convert into a type of the product `wanted`.
#[doc(hidden)]
pub fn of_another_type(found: &ProductInfo, wanted: &ProductInfo) -> Errors {
    if found.name == wanted.name {
        let message = "is that of another `Record` type: each version's module has its own";
        return Errors::one(FaultKind::Invalid, "/TemplateVersion", message);
    }
    let message = format!("names {}, where {} is needed", found.name, wanted.name);
    Errors::one(FaultKind::Invalid, "/Header", message)
}
