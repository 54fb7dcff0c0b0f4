//! The rule file format, which `read` fills. Its comments become the descriptions in its JSON Schema.

use indexmap::IndexMap;

use super::expr::{Condition, Value};
use crate::json::Json;

/// A product's rule, a family, a table, a function, the naming hints, or what rules have seen.
#[derive(Debug, Default)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schemars", schemars(default, deny_unknown_fields))]
#[cfg_attr(feature = "schemars", schemars(rename = "Entry"))]
pub(crate) struct RuleEntry {
    /// The schema of this file, for editors.
    #[cfg_attr(feature = "schemars", schemars(rename = "$schema"))]
    pub(super) _schema: String,
    /// For people: a reason or a source.
    #[cfg_attr(feature = "schemars", schemars(rename = "note"))]
    pub(super) _note: String,

    /// The product that this is the rule of, without its level: `Foreign_Exchange.Option.NDO`.
    pub product: Option<String>,
    /// The name of a rule that others take in through `like`.
    pub family: Option<String>,
    /// The name of a look-up table, used as `{Attribute|name}`.
    pub table: Option<String>,
    /// The name of a function, used as `{Attribute|name}`.
    pub function: Option<String>,
    /// Rust names that templates do not give.
    pub naming: Option<Naming>,
    /// What rules were reviewed against, as `upi seen` writes it.
    pub seen: Option<SeenFile>,

    /// Families to take in, or for a table, tables. Later ones win.
    pub like: Names,

    /// A table's keys and results. Several keys are joined by commas, and `*` fits any value.
    pub rows: IndexMap<String, Option<String>>,
    /// A table's globs and results. The first glob that fits wins.
    pub patterns: IndexMap<String, Option<String>>,
    /// Globs of the first keys for which a table's result is only provisional.
    pub provisional: Names,
    /// Globs of the only first keys for which a table's result is sure. Without any, all are.
    pub sure: Names,
    /// A function's result. Its argument is `it`.
    pub gives: Option<Value>,

    /// Named values for the rest of the rule.
    #[cfg_attr(feature = "schemars", schemars(rename = "let"))]
    pub lets: IndexMap<String, Value>,
    /// Record attributes that are not the request's attribute of the same name.
    pub attributes: IndexMap<String, Value>,
    /// Request attributes that the record does not keep.
    pub drop: Names,
    /// Attributes that must be the code of a record in the library.
    pub underliers: IndexMap<String, Option<Underlier>>,
    /// Business checks by name. Null removes one that a family has.
    pub checks: IndexMap<String, Option<CheckRule>>,
    /// Normalisation steps by name, in order. Null removes one that a family has.
    pub normalise: IndexMap<String, Option<Step>>,
    /// The derived fields.
    pub derive: IndexMap<String, Value>,
    /// The letters that the 2021 CFI code has in place of the 2015 code's, by their place from 1. `it` is the old letter.
    pub cfi_2021: IndexMap<String, Value>,
    /// `confirmed`, `documented` or `provisional` (the default) for each derived field.
    /// `CFI` grades the 2021 code, which is unresolved without it.
    pub evidence: IndexMap<String, Value>,
    /// What is new in the templates and has been reviewed, as the build's warning spells it.
    pub reviewed: Names,
    /// Attributes of the parent UPI request that are not the ISIN record's of the same name.
    pub parent: IndexMap<String, Value>,
    /// Values for the example request, by attribute. The first that the template accepts is used.
    pub example: IndexMap<String, Vec<Json>>,
    /// Asset class, base product and sub-product in the ISDA 2.0 taxonomy.
    pub isda: Vec<String>,
    /// The ISO 4914 data element of each attribute.
    pub iso_4914: IndexMap<String, String>,
    /// Whether each ISO 4914 data element is mandatory or conditional.
    pub iso_4914_status: IndexMap<String, Status>,

    /// What holds at UPI level only.
    pub upi: Option<Box<RuleEntry>>,
    /// What holds at ISIN level only.
    pub isin: Option<Box<RuleEntry>>,
    /// What holds for some record versions only: `1M1`, `..1M1` or `2..`.
    pub versions: IndexMap<String, RuleEntry>,
    /// What holds inside one nested object only, by its key.
    pub within: IndexMap<String, RuleEntry>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schemars", schemars(rename_all = "lowercase"))]
pub(crate) enum Status {
    Mandatory,
    Conditional,
}

#[derive(Debug)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schemars", schemars(deny_unknown_fields))]
pub(crate) struct SeenFile {
    /// By full name, with the level.
    pub products: IndexMap<String, SeenProduct>,
    /// By file stem, the digests of what each code set says of its values.
    #[cfg_attr(feature = "schemars", schemars(default))]
    pub code_sets: IndexMap<String, Json>,
    /// The long outlines, which others refer to by name.
    #[cfg_attr(feature = "schemars", schemars(default))]
    pub parts: IndexMap<String, Json>,
}

#[derive(Debug)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schemars", schemars(deny_unknown_fields))]
pub(crate) struct SeenProduct {
    /// The request's attributes, choices and values.
    pub request: Json,
    /// Those of every record version.
    pub record: Json,
    /// The derived fields.
    pub derived: Json,
    /// The record versions.
    pub versions: Option<Json>,
    /// A digest of each title, elaboration, default and other statement.
    pub words: Option<Json>,
}

/// One name, or a list.
#[derive(Debug)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schemars", schemars(untagged))]
pub(crate) enum Names {
    One(String),
    Many(Vec<String>),
}

impl Default for Names {
    fn default() -> Self {
        Self::Many(Vec::new())
    }
}

impl std::ops::Deref for Names {
    type Target = [String];

