//! Compares a report's fields with one product that its code may stand for.

use indexmap::IndexMap;
use upi_standards::HEADER_KEYS;
use upi_standards::decimal::Exact;

use super::assessment::Difference;
use super::expected::Expected;
use super::fields::{Field, Reported, as_record_has_it, items_of};
use crate::columns::mapping::model::{Mapping, Section, Severity};
use crate::vocabulary::alias::request_key;
use crate::vocabulary::terms::Vocabulary;

/// A record's key, and the report's text for it.
type Claim = (String, String);

#[derive(Default)]
pub struct Compared {
    pub differences: Vec<Difference>,
    pub warnings: Vec<String>,
    pub has_compared: bool,
}

pub struct Comparer<'a> {
    pub mapping: &'a Mapping,
    pub vocabulary: &'a Vocabulary,
    pub reported: &'a Reported<'a>,
}

fn is_same(reported: &str, expected: &str) -> bool {
    let as_numbers = Exact::parse(reported).zip(Exact::parse(expected));
    reported.eq_ignore_ascii_case(expected) || as_numbers.is_some_and(|(one, other)| one == other)
}

/// A mapping that also serves `derive` has the request's name for an underlier.
fn record_key(attribute: &str, expected: &Expected) -> String {
    let request = expected
        .product
        .and_then(|product| product.request_shape().attribute("Attributes"));
    let is_request_key =
        |key: &str| request.is_some_and(|attributes| attributes.shape().attribute(key).is_some());
    let mut named = expected
        .keys()
        .filter(|key| request_key(key).as_deref() == Some(attribute) && !is_request_key(key));
    named.next().unwrap_or(attribute).into()
}

/// The differences of one form of the claims, each under the key and the text that the report has.
/// `None` if nothing could be compared.
fn differences(
    claims: &[Claim],
    form: &[Claim],
    expected: &Expected,
    takes_any_leg: bool,
) -> Option<Vec<Difference>> {
    let (mut found, mut has_compared) = (Vec::new(), false);
    for ((attribute, reported), (key, text)) in claims.iter().zip(form) {
        let known = if takes_any_leg {
            expected.on_any_leg(key)
        } else {
            expected.get(key).map(<[_]>::to_vec)
        };
        let Some(known) = known else { continue };
        has_compared = true;
        if !known.iter().any(|known| is_same(text, known)) {
            // What the report would have to say, in its own order of the legs.
            let is_flipped = key == attribute && text != reported && Exact::parse(text).is_none();
            let turned_back = |value: &String| match (is_flipped, value == reported) {
                (true, true) => text.clone(),
                _ => value.clone(),
            };
            found.push(Difference {
                attribute: attribute.clone(),
                reported: reported.clone(),
                expected: indexmap::IndexSet::<_>::from_iter(known.iter().map(turned_back))
                    .into_iter()
                    .collect::<Vec<_>>()
                    .join(" or "),
                from: expected.from,
            });
        }
    }
    if has_compared { Some(found) } else { None }
}

/// With `any_leg`, both reported legs could otherwise agree with one leg of the code.
fn doubled_leg(claims: &[(String, Vec<String>)], expected: &Expected) -> Option<String> {
    let [(key, reported), others @ ..] = claims else {
        return None;
    };
    let is_doubled = !others.is_empty() && others.iter().all(|other| *other == claims[0]);
    let (own, all) = (expected.get(key)?, expected.on_any_leg(key)?);
    let has_two = own.len() == 1 && all.len() == 2 && all[0] != all[1];
    if is_doubled && has_two {
        Some(format!(
            "{key} is reported as {} on both legs, but the code has {}",
            reported.join(" or "),
            all.join(" and ")
        ))
    } else {
        None
    }
}

/// A count means nothing without its unit.
fn without_lone_counts(mut claims: Vec<(String, Vec<String>)>) -> Vec<(String, Vec<String>)> {
    let keys = claims
        .iter()
        .map(|(key, _)| key.clone())
        .collect::<Vec<_>>();
    claims.retain(|(key, _)| {
        key.strip_suffix("TermValue")
            .is_none_or(|stem| keys.contains(&format!("{stem}TermUnit")))
    });
    claims
}

