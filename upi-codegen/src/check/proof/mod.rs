//! Proves that each valid request becomes a valid record, or is refused by a check.
//!
//! It searches for a request that falls through. `claims` says how a record can break its template,
//! `request` leaves each input open until something reads it, and `samples` has one value of each kind that
//! the templates and rules tell apart. `run` works the rules as the runtime does. `search` picks the
//! claims to try together, and `attempt` backtracks over the requests.

mod attempt;
mod claims;
#[cfg(test)]
pub(crate) mod interpreter;
mod memory;
mod normalised;
mod observation;
mod operations;
mod questions;
mod request;
mod run;
mod samples;
mod search;
mod value;

use self::attempt::{Complaint, Witness};
use self::claims::{Atom, Formula, Section};
use self::request::Request;
use self::samples::Distinctions;
use self::search::Search;
use crate::ir::{Check, Derived, Layout, Normalise, Term};
use crate::model::{ShapeId, Shapes, Template};
use crate::rules::Rules;

/// How a request would become a record of one version.
pub(super) struct Target<'a> {
    pub template: &'a Template,
    pub attributes: Layout<'a>,
    pub map: &'a [Term],
    pub normalise: &'a [Normalise],
    pub derived: &'a [Derived],
}

/// What a proof is about.
struct Subject<'a> {
    rules: &'a Rules,
    request: Request<'a>,
    /// The conditions under which a check refuses a request.
    refusals: Vec<&'a Term>,
    targets: &'a [Target<'a>],
    distinctions: Distinctions,
}

impl<'a> Subject<'a> {
    fn new(
        rules: &'a Rules,
        request: Request<'a>,
        checks: &'a [Check],
        targets: &'a [Target<'a>],
    ) -> Self {
        let mut refusals = Vec::new();
        let mut distinctions = Distinctions::default();
        for check in checks {
            if let Check::Refuse {
                condition,
                only_warns: false,
                ..
            } = check
            {
                refusals.push(condition);
                distinctions.note(condition, rules);
            }
        }
        for target in targets {
            for term in target.map {
                distinctions.note(term, rules);
            }
            for step in target.normalise {
                if let Normalise::Order { condition, .. } = step {
                    distinctions.note(condition, rules);
                }
            }
        }
        Self {
            rules,
            request,
            refusals,
            targets,
            distinctions,
        }
    }
}

/// A request that no version can hold.
pub(super) struct Gap {
    pub complaint: Complaint,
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
    let layout = Layout::of(shapes, &[request]);
    let subject = Subject::new(rules, Request::new(shapes, request), checks, targets);
    let mut search = Search::new(&subject);
    let section =
        |version: usize, is_derived| Section::new(shapes, &layout, targets, version, is_derived);
    let gap = |Witness { complaint, request }| Gap {
        complaint,
        request: request.to_string(),
    };

    let mut versions = 1;
    let mut gaps = Vec::<Gap>::new();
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
    // Derived fields are worth a look only once the attributes hold.
    let needed = if gaps.is_empty() {
        &targets[..versions]
    } else {
        &[]
    };
    for (version, target) in needed.iter().enumerate() {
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