    fn deref(&self) -> &[String] {
        match self {
            Self::One(name) => std::slice::from_ref(name),
            Self::Many(names) => names,
        }
    }
}

#[derive(Debug)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schemars", schemars(deny_unknown_fields))]
pub(crate) struct Underlier {
    /// Globs of the products that the record may be of.
    pub products: Names,
    /// Those products in words: `a Rates swap`.
    pub called: String,
}

#[derive(Debug)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schemars", schemars(deny_unknown_fields))]
#[cfg_attr(feature = "schemars", schemars(rename = "Check"))]
pub(crate) struct CheckRule {
    /// When to refuse the request.
    #[cfg_attr(feature = "schemars", schemars(rename = "if"))]
    pub condition: Condition,
    /// The attribute to point at.
    pub at: Option<Condition>,
    /// What to tell the user.
    pub message: Value,
    /// Whether to derive the request all the same, with the message as a warning.
    #[cfg_attr(feature = "schemars", schemars(default))]
    pub warn: bool,
}

#[derive(Debug, Default)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schemars", schemars(default, deny_unknown_fields))]
pub(crate) struct Step {
    /// When to order the legs. Always, if absent.
    #[cfg_attr(feature = "schemars", schemars(rename = "if"))]
    pub condition: Option<Condition>,
    /// Pairs of a term's value and its unit.
    pub fold: Vec<[String; 2]>,
    /// Lists to sort.
    pub sort: Names,
    /// Pairs of sort keys, one for each leg. The first pair that differs decides.
    pub order: Vec<[Condition; 2]>,
    /// Pairs of attributes that change places when the legs do.
    pub swap: Vec<[String; 2]>,
    /// Attributes that take a new value when the legs change places.
    pub flip: IndexMap<String, Value>,
    /// Whether a library's record is found with these legs in the other order too.
    pub finds_either_order: bool,
}

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schemars", schemars(default, deny_unknown_fields))]
pub(crate) struct Naming {
    /// Type names of code sets, by file stem.
    pub code_sets: IndexMap<String, String>,
    /// Titles for values that a template gives none, by attribute and value.
    pub titles: IndexMap<String, IndexMap<String, String>>,
    /// The word breaks of keys that run words together: `Place of Settlement`.
    pub words: Vec<String>,
    /// Enums that `codes` exports: each name, and the values that it holds.
    pub common: IndexMap<String, Vec<String>>,
    /// Names for enums, by all their values. In the hidden module `types`, also by some values, or by an object's keys.
    pub types: IndexMap<String, Vec<String>>,
    /// Names for enums, numbers and texts whose attribute's name would not tell them apart.
    pub names: IndexMap<String, TypeMark>,
}

/// What tells a type from the others.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schemars", schemars(default, deny_unknown_fields))]
pub(crate) struct TypeMark {
    /// How many values an enum has.
    pub values: Option<usize>,
    /// Some of its values or variants. The name with the most of them wins.
    pub with: Vec<String>,
    /// A text's pattern, or a number's range as its documentation words it.
    pub limits: Option<String>,
}

impl Naming {
    /// Whether `codes` exports an enum of this name.
    pub fn is_common(&self, name: &str) -> bool {
        self.common.contains_key(name)
    }

    /// `OtherLegReferenceRateTermUnit` takes the titles of `TermUnit`.
    pub fn title(&self, key: &str, value: &str) -> Option<&str> {
        self.titles
            .iter()
            .filter(|(ending, _)| key.ends_with(*ending))
            .find_map(|(_, titles)| titles.get(value))
            .map(String::as_str)
    }

    pub fn words(&self, key: &str) -> Option<&str> {
        let spells = |words: &&String| {
            words.len() > key.len() && words.bytes().filter(|byte| *byte != b' ').eq(key.bytes())
        };
        self.words.iter().find(spells).map(String::as_str)
    }

    /// The maps stay sorted, so that the order of files decides no name.
    pub fn merge(&mut self, later: Self) {
        extend_sorted(&mut self.code_sets, later.code_sets);
        self.words.extend(later.words);
        extend_sorted(&mut self.common, later.common);
        extend_sorted(&mut self.types, later.types);
        extend_sorted(&mut self.names, later.names);
        for (key, titles) in later.titles {
            let mut all = self.titles.shift_remove(&key).unwrap_or_default();
            all.extend(titles);
            self.titles.insert_sorted(key, all);
        }
    }
}

fn extend_sorted<T>(sorted: &mut IndexMap<String, T>, more: IndexMap<String, T>) {
    for (key, value) in more {
        sorted.insert_sorted(key, value);
    }
}

/// The JSON Schema of rule files, for editors.
#[cfg(feature = "schemars")]
pub fn rule_schema() -> String {
    let mut generator = schemars::generate::SchemaSettings::draft07().into_generator();
    let entry = generator.subschema_for::<RuleEntry>();
    let schema = serde_json::json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Rule file",
        "anyOf": [entry, { "type": "array", "items": entry }],
        "definitions": generator.take_definitions(true),
    });
    format!("{schema:#}\n")
}

#[cfg(feature = "schemars")]
mod schemas {
    use std::borrow::Cow;

    use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

    macro_rules! schema {
        ($name:ident, $schema:tt) => {
            impl JsonSchema for super::$name {
                fn schema_name() -> Cow<'static, str> {
                    stringify!($name).into()
                }

                fn json_schema(_: &mut SchemaGenerator) -> Schema {
                    json_schema!($schema)
                }
            }
        };
    }

    schema!(Json, {});
    schema!(Condition, { "type": "string", "description": "An expression, without braces." });
    schema!(Value, {
        "description": "Text with {expressions}, null for no value, or conditions and their values with an optional `else`.",
        "type": ["string", "null", "boolean", "object"],
        "additionalProperties": { "$ref": "#/definitions/Value" }
    });
}
