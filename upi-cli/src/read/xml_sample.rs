//! Finds the rows and the paths of XML that no mapping describes yet, in the start of the file.

use anyhow::{Context, Result};
use indexmap::IndexMap;
use quick_xml::events::Event;

use super::buffer::Buffer;
use super::sink::{Notice, Sink};
use super::xml_paths::{PATH_LIMIT, XmlLayout, ends_in, steps};

const SAMPLE_BYTES: usize = 8 << 20;
/// No path that a person would map is longer.
const PATH_BYTES: usize = 1000;

/// How often each path, from the root, stands in the sample as an element and as a value.
#[derive(Default)]
struct Counts {
    elements: IndexMap<String, usize>,
    values: IndexMap<String, usize>,
}

fn count(counts: &mut IndexMap<String, usize>, path: String) {
    if path.len() <= PATH_BYTES && (counts.len() < PATH_LIMIT || counts.contains_key(&path)) {
        *counts.entry(path).or_default() += 1;
    }
}

/// It stops at the first error, which the reading itself then reports.
fn counts_in(sample: &[u8]) -> Counts {
    let mut reader = quick_xml::Reader::from_reader(sample);
    reader.config_mut().expand_empty_elements = true;
    let (mut counts, mut path) = (Counts::default(), String::new());
    while path.len() <= PATH_BYTES {
        match reader.read_event() {
            Ok(Event::Start(tag)) => {
                path.extend(["/", tag.local_name().as_ref()]);
                count(&mut counts.elements, path.clone());
                for attribute in tag
                    .attributes()
                    .flatten()
                    .filter(|attribute| attribute.key.as_namespace_binding().is_none())
                {
                    let name = attribute.key.local_name();
                    count(&mut counts.values, [&path, "/@", name.as_ref()].concat());
                }
            }
            Ok(Event::End(_)) => path.truncate(path.rfind('/').unwrap_or(0)),
            Ok(Event::Text(text)) if !text.xml10_content().trim().is_empty() => {
                count(&mut counts.values, path.clone())
            }
            Ok(Event::CData(_)) => count(&mut counts.values, path.clone()),
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => {}
        }
    }
    counts
}

impl Counts {
    fn values_under(&self, element: &str) -> usize {
        let is_under = |path: &str| {
            path.strip_prefix(element)
                .is_some_and(|rest| rest.starts_with('/'))
        };
        self.values
            .iter()
            .filter(|(path, _)| is_under(path))
            .map(|(_, count)| count)
            .sum()
    }

    /// The outermost element that repeats and holds most values. Failing that, the innermost that holds all.
    fn row(&self) -> Option<&String> {
        let all: usize = self.values.values().sum();
        let mut holders = self
            .elements
            .iter()
            .filter(|(path, _)| 2 * self.values_under(path) > all);
        let repeated = holders.clone().find(|(_, count)| **count > 1);
        let (path, _) =
            repeated.or_else(|| holders.rfind(|(path, _)| self.values_under(path) == all))?;
        Some(path)
    }
}

pub fn complete(
    layout: &mut XmlLayout,
    buffer: &mut Buffer<'_>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let sample = buffer.at_least(SAMPLE_BYTES)?;
    let counts = counts_in(&sample[..sample.len().min(SAMPLE_BYTES)]);
    if layout.rows.is_empty() {
        let path = counts
            .row()
            .context("no element of this XML holds values, as a row would")?;
        let name = path.rsplit('/').next().unwrap_or_default();
        let is_unique = counts
            .elements
            .keys()
            .all(|other| other == path || !ends_in(other, &[name]));
        let row = if is_unique {
            name
        } else {
            path.trim_start_matches('/')
        };
        layout.rows.push(row.into());
        sink.notice(Notice::RowElement(row.into()));
    }
    let rows = steps(&layout.rows);
    for path in counts.values.keys() {
        let mut ends = path.match_indices('/').map(|(end, _)| end);
        let row_end = ends.find(|end| rows.iter().any(|steps| ends_in(&path[..*end], steps)));
        if let Some(column) = row_end.map(|end| path[end + 1..].to_owned())
            && !layout.columns.contains(&column)
        {
            layout.columns.push(column);
        }
    }
    Ok(())
}
