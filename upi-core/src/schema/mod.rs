//! A template as constant data, which generated code declares beside each type.
//!
//! Checked-in generated code builds these with `..DEFAULT` constants, so they can gain fields.

mod accept;
mod codes;
mod diagnose;
#[cfg(feature = "schemars")]
mod json_schema;
mod scalar;

pub use codes::Codes;
#[cfg(feature = "schemars")]
pub use json_schema::json_schema;
pub use scalar::{Bound, Format, Number, Text};

use crate::error::Errors;
pub use crate::json::Kind;
use crate::json::{Node, Tape};

#[derive(Clone, Copy, Debug)]
pub enum Schema {
    /// The one string that may stand here.
    Fixed(&'static str),
    Codes(&'static Codes),
    /// A string of which the template says nothing more.
    String(Format),
    /// A string with exactly its format's usual pattern.
    Standard(Format),
    Text(&'static Text),
    Integer(&'static Number),
    Number(&'static Number),
    Boolean,
    StringOrInteger,
    Array(&'static Array),
    Object(&'static Object),
    /// Exactly one of these.
    Choice(&'static [Branch]),
}

#[derive(Debug)]
pub struct Array {
    pub items: Schema,
    pub min: usize,
    pub max: usize,
    pub unique: bool,
}

impl Array {
    pub const ANY: Self = Self {
        items: Schema::Boolean,
        min: 0,
        max: usize::MAX,
        unique: false,
    };
}

#[derive(Debug)]
pub struct Object {
    /// At most 128.
    pub fields: &'static [Field],
    /// A key, and the keys that must come with it.
    pub dependencies: &'static [(&'static str, &'static [&'static str])],
    pub min: usize,
    pub max: usize,
    /// Whether keys that are not fields are allowed.
    pub open: bool,
}

impl Object {
    pub const CLOSED: Self = Self {
        fields: &[],
        dependencies: &[],
        min: 0,
        max: usize::MAX,
        open: false,
    };

    pub fn field(&self, key: &str) -> Option<&'static Field> {
        self.fields
            .iter()
            .find(|field| crate::json::same(field.key, key))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub key: &'static str,
    pub title: &'static str,
    /// Empty if it only repeats the title.
    pub description: &'static str,
    pub schema: Schema,
    pub required: bool,
    /// Whether JSON writes the key with no escape.
    pub(crate) has_plain_key: bool,
    /// As JSON.
    pub default: Option<&'static str>,
}

pub const fn required(key: &'static str, title: &'static str, schema: Schema) -> Field {
    let bytes = key.as_bytes();
    let mut plain = 0;
    while plain < bytes.len() && !matches!(bytes[plain], ..b' ' | b'"' | b'\\') {
        plain += 1;
    }
    Field {
        key,
        title,
        description: "",
        schema,
        required: true,
        has_plain_key: plain == bytes.len(),
        default: None,
    }
}

pub const fn optional(key: &'static str, title: &'static str, schema: Schema) -> Field {
    Field {
        required: false,
        ..required(key, title, schema)
    }
}

impl Field {
    /// For a key that needs no escape, which spares the compiler a look at each of its bytes.
    pub const fn required(
        key: &'static str,
        title: &'static str,
        schema: Schema,
        description: &'static str,
    ) -> Self {
        Self {
            key,
            title,
            description,
            schema,
            required: true,
            has_plain_key: true,
            default: None,
        }
    }

    /// The same, for an optional one.
    pub const fn optional(
        key: &'static str,
        title: &'static str,
        schema: Schema,
        description: &'static str,
    ) -> Self {
        Self {
            required: false,
            ..Self::required(key, title, schema, description)
        }
    }

    pub const fn described(self, description: &'static str) -> Self {
        Self {
            description,
            ..self
        }
    }

    pub const fn defaults_to(self, json: &'static str) -> Self {
        Self {
            default: Some(json),
            ..self
        }
    }
}

/// A branch's title, and its schema.
#[derive(Debug)]
pub struct Branch(pub &'static str, pub Schema);

impl Schema {
    /// Checks `node`, which stands at the JSON pointer `path`.
    #[inline]
    pub fn validate(self, node: Node<'_>, path: &str) -> Result<(), Errors> {
        if self.accepts(node) {
            Ok(())
        } else {
            Errors::check(diagnose::faults(self, node, path))
        }
    }

    /// Fills `tape` with `json`, if that is valid.
    pub(crate) fn read<'a>(self, json: &'a str, tape: &mut Tape<'a>) -> Result<(), Errors> {
        if tape.parse_valid(json, self, None) {
            Ok(())
        } else {
            tape.parse(json)
                .and_then(|()| self.validate(tape.root(), ""))
        }
    }

    /// Checks a value built in Rust. Its types vouch for its scalars, but not for how they combine.
    pub(crate) fn validate_typed(self, node: Node<'_>, path: &str) -> Result<(), Errors> {
        if self.accepts_structure(node) {
            Ok(())
        } else {
            self.validate(node, path)
        }
    }

    /// The fields of an object, or of every branch of a choice.
    pub fn fields(self) -> Vec<&'static Field> {
        match self {
            Self::Object(object) => object.fields.iter().collect(),
            Self::Choice(branches) => branches
                .iter()
                .flat_map(|branch| branch.1.fields())
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The schema of an object's member.
    pub fn member(self, key: &str) -> Option<Self> {
        match self {
            Self::Object(object) => object.field(key).map(|field| field.schema),
            _ => None,
        }
    }

    /// The field at keys joined by `/`, in the first branch that has it.
    pub(crate) fn field_at(self, path: &str) -> Option<&'static Field> {
        let (key, rest) = path
            .split_once('/')
            .map_or((path, None), |(key, rest)| (key, Some(rest)));
        let inner =
            |field: &'static Field| rest.map_or(Some(field), |rest| field.schema.field_at(rest));
        match self {
            Self::Object(object) => inner(object.field(key)?),
            Self::Choice(branches) => branches.iter().find_map(|branch| branch.1.field_at(path)),
            _ => None,
        }
    }

    pub(crate) fn scalar_kind(self) -> Option<Kind> {
        match self {
            Self::Codes(codes) => Some(codes.kind),
            Self::Fixed(_) | Self::String(_) | Self::Standard(_) | Self::Text(_) => {
                Some(Kind::String)
            }
            Self::Integer(_) => Some(Kind::Integer),
            _ => None,
        }
    }

    pub(crate) fn holds_decimals(self) -> bool {
        match self {
            Self::Number(_) => true,
            Self::Array(array) => array.items.holds_decimals(),
            Self::Object(object) => object
                .fields
                .iter()
                .any(|field| field.schema.holds_decimals()),
            Self::Choice(branches) => branches.iter().any(|branch| branch.1.holds_decimals()),
            _ => false,
        }
    }
}

pub(crate) use diagnose::{BUNDLED_NOTE, not_allowed, wrong_type};
