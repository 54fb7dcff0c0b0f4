//! What a template has that a rule has not seen, and how to tell the documents that use it.

use super::outline::{BOOLEAN, DATE, Form, LIST, Member, NUMBER, Outline, TEXT};
use crate::model::{ShapeId, Shapes};

/// A question about a document, at a path among its attributes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Test {
    Has(Vec<String>),
    Is(Vec<String>, String),
    IsIn(Vec<String>, ShapeId),
    Not(Box<Test>),
    All(Vec<Test>),
}

impl Test {
    fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }
}

/// One thing that a rule has not seen.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    /// As `reviewed` spells it: `Underlying/Basket`, `OptionType=OPTL` or `no ExpiryDate`.
    pub name: String,
    /// What an unseen attribute holds. Each needs a review too, so that a later value is not swallowed.
    pub inner_names: Vec<String>,
    pub path: Vec<String>,
    /// Whether it is the lack of an attribute that the rule has always had.
    pub is_absence: bool,
    /// Whether a document uses it.
    pub test: Test,
}

impl Finding {
    pub fn new(name: String, path: &[String], test: Test) -> Self {
        Self {
            name,
            inner_names: Vec::new(),
            path: path.to_vec(),
            is_absence: false,
            test,
        }
    }

    fn only_if(self, guard: &[Test]) -> Self {
        let mut tests = match self.test {
            Test::All(tests) => tests,
            only => vec![only],
        };
        for test in guard {
            if !tests.contains(test) {
                tests.push(test.clone());
            }
        }
        Self {
            test: Test::All(tests),
            ..self
        }
    }
}

pub(crate) struct Comparison<'a> {
    pub shapes: &'a Shapes,
    /// The names that rules mark as reviewed.
    pub reviewed: &'a [&'a str],
    /// The attributes that the user's own rules drop, which is a review of all that they hold.
    pub dropped: &'a [&'a str],
}

fn child(path: &[String], key: &str) -> Vec<String> {
    [path, &[key.to_owned()]].concat()
}

/// What tells an object of this form from those of the other `forms`.
fn guard(form: &Form, forms: &[Form], path: &[String]) -> Vec<Test> {
    if forms.len() == 1 {
        return Vec::new();
    }
    let required = form.iter().filter(|(_, member)| member.is_required());
    let required: Vec<_> = required.map(|(key, _)| key).collect();
    let look_alikes = forms
        .iter()
        .filter(|other| required.iter().all(|key| other.contains_key(*key)));
    let foreign: std::collections::BTreeSet<_> = look_alikes
        .flat_map(Form::keys)
        .filter(|key| !form.contains_key(*key))
        .collect();
    let has = |key: &String| Test::Has(child(path, key));
    let lacks = foreign.into_iter().map(|key| has(key).negated());
    required.iter().map(|key| has(key)).chain(lacks).collect()
}

