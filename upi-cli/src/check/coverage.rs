//! What a report gives, and what was not held against its code.

use std::collections::HashSet;

use indexmap::IndexSet;

use super::claims::record_key;
use super::expected::Expected;
use super::fields::Reported;
use crate::columns::mapping::model::Mapping;
use crate::columns::source::ValueSource;

/// A column's slot, a leg, and whether the cell gives a value or only chooses a case.
type CellId = (usize, Option<usize>, bool);

fn cells_of(source: &ValueSource) -> Vec<CellId> {
    let mut cells = Vec::new();
    for case in source.with_cases() {
        cells.extend(
            case.columns()
                .iter()
                .map(|name| (name.slot, case.leg, true)),
        );
        cells.extend(
            case.when
                .iter()
                .map(|when| (when.column.slot, when.leg, false)),
        );
    }
    cells
}

/// One cell may feed several attributes, of which a product has one. So a cell is named once, and not at all if it
/// was compared under any name.
pub fn not_compared(
    mapping: &Mapping,
    reported: &Reported<'_>,
    expected: Option<&Expected>,
    compared: &IndexSet<String>,
) -> Vec<String> {
    let mut given = Vec::<(&str, Vec<CellId>)>::new();
    let of_sections = reported
        .sections(mapping)
        .map(|(section, fields)| (&section.entries, fields));
    let of_comparisons = reported
        .comparisons(mapping)
        .map(|(comparison, fields)| (&comparison.entries, fields));
    for (entries, fields) in of_sections.chain(of_comparisons) {
        for ((attribute, source), _) in entries
            .iter()
            .zip(fields)
            .filter(|(_, field)| field.is_given())
        {
            let key = expected.map_or(attribute.as_str(), |expected| {
                record_key(attribute, expected)
            });
            given.push((key, cells_of(source)));
        }
    }
    // The product's own name for a cell comes before the others.
    given.sort_by_key(|(key, _)| {
        (
            !compared.contains(*key),
            !expected.is_some_and(|expected| expected.may_have(key)),
        )
    });
    let (mut named, mut left) = (HashSet::new(), Vec::new());
    for (key, cells) in given {
        let is_new = !cells.is_empty() && cells.iter().all(|cell| !named.contains(cell));
        if is_new && !compared.contains(key) {
            left.push(key.to_owned());
        }
        named.extend(cells);
    }
    left
}
