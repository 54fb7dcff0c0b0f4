//! Which of a template's statements a rule has not seen, and which documents they concern.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::novelty::{Novelty, Test};
use super::statement::{Claim, Digest, Statement, Subject, path_digest};

/// In a `reviewed` line, the digests of a subject's words follow its name after this mark.
const PIN_MARK: char = '#';
const PIN_SEPARATOR: &str = ".";

pub(super) fn spelled(digest: Digest) -> String {
    format!("{digest:08x}")
}

/// `None` for a text that is no digest.
pub(super) fn parse_digest(text: &str) -> Option<Digest> {
    Digest::from_str_radix(text, 16)
        .ok()
        .filter(|_| text.len() == 8)
}

/// The digests in a name of a `reviewed` line.
pub(super) fn pinned(name: &str) -> Vec<Digest> {
    let (_, digests) = name.rsplit_once(PIN_MARK).unwrap_or_default();
    digests
        .split(PIN_SEPARATOR)
        .filter_map(parse_digest)
        .collect()
}

/// What `reviewed` must list so that these statements count as seen, and no others.
pub(super) fn pins(statements: &[Statement]) -> Vec<String> {
    let mut by_name = IndexMap::<String, Vec<String>>::new();
    for statement in statements {
        let digest = spelled(statement.digest());
        let digests = by_name.entry(statement.name()).or_default();
        if !digests.contains(&digest) {
            digests.push(digest);
        }
    }
    let pin = |(name, digests): (&String, &Vec<String>)| {
        format!("{name}{PIN_MARK}{}", digests.join(PIN_SEPARATOR))
    };
    by_name.iter().map(pin).collect()
}

/// A statement that needs a review.
pub(super) struct Doubt {
    pub statement: Statement,
    pub name: String,
    /// Whether `reviewed` takes that name. Words are reviewed by their digest.
    pub is_reviewed_by_name: bool,
}

/// What one product's rule has seen of statements.
pub(super) struct Words<'a> {
    pub digests: HashSet<Digest>,
    pub reviewed: &'a [&'a str],
    /// The attributes that the user's own rules drop, which is a review of all that they hold.
    pub dropped: &'a [&'a str],
}

/// That of the attribute which holds the statement's subject.
fn owner_digest(statement: &Statement) -> Digest {
    let path = &statement.spot.path[..];
    match (&statement.subject, path) {
        (Subject::Attribute, [owner @ .., _]) => path_digest(owner),
        _ => path_digest(path),
    }
}

impl Words<'_> {
    pub fn has_seen(&self, statement: &Statement) -> bool {
        statement.claim == Claim::IsRequired || self.digests.contains(&statement.digest())
    }

    fn is_dropped(&self, statement: &Statement) -> bool {
        let mut keys = statement.spot.path.iter();
        statement.section() == Some("Attributes")
            && keys.any(|key| self.dropped.contains(&key.as_str()))
    }

    /// `None` unless the statement, which the rule has not seen, needs a review of its own.
    ///
    /// The words of a new subject are reviewed along with it, and a new attribute is found by its outline.
    pub fn doubt(&self, statement: &Statement) -> Option<Doubt> {
        if self.is_dropped(statement) {
            return None;
        }
        if statement.claim != Claim::Exists {
            self.digests.get(&statement.subject_digest())?;
            return Some(Doubt::of_words(statement));
        }
        let is_attribute = statement.section() == Some("Attributes");
        if is_attribute || !self.digests.contains(&owner_digest(statement)) {
            return None;
        }
        self.named_doubt(statement, statement.name())
    }

    fn named_doubt(&self, statement: &Statement, name: String) -> Option<Doubt> {
        if self.reviewed.contains(&name.as_str()) {
            return None;
        }
        Some(Doubt {
            statement: statement.clone(),
            name,
            is_reviewed_by_name: true,
        })
    }

    /// What an `earlier` record version has or requires, and a `later` one does not. Only the outermost counts.
    pub fn losses(&self, earlier: &[Statement], later: &[Statement]) -> Vec<Doubt> {
        let kept: HashSet<_> = later.iter().map(Statement::digest).collect();
        let mut doubts = Vec::new();
        for statement in earlier {
            let is_branch = matches!(statement.subject, Subject::Branch(_));
            if matches!(statement.claim, Claim::Exists | Claim::IsRequired)
                && !is_branch
                && !kept.contains(&statement.digest())
                && kept.contains(&owner_digest(statement))
                && !self.is_dropped(statement)
            {
                doubts.extend(self.named_doubt(statement, format!("no {}", statement.name())));
            }
        }
        doubts
    }
}

impl Doubt {
    pub fn of_words(statement: &Statement) -> Self {
        Self {
            statement: statement.clone(),
            name: statement.claim_name(),
            is_reviewed_by_name: false,
        }
    }

    /// Its path among the attributes. Empty for what lies outside them.
    pub fn attribute_path(&self) -> &[String] {
        match &self.statement.spot.path[..] {
            [section, inner @ ..] if section == "Attributes" => inner,
            _ => &[],
        }
    }

    pub fn novelty(&self, test: Test) -> Novelty {
        let mut novelty = Novelty::new(self.name.clone(), self.attribute_path(), test);
        if !self.is_reviewed_by_name {
            novelty.reviewed_by.clear();
        }
        novelty
    }

    /// Whether a document has the statement's subject. `takes_defaults` is so for a request.
    pub fn test(&self, takes_defaults: bool) -> Test {
        let Statement {
            spot,
            subject,
            claim,
        } = &self.statement;
        let path = self.attribute_path();
        // The section's own key is no part of a path among the attributes.
        let list = spot
            .list_depth
            .and_then(|depth| path.get(..depth.checked_sub(1)?));
        if let Some(list) =
            list.filter(|list| list.len() < path.len() || matches!(subject, Subject::Branch(_)))
        {
            return is_given(list);
        }
        let default = spot.default.as_deref().filter(|_| takes_defaults);
        let owner_is_given = is_given(&path[..path.len().saturating_sub(1)]);
        match (subject, claim) {
            (Subject::Branch(keys), _) if self.statement.section() == Some("Attributes") => {
                branch_test(path, keys)
            }
            _ if path.is_empty() => Test::ALWAYS,
            (Subject::Value(value), _) => {
                Test::All(vec![owner_is_given, Test::has_value(path, value, default)])
            }
            (_, Claim::Default(_)) if takes_defaults => {
                Test::All(vec![owner_is_given, is_given(path).negated()])
            }
            _ if default.is_some() => owner_is_given,
            _ => is_given(path),
        }
    }
}

pub(super) fn is_given(path: &[String]) -> Test {
    if path.is_empty() {
        Test::ALWAYS
    } else {
        Test::Has(path.to_vec())
    }
}

fn branch_test(path: &[String], keys: &[(String, Option<String>)]) -> Test {
    let mut tests = vec![is_given(path)];
    for (key, only) in keys {
        let member = [path, std::slice::from_ref(key)].concat();
        tests.push(match only {
            Some(value) => Test::Is(member, value.clone()),
            None => Test::Has(member),
        });
    }
    Test::All(tests)
}
