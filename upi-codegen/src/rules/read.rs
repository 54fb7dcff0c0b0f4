//! Reads a rule file's JSON into the types of `format`, with the place of each mistake.
//!
//! serde's derive would do this too, but it adds a tenth to a user's first build.

use indexmap::IndexMap;

use super::expr::{Condition, Value};
use super::format::{
    CheckRule, Names, Naming, RuleEntry, SeenFile, SeenProduct, Status, Step, TypeMark, Underlier,
};
use crate::json::Json;
use crate::problem::Problem;
use crate::source::Place;

pub(super) trait Read: Sized {
    fn read(json: &Json, place: &Place) -> Result<Self, Problem>;
}

fn expected(what: &str, json: &Json, place: &Place) -> Problem {
    place.problem(format!("expected {what}, but found {}", json.noun()))
}

/// An object with no keys but the known ones.
struct Members<'a> {
    members: &'a IndexMap<String, Json>,
    place: &'a Place,
}

impl<'a> Members<'a> {
    fn new(json: &'a Json, place: &'a Place, known: &[&str]) -> Result<Self, Problem> {
        let members = json.members();
        let members = members.ok_or_else(|| expected("an object", json, place))?;
        match members.keys().find(|key| !known.contains(&key.as_str())) {
            Some(key) => Err(place.child(key).problem(format!(
                "unknown field `{key}`, expected one of `{}`",
                known.join("`, `")
            ))),
            None => Ok(Self { members, place }),
        }
    }

    fn required<T: Read>(&self, key: &str) -> Result<T, Problem> {
        match self.members.get(key) {
            Some(json) => T::read(json, &self.place.child(key)),
            None => Err(self.place.problem(format!("missing field `{key}`"))),
        }
    }

    fn optional<T: Read + Default>(&self, key: &str) -> Result<T, Problem> {
        if self.members.contains_key(key) {
            self.required(key)
        } else {
            Ok(T::default())
        }
    }
}

/// Lists each field of a struct, whether it is `required` or `optional`, and its key.
macro_rules! read_object {
    ($name:ident { $($field:ident: $presence:ident $key:literal,)* }) => {
        impl Read for $name {
            fn read(json: &Json, place: &Place) -> Result<Self, Problem> {
                let members = Members::new(json, place, &[$($key),*])?;
                Ok(Self { $($field: members.$presence($key)?),* })
            }
        }
    };
}

read_object!(RuleEntry {
    _schema: optional "$schema",
    _note: optional "note",
    product: optional "product",
    family: optional "family",
    table: optional "table",
    function: optional "function",
    naming: optional "naming",
    seen: optional "seen",
    like: optional "like",
    rows: optional "rows",
    patterns: optional "patterns",
    provisional: optional "provisional",
    sure: optional "sure",
    gives: optional "gives",
    lets: optional "let",
    attributes: optional "attributes",
    drop: optional "drop",
    underliers: optional "underliers",
    checks: optional "checks",
    normalise: optional "normalise",
    derive: optional "derive",
    cfi_2021: optional "cfi_2021",
    evidence: optional "evidence",
    reviewed: optional "reviewed",
    parent: optional "parent",
    example: optional "example",
    isda: optional "isda",
    iso_4914: optional "iso_4914",
    iso_4914_status: optional "iso_4914_status",
    upi: optional "upi",
    isin: optional "isin",
    versions: optional "versions",
    within: optional "within",
});

read_object!(SeenFile {
    products: required "products",
    code_sets: optional "code_sets",
    parts: optional "parts",
});

read_object!(SeenProduct {
    request: required "request",
    record: required "record",
    derived: required "derived",
    versions: optional "versions",
    words: optional "words",
});

read_object!(Underlier {
    products: required "products",
    called: required "called",
});

read_object!(CheckRule {
    condition: required "if",
    at: optional "at",
    message: required "message",
    warn: optional "warn",
});

