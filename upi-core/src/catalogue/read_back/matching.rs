//! Matches a text against a pattern, and gathers what each way of doing so says of the attributes.

use std::collections::{BTreeMap, BTreeSet};

use upi_standards::date::Day;

use crate::backwards::{Facts, Pattern, Spelling, literal_end};
use crate::evidence::Evidence;
use crate::schema::Schema;

pub const ABSENT: &str = "";
pub const PRESENT: &str = "*";

pub type Values = BTreeSet<String>;

/// One way to read the texts so far.
#[derive(Clone, PartialEq)]
pub struct Reading {
    /// By the attribute's path. One that is not listed may have any value, or none.
    pub attributes: BTreeMap<&'static str, Values>,
    /// The weakest rule that it rests on.
    pub evidence: Evidence,
    /// How much of the text at hand it has matched.
    position: usize,
}

/// The values in both, where `PRESENT` stands for each that is not `ABSENT`.
fn common<'a>(known: &'a Values, allowed: &'a [&'a str]) -> impl Iterator<Item = &'a str> {
    let holds = |any: bool, value: &str| any && value != ABSENT;
    let (knows_any, allows_any) = (known.contains(PRESENT), allowed.contains(&PRESENT));
    let kept = known
        .iter()
        .map(String::as_str)
        .filter(move |value| allowed.contains(value) || holds(allows_any, value));
    kept.chain(
        allowed
            .iter()
            .copied()
            .filter(move |value| holds(knows_any, value)),
    )
}

impl Reading {
    pub fn new() -> Self {
        Self {
            attributes: BTreeMap::new(),
            evidence: Evidence::Confirmed,
            position: 0,
        }
    }

    fn allows(&self, facts: Facts) -> bool {
        let fits = |(path, allowed): &(&str, &[&str])| {
            self.attributes
                .get(path)
                .is_none_or(|known| common(known, allowed).next().is_some())
        };
        facts.iter().all(fits)
    }

    /// `None` if that contradicts what it knows.
    fn with(mut self, path: &'static str, allowed: &[&str]) -> Option<Self> {
        if path.is_empty() {
            return Some(self);
        }
        let values: Values = match self.attributes.get(path) {
            Some(known) => common(known, allowed).map(str::to_owned).collect(),
            None => allowed.iter().map(|value| (*value).to_owned()).collect(),
        };
        (!values.is_empty()).then(|| {
            self.attributes.insert(path, values);
            self
        })
    }

    fn at(&self, position: usize) -> Self {
        Self {
            position,
            ..self.clone()
        }
    }

    pub fn weakened(mut self, evidence: Evidence) -> Self {
        self.evidence = self.evidence.or_weaker(evidence);
        self
    }
}

fn date_at(text: &str, position: usize) -> Option<String> {
    let digits = text.get(position..position + 8)?;
    let date = format!("{}-{}-{}", &digits[..4], &digits[4..6], &digits[6..]);
    Day::parse(&date).map(|_| date)
}

/// Each way to go on from `reading` over `pattern`. `text` is ASCII.
fn advance(pattern: &Pattern, text: &str, reading: &Reading) -> Vec<Reading> {
    let start = reading.position;
    match *pattern {
        Pattern::Text(part) => {
            Vec::from_iter(literal_end(text.as_bytes(), start, part).map(|end| reading.at(end)))
        }
        Pattern::Date(path) => Vec::from_iter(
            date_at(text, start).and_then(|date| reading.at(start + 8).with(path, &[&date])),
        ),
        Pattern::Code(path, schema) => {
            let is_listed = |code: &str| matches!(schema, Schema::Codes(codes) if codes.position(code).is_some());
            let ends = (start + 1..=text.len()).filter(|end| is_listed(&text[start..*end]));
            ends.filter_map(|end| reading.at(end).with(path, &[&text[start..end]]))
                .collect()
        }
        Pattern::Unknown => (start..=text.len())
            .map(|end| reading.at(end).weakened(Evidence::Unresolved))
            .collect(),
        Pattern::All(parts) => parts.iter().fold(vec![reading.clone()], |readings, part| {
            let mut next: Vec<_> = readings
                .iter()
                .flat_map(|reading| advance(part, text, reading))
                .collect();
            next.dedup();
            next
        }),
        Pattern::OneOf(options) => {
            let mut found = Vec::new();
            for (option, facts) in options.iter().filter(|(_, facts)| reading.allows(facts)) {
                let with_facts = |reading| {
                    facts
                        .iter()
                        .try_fold(reading, |reading: Reading, (path, values)| {
                            reading.with(path, values)
                        })
                };
                found.extend(
                    advance(option, text, reading)
                        .into_iter()
                        .filter_map(with_facts),
                );
            }
            found
        }
    }
}

impl Spelling {
    /// Each way in which it gives the whole text, beside what `reading` knows.
    pub(super) fn read(&self, text: &str, reading: &Reading) -> Vec<Reading> {
        if !self.may_give(text) {
            return Vec::new();
        }
        let mut found = advance(&self.pattern, text, &reading.at(0));
        found.retain(|reading| reading.position == text.len());
        found
    }

    /// The weakest grade that it may have for these attributes.
    pub(super) fn evidence_for(&self, reading: &Reading) -> Evidence {
        let lower = self
            .weaker
            .iter()
            .filter(|(_, facts)| reading.allows(facts));
        lower.fold(self.evidence, |weakest, (evidence, _)| {
            weakest.or_weaker(*evidence)
        })
    }
}

#[cfg(all(test, feature = "products"))]
mod tests {
    use super::{Reading, advance};
    use crate::CATALOGUE;
    use crate::lookup::NoReferenceData;

    #[test]
    fn the_sieve_passes_each_text_that_a_spelling_gives() {
        let derive = |product: &&crate::ProductInfo| {
            CATALOGUE.derive(product.example(), &NoReferenceData).ok()
        };
        let names = CATALOGUE.products().iter().filter_map(derive);
        let names = Vec::from_iter(
            names.filter_map(|product| product.short_name().known().map(|name| name.to_string())),
        );
        let (mut given, mut sieved) = (0, 0);
        for backwards in CATALOGUE
            .products()
            .iter()
            .flat_map(|product| product.backwards)
        {
            for name in &names {
                let readings = advance(&backwards.short_name.pattern, name, &Reading::new());
                let gives = readings
                    .iter()
                    .any(|reading| reading.position == name.len());
                assert!(backwards.short_name.may_give(name) || !gives, "{name}");
                let is_spelled_out = |reading: &Reading| {
                    reading.position == name.len()
                        && reading.evidence != crate::evidence::Evidence::Unresolved
                };
                assert!(
                    backwards.short_name.may_spell_out(name)
                        || !readings.iter().any(is_spelled_out),
                    "{name}"
                );
                given += usize::from(gives);
                sieved += usize::from(!backwards.short_name.may_give(name));
            }
        }
        assert!(
            given >= names.len() && sieved > given,
            "{given} and {sieved}"
        );
    }
}
