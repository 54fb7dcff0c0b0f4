//! Errors as values: every fault of a document, each with its place.

use std::fmt;

use serde::ser::{Serialize, SerializeStruct, Serializer};

/// What kind of thing is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// The text is not JSON, or is past a limit.
    Syntax,
    /// A required key is absent.
    Missing,
    /// The template has no such key, or the key stands twice.
    Unexpected,
    /// The value is not one that the template lists.
    NotAllowed,
    /// The value has the wrong type, form, size or check character.
    Invalid,
    /// This build has no such product or version, or no rule for it.
    Unsupported,
    /// The template accepts the request, but a business rule does not.
    Refused,
    /// The underlier's record is missing, deleted or of the wrong product.
    Underlier,
    /// A value that is needed cannot be known.
    Unresolved,
    /// A record's value is not the one that its attributes give.
    Differs,
    /// The reference data could not be read.
    Library,
    /// The document has something that its product's rule has not seen, so what is derived is provisional.
    Unseen,
}

/// One thing that is wrong, and where. It serialises as its `path`, `kind`, `message` and `found`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub(crate) kind: FaultKind,
    pub(crate) path: String,
    pub(crate) message: String,
    pub(crate) found: Option<String>,
    pub(crate) allowed: Vec<&'static str>,
    pub(crate) is_unknown_code: bool,
}

impl Fault {
    /// A fault at the JSON pointer `path`.
    pub fn new(kind: FaultKind, path: impl Into<String>, message: impl Into<String>) -> Self {
        Self {
            kind,
            path: path.into(),
            message: message.into(),
            found: None,
            allowed: Vec::new(),
            is_unknown_code: false,
        }
    }

    /// What kind of thing is wrong.
    pub fn kind(&self) -> FaultKind {
        self.kind
    }

    /// The JSON pointer, such as `/Attributes/OptionType`. Empty for the whole document.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The cause, for people. Its wording may improve; match on [`kind`](Self::kind).
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The offending value as JSON, cut short if it is long.
    pub fn found(&self) -> Option<&str> {
        self.found.as_deref()
    }

    /// Every value or key that may stand here, when the template lists them.
    pub fn allowed(&self) -> &[&'static str] {
        &self.allowed
    }

    /// Whether a code set of this build, such as the reference rates, lacks the value.
    ///
    /// The DSB adds to those sets between releases, so a record with only such faults may well be right.
    /// [`StoredRecord`](crate::StoredRecord) still reads it. The kind is [`FaultKind::NotAllowed`].
    pub fn is_unknown_code(&self) -> bool {
        self.is_unknown_code
    }
}

impl Serialize for Fault {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut fault = out.serialize_struct("Fault", 4)?;
        fault.serialize_field("path", &self.path)?;
        fault.serialize_field("kind", &format!("{:?}", self.kind))?;
        fault.serialize_field("message", &self.message)?;
        fault.serialize_field("found", &self.found)?;
        fault.end()
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.path.as_str() {
            "" => f.write_str(&self.message),
            path => write!(f, "{path}: {}", self.message),
        }
    }
}

/// The faults of one document or value. It derefs to a slice of at least one [`Fault`], and serialises as that list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Errors(Vec<Fault>);

impl Errors {
    pub(crate) fn one(
        kind: FaultKind,
        path: impl Into<String>,
        message: impl Into<String>,
    ) -> Self {
        Fault::new(kind, path, message).into()
    }

    pub(crate) fn map_each(self, change: impl FnMut(Fault) -> Fault) -> Self {
        Self(self.0.into_iter().map(change).collect())
    }

    /// `Ok` when there is no fault.
    pub fn check(faults: Vec<Fault>) -> Result<(), Self> {
        if faults.is_empty() {
            Ok(())
        } else {
            Err(Self(faults))
        }
    }
}

impl From<Fault> for Errors {
    fn from(fault: Fault) -> Self {
        Self(vec![fault])
    }
}

impl std::ops::Deref for Errors {
    type Target = [Fault];

    fn deref(&self) -> &[Fault] {
        &self.0
    }
}

impl IntoIterator for Errors {
    type Item = Fault;
    type IntoIter = std::vec::IntoIter<Fault>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl fmt::Display for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, fault) in self.iter().enumerate() {
            write!(f, "{}{fault}", if index == 0 { "" } else { "\n" })?;
        }
        Ok(())
    }
}

impl Serialize for Errors {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(out)
    }
}

impl std::error::Error for Fault {}

/// The source is the first fault.
impl std::error::Error for Errors {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.first().map(|fault| fault as _)
    }
}