impl Comparison<'_> {
    pub fn findings(&self, current: &Outline, seen: &Outline) -> Vec<Finding> {
        self.outline(current, seen, &[], None)
    }

    pub fn is_reviewed(&self, name: &str) -> bool {
        self.reviewed.contains(&name)
    }

    fn outline(
        &self,
        current: &Outline,
        seen: &Outline,
        path: &[String],
        default: Option<&str>,
    ) -> Vec<Finding> {
        let mut findings = self.values(current, seen, path, default);
        findings.retain(|finding| !self.is_reviewed(&finding.name));
        for form in &current.forms {
            let guard = guard(form, &current.forms, path);
            let found = self.against_closest(form, &seen.forms, path);
            for finding in found {
                // No path leads into a list's items, so any such list counts.
                findings.push(if current.kinds.contains(LIST) {
                    let test = Test::Has(path.to_vec());
                    Finding { test, ..finding }
                } else {
                    finding.only_if(&guard)
                });
            }
        }
        findings
    }

    fn code_set(&self, file_stem: &str) -> Option<ShapeId> {
        self.shapes.ids().find(|id| {
            let set = self.shapes.codes(*id).and_then(|codes| codes.set.as_ref());
            set.is_some_and(|set| set.file_stem == file_stem)
        })
    }

    fn values(
        &self,
        current: &Outline,
        seen: &Outline,
        path: &[String],
        default: Option<&str>,
    ) -> Vec<Finding> {
        if current.values.is_subset(&seen.values) && current.kinds.is_subset(&seen.kinds) {
            return Vec::new();
        }
        let name = path.join("/");
        let is_given = || Test::Has(path.to_vec());
        let seen_sets: Vec<_> = seen.kinds.iter().filter_map(|k| self.code_set(k)).collect();
        let takes_any_text = seen.kinds.contains(TEXT);
        let is_covered = |value: &String| {
            let mut sets = seen_sets.iter().filter_map(|set| self.shapes.codes(*set));
            takes_any_text
                || (seen.kinds.contains(NUMBER) && value.parse::<i64>().is_ok())
                || (seen.kinds.contains(BOOLEAN) && value.parse::<bool>().is_ok())
                || sets.any(|set| set.values.iter().any(|code| code.value == *value))
        };
        let mut findings = Vec::new();
        for value in current.values.difference(&seen.values) {
            let mut test = Test::Is(path.to_vec(), value.clone());
            if default == Some(value) {
                test = Test::All(vec![is_given(), test.negated()]).negated();
            }
            if !is_covered(value) {
                findings.push(Finding::new(format!("{name}={value}"), path, test));
            }
        }
        for kind in current.kinds.difference(&seen.kinds) {
            if takes_any_text && ![LIST, NUMBER, BOOLEAN, DATE].contains(&kind.as_str()) {
                continue;
            }
            let mut tests = vec![is_given()];
            if kind != LIST {
                let values = seen.values.iter();
                tests.extend(values.map(|value| Test::Is(path.to_vec(), value.clone()).negated()));
                let sets = seen_sets.iter();
                tests.extend(sets.map(|set| Test::IsIn(path.to_vec(), *set).negated()));
            }
            findings.push(Finding::new(
                format!("{name}=<{kind}>"),
                path,
                Test::All(tests),
            ));
        }
        findings
    }

    /// A branch that shares no key with a seen one is wholly new, and lacks nothing of theirs.
    fn against_closest(&self, form: &Form, seen: &[Form], path: &[String]) -> Vec<Finding> {
        let may_be_empty = !form.values().any(Member::is_required);
        let related = seen
            .iter()
            .filter(|known| may_be_empty || known.keys().any(|key| form.contains_key(key)));
        let distance = |findings: &Vec<Finding>| {
            let size = |finding: &Finding| 1 + finding.inner_names.len();
            findings.iter().map(size).sum::<usize>()
        };
        related
            .map(|known| self.form(form, known, path))
            .min_by_key(distance)
            .unwrap_or_else(|| self.form(form, &Form::new(), path))
    }

    fn form(&self, current: &Form, seen: &Form, path: &[String]) -> Vec<Finding> {
        let owner_is_given = Vec::from_iter((!path.is_empty()).then(|| Test::Has(path.to_vec())));
        let mut findings = Vec::new();
        for (key, member) in current {
            if self.dropped.contains(&key.as_str()) {
                continue;
            }
            let found = self.member(member, seen.get(key), &child(path, key));
            // A default holds only where its object is given.
            let guard = match member.default {
                Some(_) => &owner_is_given[..],
                None => &[],
            };
            findings.extend(found.into_iter().map(|finding| finding.only_if(guard)));
        }
        for (key, known) in seen {
            let may_be_absent = current.get(key).is_none_or(|member| member.may_be_absent);
            let path = child(path, key);
            let name = format!("no {}", path.join("/"));
            if may_be_absent && !known.may_be_absent && !self.is_reviewed(&name) {
                let is_absent = Test::Has(path.clone()).negated();
                let finding = Finding {
                    is_absence: true,
                    ..Finding::new(name, &path, is_absent)
                };
                findings.push(finding.only_if(&owner_is_given));
            }
        }
        findings
    }

    fn member(&self, member: &Member, seen: Option<&Member>, path: &[String]) -> Vec<Finding> {
        let name = path.join("/");
        let nothing = Outline::default();
        let known = seen.map_or(&nothing, |seen| &seen.outline);
        let inner = self.outline(&member.outline, known, path, member.default.as_deref());
        if seen.is_some() || self.is_reviewed(&name) {
            return inner;
        }
        let test = match member.default {
            Some(_) => Test::All(Vec::new()),
            None => Test::Has(path.to_vec()),
        };
        let inner_names = inner
            .into_iter()
            .flat_map(|finding| [vec![finding.name], finding.inner_names].concat());
        vec![Finding {
            inner_names: inner_names.collect(),
            ..Finding::new(name, path, test)
        }]
    }
}
