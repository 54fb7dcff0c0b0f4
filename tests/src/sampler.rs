//! Seeded documents for a JSON Schema, made without the generator's model.

use fastrand::Rng;
use serde_json::{Map, Value, json};

use crate::{isin, upi};

/// Makes documents that are mostly valid, and breaks them in one place.
pub struct Sampler(pub Rng);

impl Sampler {
    /// The same seed gives the same documents.
    pub fn seeded(seed: &str) -> Self {
        Self(Rng::with_seed(upi_standards::text::stable_hash(seed)))
    }

    fn pick<'a>(&mut self, items: &'a [Value]) -> &'a Value {
        &items[self.0.usize(..items.len())]
    }

    /// A value for `schema`, which has no `$ref` and is that of the property `key`.
    pub fn sample(&mut self, schema: &Value, key: &str) -> Value {
        if let Some(branches) = schema["oneOf"].as_array() {
            let branch = self.pick(branches);
            return self.sample(branch, key);
        } else if let Some(values) = schema["enum"].as_array() {
            return self.pick(values).clone();
        }
        match schema["type"].as_str() {
            Some("object") => self.object(schema),
            Some("array") => {
                let least = schema["minItems"].as_u64().unwrap_or(0);
                let count = self.0.u64(
                    least
                        ..=schema["maxItems"]
                            .as_u64()
                            .unwrap_or(least + 2)
                            .min(least + 2),
                );
                (0..count)
                    .map(|_| self.sample(&schema["items"], key))
                    .collect()
            }
            Some("integer") => json!(
                [1, 2, 3, 7, 12, 14, 24, 30, 365, 999, -7, -24, 0][self.0.usize(
                    ..if schema["minimum"].as_i64() < Some(0) {
                        13
                    } else {
                        10
                    }
                )]
            ),
            Some("number") => self
                .pick(&[
                    json!(1),
                    json!(0.5),
                    json!(1234.125),
                    json!(99_999_999_999_i64),
                ])
                .clone(),
            Some("boolean") => json!(self.0.bool()),
            _ => json!(self.text(schema["pattern"].as_str().unwrap_or_default(), key)),
        }
    }

    fn object(&mut self, schema: &Value) -> Value {
        let mut members = Map::new();
        for (key, property) in schema["properties"].as_object().into_iter().flatten() {
            if schema["required"]
                .as_array()
                .is_some_and(|required| required.contains(&json!(key)))
                || self.0.bool()
            {
                members.insert(key.clone(), self.sample(property, key));
            }
        }
        for (key, needs) in schema["dependencies"].as_object().into_iter().flatten() {
            for need in needs.as_array().unwrap().iter().filter_map(Value::as_str) {
                if members.contains_key(key) && !members.contains_key(need) {
                    members.insert(need.into(), self.sample(&schema["properties"][need], need));
                }
            }
        }
        members.into()
    }

    fn text(&mut self, pattern: &str, key: &str) -> String {
        let number = self.0.u32(1..1000);
        match key {
            _ if pattern.starts_with("^QZ") => upi(number),
            _ if pattern.contains("{18}") => [
                "HWUPKR0MPOU8FGXBT394",
                "INR2EJN1ERAN0W5ZP974",
                "5493001KJTIIGC8Y1R12",
            ][number as usize % 3]
                .into(),
            _ if pattern.contains("{9}") => isin(
                if pattern.contains("EZ") && !pattern.contains("?!") {
                    "EZ"
                } else {
                    "US"
                },
                number,
            ),
            "EffectiveDate" => format!(
                "202{}-{:02}-{:02}",
                number % 5,
                self.0.u8(1..=12),
                self.0.u8(1..=28)
            ),
            _ if pattern.contains("{4}") => {
                format!(
                    "203{}-{:02}-{:02}",
                    number % 5,
                    self.0.u8(1..=12),
                    self.0.u8(1..=28)
                )
            }
            "UPI" => upi(number),
            "ISIN" | "UnderlierID" => isin("US", number),
            "ClassificationType" => "SRCCSP".into(),
            "ShortName" => "NA/Swap".into(),
            _ => format!("{number}-TEXT"),
        }
    }

    /// The document with one value replaced, removed, added or repeated, and the pointer of that value.
    pub fn mutate(&mut self, document: &Value) -> (Value, String) {
        let mut pointers = Vec::new();
        collect_pointers(document, String::new(), &mut pointers);
        let pointer = pointers.swap_remove(self.0.usize(..pointers.len()));
        let mut mutated = document.clone();
        let odd = json!([
            null, true, false, 0, 1, -1, 3.0, 0.5, 999, 1000, -999, -1000, 1e11, 1e18, -1e18, "", "3", "false", "OTHER", "PNDG", "EUR", "CASH",
            "Basket", "ISIN", "2027-02-30", "2027-1-1", "QZ0000000000", "US0000000000", [], {}, ["EUR"], {"Basket": {}},
        ]);
        let odd = self.pick(odd.as_array().unwrap()).clone();
        match (mutated.pointer_mut(&pointer).unwrap(), self.0.u8(..4)) {
            (Value::Object(members), 0 | 1) if !members.is_empty() => {
                _ = members.remove(
                    &members
                        .keys()
                        .nth(self.0.usize(..members.len()))
                        .cloned()
                        .unwrap(),
                )
            }
            (Value::Object(members), 2) => {
                _ = members.insert(
                    ["Extra", "DebtSeniority", "OptionType", "Basket"][self.0.usize(..4)].into(),
                    odd,
                )
            }
            (Value::Array(items), 0) if !items.is_empty() => items.push(items[0].clone()),
            (Value::Array(items), 1) => _ = items.pop(),
            (Value::String(text), 0) => *text = text.to_lowercase(),
            (value, _) => *value = odd,
        }
        (mutated, pointer)
    }
}

fn collect_pointers(value: &Value, pointer: String, pointers: &mut Vec<String>) {
    match value {
        Value::Object(members) => members.iter().for_each(|(key, member)| {
            collect_pointers(member, format!("{pointer}/{key}"), pointers)
        }),
        Value::Array(items) => items.iter().enumerate().for_each(|(position, item)| {
            collect_pointers(item, format!("{pointer}/{position}"), pointers)
        }),
        _ => {}
    }
    pointers.push(pointer);
}
