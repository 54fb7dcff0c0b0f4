//! A product's rule for one level and version, with its families merged in.

use indexmap::IndexMap;
use upi_standards::text::did_you_mean;

use super::Rules;
use super::expr::Value;
use super::format::{CheckRule, RuleEntry, Status, Step, Underlier};
use crate::json::Json;
use crate::problem::Problem;
use crate::source::Place;
use crate::version::version_order;

const FAMILY_DEPTH_LIMIT: usize = 16;
const ENTRY_LIMIT: usize = 2000;

/// An item of a rule, and where it was written.
pub(crate) struct Located<'a, T> {
    pub item: &'a T,
    /// The product's own items must fit its templates. A family's may find nothing to apply to.
    pub is_own: bool,
    entry: Place,
    section: &'static str,
    key: &'a str,
}

impl<T> Located<'_, T> {
    pub fn place(&self) -> Place {
        self.entry.child(self.section).child(self.key)
    }

    pub fn is_bundled(&self) -> bool {
        self.entry.file.is_bundled()
    }
}

type Section<'a, T> = IndexMap<&'a str, Located<'a, T>>;

/// The rule of one product, level and record version.
pub(crate) struct ProductRule<'a> {
    /// The product's own entry.
    pub place: Place,
    pub rule: Rule<'a>,
}

impl<'a> std::ops::Deref for ProductRule<'a> {
    type Target = Rule<'a>;

    fn deref(&self) -> &Rule<'a> {
        &self.rule
    }
}

#[derive(Default)]
pub(crate) struct Rule<'a> {
    pub lets: Section<'a, Value>,
    pub attributes: Section<'a, Value>,
    pub drop: Vec<&'a str>,
    /// Those of `drop` that stand in the user's own files.
    pub own_drops: Vec<&'a str>,
    pub reviewed: Vec<&'a str>,
    pub underliers: Section<'a, Option<Underlier>>,
    pub checks: Section<'a, Option<CheckRule>>,
    pub normalise: Section<'a, Option<Step>>,
    pub derive: Section<'a, Value>,
    pub cfi_2021: Section<'a, Value>,
    pub evidence: Section<'a, Value>,
    pub parent: Section<'a, Value>,
    pub example: IndexMap<&'a str, &'a [Json]>,
    pub isda: &'a [String],
    pub iso_4914: IndexMap<&'a str, &'a str>,
    pub iso_4914_status: IndexMap<&'a str, Status>,
    pub within: IndexMap<&'a str, Rule<'a>>,
}

struct Merger<'a> {
    rules: &'a Rules,
    is_upi: bool,
    version: (u32, u32),
    families: Vec<&'a str>,
    entries: usize,
}

impl Rules {
    /// `product` is a full name, with the level. `None` when it has no rule.
    pub fn rule(&self, product: &str, version: &str) -> Result<Option<ProductRule<'_>>, Problem> {
        let (stem, level) = product.rsplit_once('.').unwrap_or_default();
        let Some(layers @ [.., (_, place)]) = self.products.get(stem).map(Vec::as_slice) else {
            return Ok(None);
        };
        let mut merger = Merger {
            rules: self,
            is_upi: level == "UPI",
            version: version_order(version).unwrap_or_default(),
            families: Vec::new(),
            entries: 0,
        };
        let mut rule = Rule::default();
        for (entry, place) in layers {
            merger.merge(&mut rule, entry, place)?;
        }
        Ok(Some(ProductRule {
            place: place.clone(),
            rule,
        }))
    }
}

impl<'a> Merger<'a> {
    fn merge(
        &mut self,
        rule: &mut Rule<'a>,
        entry: &'a RuleEntry,
        place: &Place,
    ) -> Result<(), Problem> {
        self.entries += 1;
        entry
            .like
            .iter()
            .try_for_each(|family| self.take_in(rule, family, place))?;
        macro_rules! sections {
            ($($field:ident: $section:literal),*) => {$(
                rule.$field.extend(entry.$field.iter().map(|(key, item)| {
                    (key.as_str(), Located { item, is_own: self.families.is_empty(), entry: place.clone(), section: $section, key })
                }));
            )*};
        }
        sections!(lets: "let", attributes: "attributes", underliers: "underliers", checks: "checks");
        sections!(normalise: "normalise", derive: "derive", evidence: "evidence", parent: "parent");
        sections!(cfi_2021: "cfi_2021");
        rule.drop.extend(entry.drop.iter().map(String::as_str));
        if place.file.is_users_own() {
            rule.own_drops.extend(entry.drop.iter().map(String::as_str));
        }
        rule.reviewed
            .extend(entry.reviewed.iter().map(String::as_str));
        for (element, status) in &entry.iso_4914_status {
            rule.iso_4914_status.insert(element, *status);
        }
        rule.example.extend(
            entry
                .example
                .iter()
                .map(|(key, values)| (key.as_str(), &values[..])),
        );
        rule.iso_4914.extend(
            entry
                .iso_4914
                .iter()
                .map(|(key, element)| (key.as_str(), element.as_str())),
        );
        if !entry.isda.is_empty() {
            rule.isda = &entry.isda;
        }
        for (key, inner) in &entry.within {
            self.merge(
                rule.within.entry(key).or_default(),
                inner,
                &place.child("within").child(key),
            )?;
        }
        if let (level, Some(inner)) = if self.is_upi {
            ("upi", &entry.upi)
        } else {
            ("isin", &entry.isin)
        } {
            self.merge(rule, inner, &place.child(level))?;
        }
        for (range, inner) in &entry.versions {
            let place = place.child("versions").child(range);
            let (first, last) = range.split_once("..").unwrap_or((range, range));
            let end = |version: &str, open| {
                if version.is_empty() {
                    Some(open)
                } else {
                    version_order(version)
                }
            };
            let ends = end(first, (0, 0)).zip(end(last, (u32::MAX, 0)));
            let (first, last) = ends.ok_or_else(|| {
                place.problem("write a version or a range of them: `1M1`, `..1M1` or `2..`")
            })?;
            if (first..=last).contains(&self.version) {
                self.merge(rule, inner, &place)?;
            }
        }
        Ok(())
    }

    fn take_in(
        &mut self,
        rule: &mut Rule<'a>,
        family: &'a str,
        place: &Place,
    ) -> Result<(), Problem> {
        let problem = |message| Err(place.child("like").problem(message));
        let Some(layers) = self.rules.families.get(family) else {
            return problem(format!(
                "there is no family `{family}`{}",
                did_you_mean(family, self.rules.families.keys().map(String::as_str))
            ));
        };
        if self.families.contains(&family) {
            return problem(format!("the family `{family}` is like itself"));
        } else if self.families.len() > FAMILY_DEPTH_LIMIT || self.entries > ENTRY_LIMIT {
            return problem(format!(
                "families may nest {FAMILY_DEPTH_LIMIT} deep, and a rule may take in {ENTRY_LIMIT} entries"
            ));
        }
        self.families.push(family);
        layers
            .iter()
            .try_for_each(|(entry, place)| self.merge(rule, entry, place))?;
        self.families.pop();
        Ok(())
    }
}
