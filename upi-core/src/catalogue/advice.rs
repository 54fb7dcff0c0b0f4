//! Points from a refused value to the product that takes it.

use upi_standards::text::{nearest, squash};

use super::Catalogue;
use crate::error::{Errors, Fault, FaultKind};
use crate::product_info::ProductInfo;
use crate::schema::Schema;

/// Shorter values, such as `CFD`, turn up in names by chance.
const TELLING_LENGTH: usize = 6;

fn has_field(schema: Schema, fits: &dyn Fn(&str, Schema) -> bool) -> bool {
    schema
        .fields()
        .iter()
        .any(|field| fits(field.key, field.schema) || has_field(field.schema, fits))
}

impl Catalogue {
    pub(crate) fn advised(&self, product: &ProductInfo, errors: Errors) -> Errors {
        errors.map_each(|fault| match self.advice(product, &fault) {
            Some(advice) => Fault {
                message: format!("{}. {advice}", fault.message.trim_end_matches('.')),
                ..fault
            },
            None => fault,
        })
    }

    fn advice(&self, product: &ProductInfo, fault: &Fault) -> Option<String> {
        let found = fault
            .found()
            .filter(|_| fault.kind == FaultKind::NotAllowed)?;
        let (key, value) = (
            fault.path.rsplit('/').next()?,
            found.strip_prefix('"')?.strip_suffix('"')?,
        );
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
        let (prefix, suffix) = (format!("{class}.{instrument}."), format!(".{level}"));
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
        let takes_it = |name: &str| {
            let lists_it = |other_key: &str, schema| {
                other_key == key
                    && matches!(schema, Schema::Codes(codes) if codes.position(value).is_some())
            };
            self.product(name)
                .is_some_and(|other| has_field(other.request, &lists_it))
        };
        let mut fitting: Vec<_> = siblings
            .iter()
            .filter(|(_, sibling)| is_named_so(sibling))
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
