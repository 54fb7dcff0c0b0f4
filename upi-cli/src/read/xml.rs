//! XML as a table: each element of a given path is a row, and paths inside it are its columns.
//!
//! Only local names count. No DTD is read, and no entity is resolved but XML's own five.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};

use anyhow::{Context, Result, bail, ensure};
use quick_xml::XmlVersion;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::buffer::Buffer;
use super::{Cells, Notice, Row, SIZE_LIMIT, Sink};

const DEPTH_LIMIT: usize = 64;
/// Between the values of a path that a row has several times.
const LIST_SEPARATOR: &str = "; ";

/// Paths have `/` between their names. `*` is any one name.
#[derive(Clone, Default)]
pub struct XmlLayout {
    /// An element is a row if its path ends in one of these.
    pub rows: Vec<String>,
    /// From the row's element. `**` is any number of names, and a last step `@name` is an attribute.
    pub columns: Vec<String>,
}

/// The value of the attribute with this local name.
pub fn attribute<'a>(tag: &'a BytesStart<'_>, name: &str) -> Option<Cow<'a, str>> {
    let mut attributes = tag.attributes();
    let mut all = attributes.with_checks(false).flatten();
    let found = all.find(|attribute| attribute.key.local_name().as_ref() == name)?;
    found.normalized_value(XmlVersion::Implicit1_0).ok()
}

/// Counts lines, and keeps the parser from gathering one endless tag or text.
struct Input<'a> {
    buffer: Buffer<'a>,
    line: u64,
    /// Since the last event.
    taken: usize,
}

impl Read for Input<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Input<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.taken > SIZE_LIMIT {
            return Err(io::Error::other(
                "a tag or a text is larger than the limit of 1 MiB",
            ));
        }
        self.buffer.at_least(1)
    }

    fn consume(&mut self, count: usize) {
        self.line += memchr::memchr_iter(b'\n', &self.buffer.held()[..count]).count() as u64;
        self.taken += count;
        self.buffer.consume(count);
    }
}

fn fits(step: &str, name: &str) -> bool {
    step == name || step == "*"
}

/// A column, and how many steps of its path have been taken.
type Lead = (usize, usize);

/// Where a path stands after the element `name`, if it leads through that.
fn follow(steps: &[&str], (column, taken): Lead, name: &str) -> impl Iterator<Item = Lead> {
    let is_open = steps.get(taken) == Some(&"**");
    let next = if is_open { taken + 1 } else { taken };
    let goes_on = steps.get(next).is_some_and(|step| fits(step, name));
    let leads = [is_open.then_some(taken), goes_on.then_some(next + 1)];
    leads
        .into_iter()
        .flatten()
        .map(move |taken| (column, taken))
}

struct OpenRow {
    line: u64,
    cells: Vec<String>,
    size: usize,
    /// For each open element from the row's own on: the columns whose paths lead through it.
    leads: Vec<Vec<Lead>>,
    /// The text of the innermost element.
    text: String,
    fault: Option<String>,
}

struct Table<'a> {
    row_paths: Vec<Vec<&'a str>>,
    columns: Vec<Vec<&'a str>>,
    /// The open elements outside any row.
    path: Vec<String>,
    row: Option<OpenRow>,
    count: u64,
}

impl OpenRow {
    fn add(&mut self, column: usize, value: &str) {
        let cell = &mut self.cells[column];
        self.size += value.len();
        if self.size > SIZE_LIMIT {
            self.fault = Some("the row is larger than the limit of 1 MiB".into());
        } else if cell.is_empty() {
            cell.push_str(value);
        } else {
            cell.extend([LIST_SEPARATOR, value]);
        }
    }

    fn add_text(&mut self, text: &str) {
        let is_wanted = self.leads.last().is_some_and(|leads| !leads.is_empty());
        if is_wanted && self.text.len() <= SIZE_LIMIT {
            self.text.push_str(text);
        }
    }

    fn add_reference(&mut self, reference: &BytesRef<'_>) {
        let name = reference.xml10_content();
        let character = reference
            .resolve_char_ref()
            .ok()
            .flatten()
            .map(String::from);
        let known = quick_xml::escape::resolve_xml_entity(&name);
        match character.as_deref().or(known) {
            Some(text) => self.add_text(text),
            None => {
                self.fault = Some(format!(
                    "it uses the entity &{name:.40};, which is not read"
                ))
            }
        }
    }
}

