//! What a code says of its product: all of it from a record, or a part from a short name and a CFI code.

use std::collections::BTreeMap;

use upi_core::{Candidate, Catalogue, Evidence, ProductInfo, StoredRecord};
use upi_standards::HEADER_KEYS;
use upi_standards::term::folded;

use super::assessment::Basis;
use super::legs::{OTHER_LEG, first_leg_key, twins};
use crate::columns::mapping::report::{Fact, PRODUCT, product_fits};
use crate::read::json;

pub struct Expected {
    pub name: String,
    /// `None` for a record whose product this build lacks.
    pub product: Option<&'static ProductInfo>,
    /// By the record's key: the values of which it has one, or for a list all.
    values: BTreeMap<String, Vec<String>>,
    candidate: Option<Candidate>,
    /// The keys of the mapping's facts, each with whether the product may have that fact.
    facts: BTreeMap<String, bool>,
    /// The records whose codes it holds, each with the key of that code.
    pub underliers: Vec<(String, Expected)>,
    pub basis: Basis,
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

/// Such as 1 `YEAR` for 12 `MNTH`. `None` if the term stays as it is.
pub fn folded_term(count: &str, unit: &str) -> Option<(String, String)> {
    let (count, unit) = folded(count.parse().ok()?, unit)?;
    Some((count.to_string(), unit.into()))
}

/// Not every product's rule folds its terms, nor did every old record's.
fn fold_terms(values: &mut BTreeMap<String, Vec<String>>) {
    let stems = values
        .keys()
        .filter_map(|key| key.strip_suffix("TermValue"));
    for stem in Vec::from_iter(stems.map(str::to_owned)) {
        let keys = [format!("{stem}TermValue"), format!("{stem}TermUnit")];
        if let [Some([count]), Some([unit])] = keys
            .each_ref()
            .map(|key| values.get(key).map(Vec::as_slice))
            && let Some((count, unit)) = folded_term(count, unit)
        {
            values.extend(keys.into_iter().zip([vec![count], vec![unit]]));
        }
    }
}

/// What a code says of a fact.
enum Finding {
    OneOf(Vec<String>),
    Unknown,
    /// The product has none of the attributes that it follows from.
    Absent,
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
        fold_terms(&mut values);
        Self {
            name: record.product().into(),
            product: catalogue.product(record.product()),
            values,
            candidate: None,
            facts: BTreeMap::new(),
            underliers: Vec::new(),
            basis: Basis::Record,
            is_sure: true,
            from: "record",
        }
    }

    pub fn of_candidate(candidate: Candidate, basis: Basis, from: &'static str) -> Self {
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
            facts: BTreeMap::new(),
            underliers: Vec::new(),
            basis,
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

    pub fn is_record(&self) -> bool {
        self.candidate.is_none()
    }

    pub fn is_fact(&self, key: &str) -> bool {
        self.facts.contains_key(key)
    }

    /// Whether it has such a value, or may have one that the code does not tell.
    pub fn may_have(&self, key: &str) -> bool {
        let candidate = self.candidate.as_ref();
        self.values.contains_key(key)
            || self.facts.get(key) == Some(&true)
            || candidate.is_some_and(|candidate| candidate.may_have(key))
    }

    /// The values under this key and under its twin on the other leg. `None` unless all of them are known.
    pub fn on_any_leg(&self, key: &str) -> Option<Vec<String>> {
        if self.get(key).is_none() && first_leg_key(key) != key {
            return None;
        }
        let mut all = Vec::new();
        for twin in twins(key).iter().filter(|twin| self.may_have(twin)) {
            all.extend_from_slice(self.get(twin)?);
        }
        // A swaption's record has only the first currency of its swap.
        for (_, underlier) in &self.underliers {
            all.extend(underlier.on_any_leg(key).into_iter().flatten());
        }
        if !all.is_empty() { Some(all) } else { None }
    }

    /// `leg` is what stands before the keys of that leg.
    fn finding(&self, fact: &Fact, leg: &str) -> Finding {
        let (mut words, mut outcome) = (Vec::new(), Finding::Absent);
        for step in &fact.steps {
            let key = format!("{leg}{}", step.of);
            let values = match self.get(&key) {
                _ if key == PRODUCT => std::slice::from_ref(&self.name),
                Some(values) => values,
                None if self.may_have(&key) => &[],
                None => continue,
            };
            let first_fit = |value: &String| {
                step.patterns
                    .iter()
                    .find(|(pattern, _)| product_fits(pattern, value))
            };
            let mut fitting = Vec::from_iter(values.iter().filter_map(first_fit));
            let is_settled = !values.is_empty() && fitting.len() == values.len();
            // A value that the code does not tell may fit any pattern, or none.
            if values.is_empty() {
                fitting.extend(&step.patterns);
            }
            if fitting.iter().any(|(_, own)| own.is_empty()) {
                return Finding::Unknown;
            }
            words.extend(fitting.into_iter().flat_map(|(_, own)| own).cloned());
            if is_settled {
                return Finding::OneOf(words);
            }
            outcome = Finding::Unknown;
        }
        outcome
    }

    pub fn with_facts(mut self, facts: &[Fact]) -> Self {
        for (fact, leg) in facts
            .iter()
            .flat_map(|fact| [(fact, ""), (fact, OTHER_LEG[0])])
        {
            let (key, finding) = (format!("{leg}{}", fact.name), self.finding(fact, leg));
            self.facts
                .insert(key.clone(), !matches!(finding, Finding::Absent));
            if let Finding::OneOf(words) = finding {
                self.values.insert(key, words);
            }
        }
        self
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
