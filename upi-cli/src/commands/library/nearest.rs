//! The live records that differ from a product in the fewest attributes.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use upi_core::{Library, LibraryError, Query, StoredRecord};
use upi_standards::decimal::Exact;

use crate::check::expected::values_in;
use crate::read::json;

/// Up to this many differences, the index is asked for each choice of attributes to leave out.
const EXACT_SEARCH: usize = 2;
/// How many records to give.
const SHOWN: usize = 30;

type Values = BTreeMap<String, Vec<String>>;

#[derive(Serialize)]
pub struct Difference {
    attribute: String,
    /// `None` where one side lacks the attribute.
    requested: Option<String>,
    recorded: Option<String>,
}

impl Difference {
    /// How many characters both values start with, so that another spelling of a rate comes before another rate.
    fn likeness(&self) -> usize {
        let (Some(requested), Some(recorded)) = (&self.requested, &self.recorded) else {
            return 0;
        };
        let pairs = requested.chars().zip(recorded.chars());
        pairs.take_while(|(one, other)| one == other).count()
    }
}

#[derive(Serialize)]
#[serde(rename_all = "PascalCase")]
pub struct Neighbour {
    code: String,
    status: String,
    pub differences: Vec<Difference>,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "PascalCase")]
pub struct Nearest {
    pub nearest: Vec<Neighbour>,
    /// How many are as near, with those that are not given.
    count: usize,
}

/// By their own keys, so that it does not matter where a template version keeps them.
fn values(attributes: &str) -> Values {
    let mut values = Values::new();
    values_in(attributes, &mut values);
    values.values_mut().for_each(|items| items.sort());
    values
}

fn differences(wanted: &Values, held: &Values) -> Vec<Difference> {
    let is_same = |(one, other): (&String, &String)| {
        one == other || Exact::parse(one).is_some_and(|one| Some(one) == Exact::parse(other))
    };
    let keys = wanted
        .keys()
        .chain(held.keys().filter(|key| !wanted.contains_key(*key)));
    let differs = |key: &&String| match (wanted.get(*key), held.get(*key)) {
        (Some(one), Some(other)) => one.len() != other.len() || !one.iter().zip(other).all(is_same),
        _ => true,
    };
    let difference = |key: &String| Difference {
        attribute: key.clone(),
        requested: wanted.get(key).map(|items| items.join("; ")),
        recorded: held.get(key).map(|items| items.join("; ")),
    };
    keys.filter(differs).map(difference).collect()
}

/// Sets of positions among `count` attributes. A record that differs in at most `distance` has all of some set.
fn searches(count: usize, distance: usize) -> Vec<Vec<usize>> {
    if distance >= count {
        return vec![Vec::new()];
    } else if distance > EXACT_SEARCH {
        // With one group more than there are differences, one group has none.
        return (0..=distance)
            .map(|group| (group..count).step_by(distance + 1).collect())
            .collect();
    }
    let mut left_out = vec![Vec::new()];
    for _ in 0..distance {
        let longer = |start: &Vec<usize>| {
            let first = start.last().map_or(0, |last| last + 1);
            Vec::from_iter((first..count).map(|next| [&start[..], &[next]].concat()))
        };
        left_out = left_out.iter().flat_map(longer).collect();
    }
    let kept = |left_out: &Vec<usize>| {
        (0..count)
            .filter(|position| !left_out.contains(position))
            .collect()
    };
    left_out.iter().map(kept).collect()
}

/// `attributes` are normalised, as JSON.
pub fn nearest(
    library: &Library,
    product: &str,
    attributes: &str,
) -> Result<Nearest, LibraryError> {
    let wanted = values(attributes);
    // The index holds a number as it is written, and a fraction may be written in several ways.
    let is_indexed =
        |value: &str| Exact::parse(value).is_none() || !value.contains(['.', 'e', 'E']);
    let single = wanted.iter().filter_map(|(key, items)| match &items[..] {
        [only] if is_indexed(only) => Some((key, only)),
        _ => None,
    });
    let single: Vec<_> = single.collect();
    let (mut fewest, mut found) = (usize::MAX, BTreeMap::new());
    let mut offer = |record: &StoredRecord, fewest: &mut usize| {
        let held = values(json::member(record.json(), "Attributes").unwrap_or_default());
        let differences = differences(&wanted, &held);
        if differences.len() < *fewest {
            *fewest = differences.len();
            found.clear();
        }
        if differences.len() == *fewest {
            found.insert(record.code().to_owned(), (record.status(), differences));
        }
    };
    for distance in 0..=single.len() {
        for positions in searches(single.len(), distance) {
            let with_value = |query: Query, position: &usize| {
                query.value(single[*position].0, single[*position].1)
            };
            let query = positions
                .iter()
                .fold(Query::new().product(product), with_value);
            library.find(&query, |record| {
                if record.status().is_live() && !record.is_made_up() {
                    offer(record, &mut fewest);
                }
                true
            })?;
        }
        if fewest <= distance {
            break;
        }
    }
    let neighbour = |(code, (status, differences))| Neighbour {
        code,
        status: format!("{status:?}"),
        differences,
    };
    let mut nearest = Vec::from_iter(found.into_iter().map(neighbour));
    nearest.sort_by_key(|neighbour: &Neighbour| {
        Reverse(
            neighbour
                .differences
                .iter()
                .map(Difference::likeness)
                .sum::<usize>(),
        )
    });
    let count = nearest.len();
    nearest.truncate(SHOWN);
    Ok(Nearest { nearest, count })
}