read_object!(Step {
    condition: optional "if",
    fold: optional "fold",
    sort: optional "sort",
    order: optional "order",
    swap: optional "swap",
    flip: optional "flip",
    finds_either_order: optional "finds_either_order",
});

read_object!(Naming {
    code_sets: optional "code_sets",
    titles: optional "titles",
    words: optional "words",
    common: optional "common",
    types: optional "types",
    names: optional "names",
});

read_object!(TypeMark {
    values: optional "values",
    with: optional "with",
    limits: optional "limits",
});

impl Read for Json {
    fn read(json: &Json, _: &Place) -> Result<Self, Problem> {
        Ok(json.clone())
    }
}

impl Read for String {
    fn read(json: &Json, place: &Place) -> Result<Self, Problem> {
        match json {
            Json::Text(text) => Ok(text.clone()),
            _ => Err(expected("a string", json, place)),
        }
    }
}

impl Read for bool {
    fn read(json: &Json, place: &Place) -> Result<Self, Problem> {
        match json {
            Json::Bool(flag) => Ok(*flag),
            _ => Err(expected("true or false", json, place)),
        }
    }
}

impl Read for usize {
    fn read(json: &Json, place: &Place) -> Result<Self, Problem> {
        let count = json.integer().and_then(|number| number.try_into().ok());
        count.ok_or_else(|| expected("a whole number, 0 or more", json, place))
    }
}

impl Read for Status {
    fn read(json: &Json, place: &Place) -> Result<Self, Problem> {
        match json.text() {
            Some("mandatory") => Ok(Self::Mandatory),
            Some("conditional") => Ok(Self::Conditional),
            _ => Err(place.problem("expected `mandatory` or `conditional`")),
        }
    }
}

impl Read for Names {
    fn read(json: &Json, place: &Place) -> Result<Self, Problem> {
        match json {
            Json::Text(name) => Ok(Self::One(name.clone())),
            Json::Array(_) => Vec::read(json, place).map(Self::Many),
            _ => Err(expected("a string or a list of strings", json, place)),
        }
    }
}

impl Read for Value {
    fn read(json: &Json, place: &Place) -> Result<Self, Problem> {
        Self::parse(json).map_err(|cause| place.problem(cause))
    }
}

impl Read for Condition {
    fn read(json: &Json, place: &Place) -> Result<Self, Problem> {
        Self::parse(&String::read(json, place)?).map_err(|cause| place.problem(cause))
    }
}

impl<T: Read> Read for Option<T> {
    fn read(json: &Json, place: &Place) -> Result<Self, Problem> {
        match json {
            Json::Null => Ok(None),
            _ => Ok(Some(T::read(json, place)?)),
        }
    }
}

impl<T: Read> Read for Box<T> {
    fn read(json: &Json, place: &Place) -> Result<Self, Problem> {
        Ok(Self::new(T::read(json, place)?))
    }
}

impl<T: Read> Read for Vec<T> {
    fn read(json: &Json, place: &Place) -> Result<Self, Problem> {
        let Some(items) = json.items() else {
            return Err(expected("a list", json, place));
        };
        let mut all = Self::new();
        for (position, item) in items.iter().enumerate() {
            all.push(T::read(item, &place.child(&position.to_string()))?);
        }
        Ok(all)
    }
}

impl<T: Read> Read for [T; 2] {
    fn read(json: &Json, place: &Place) -> Result<Self, Problem> {
        let Some([first, second]) = json.items() else {
            return Err(expected("a list of two", json, place));
        };
        let first = T::read(first, &place.child("0"))?;
        Ok([first, T::read(second, &place.child("1"))?])
    }
}

impl<T: Read> Read for IndexMap<String, T> {
    fn read(json: &Json, place: &Place) -> Result<Self, Problem> {
        let Some(members) = json.members() else {
            return Err(expected("an object", json, place));
        };
        let mut all = Self::new();
        for (key, member) in members {
            all.insert(key.clone(), T::read(member, &place.child(key))?);
        }
        Ok(all)
    }
}
