//! One thing that a template says, and the digest under which a rule has seen it.

use std::sync::Arc;

use upi_standards::text::stable_hash;

pub(crate) type Digest = u32;

/// What a statement is about, at its path.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Subject {
    Attribute,
    Value(String),
    /// What is not listed, such as `text` or a code set.
    Kind(String),
    /// A branch of a choice, by its required keys, each with its value if it can have only one.
    Branch(Vec<(String, Option<String>)>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Claim {
    Exists,
    IsRequired,
    /// A record has the attribute, and not only the request.
    IsRecorded,
    Title(String),
    Elaboration(String),
    /// As JSON.
    Default(String),
    /// The keys that must come with it.
    Needs(String),
    AllowsOtherKeys,
    /// Any other keyword, and its value as JSON.
    Keyword(String, String),
}

/// Where an attribute stands.
#[derive(Debug, Default)]
pub(crate) struct Spot {
    /// From the document's root. A list's items add no key.
    pub path: Vec<String>,
    /// How many of those keys lead to the outermost list around it, past which no path leads in a document.
    pub list_depth: Option<usize>,
    /// What a document that leaves it out gets.
    pub default: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub spot: Arc<Spot>,
    pub subject: Subject,
    pub claim: Claim,
}

fn digest(parts: &[&str]) -> Digest {
    // The hash's middle bits are the best mixed.
    (stable_hash(&parts.join("\n")) >> 16) as Digest
}

/// That an attribute stands at this path.
pub(super) fn path_digest(path: &[String]) -> Digest {
    digest(&[&path.join("/"), "", "", ""])
}

impl Subject {
    fn spelling(&self) -> String {
        match self {
            Self::Attribute => String::new(),
            Self::Value(value) => format!("={value}"),
            Self::Kind(kind) => format!("=<{kind}>"),
            Self::Branch(keys) => {
                let spelled = |(key, only): &(String, Option<String>)| match only {
                    Some(value) => format!("{key}={value}"),
                    None => key.clone(),
                };
                format!(
                    "({})",
                    keys.iter().map(spelled).collect::<Vec<_>>().join(",")
                )
            }
        }
    }
}

impl Claim {
    /// The keyword, and what it says.
    pub fn words(&self) -> (&str, &str) {
        match self {
            Self::Exists => ("", ""),
            Self::IsRequired => ("required", ""),
            Self::IsRecorded => ("recording", ""),
            Self::Title(text) => ("title", text),
            Self::Elaboration(text) => ("elaboration", text),
            Self::Default(json) => ("default", json),
            Self::Needs(keys) => ("dependencies", keys),
            Self::AllowsOtherKeys => ("additionalProperties", ""),
            Self::Keyword(keyword, json) => (keyword, json),
        }
    }
}

impl Statement {
    /// The spacing of its words does not count.
    pub fn digest(&self) -> Digest {
        let (keyword, text) = self.claim.words();
        let text: String = text.split_whitespace().collect();
        digest(&[
            &self.spot.path.join("/"),
            &self.subject.spelling(),
            keyword,
            &text,
        ])
    }

    /// That of the statement that its subject exists.
    pub fn subject_digest(&self) -> Digest {
        digest(&[&self.spot.path.join("/"), &self.subject.spelling(), "", ""])
    }

    /// The first key of its path, such as `Derived`.
    pub fn section(&self) -> Option<&str> {
        self.spot.path.first().map(String::as_str)
    }

    /// Its subject, as `reviewed` spells it: `DeliveryType=OPTL` or `Derived/FXType`.
    pub fn name(&self) -> String {
        let path = match &self.spot.path[..] {
            [] => "the template".into(),
            [section, inner @ ..] if section == "Attributes" && !inner.is_empty() => {
                inner.join("/")
            }
            whole => whole.join("/"),
        };
        path + &self.subject.spelling()
    }

    /// Such as `the title of DeliveryType=OPTL`.
    pub fn claim_name(&self) -> String {
        format!("the {} of {}", self.claim.words().0, self.name())
    }
}
