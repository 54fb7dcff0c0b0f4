//! The engine's faults in the user's words: the column, the cell, and the line to add.

use upi_core::{Errors, Fault, FaultKind};
use upi_standards::text::nearest;

use super::problems::{toml_key, toml_text};
use crate::map::Row;
use crate::map::feed::Feed;

impl Row<'_> {
    /// The feed of the attribute at a JSON pointer, or of what holds that attribute.
    fn feed_at(&self, pointer: &str) -> Option<&Feed> {
        let keys: Vec<_> = pointer.split('/').skip(1).collect();
        let fills = |feed: &&Feed| {
            self.plan
                .places_of(feed)
                .any(|place| keys.starts_with(place.path()))
        };
        let request_key = crate::map::built_in::alias::request_key(keys.last()?);
        let fills_under_other_name = |feed: &&Feed| {
            let mut last_keys = self
                .plan
                .places_of(feed)
                .filter_map(|place| place.path().last());
            last_keys.any(|key| Some(key) == keys.last() || Some(*key) == request_key.as_deref())
        };
        self.plan
            .feeds
            .iter()
            .find(fills)
            .or_else(|| self.plan.feeds.iter().find(fills_under_other_name))
    }

    fn in_users_words(&self, fault: &Fault) -> Option<String> {
        let (product, key) = (self.plan.name(), fault.path().rsplit('/').next()?);
        let Some(feed) = self.feed_at(fault.path()) else {
            return (fault.kind() == FaultKind::Missing).then(|| {
                format!(
                    "{}; add `{} = {{ column = \"…\" }}` under [attributes.\"{product}\"]",
                    fault.message(),
                    toml_key(key)
                )
            });
        };
        let (entry, text) = (feed.entry.as_ref()?, self.text_of(feed).ok()?);
        if text.is_empty() {
            let cells = feed.columns.iter().map(|column| self.cells.get(*column));
            let state = if cells.clone().all(str::is_empty) {
                "is empty"
            } else {
                "gives no value"
            };
            return Some(format!(
                "{} {state}, but in {product} it {}",
                entry.origin(),
                fault.message()
            ));
        }
        let cells = match &feed.columns[..] {
            [] => format!("{} gives {text:?}", entry.place),
            columns => self.quote(columns),
        };
        if fault.kind() != FaultKind::NotAllowed
            || entry.values.is_some()
            || entry.constant.is_some()
        {
            return Some(format!("{cells}: {}", fault.message()));
        }
        let meant = nearest(&text, fault.allowed().iter().copied());
        Some(format!(
            "{cells}: {}; say what it stands for with `replace = {{ {} = {} }}` at {}",
            fault.message().trim_end_matches(['?', '.']),
            toml_key(&text),
            toml_text(if let [only] = meant[..] { only } else { "…" }),
            entry.place
        ))
    }

    /// Only a mapping changes the words.
    pub fn translated(&self, errors: Errors) -> Result<(), Errors> {
        if self.table.mapped().is_none() {
            return Err(errors);
        }
        let translate = |fault: Fault| match self.in_users_words(&fault) {
            Some(message) => Fault::new(fault.kind(), fault.path(), message),
            None => fault,
        };
        Errors::check(errors.into_iter().map(translate).collect())
    }
}