impl Table<'_> {
    fn is_at_row(&self) -> bool {
        self.row_paths.iter().any(|steps| {
            let mut pairs = steps.iter().rev().zip(self.path.iter().rev());
            steps.len() <= self.path.len() && pairs.all(|(step, name)| fits(step, name))
        })
    }

    fn open(&mut self, tag: &BytesStart<'_>, line: u64) -> Result<()> {
        let name = tag.local_name();
        let depth = self.path.len() + self.row.as_ref().map_or(0, |row| row.leads.len());
        ensure!(
            depth < DEPTH_LIMIT,
            "it is nested deeper than the limit of {DEPTH_LIMIT} levels"
        );
        let leads = match &self.row {
            Some(row) => {
                let outer = row.leads.last().into_iter().flatten();
                outer
                    .flat_map(|lead| follow(&self.columns[lead.0], *lead, name.as_ref()))
                    .collect()
            }
            None => {
                self.path.push(name.as_ref().into());
                if !self.is_at_row() {
                    return Ok(());
                }
                Vec::from_iter((0..self.columns.len()).map(|column| (column, 0)))
            }
        };
        let row = self.row.get_or_insert_with(|| OpenRow {
            line,
            cells: vec![String::new(); self.columns.len()],
            size: 0,
            leads: Vec::new(),
            text: String::new(),
            fault: None,
        });
        for &(column, taken) in &leads {
            if let Some([last]) = self.columns[column].get(taken..)
                && let Some(value) = last.strip_prefix('@').and_then(|key| attribute(tag, key))
            {
                row.add(column, &value);
            }
        }
        row.leads.push(leads);
        row.text.clear();
        Ok(())
    }

    /// Gives the row, if this ends one.
    fn close(&mut self) -> Option<OpenRow> {
        if let Some(row) = &mut self.row {
            let (leads, text) = (row.leads.pop()?, std::mem::take(&mut row.text));
            for (column, taken) in leads {
                if self.columns[column].len() == taken && !text.trim().is_empty() {
                    row.add(column, text.trim());
                }
            }
            if !row.leads.is_empty() {
                return None;
            }
        }
        self.path.pop();
        self.row.take()
    }
}

fn deliver(
    line: u64,
    cells: Result<Cells, String>,
    text: &str,
    sink: &mut dyn Sink,
) -> Result<bool> {
    sink.row(Row {
        line,
        cells,
        text: text.as_bytes(),
        is_unended: false,
    })
}

fn steps(paths: &[String]) -> Vec<Vec<&str>> {
    paths.iter().map(|path| path.split('/').collect()).collect()
}

pub fn read(buffer: Buffer<'_>, layout: &XmlLayout, sink: &mut dyn Sink) -> Result<()> {
    deliver(0, Ok(layout.columns.iter().collect()), "", sink)?;
    let mut table = Table {
        row_paths: steps(&layout.rows),
        columns: steps(&layout.columns),
        path: Vec::new(),
        row: None,
        count: 0,
    };
    let mut reader = quick_xml::Reader::from_reader(Input {
        buffer,
        line: 1,
        taken: 0,
    });
    reader.config_mut().expand_empty_elements = true;
    let mut bytes = Vec::new();
    loop {
        bytes.clear();
        reader.get_mut().taken = 0;
        let line = reader.get_ref().line;
        let at_line = || format!("line {line}: the XML cannot be read from here on");
        match (
            reader.read_event_into(&mut bytes).with_context(at_line)?,
            &mut table.row,
        ) {
            (Event::Start(tag), _) => table.open(&tag, line).with_context(at_line)?,
            (Event::End(_), _) => {
                let Some(mut row) = table.close() else {
                    continue;
                };
                table.count += 1;
                if row.cells.iter().all(String::is_empty) {
                    row.fault
                        .get_or_insert("it has none of the mapping's paths".into());
                }
                let cells = row
                    .fault
                    .map_or_else(|| Ok(row.cells.iter().collect()), Err);
                if !deliver(row.line, cells, &row.cells.join("\t"), sink)? {
                    return Ok(());
                }
            }
            (Event::Text(text), Some(row)) => row.add_text(&text.xml10_content()),
            (Event::CData(text), Some(row)) => row.add_text(&text.xml10_content()),
            (Event::GeneralRef(reference), Some(row)) => row.add_reference(&reference),
            (Event::Eof, _) if table.path.is_empty() => break,
            (Event::Eof, _) => bail!("line {line}: the XML is cut short"),
            _ => {}
        }
    }
    if table.count == 0 {
        let rows = layout.rows.join(" or ");
        sink.notice(Notice::NothingRead(format!(
            "it has no element {rows}, which the mapping takes for a row"
        )));
    }
    Ok(())
}
