//! What a code says of its product: all of it from a record, or a part from a short name and a CFI code.

use std::collections::BTreeMap;

use upi_core::{Candidate, Catalogue, Evidence, ProductInfo, StoredRecord};
use upi_standards::HEADER_KEYS;

use crate::read::json;

pub struct Expected {
    pub name: String,
    /// `None` for a record whose product this build lacks.
    pub product: Option<&'static ProductInfo>,
    /// By the record's key: the values of which it has one, or for a list all.
    values: BTreeMap<String, Vec<String>>,
    candidate: Option<Candidate>,
    pub is_sure: bool,
    pub from: &'static str,
}

/// Each value of a record's section under its own key, and each item of a list.
pub fn values_in(section: &str, values: &mut BTreeMap<String, Vec<String>>) {
    for (key, value) in json::members(section).unwrap_or_default() {
        let items = json::items(value).unwrap_or(vec![value]);
        for item in items
            .into_iter()
            .filter(|item| !matches!(*item, "null" | "\"\""))
        {
            if !item.starts_with('{') {
                let text = json::text(item).map_or(item.into(), Into::into);
                values.entry(key.to_string()).or_default().push(text);
            } else if key != "CFI" {
                values_in(item, values);
            }
        }
    }
}

fn header_values(name: &str) -> BTreeMap<String, Vec<String>> {
    let parts = HEADER_KEYS.into_iter().zip(name.split('.'));
    parts
        .map(|(key, part)| (key.into(), vec![part.into()]))
        .collect()
}

impl Expected {
    pub fn of_record(catalogue: &Catalogue, record: &StoredRecord) -> Self {
        let (mut values, mut derived) = (header_values(record.product()), BTreeMap::new());
        values_in(
            json::member(record.json(), "Attributes").unwrap_or_default(),
            &mut values,
        );
        values_in(
            json::member(record.json(), "Derived").unwrap_or_default(),
            &mut derived,
        );
        for (key, value) in derived {
            values.entry(key).or_insert(value);
        }
        Self {
            name: record.product().into(),
            product: catalogue.product(record.product()),
            values,
            candidate: None,
            is_sure: true,
            from: "record",
        }
    }

    pub fn of_candidate(candidate: Candidate, from: &'static str) -> Self {
        let product = candidate.product();
        let mut values = header_values(product.name());
        let single = candidate
            .derived()
            .filter(|(key, _)| !candidate.may_have(key))
            .chain(candidate.fixed());
        values.extend(single.map(|(key, value)| (key.into(), vec![value.into()])));
        values.extend(
            candidate
                .narrowed()
                .map(|(key, narrowed)| (key.into(), narrowed.to_vec())),
        );
        Self {
            name: product.name().into(),
            product: Some(product),
            values,
            is_sure: candidate.evidence().is_at_least(Evidence::Documented),
            candidate: Some(candidate),
            from,
        }
    }

    /// `None` if the product has no such value, or if the code does not tell it.
    pub fn get(&self, key: &str) -> Option<&[String]> {
        self.values.get(key).map(Vec::as_slice)
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.values.keys().map(String::as_str)
    }

    /// The values under this key and under its twin on the other leg. `None` unless all of them are known.
    pub fn on_any_leg(&self, key: &str) -> Option<Vec<String>> {
        let stem = key
            .strip_prefix("OtherLeg")
            .or(key.strip_prefix("Other"))
            .unwrap_or(key);
        let mut all = Vec::new();
        if self.get(key).is_none() && stem != key {
            return None;
        }
        for twin in ["", "Other", "OtherLeg"].map(|leg| format!("{leg}{stem}")) {
            match self.get(&twin) {
                Some(values) => all.extend_from_slice(values),
                None if self
                    .candidate
                    .as_ref()
                    .is_some_and(|candidate| candidate.may_have(&twin)) =>
                {
                    return None;
                }
                None => {}
            }
        }
        if !all.is_empty() { Some(all) } else { None }
    }

    /// Such as `Rates.Swap.*`, for several.
    pub fn common_name(all: &[Self]) -> String {
        let has_sure = all.iter().any(|expected| expected.is_sure);
        let all = all
            .iter()
            .filter(|expected| expected.is_sure == has_sure)
            .collect::<Vec<_>>();
        let Some((first, others)) = all.split_first() else {
            return String::new();
        };
        let is_shared = |end: &usize| {
            others
                .iter()
                .all(|other| other.name.starts_with(&first.name[..*end]))
        };
        let mut ends = first.name.match_indices('.').map(|(dot, _)| dot + 1).rev();
        match others {
            [] => first.name.clone(),
            _ => format!("{}*", &first.name[..ends.find(is_shared).unwrap_or(0)]),
        }
    }
}
