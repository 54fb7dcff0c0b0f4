//! What becomes of each keyword in a template. A change to it needs a review, unless this file says why not.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Treatment {
    /// It says which attributes and values there are. They are reviewed by name.
    Structure,
    /// It says what something means. It is reviewed by a digest of its words.
    Words,
    /// It needs no review, for this reason.
    Exempt(&'static str),
}

use Treatment::{Exempt, Structure, Words};

const LIMIT: Treatment = Exempt("a limit: the proof holds the rule against it at every build");
const LAYOUT: Treatment = Exempt("it only lays out the DSB's form");
const NOTICE: Treatment = Exempt("it is about the file, and not about the product");

/// Those under `options` have that before their name.
const KEYWORDS: &[(&str, Treatment)] = &[
    ("$ref", Structure),
    ("additionalProperties", Structure),
    ("definitions", Structure),
    ("dependencies", Structure),
    ("enum", Structure),
    ("format", Structure),
    ("items", Structure),
    ("oneOf", Structure),
    ("options", Structure),
    ("properties", Structure),
    ("required", Structure),
    ("type", Structure),
    ("$schema", Words),
    ("default", Words),
    ("elaboration", Words),
    ("options/enum_titles", Words),
    ("title", Words),
    (
        "description",
        Exempt("a tool tip: the DSB rewords these in most releases"),
    ),
    ("copyright", NOTICE),
    ("LastModifyDateTime", NOTICE),
    ("exclusiveMaximum", LIMIT),
    ("exclusiveMinimum", LIMIT),
    ("maximum", LIMIT),
    ("maxItems", LIMIT),
    ("maxLength", LIMIT),
    ("maxProperties", LIMIT),
    ("minimum", LIMIT),
    ("minItems", LIMIT),
    ("minLength", LIMIT),
    ("minProperties", LIMIT),
    ("not", LIMIT),
    ("pattern", LIMIT),
    ("uniqueItems", LIMIT),
    ("highPrecisionNumber", LAYOUT),
    ("options/disable_properties", LAYOUT),
    ("options/hidden", LAYOUT),
];

/// `None` for a keyword that no release has had.
pub(super) fn listed_treatment(keyword: &str) -> Option<Treatment> {
    let (_, treatment) = KEYWORDS.iter().find(|(listed, _)| *listed == keyword)?;
    Some(*treatment)
}

/// A keyword that we do not know may say anything.
pub(super) fn treatment(keyword: &str) -> Treatment {
    listed_treatment(keyword).unwrap_or(Words)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use serde_json::{Value, json};
    use upi_tests::files::{files_under, json, shared};

    use super::listed_treatment;

    fn add_unlisted(schema: &Value, unlisted: &mut BTreeSet<String>) {
        for (keyword, value) in schema.as_object().unwrap() {
            let mut keywords = vec![keyword.clone()];
            let mut inner = Vec::new();
            match keyword.as_str() {
                "properties" | "definitions" => inner.extend(value.as_object().unwrap().values()),
                "oneOf" => inner.extend(value.as_array().unwrap()),
                "items" | "not" => inner.push(value),
                "options" => {
                    let options = value.as_object().unwrap().keys();
                    keywords.extend(options.map(|option| format!("options/{option}")));
                }
                _ => {}
            }
            keywords.retain(|keyword| listed_treatment(keyword).is_none());
            unlisted.extend(keywords);
            for schema in inner {
                add_unlisted(schema, unlisted);
            }
        }
    }

    #[test]
    fn a_keyword_in_neither_class_is_found() {
        let mut unlisted = BTreeSet::new();
        let rate =
            json!({"type": "number", "unit": "percent", "options": {"hidden": true, "scale": 2}});
        add_unlisted(
            &json!({"properties": {"Rate": {"oneOf": [rate]}}}),
            &mut unlisted,
        );
        assert_eq!(
            unlisted,
            BTreeSet::from(["options/scale".into(), "unit".into()])
        );
    }

    #[test]
    #[ignore = "needs ../shared; .ci/run runs it"]
    fn each_keyword_of_the_releases_is_reviewed_or_exempt() {
        let mut unlisted = BTreeSet::new();
        let mut files = files_under(&shared("dsb"));
        files.retain(|file| file.extension().is_some_and(|ending| ending == "json"));
        assert!(files.len() > 1000);
        for file in files {
            add_unlisted(&json(&file), &mut unlisted);
        }
        assert_eq!(unlisted, BTreeSet::new());
    }
}
