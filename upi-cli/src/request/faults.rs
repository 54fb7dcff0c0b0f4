//! The engine's faults in the user's words: the column, the cell, and the line to add.

use upi_core::{Errors, Fault, FaultKind};
use upi_standards::text::nearest;

use crate::columns::feed::Feed;
use crate::columns::feeds::Feeds;
use crate::columns::plan::Plan;
use crate::columns::problems::{toml_key, toml_text};
use crate::columns::source::Origin;
use crate::columns::trade::{Given, Trade};
use crate::vocabulary::alias;

/// The feed of the attribute at a JSON pointer, or of what holds that attribute.
fn feed_at<'a>(plan: &'a Plan, pointer: &str) -> Option<&'a Feed> {
    let keys: Vec<_> = pointer.split('/').skip(1).collect();
    let fills = |feed: &&Feed| {
        plan.places_of(feed)
            .any(|place| keys.starts_with(place.path()))
    };
    let request_key = alias::request_key(keys.last()?);
    let fills_under_other_name = |feed: &&Feed| {
        let mut last_keys = plan.places_of(feed).filter_map(|place| place.path().last());
        last_keys.any(|key| Some(key) == keys.last() || Some(*key) == request_key.as_deref())
    };
    plan.feeds
        .iter()
        .find(fills)
        .or_else(|| plan.feeds.iter().find(fills_under_other_name))
}

fn in_users_words(
    fault: &Fault,
    trade: &Trade<'_>,
    plan: &Plan,
    feeds: &dyn Feeds,
) -> Option<String> {
    let (key, message) = (fault.path().rsplit('/').next()?, fault.message());
    let Some(feed) = feed_at(plan, fault.path()) else {
        let advice = feeds
            .advice_on_missing(plan, key)
            .filter(|_| fault.kind() == FaultKind::Missing)?;
        return Some(format!("{message}; {advice}"));
    };
    let Given { source, text, .. } = trade.give(&feed.source, &mut Vec::new()).ok()?;
    if source.place.is_empty() {
        return None;
    } else if let Origin::CodeOf(_) = source.origin {
        return Some(format!("`code_of` at {}: {message}", source.place));
    } else if text.is_empty() {
        let state = if trade.has_cells_for(source) {
            "gives no value"
        } else {
            "is empty"
        };
        return Some(format!(
            "{} {state}, but in {} it {message}",
            source.label(),
            plan.name()
        ));
    }
    let cells = match source.columns() {
        [] => format!("{} gives {text:?}", source.place),
        _ => trade.quote_source(source),
    };
    if fault.kind() != FaultKind::NotAllowed || source.is_closed() {
        return Some(format!("{cells}: {message}"));
    }
    let meant = nearest(&text, fault.allowed().iter().copied());
    Some(format!(
        "{cells}: {}; say what it stands for with `replace = {{ {} = {} }}` at {}",
        message.trim_end_matches(['?', '.']),
        toml_key(&text),
        toml_text(if let [only] = meant[..] { only } else { "…" }),
        source.place
    ))
}

/// Only a source that the user wrote changes the words.
pub fn translated(errors: Errors, trade: &Trade<'_>, plan: &Plan, feeds: &dyn Feeds) -> Errors {
    let translate = |fault: &Fault| match in_users_words(fault, trade, plan, feeds) {
        Some(message) => Fault::new(fault.kind(), fault.path(), message),
        None => fault.clone(),
    };
    Errors::check(errors.iter().map(translate).collect())
        .err()
        .unwrap_or(errors)
}
