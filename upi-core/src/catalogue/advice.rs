//! Points from a refused value to the product that takes it.

use upi_standards::text::{nearest, squash};

use super::Catalogue;
use crate::derive::Derivation;
use crate::error::{Errors, Fault, FaultKind};
use crate::json::{Node, Tape};
use crate::lookup::NoReferenceData;
use crate::product_info::ProductInfo;
use crate::run::Purpose;
use crate::schema::Schema;

/// Shorter values, such as `CFD`, turn up in names by chance.
const TELLING_LENGTH: usize = 6;

fn has_field(schema: Schema, fits: &dyn Fn(&str, Schema) -> bool) -> bool {
    schema
        .fields()
        .iter()
        .any(|field| fits(field.key, field.schema) || has_field(field.schema, fits))
}

/// Whether a request with these attributes passes the product's template and its business checks.
fn takes(product: &'static ProductInfo, attributes: &str) -> bool {
    let mut tape = Tape::default();
    if tape.parse(attributes).is_err() {
        return false;
    }
    let attributes = tape.root();
    let template = product.request.member("Attributes");
    let passes_checks =
        || Derivation::of_request(product, attributes, &NoReferenceData, Purpose::Audit).is_ok();
    template.is_some_and(|template| template.accepts(attributes))
        && (!product.can_derive() || passes_checks())
}

/// The document's attributes as JSON, without the one at this pointer.
fn attributes_without(document: Node<'_>, pointer: &str) -> Option<String> {
    let (owner, key) = pointer.rsplit_once('/')?;
    let mut document: serde_json::Value = serde_json::from_str(&document.to_json()).ok()?;
    document.pointer_mut(owner)?.as_object_mut()?.remove(key);
    Some(document.get("Attributes")?.to_string())
}

impl Catalogue {
    pub(crate) fn advised(
        &self,
        product: &ProductInfo,
        document: Node<'_>,
        errors: Errors,
    ) -> Errors {
        errors.map_each(|fault| match self.advice(product, document, &fault) {
            Some(advice) => Fault {
                message: format!("{}. {advice}", fault.message.trim_end_matches('.')),
                ..fault
            },
            None => fault,
        })
    }

    fn advice(&self, product: &ProductInfo, document: Node<'_>, fault: &Fault) -> Option<String> {
        let found = fault
            .found()
            .filter(|_| fault.kind == FaultKind::NotAllowed)?;
        let value = found.strip_prefix('"')?.strip_suffix('"')?;
        let [class, instrument, use_case, level] = product.header;
        if value == "CNH" && fault.allowed.contains(&"CNY") {
            let has_place = has_field(product.request, &|key, _| key == "PlaceofSettlement");
            let instrument = if instrument == "Option" {
                instrument
            } else {
                "Forward"
            };
            return (!has_place && class == "Foreign_Exchange").then(|| {
                format!("This product has no place of settlement: use {class}.{instrument}.Non_Standard.{level}")
            });
        }
        let prefix = format!("{class}.{instrument}.");
        let suffix = format!(".{level}");
        let names = self
            .products
            .iter()
            .map(|other| other.name)
            .chain(self.elsewhere.iter().copied());
        let siblings = names
            .filter_map(|name| Some((name, name.strip_prefix(&prefix)?.strip_suffix(&suffix)?)));
        let siblings: Vec<_> = siblings
            .filter(|(_, sibling)| *sibling != use_case)
            .collect();
        let wanted = squash(value);
        let is_named_so =
            |sibling: &str| wanted.len() >= TELLING_LENGTH && squash(sibling).contains(&wanted);
        let attributes = document.get("Attributes").to_json();
        let takes_it = |name: &str| {
            self.product(name)
                .is_some_and(|other| takes(other, &attributes))
        };
        // A product that is named after the value has no attribute for it. One that this build lacks has only its name to go by.
        let takes_the_rest = |name: &str| match self.product(name) {
            Some(other) => {
                attributes_without(document, &fault.path).is_some_and(|rest| takes(other, &rest))
            }
            None => true,
        };
        let mut fitting: Vec<_> = siblings
            .iter()
            .filter(|(name, sibling)| {
                is_named_so(sibling) && (takes_it(name) || takes_the_rest(name))
            })
            .collect();
        if fitting.is_empty() {
            fitting.extend(siblings.iter().filter(|(name, _)| takes_it(name)));
        }
        let shared_words = |sibling: &str| {
            sibling
                .split('_')
                .filter(|word| use_case.contains(word))
                .count()
        };
        let closest = nearest(use_case, fitting.iter().map(|(_, sibling)| *sibling));
        let (name, _) = fitting
            .iter()
            .rev()
            .max_by_key(|(_, sibling)| (shared_words(sibling), closest.first() == Some(sibling)))?;
        Some(format!("For {found}, see the product {name}"))
    }
}
