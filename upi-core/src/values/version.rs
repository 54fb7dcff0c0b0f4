//! The version that a record states.

/// A record's `TemplateVersion`, where its template takes both spellings.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TemplateVersion {
    /// Such as `1`.
    Integer(i64),
    /// Such as `"1"` or `"1M2"`.
    Text(String),
}

impl std::fmt::Display for TemplateVersion {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}