/// The fewest differences that any reading of the claims has: with each of its alternatives, and in each form that
/// the product's own rule takes for the same.
fn closest(
    claims: Vec<(String, Vec<String>)>,
    expected: &Expected,
    takes_any_leg: bool,
) -> Option<Vec<Difference>> {
    const READING_LIMIT: usize = 256;
    let mut readings = vec![Vec::<Claim>::new()];
    for (key, alternatives) in &claims {
        let longer = readings.iter().flat_map(|start| {
            alternatives
                .iter()
                .map(move |text| [&start[..], &[(key.clone(), text.clone())]].concat())
        });
        readings = longer.take(READING_LIMIT).collect();
    }
    let of_reading = |reading: &Vec<Claim>| {
        let forms = expected.product.map_or(vec![reading.clone()], |product| {
            product.equivalent_forms(reading)
        });
        let forms = &forms[..if takes_any_leg { 1 } else { forms.len() }];
        let each: Vec<_> = forms
            .iter()
            .map(|form| differences(reading, form, expected, takes_any_leg))
            .collect();
        // A form of which the code tells nothing may be the right one.
        let can_tell = each.iter().any(Option::is_some);
        can_tell
            .then(|| {
                each.into_iter()
                    .map(Option::unwrap_or_default)
                    .min_by_key(Vec::len)
            })
            .flatten()
    };
    readings.iter().filter_map(of_reading).min_by_key(Vec::len)
}

impl Comparer<'_> {
    /// Each value that the fields give, with its alternatives, as a record would have them.
    fn claims(
        &self,
        fields: IndexMap<&str, &Field<'_>>,
        expected: &Expected,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<(String, Vec<String>)>, String> {
        let mut claims = Vec::new();
        for (attribute, field) in fields {
            let key = record_key(attribute, expected);
            let matters = expected.get(&key).is_some();
            let text = match field {
                Field::Text(text) if !text.is_empty() => text,
                Field::Unlisted(cause) if matters => return Err(cause.clone()),
                Field::Unreadable(cause) if matters => {
                    warnings.push(format!("{attribute} is not compared: {cause}"));
                    continue;
                }
                _ => continue,
            };
            for alternatives in items_of(text) {
                let read = alternatives
                    .iter()
                    .filter_map(|text| {
                        as_record_has_it(self.vocabulary, text, &key, expected.product)
                    })
                    .collect::<Vec<_>>();
                if !read.is_empty() {
                    claims.push((key.clone(), read));
                } else if matters {
                    warnings.push(format!(
                        "{attribute} is not compared: {:?} is no value that a template has",
                        alternatives[0]
                    ));
                }
            }
        }
        Ok(without_lone_counts(claims))
    }

    /// Fails if the mapping does not say what a cell means that matters.
    pub fn compare(&self, expected: &Expected) -> Result<Compared, String> {
        let (mut compared, mut fields) = (Compared::default(), self.reported.fields.iter());
        let mut fields_of = |section: &'_ Section| {
            let own = fields
                .by_ref()
                .take(section.entries.len())
                .collect::<Vec<_>>();
            if section.fits(&expected.name) {
                own
            } else {
                Vec::new()
            }
        };
        let mut main = IndexMap::new();
        for section in &self.mapping.sections {
            main.extend(
                section
                    .entries
                    .iter()
                    .map(|(attribute, _)| attribute.as_str())
                    .zip(fields_of(section)),
            );
        }
        let mut claims = self.claims(main, expected, &mut compared.warnings)?;
        let header = self
            .reported
            .product
            .into_iter()
            .flat_map(|product| product.name().split('.').take(3));
        claims.extend(
            HEADER_KEYS
                .into_iter()
                .zip(header)
                .map(|(key, part)| (key.into(), vec![part.into()])),
        );
        compared.add(closest(claims, expected, false), &Severity::Differs);
        for (comparison, applies) in self.mapping.comparisons.iter().zip(&self.reported.applies) {
            let section = &comparison.section;
            let own = section
                .entries
                .iter()
                .map(|(attribute, _)| attribute.as_str())
                .zip(fields_of(section))
                .collect();
            match &comparison.severity {
                _ if !applies || !section.fits(&expected.name) => {}
                Severity::Says(warning) if section.entries.is_empty() => {
                    compared.warnings.push(warning.clone())
                }
                severity => {
                    let claims = self.claims(own, expected, &mut compared.warnings)?;
                    if comparison.takes_any_leg {
                        compared.warnings.extend(doubled_leg(&claims, expected));
                    }
                    compared.add(
                        closest(claims, expected, comparison.takes_any_leg),
                        severity,
                    );
                }
            }
        }
        Ok(compared)
    }
}

impl Compared {
    fn add(&mut self, differences: Option<Vec<Difference>>, severity: &Severity) {
        let Some(differences) = differences else {
            return;
        };
        self.has_compared |= *severity == Severity::Differs;
        for difference in differences {
            let is_same = |known: &Difference| {
                (&known.attribute, &known.reported) == (&difference.attribute, &difference.reported)
            };
            match severity {
                Severity::Differs if self.differences.iter().any(is_same) => {}
                Severity::Differs => self.differences.push(difference),
                Severity::Warns => self.warnings.push(difference.to_string()),
                Severity::Says(warning) => self.warnings.push(warning.clone()),
            }
        }
    }
}
