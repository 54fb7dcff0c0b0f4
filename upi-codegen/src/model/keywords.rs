//! The keywords of one schema, each read as its type.

use super::Count;
use crate::json::Json;
use crate::problem::Problem;
use crate::source::Place;

/// One schema object.
pub(super) struct Keywords<'a> {
    pub json: &'a Json,
    pub place: &'a Place,
}

impl<'a> Keywords<'a> {
    pub fn get(&self, keyword: &str) -> Option<&'a Json> {
        // A schema has few keywords, so looking through them is quicker than hashing.
        let mut members = self.json.members()?.iter();
        Some(members.find(|(key, _)| *key == keyword)?.1)
    }

    pub fn problem(&self, keyword: &str, message: impl Into<String>) -> Problem {
        self.place.child(keyword).problem(message)
    }

    pub fn typed<T>(
        &self,
        keyword: &str,
        expected: &str,
        read: impl FnOnce(&'a Json) -> Option<T>,
    ) -> Result<Option<T>, Problem> {
        self.get(keyword)
            .map(|value| {
                read(value)
                    .ok_or_else(|| self.problem(keyword, format!("`{keyword}` must be {expected}")))
            })
            .transpose()
    }

    pub fn text(&self, keyword: &str) -> Result<Option<&'a str>, Problem> {
        self.typed(keyword, "a string", Json::text)
    }

    pub fn flag(&self, keyword: &str) -> Result<Option<bool>, Problem> {
        self.typed(
            keyword,
            "true or false; other forms are not supported",
            |value| {
                if let Json::Bool(flag) = value {
                    Some(*flag)
                } else {
                    None
                }
            },
        )
    }

    pub fn count(&self, min: &str, max: &str) -> Result<Count, Problem> {
        let size = |keyword| {
            self.typed(keyword, "a whole number, 0 or more", |value| {
                usize::try_from(value.integer()?).ok()
            })
        };
        let count = Count {
            min: size(min)?.unwrap_or(0),
            max: size(max)?,
        };
        if count.holds(count.min) {
            Ok(count)
        } else {
            Err(self.problem(
                min,
                format!("nothing can satisfy this: `{min}` exceeds `{max}`"),
            ))
        }
    }
}
