//! Changes that the DSB might make to a product's templates.

use fastrand::Rng;
use serde_json::{Map, Value, json};

/// Values that some product has, so that a table may well know them, and one that none has.
const VALUES: [(&str, &[&str]); 6] = [
    ("DeliveryType", &["OPTL", "PHYS", "CASH", "Auction"]),
    ("ValuationMethodorTrigger", &["Vanilla", "Barrier", "Cap"]),
    (
        "ReturnorPayoutTrigger",
        &["Dividend", "Other", "Spreadbets"],
    ),
    ("UnderlyingAssetType", &["Other", "Options", "Index"]),
    ("UnderlierIDSource", &["RIC", "LEI"]),
    ("", &["Novel"]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    AddInput,
    AddInputWithDefault,
    AddBranch,
    AddValue,
    Rename,
    Remove,
    MakeOptional,
    NarrowValues,
    NarrowCode,
}

pub(super) const KINDS: [Kind; 9] = [
    Kind::AddInput,
    Kind::AddInputWithDefault,
    Kind::AddBranch,
    Kind::AddValue,
    Kind::Rename,
    Kind::Remove,
    Kind::MakeOptional,
    Kind::NarrowValues,
    Kind::NarrowCode,
];

/// It is made wherever a template has an attribute of this key.
#[derive(Debug)]
pub(super) struct Edit {
    pub kind: Kind,
    key: String,
    value: Value,
}

type Schema = Map<String, Value>;

/// Visits the schema of each object among the attributes.
fn each_object(schema: &mut Value, visit: &mut dyn FnMut(&mut Schema)) {
    match schema {
        Value::Array(items) => items.iter_mut().for_each(|item| each_object(item, visit)),
        Value::Object(members) => {
            for (key, member) in members.iter_mut() {
                if !["Header", "Derived", "Identifier", "ISIN"].contains(&key.as_str()) {
                    each_object(member, visit);
                }
            }
            if members
                .get("properties")
                .is_some_and(|all| all.get("Header").is_none())
            {
                visit(members);
            }
        }
        _ => {}
    }
}

fn unrequire(object: &mut Schema, key: &str) -> bool {
    let Some(required) = object.get_mut("required").and_then(Value::as_array_mut) else {
        return false;
    };
    let count = required.len();
    required.retain(|other| other != key);
    required.len() < count
}

fn new_branch() -> Value {
    let flag = json!({"title": "Novel", "type": "object", "additionalProperties": false});
    json!({"title": "Novel", "type": "object", "additionalProperties": false, "properties": {"Novel": flag}, "required": ["Novel"]})
}

impl Edit {
    /// `None` if the request's template has no place for an edit of this kind.
    pub fn draw(kind: Kind, request: &Value, random: &mut Rng) -> Option<Self> {
        let mut places = Vec::new();
        each_object(&mut request.clone(), &mut |object| {
            places.extend(
                object["properties"]
                    .as_object()
                    .into_iter()
                    .flatten()
                    .map(|(key, schema)| (key.clone(), schema.clone())),
            );
        });
        places.retain(|(_, schema)| match kind {
            Kind::AddBranch => schema["oneOf"].is_array(),
            Kind::AddValue | Kind::NarrowValues => {
                schema["enum"].as_array().is_some_and(|all| all.len() > 1)
            }
            _ => true,
        });
        let (key, schema) = random.choice(places)?;
        let listed = schema["enum"].as_array().cloned().unwrap_or_default();
        let value = if kind == Kind::AddValue {
            let fitting = VALUES
                .iter()
                .filter(|(owner, _)| *owner == key || owner.is_empty());
            let mut values = fitting
                .flat_map(|(_, values)| *values)
                .map(|value| json!(value));
            values.find(|value| !listed.contains(value))?
        } else {
            random.choice(listed).unwrap_or_default()
        };
        Some(Self { kind, key, value })
    }

    pub fn apply(&self, template: &mut Value) {
        if self.kind != Kind::NarrowCode {
            return each_object(template, &mut |object| self.change(object));
        }
        if let Some(code) =
            template.pointer_mut("/properties/Derived/properties/ClassificationType")
        {
            code["pattern"] = "^Z[A-Z]{5}$".into();
        }
    }

    fn change(&self, object: &mut Schema) {
        let key = self.key.as_str();
        let Some(mut schema) = object["properties"]
            .as_object_mut()
            .and_then(|all| all.remove(key))
        else {
            return;
        };
        let mut input = json!({"title": "Novel", "type": "string", "enum": ["A", "B"]});
        let mut key = key.to_owned();
        match self.kind {
            Kind::AddInput => object["properties"]["Novel"] = input,
            Kind::AddInputWithDefault => {
                input["default"] = "A".into();
                object["properties"]["Novel"] = input;
            }
            Kind::AddBranch => {
                if let Some(branches) = schema.get_mut("oneOf").and_then(Value::as_array_mut) {
                    branches.push(new_branch());
                }
            }
            Kind::AddValue | Kind::NarrowValues => self.change_values(&mut schema),
            Kind::Rename => {
                let was_required = unrequire(object, &key);
                key.insert_str(0, "Novel");
                if let (true, Some(Value::Array(required))) =
                    (was_required, object.get_mut("required"))
                {
                    required.push(key.as_str().into());
                }
            }
            Kind::Remove => {
                unrequire(object, &key);
                return;
            }
            Kind::MakeOptional => _ = unrequire(object, &key),
            Kind::NarrowCode => {}
        }
        object["properties"][key] = schema;
    }

    fn change_values(&self, schema: &mut Value) {
        let Some(values) = schema.get_mut("enum").and_then(Value::as_array_mut) else {
            return;
        };
        values.retain(|value| *value != self.value);
        if self.kind == Kind::AddValue {
            values.push(self.value.clone());
        }
        // The titles no longer line up with the values.
        if let Some(members) = schema.as_object_mut() {
            members.remove("options");
        }
        // An elaboration of a value that is not listed would need a review of its own.
        if let Some(Value::Object(texts)) = schema.get_mut("elaboration") {
            texts.retain(|value, _| self.value != *value);
        }
    }
}
