//! Builds the document of one row.

use upi_core::__rt::{Draft, Layout, Place, Schema, Tape};
use upi_core::{Errors, Fault, FaultKind};
use upi_standards::HEADER_KEYS;
use upi_standards::text::{did_you_mean, squash};

use super::Decimals;
use super::cell::{self, cleaned, quoted};
use super::columns::{Columns, Heading, Meaning};

/// How many documents to try when cells can be read in several ways.
const ATTEMPT_LIMIT: usize = 16;

struct Row<'a> {
    layout: &'a Layout,
    decimals: Decimals,
    draft: Draft,
    /// The paths whose cell has more than one reading.
    doubtful: Vec<(&'a [&'static str], Vec<String>)>,
}

pub fn document(
    header: &[String; 4],
    columns: &Columns,
    headings: &[Heading],
    cells: &[String],
    decimals: Decimals,
) -> Result<String, Errors> {
    let mut row = Row { layout: &columns.layout, decimals, draft: Draft::default(), doubtful: Vec::new() };
    for (key, value) in HEADER_KEYS.into_iter().zip(header).filter(|(_, value)| !value.is_empty()) {
        row.draft.insert(&["Header", key], Some(quoted(value)));
    }
    let (mut faults, mut empty) = (Vec::new(), Vec::new());
    for (column, meaning) in &columns.meanings {
        let filled = match (meaning, cells.get(*column).map_or("", |cell| cleaned(cell))) {
            (Meaning::Ignored | Meaning::Foreign, _) | (Meaning::Literal(_), "") => Ok(()),
            (Meaning::Places(places), "") => {
                empty.extend(places.iter().map(|place| &columns.layout.0[*place]));
                Ok(())
            }
            (Meaning::Places(places), text) => {
                row.fill(&places.iter().map(|place| &columns.layout.0[*place]).collect::<Vec<_>>(), text)
            }
            (Meaning::Literal(path), text) => {
                let json = cell::untyped(text, path.last().map_or("", String::as_str), decimals);
                json.and_then(|json| row.insert(path, Some(json))).map_err(|cause| (path.join("/"), cause))
            }
        };
        faults.extend(filled.err().map(|(path, cause)| {
            Fault::new(FaultKind::Invalid, format!("/{path}"), format!("column {}: {cause}", headings[*column].text))
        }));
    }
    Errors::check(faults)?;
    row.complete(&empty, columns.template);
    Ok(row.best_reading(columns.template))
}

impl<'a> Row<'a> {
    fn insert(&mut self, path: &[impl AsRef<str>], json: Option<String>) -> Result<(), String> {
        if self.draft.insert(path, json) {
            Ok(())
        } else {
            Err("another column gives this a different value; keep one of them".into())
        }
    }

    /// Fails with a path and a cause.
    fn fill(&mut self, candidates: &[&'a Place], text: &str) -> Result<(), (String, String)> {
        let place = match Layout::closest(candidates, &self.draft)[..] {
            [only] => only,
            ref several => {
                let names: Vec<_> = several.iter().take(3).map(|place| place.path.join("_")).collect();
                return Err((
                    "Attributes".into(),
                    format!("it could be {}; name the column in full", names.join(" or ")),
                ));
            }
        };
        let readings = cell::readings(text, &place.fields, self.decimals);
        let filled = readings.and_then(|readings| match place.is_object() && !text.starts_with('{') {
            true => self.choose(place, text, readings),
            false => {
                self.insert(&place.path, readings.first().cloned())?;
                self.doubtful.extend((readings.len() > 1).then_some((&place.path[..], readings)));
                Ok(())
            }
        });
        filled.map_err(|cause| (place.path.join("/"), cause))
    }

    /// A cell of an object names the keys that it chooses, such as `NRGY.ELEC`, or just says that it is there.
    fn choose(&mut self, place: &Place, text: &str, readings: Vec<String>) -> Result<(), String> {
        let inside = || {
            self.layout
                .0
                .iter()
                .filter(|inner| inner.path.len() > place.path.len() && inner.path.starts_with(&place.path))
        };
        let chosen = inside()
            .find(|inner| inner.is_object() && squash(&inner.path[place.path.len()..].concat()) == squash(text));
        let is_value = place.fields.iter().any(|field| matches!(field.schema, Schema::Codes(_) | Schema::Fixed(_)));
        match (chosen, squash(text).as_str()) {
            (Some(chosen), _) if !is_value || !is_listed(place, &readings) => self.insert(&chosen.path, None),
            _ if is_value => self.insert(&place.path, readings.into_iter().next()),
            (_, "true" | "yes" | "y" | "x" | "1") => self.insert(&place.path, None),
            (_, word) if word == squash(place.fields[0].key) => self.insert(&place.path, None),
            (_, "false" | "no" | "n" | "0") => Ok(()),
            _ => {
                let keys: Vec<_> = inside()
                    .filter(|inner| inner.path.len() == place.path.len() + 1)
                    .map(|inner| inner.fields[0].key)
                    .collect();
                let hint = Some(did_you_mean(text, keys.iter().copied()))
                    .filter(|hint| !hint.is_empty())
                    .unwrap_or_else(|| format!("; write one of: {}", keys.join(", ")));
                Err(format!(
                    "{text:?} is none of its choices{}",
                    if keys.is_empty() { "; write yes, or leave it empty" } else { &hint }
                ))
            }
        }
    }

    /// Adds what a sheet cannot tell from nothing: an empty string, and a value that is the only one.
    fn complete(&mut self, empty: &[&Place], template: Option<Schema>) {
        self.draft.insert(&["Attributes"], None);
        for place in empty {
            let takes_empty = place.fields.iter().all(|field| {
                matches!(field.schema, Schema::String(_))
                    && (field.default == Some("\"\"") || (field.required && field.key.ends_with("SubProduct")))
            });
            if takes_empty && self.draft.depth_of(&place.path) == place.path.len() - 1 {
                self.draft.insert(&place.path, Some(quoted("")));
            }
        }
        if let Some(Schema::Object(attributes)) = template.and_then(|template| template.member("Attributes")) {
            for field in attributes.fields.iter().filter(|field| field.required) {
                if let Schema::Fixed(only) = field.schema {
                    self.draft.insert(&["Attributes", field.key], Some(quoted(only)));
                }
            }
        }
    }

    /// The first combination of readings that the template accepts, or else the likeliest.
    fn best_reading(mut self, template: Option<Schema>) -> String {
        let likeliest = self.draft.to_json();
        let count = self.doubtful.iter().fold(1, |count, (_, readings)| (count * readings.len()).min(ATTEMPT_LIMIT));
        let Some(template) = template.filter(|_| count > 1) else { return likeliest };
        let attempts = (0..count).map(|mut attempt| {
            for (path, readings) in &self.doubtful {
                self.draft.replace(path, &readings[attempt % readings.len()]);
                attempt /= readings.len();
            }
            self.draft.to_json()
        });
        attempts.into_iter().find(|json| accepts(template, json)).unwrap_or(likeliest)
    }
}

fn is_listed(place: &Place, readings: &[String]) -> bool {
    readings.iter().any(|json| place.fields.iter().any(|field| accepts(field.schema, json)))
}

fn accepts(schema: Schema, json: &str) -> bool {
    let mut tape = Tape::default();
    tape.parse(json).is_ok() && schema.accepts(tape.root())
}
