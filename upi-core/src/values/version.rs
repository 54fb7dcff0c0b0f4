//! The version that a record states.

use crate::json::{Node, Tape};
use crate::schema::Schema;
use crate::typed::{Described, Read, Write};

/// A record's `TemplateVersion`, where its template takes both spellings.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TemplateVersion {
    /// Such as `1`.
    Integer(i64),
    /// Such as `"1"` or `"1M2"`.
    Text(String),
}

impl Described for TemplateVersion {
    const SCHEMA: Schema = Schema::StringOrInteger;
}

impl Read for TemplateVersion {
    fn read(node: Node<'_>) -> Option<Self> {
        i64::read(node)
            .map(Self::Integer)
            .or_else(|| String::read(node).map(Self::Text))
    }
}

impl Write for TemplateVersion {
    fn write<'a>(&'a self, key: &'a str, tape: &mut Tape<'a>) {
        match self {
            Self::Integer(number) => number.write(key, tape),
            Self::Text(text) => text.write(key, tape),
        }
    }
}

impl std::fmt::Display for TemplateVersion {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

crate::__serde!(TemplateVersion);
