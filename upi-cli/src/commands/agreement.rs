//! `verify --report`: how often each rule agrees with real records.

use std::collections::BTreeMap;
use std::io::{self, Write};

use anyhow::Result;
use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value;
use upi_core::{Comparison, Evidence, Outcome, Verification};

use crate::run::say;

const EXAMPLE_LIMIT: usize = 5;
/// The line that counts records whose attributes are not as the rules normalise them.
const ATTRIBUTES: &str = "Attributes";

#[derive(Serialize)]
struct Example {
    code: String,
    record: Value,
    rule: Value,
}

#[derive(Serialize)]
struct Line {
    product: &'static str,
    field: String,
    evidence: String,
    agree: u64,
    differ: u64,
    unchecked: u64,
    examples: Vec<Example>,
}

#[derive(Default)]
pub struct Agreement {
    by_product: BTreeMap<&'static str, IndexMap<String, Line>>,
    made_up: u64,
}

/// An excerpt that was cut short is no JSON any more, and stays text.
fn value(json: Option<String>) -> Value {
    json.map_or(Value::Null, |json| {
        serde_json::from_str(&json).unwrap_or(Value::String(json))
    })
}

impl Agreement {
    pub fn add(&mut self, verification: Verification) {
        if verification.is_made_up {
            self.made_up += 1;
            return;
        }
        let Verification {
            product,
            code,
            fields,
            differences,
            ..
        } = verification;
        for Comparison {
            field,
            evidence,
            outcome,
            ..
        } in fields
        {
            self.count(product, field, evidence, &code, outcome);
        }
        let unordered = differences
            .iter()
            .find(|fault| fault.path().starts_with("/Attributes"));
        let outcome = unordered.map_or(Outcome::Agrees, |fault| Outcome::Differs {
            recorded: fault.found().map(str::to_owned),
            derived: Some(fault.to_string()),
        });
        self.count(
            product,
            ATTRIBUTES.into(),
            Evidence::Documented,
            &code,
            outcome,
        );
    }

    fn count(
        &mut self,
        product: &'static str,
        field: String,
        evidence: Evidence,
        code: &str,
        outcome: Outcome,
    ) {
        let line = self
            .by_product
            .entry(product)
            .or_default()
            .entry(field)
            .or_insert_with_key(|field| Line {
                product,
                field: field.clone(),
                evidence: evidence.to_string(),
                agree: 0,
                differ: 0,
                unchecked: 0,
                examples: Vec::new(),
            });
        match outcome {
            Outcome::Agrees => line.agree += 1,
            Outcome::Unchecked => line.unchecked += 1,
            Outcome::Differs { recorded, derived } => {
                line.differ += 1;
                let example = Example {
                    code: code.into(),
                    record: value(recorded),
                    rule: value(derived),
                };
                let is_new =
                    |known: &Example| known.record != example.record || known.rule != example.rule;
                if line.examples.len() < EXAMPLE_LIMIT && line.examples.iter().all(is_new) {
                    line.examples.push(example);
                }
            }
        }
    }

    pub fn print(&self) -> Result<()> {
        let lines = self.by_product.values().flat_map(IndexMap::values);
        for line in lines.filter(|line| line.field != ATTRIBUTES || line.differ > 0) {
            writeln!(io::stdout(), "{}", serde_json::to_string(line)?)?;
        }
        if self.made_up > 0 {
            say(format_args!(
                "note: {} records with made-up codes are no evidence, and are not in the report",
                self.made_up
            ));
        }
        Ok(())
    }
}
