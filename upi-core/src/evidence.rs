//! How sure a value is.

use crate::values::Resolved;

/// How sure a rule is, or a value. serde writes it as `Display` does, such as `confirmed`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Evidence {
    /// It reproduces real records, or a real record states it.
    Confirmed,
    /// A DSB definition or table states it.
    Documented,
    /// It rests on one old example, or is inferred.
    Provisional,
    /// There is no rule that gives a value.
    Unresolved,
}

impl std::fmt::Display for Evidence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(Self::WORDS[*self as usize])
    }
}

impl serde::Serialize for Evidence {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(Self::WORDS[*self as usize])
    }
}

impl<'de> serde::Deserialize<'de> for Evidence {
    fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        let word = String::deserialize(source)?;
        Self::ALL
            .into_iter()
            .find(|grade| Self::WORDS[*grade as usize] == word)
            .ok_or_else(|| serde::de::Error::unknown_variant(&word, &Self::WORDS))
    }
}

impl Evidence {
    const ALL: [Self; 4] = [
        Self::Confirmed,
        Self::Documented,
        Self::Provisional,
        Self::Unresolved,
    ];
    const WORDS: [&str; 4] = ["confirmed", "documented", "provisional", "unresolved"];

    /// Whether this is `least`, or surer.
    pub fn is_at_least(self, least: Self) -> bool {
        self as u8 <= least as u8
    }

    pub(crate) fn or_weaker(self, other: Self) -> Self {
        if self.is_at_least(other) { other } else { self }
    }
}

/// A derived value that comes out only to a caller who says how sure it must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Graded<T>(Option<(T, Evidence)>);

impl<T> Graded<T> {
    pub(crate) fn new(value: Option<T>, evidence: Evidence) -> Self {
        Self(value.map(|value| (value, evidence)))
    }

    /// How sure the value is, for this input.
    pub fn evidence(&self) -> Evidence {
        self.0
            .as_ref()
            .map_or(Evidence::Unresolved, |(_, evidence)| *evidence)
    }

    /// The value, if its evidence is `least` or surer.
    pub fn at_least(self, least: Evidence) -> Resolved<T> {
        match self.0 {
            Some((value, evidence)) if evidence.is_at_least(least) => Resolved::Known(value),
            _ => Resolved::Unresolved,
        }
    }
}
