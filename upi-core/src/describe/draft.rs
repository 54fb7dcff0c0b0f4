//! A nested document, built up from paths.

use crate::values::SmallText;

/// A JSON document under construction.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    members: Vec<(SmallText<40>, Draft)>,
    /// JSON text. `None` for an object.
    value: Option<String>,
}

impl Draft {
    /// Puts JSON text, or else an object, at `path`. False if something different is there,
    /// or if the path is longer than a document may be deep.
    pub fn insert(&mut self, path: &[impl AsRef<str>], json: Option<String>) -> bool {
        if path.len() > crate::json::DEPTH_LIMIT {
            return false;
        }
        let Some((key, rest)) = path.split_first() else {
            let free = self.value == json || (self.value.is_none() && self.members.is_empty());
            if free {
                self.value = json;
            }
            return free;
        };
        let position = self
            .members
            .iter()
            .position(|(known, _)| **known == *key.as_ref())
            .unwrap_or_else(|| {
                self.members
                    .push((SmallText::new(key.as_ref()), Self::default()));
                self.members.len() - 1
            });
        self.value.is_none() && self.members[position].1.insert(rest, json)
    }

    /// Changes the JSON text at `path`, if there is any.
    pub fn replace(&mut self, path: &[&str], json: &str) {
        let member = path.iter().try_fold(self, |draft, key| {
            draft
                .members
                .iter_mut()
                .find(|(known, _)| **known == **key)
                .map(|(_, member)| member)
        });
        if let Some(value) = member.and_then(|member| member.value.as_mut()) {
            json.clone_into(value);
        }
    }

    /// How many of the keys of `path` are there already.
    pub fn depth_of(&self, path: &[&str]) -> usize {
        let Some((key, rest)) = path.split_first() else {
            return 0;
        };
        self.members
            .iter()
            .find(|(known, _)| **known == **key)
            .map_or(0, |(_, member)| 1 + member.depth_of(rest))
    }

    /// What stands at `path`, as compact JSON.
    pub fn json_at(&self, path: &[&str]) -> Option<String> {
        let found = path.iter().try_fold(self, |draft, key| {
            draft
                .members
                .iter()
                .find(|(known, _)| **known == **key)
                .map(|(_, member)| member)
        });
        found.map(Self::to_json)
    }

    /// Compact JSON.
    pub fn to_json(&self) -> String {
        let mut json = String::with_capacity(512);
        self.print(&mut json);
        json
    }

    fn print(&self, out: &mut String) {
        if let Some(value) = &self.value {
            return out.push_str(value);
        }
        out.push('{');
        for (position, (key, member)) in self.members.iter().enumerate() {
            if position > 0 {
                out.push(',');
            }
            crate::json::print_text(key, out);
            out.push(':');
            member.print(out);
        }
        out.push('}');
    }
}
