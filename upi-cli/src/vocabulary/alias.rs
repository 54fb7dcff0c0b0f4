//! A record names its underlier by what it is, such as `ReferenceRate`. A request calls each `UnderlierID`.

use upi_core::describe::{Kind, Shape};

const NAMES_OF_UNDERLIERS: [&str; 7] = [
    "Currency",
    "ReferenceRate",
    "ISIN",
    "LEI",
    "UPI",
    "Index",
    "IndexProp",
];

/// The request's key for an attribute that only the record has.
pub fn request_key(record_key: &str) -> Option<String> {
    let leg = ["OtherLeg", "Other", ""]
        .into_iter()
        .find(|leg| record_key.starts_with(leg))?;
    NAMES_OF_UNDERLIERS
        .iter()
        .any(|name| record_key.ends_with(name))
        .then(|| format!("{leg}UnderlierID"))
}

/// Each source that `owner` offers for `key`, with what the identifier then is.
fn sources(owner: Shape, key: &str) -> Vec<(&'static str, Shape)> {
    if let Kind::Choice(alternatives) = owner.kind() {
        return alternatives
            .into_iter()
            .flat_map(|(_, alternative)| sources(alternative, key))
            .collect();
    }
    let (Some(identifier), Some(source)) = (
        owner.attribute(key),
        owner.attribute(&format!("{key}Source")),
    ) else {
        return Vec::new();
    };
    match source.shape().kind() {
        Kind::Fixed(only) => vec![(only, identifier.shape())],
        Kind::Values(values) => values
            .iter()
            .map(|value| (value.code, identifier.shape()))
            .collect(),
        _ => Vec::new(),
    }
}

/// The source that the record's name leaves, if it leaves one only.
pub fn source(owners: &[Shape], key: &str, record_key: &str, json: &str) -> Option<&'static str> {
    let offered: Vec<_> = owners
        .iter()
        .flat_map(|owner| sources(*owner, key))
        .collect();
    let name = record_key.to_uppercase();
    if let Some((named, _)) = offered.iter().find(|(source, _)| name.ends_with(source)) {
        return Some(named);
    }
    let lists_it = |shape: Shape| matches!(shape.kind(), Kind::Values(_)) && shape.accepts(json);
    let mut listing = offered
        .iter()
        .filter(|(source, shape)| *source != "PROP" && lists_it(*shape));
    let (first, _) = listing.next()?;
    if listing.all(|(other, _)| other == first) {
        Some(first)
    } else {
        None
    }
}
