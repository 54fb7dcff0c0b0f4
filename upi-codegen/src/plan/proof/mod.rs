//! Proves that each valid request becomes a valid record, or is refused by a check.
//!
//! It searches for a request that falls through. `claims` says how a record can break its template,
//! `request` leaves each input open until something reads it, `samples` has one value of each kind that
//! the templates and rules tell apart, `run` works the rules as the runtime does, and `search` backtracks.

mod claims;
#[cfg(test)]
mod evaluate;
mod request;
mod run;
mod samples;
mod search;

use self::claims::{Atom, Formula, Section};
#[cfg(test)]
pub(super) use self::evaluate::{Evaluated, evaluate};
use self::request::Request;
use self::search::{Search, Witness};
use super::checks::Check;
use super::derived::Derived;
use super::layout::Layout;
use super::normalise::Normalise;
use super::term::Term;
use crate::model::{ShapeId, Shapes, Template};
use crate::rules::Rules;

/// How a request would become a record of one version.
pub(super) struct Target<'a> {
    pub template: &'a Template,
    pub attributes: &'a Layout<'a>,
    pub map: &'a [Term],
    pub normalise: &'a [Normalise],
    pub derived: &'a [Derived],
}

/// A request that no version can hold.
pub(super) struct Gap {
    /// The attribute or derived field, and what is wrong with it.
    pub complaint: String,
    /// The request's attributes, as JSON.
    pub request: String,
}

pub(super) enum Proof {
    /// The newest `versions` hold every request between them. Unless `is_complete`, a part of that rests on samples.
    Holds {
        versions: usize,
        is_complete: bool,
    },
    Fails(Vec<Gap>),
}

/// `targets` has the newest version first, whose `checks` these are.
pub(super) fn prove(
    shapes: &Shapes,
    rules: &Rules,
    request: ShapeId,
    checks: &[Check],
    targets: &[Target<'_>],
) -> Proof {
    let (request, layout) = (
        Request::new(shapes, request),
        Layout::of(shapes, &[request]),
    );
    let mut search = Search::new(rules, &request, checks, targets);
    let section = |version: usize, is_derived| Section {
        shapes,
        request: &layout,
        targets,
        version,
        is_derived,
    };
    let gap = |Witness { complaint, request }| Gap {
        complaint,
        request: request.to_string(),
    };

    let (mut versions, mut gaps) = (1, Vec::<Gap>::new());
    for breach in section(0, false)
        .breaks(targets[0].template.attributes)
        .alternatives()
    {
        let mut unheld = vec![breach];
        let mut witness = search.find(&unheld);
        for (older, target) in targets.iter().enumerate().skip(1) {
            if witness.is_some() {
                versions = versions.max(older + 1);
                let breaks = section(older, false).breaks(target.template.attributes);
                unheld.push(Formula::any(lost_in(target, &targets[0]).chain([breaks])));
                witness = search.find(&unheld);
            }
        }
        gaps.extend(witness.map(gap));
    }
    for (version, target) in
        targets
            .iter()
            .enumerate()
            .take(if gaps.is_empty() { versions } else { 0 })
    {
        let Some(derived) = shapes.member(target.template.root, "Derived") else {
            continue;
        };
        let is_held = section(version, false)
            .breaks(target.template.attributes)
            .negated();
        for breach in section(version, true).breaks(derived).alternatives() {
            gaps.extend(search.find(&[breach, is_held.clone()]).map(gap));
        }
    }
    // One cause often breaks a record in several ways.
    gaps.dedup_by(|later, earlier| later.request == earlier.request);
    if gaps.is_empty() {
        Proof::Holds {
            versions,
            is_complete: search.is_exhaustive,
        }
    } else {
        Proof::Fails(gaps)
    }
}

/// An older version cannot hold a request that gives an attribute for which it has no place.
fn lost_in<'a>(
    older: &'a Target<'_>,
    newest: &'a Target<'_>,
) -> impl Iterator<Item = Formula> + 'a {
    let slots = newest.attributes.0.iter().enumerate();
    let lost = slots.filter(|(_, slot)| {
        older
            .attributes
            .0
            .iter()
            .all(|other| other.key() != slot.key())
    });
    lost.map(|(position, slot)| Atom::present(0, false, slot.key(), vec![position]).into())
}
