//! What a report's fields say, under a record's keys and in its spelling.

use indexmap::IndexMap;
use upi_core::describe::Layout;

use super::expected::Expected;
use super::fields::{Field, items_of};
use super::spelling::{Speller, multiple_of_unit};
use crate::columns::mapping::report::Manner;
use crate::vocabulary::alias::request_key;

/// The record has one of these texts under the key.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Claim {
    pub key: String,
    pub texts: Vec<String>,
}

/// A mapping that also serves `derive` has the request's name for an underlier.
pub fn record_key<'a>(attribute: &'a str, expected: &'a Expected) -> &'a str {
    if !attribute.ends_with("UnderlierID") {
        return attribute;
    }
    let request = expected
        .product
        .and_then(|product| product.request_shape().attribute("Attributes"));
    let is_request_key =
        |key: &str| request.is_some_and(|attributes| attributes.shape().attribute(key).is_some());
    let is_named_so =
        |key: &&str| request_key(key).as_deref() == Some(attribute) && !is_request_key(key);
    expected.keys().find(is_named_so).unwrap_or(attribute)
}

/// The key of the other half of a term.
fn other_half(key: &str) -> Option<String> {
    let of_count = key
        .strip_suffix("TermValue")
        .map(|stem| format!("{stem}TermUnit"));
    of_count.or_else(|| Some(format!("{}TermValue", key.strip_suffix("TermUnit")?)))
}

/// Neither half of a term means anything alone. `multiples` has the size of each unit that is there, or 1 for a count.
fn settle_terms(claims: &mut Vec<Claim>, multiples: &IndexMap<String, i64>) {
    claims.retain_mut(|claim| {
        let Some(other) = other_half(&claim.key) else {
            return true;
        };
        let Some(multiple) = multiples.get(&other) else {
            return false;
        };
        for text in &mut claim.texts {
            if let Some(count) = text
                .parse()
                .ok()
                .and_then(|count| multiple.checked_mul(count))
            {
                *text = count.to_string();
            }
        }
        true
    });
}

pub struct ClaimReader<'a> {
    pub speller: &'a Speller,
    pub expected: &'a Expected,
    /// That of the expected product's record.
    pub layout: &'a Layout,
}

impl ClaimReader<'_> {
    fn spell(&self, text: &str, key: &str, manner: Manner) -> Option<String> {
        if manner.is_free_text || self.expected.is_fact(key) {
            return Some(text.into());
        }
        self.speller.spell(text, key, self.layout)
    }

    /// Fails if the mapping does not say what a cell means that matters.
    pub fn read<'f>(
        &self,
        fields: impl IntoIterator<Item = (&'f str, &'f Field<'f>)>,
        manner: Manner,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Claim>, String> {
        let (mut claims, mut multiples) = (Vec::new(), IndexMap::new());
        for (attribute, field) in fields {
            if !field.is_given() {
                continue;
            }
            let key = record_key(attribute, self.expected);
            let matters = self.expected.get(key).is_some();
            let text = match field {
                Field::Text(text) => text,
                Field::Unlisted(cause) if matters => return Err(cause.clone()),
                Field::Unreadable(cause) if matters => {
                    warnings.push(format!("{attribute} is not compared: {cause:.300}"));
                    continue;
                }
                _ => continue,
            };
            for alternatives in items_of(text) {
                let (multiple, _) = multiple_of_unit(key, alternatives[0]);
                let spelled = |text: &&str| self.spell(multiple_of_unit(key, text).1, key, manner);
                let texts: Vec<_> = alternatives.iter().filter_map(spelled).collect();
                if !texts.is_empty() {
                    multiples.extend(other_half(key).map(|_| (key.to_owned(), multiple)));
                    claims.push(Claim {
                        key: key.into(),
                        texts,
                    });
                } else if matters {
                    let text = format!("{:.80}", alternatives[0]);
                    warnings.push(format!(
                        "{attribute} is not compared: {text:?} is no value that a template has"
                    ));
                }
            }
        }
        settle_terms(&mut claims, &multiples);
        Ok(claims)
    }
}
