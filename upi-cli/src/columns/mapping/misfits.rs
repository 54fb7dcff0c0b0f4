//! Keys of a mapping that are right in themselves, but do not fit each other.

use super::model::Mapping;
use crate::columns::problems::{Problems, suggest, toml_text};
use crate::columns::source::{ColumnName, ValueSource};
use crate::read::{NAME_COLUMNS, path_complaint};

fn check_legs(mapping: &Mapping, problems: &mut Problems) {
    let first = mapping.legs.iter().flat_map(|legs| &legs.first);
    for when in first
        .chain(&mapping.skips)
        .filter(|when| when.leg.is_some())
    {
        problems.add(when.line, "`leg` has no meaning in `first` or `skip`");
    }
    let Some(legs) = &mapping.legs else {
        for (.., line) in mapping
            .mentions()
            .into_iter()
            .filter(|(_, leg, _)| leg.is_some())
        {
            problems.add(line, "`leg` needs a section [legs]");
        }
        return;
    };
    let Some(count) = legs.columns.first().map(|(_, headings)| headings.len()) else {
        return;
    };
    let mut check = |names: &[ColumnName], line| {
        if !names
            .iter()
            .any(|name| legs.columns.contains_key(&name.slot))
            && let Some(name) = names.first()
        {
            let hint = suggest(
                &name.text,
                legs.columns
                    .keys()
                    .map(|slot| mapping.slots[*slot].as_str()),
            );
            problems.add(
                line,
                format!(
                    "{} is none of the `columns` of [legs]{hint}",
                    toml_text(&name.text)
                ),
            );
        }
    };
    let sources: Vec<_> = mapping
        .sources()
        .flat_map(ValueSource::with_cases)
        .collect();
    for source in sources.iter().filter(|source| source.leg.is_some()) {
        check(source.columns(), source.line);
    }
    let compared = mapping
        .comparisons
        .iter()
        .flat_map(|comparison| &comparison.when);
    let conditions = sources
        .iter()
        .flat_map(|source| &source.when)
        .chain(compared);
    for when in conditions
        .filter(|when| when.leg.is_some())
        .chain(&legs.first)
    {
        check(std::slice::from_ref(&when.column), when.line);
    }
    for (.., line) in mapping
        .mentions()
        .into_iter()
        .filter(|(_, leg, _)| *leg > Some(count))
    {
        problems.add(line, format!("[legs] has columns for {count} legs only"));
    }
}

fn check_codes(mapping: &Mapping, problems: &mut Problems) {
    let attributes = mapping.sections.iter().flat_map(|section| &section.entries);
    let allowed: Vec<_> = attributes.map(|(_, source)| source.as_ref()).collect();
    for source in mapping
        .sources()
        .filter(|source| !source.coded_products().is_empty())
    {
        if !allowed.iter().any(|known| std::ptr::eq(*known, source)) {
            problems.add(source.line, "`code_of` belongs under [attributes]");
        }
    }
}

fn check_paths(mapping: &Mapping, problems: &mut Problems) {
    let columns = mapping
        .named_headings()
        .into_iter()
        .map(|(path, _, line)| (path, line));
    let columns = columns.filter(|(path, _)| !NAME_COLUMNS.contains(&path.as_str()));
    for (path, line) in mapping.rows.iter().map(|path| (path, 0)).chain(columns) {
        if let Some(complaint) = path_complaint(path) {
            problems.add(
                line,
                format!(
                    "the path {} can match nothing: {complaint}",
                    toml_text(path)
                ),
            );
        }
    }
}

fn check_optional(mapping: &Mapping, problems: &mut Problems) {
    let named = mapping.named_headings();
    let is_of_legs = |slot: &usize| {
        let mut legs = mapping.legs.iter();
        legs.any(|legs| {
            legs.columns.contains_key(slot) || legs.by.as_ref().is_some_and(|by| by.slot == *slot)
        })
    };
    for heading in mapping.report.iter().flat_map(|report| &report.optional) {
        let complaint = match named.iter().find(|(known, ..)| *known == heading) {
            None => "nothing reads it",
            Some((_, slot, _)) if is_of_legs(slot) => "[legs] needs it",
            Some(_) => continue,
        };
        problems.add(
            0,
            format!("{} is `optional`, but {complaint}", toml_text(heading)),
        );
    }
}

pub fn misfits(mapping: &Mapping) -> Problems {
    let mut problems = Problems::default();
    check_legs(mapping, &mut problems);
    check_codes(mapping, &mut problems);
    check_optional(mapping, &mut problems);
    if !mapping.rows.is_empty() {
        check_paths(mapping, &mut problems);
    }
    problems
}
