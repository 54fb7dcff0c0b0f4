//! The attributes, branches and values that a template has, and a rule has not seen.

use indexmap::IndexSet;

use super::novelty::{Novelty, Test};
use super::outline::{BOOLEAN, DATE, Form, LIST, Member, NUMBER, Outline, TEXT};
use crate::model::{ShapeId, Shapes};

pub(super) struct Comparison<'a> {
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
    let foreign: IndexSet<_> = look_alikes
        .flat_map(Form::keys)
        .filter(|key| !form.contains_key(*key))
        .collect();
    let has = |key: &String| Test::Has(child(path, key));
    let lacks = foreign.into_iter().map(|key| has(key).negated());
    required.iter().map(|key| has(key)).chain(lacks).collect()
}

impl Comparison<'_> {
    pub fn novelties(&self, current: &Outline, seen: &Outline) -> Vec<Novelty> {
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
    ) -> Vec<Novelty> {
        let mut novelties = self.values(current, seen, path, default);
        novelties.retain(|novelty| !self.is_reviewed(&novelty.name));
        for form in &current.forms {
            let guard = guard(form, &current.forms, path);
            let found = self.against_closest(form, &seen.forms, path);
            for novelty in found {
                // No path leads into a list's items, so any such list counts.
                novelties.push(if current.kinds.contains(LIST) {
                    let test = Test::Has(path.to_vec());
                    Novelty { test, ..novelty }
                } else {
                    novelty.only_if(&guard)
                });
            }
        }
        novelties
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
    ) -> Vec<Novelty> {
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
        let mut novelties = Vec::new();
        for value in current.values.difference(&seen.values) {
            let test = Test::has_value(path, value, default);
            if !is_covered(value) {
                novelties.push(Novelty::new(format!("{name}={value}"), path, test));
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
            novelties.push(Novelty::new(
                format!("{name}=<{kind}>"),
                path,
                Test::All(tests),
            ));
        }
        novelties
    }

    /// A branch that shares no key with a seen one is wholly new, and lacks nothing of theirs.
    fn against_closest(&self, form: &Form, seen: &[Form], path: &[String]) -> Vec<Novelty> {
        let may_be_empty = !form.values().any(Member::is_required);
        let related = seen
            .iter()
            .filter(|known| may_be_empty || known.keys().any(|key| form.contains_key(key)));
        let distance = |novelties: &Vec<Novelty>| {
            let size = |novelty: &Novelty| novelty.reviewed_by.len();
            novelties.iter().map(size).sum::<usize>()
        };
        related
            .map(|known| self.form(form, known, path))
            .min_by_key(distance)
            .unwrap_or_else(|| self.form(form, &Form::new(), path))
    }

    fn form(&self, current: &Form, seen: &Form, path: &[String]) -> Vec<Novelty> {
        let owner_is_given = if path.is_empty() {
            Vec::new()
        } else {
            vec![Test::Has(path.to_vec())]
        };
        let mut novelties = Vec::new();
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
            novelties.extend(found.into_iter().map(|novelty| novelty.only_if(guard)));
        }
        for (key, known) in seen {
            let may_be_absent = current.get(key).is_none_or(|member| member.may_be_absent);
            let path = child(path, key);
            let name = format!("no {}", path.join("/"));
            if may_be_absent && !known.may_be_absent && !self.is_reviewed(&name) {
                let is_absent = Test::Has(path.clone()).negated();
                let novelty = Novelty {
                    is_absence: true,
                    ..Novelty::new(name, &path, is_absent)
                };
                novelties.push(novelty.only_if(&owner_is_given));
            }
        }
        novelties
    }

    fn member(&self, member: &Member, seen: Option<&Member>, path: &[String]) -> Vec<Novelty> {
        let name = path.join("/");
        let nothing = Outline::default();
        let known = seen.map_or(&nothing, |seen| &seen.outline);
        let inner = self.outline(&member.outline, known, path, member.default.as_deref());
        if seen.is_some() || self.is_reviewed(&name) {
            return inner;
        }
        let test = match member.default {
            Some(_) => Test::ALWAYS,
            None => Test::Has(path.to_vec()),
        };
        let mut novelty = Novelty::new(name, path, test);
        for held in inner {
            novelty.reviewed_by.extend(held.reviewed_by);
        }
        vec![novelty]
    }
}
