//! Builds a nested document from flat names, as a table row or a parent rule gives them.

use upi_standards::text::squash;

use crate::schema::{Field, Schema};

/// A JSON document under construction.
#[derive(Clone, Default)]
pub struct Draft {
    members: Vec<(String, Draft)>,
    /// JSON text. `None` for an object.
    value: Option<String>,
}

impl Draft {
    /// Puts JSON text, or else an object, at `path`. False if something different is there.
    pub fn insert(&mut self, path: &[impl AsRef<str>], json: Option<String>) -> bool {
        let Some((key, rest)) = path.split_first() else {
            let free = self.value == json || (self.value.is_none() && self.members.is_empty());
            if free {
                self.value = json;
            }
            return free;
        };
        let position = self.members.iter().position(|(known, _)| known == key.as_ref()).unwrap_or_else(|| {
            self.members.push((key.as_ref().to_owned(), Self::default()));
            self.members.len() - 1
        });
        self.value.is_none() && self.members[position].1.insert(rest, json)
    }

    /// Changes the JSON text at `path`, if there is any.
    pub fn replace(&mut self, path: &[&str], json: &str) {
        let member = path.iter().try_fold(self, |draft, key| {
            draft.members.iter_mut().find(|(known, _)| known == key).map(|(_, member)| member)
        });
        if let Some(value) = member.and_then(|member| member.value.as_mut()) {
            json.clone_into(value);
        }
    }

    /// How many of the keys of `path` are there already.
    pub fn depth_of(&self, path: &[&str]) -> usize {
        let Some((key, rest)) = path.split_first() else { return 0 };
        self.members.iter().find(|(known, _)| known == key).map_or(0, |(_, member)| 1 + member.depth_of(rest))
    }

    pub fn to_json(&self) -> String {
        self.value.clone().unwrap_or_else(|| {
            let members: Vec<_> = self
                .members
                .iter()
                .map(|(key, member)| format!("{}:{}", serde_json::Value::from(key.as_str()), member.to_json()))
                .collect();
            format!("{{{}}}", members.join(","))
        })
    }
}

/// A path that a template has, with the field that each branch has there.
pub struct Place {
    pub path: Vec<&'static str>,
    pub fields: Vec<&'static Field>,
    squashed: Vec<String>,
}

impl Place {
    pub fn is_object(&self) -> bool {
        self.fields.iter().any(|field| matches!(field.schema, Schema::Object(_) | Schema::Choice(_)))
    }
}

/// Every path of a template, parents first.
pub struct Layout(pub Vec<Place>);

impl Layout {
    pub fn of(template: Schema) -> Self {
        let mut layout = Self(Vec::new());
        layout.add(template, &[]);
        layout
    }

    fn add(&mut self, schema: Schema, owner: &[&'static str]) {
        for field in schema.fields() {
            let path = [owner, &[field.key]].concat();
            match self.0.iter_mut().find(|place| place.path == path) {
                Some(place) => place.fields.push(field),
                None => {
                    let squashed = path.iter().map(|key| squash(key)).collect();
                    self.0.push(Place { path: path.clone(), fields: vec![field], squashed });
                }
            }
            self.add(field.schema, &path);
        }
    }

    /// The places that `words` can name: those that end in the last word and pass through the
    /// others. Case and punctuation do not count, and one key may span several words.
    pub fn candidates(&self, words: &[impl AsRef<str>]) -> Vec<&Place> {
        let words: Vec<_> = words.iter().map(|word| squash(word.as_ref())).filter(|word| !word.is_empty()).collect();
        let whole = words.concat();
        match self.0.iter().find(|place| place.squashed.concat() == whole) {
            Some(exact) => vec![exact],
            None => self.0.iter().filter(|place| ends_with(&place.squashed, &words)).collect(),
        }
    }

    /// The candidate that fits best with what `draft` holds.
    pub fn place(&self, words: &[&str], draft: &Draft) -> Option<&Place> {
        Self::closest(&self.candidates(words), draft).into_iter().next()
    }

    /// The candidates that go deepest into `draft`, and of those the shortest.
    pub fn closest<'p>(candidates: &[&'p Place], draft: &Draft) -> Vec<&'p Place> {
        let fit = |place: &Place| (draft.depth_of(&place.path), std::cmp::Reverse(place.path.len()));
        let best = candidates.iter().map(|place| fit(place)).max();
        candidates.iter().copied().filter(|place| Some(fit(place)) == best).collect()
    }
}

fn ends_with(keys: &[String], words: &[String]) -> bool {
    let Some((key, earlier)) = keys.split_last() else { return false };
    let mut rest = key.as_str();
    for (position, word) in words.iter().enumerate().rev() {
        let Some(before) = rest.strip_suffix(word.as_str()) else { return false };
        if before.is_empty() {
            return position == 0 || (1..=earlier.len()).any(|end| ends_with(&earlier[..end], &words[..position]));
        }
        rest = before;
    }
    false
}
