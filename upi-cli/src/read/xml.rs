//! XML as a table: each element of a given path is a row, and paths inside it are its columns.
//!
//! Only local names count. No DTD is read, and no entity is resolved but XML's own five.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::{self, BufRead, Read};

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::XmlVersion;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::buffer::Buffer;
use super::cells::{Cells, LIST_SEPARATOR, Native};
use super::encoding;
use super::limits::SIZE_LIMIT;
use super::sink::{Notice, Row, Sink};
use super::xml_envelope::Envelope;
use super::xml_paths::{
    AbsentPath, Lead, NAME_COLUMNS, PATH_LIMIT, XmlLayout, ends_in, follow, steps,
};

const DEPTH_LIMIT: usize = 64;

/// The value of the attribute with this local name, in a workbook's part.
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

/// The text as UTF-8, by the encoding that it declares. UTF-16 shows in its first bytes, and is decoded already.
pub fn decoded(text: encoding::Text<'_>) -> Result<Buffer<'_>> {
    let mut buffer = text.buffer;
    let mut reader = quick_xml::Reader::from_reader(buffer.at_least(256)?.trim_ascii_start());
    let label = match reader.read_event() {
        Ok(Event::Decl(declaration)) if text.decoded_from.is_none() => {
            declaration.encoding().transpose()?.map(Cow::into_owned)
        }
        _ => None,
    };
    let Some(label) = label else {
        return Ok(buffer);
    };
    let encoding = Encoding::for_label_no_replacement(label.as_bytes());
    let encoding = encoding.with_context(|| {
        format!("the XML declares the encoding {label:.40}, which is not known; save it as UTF-8")
    })?;
    if encoding.output_encoding() == UTF_8 {
        return Ok(buffer);
    }
    let decoder = DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding))
        .build(buffer);
    Ok(Buffer::new(Box::new(decoder)))
}

fn resolved(reference: &BytesRef<'_>) -> Result<String, String> {
    let name = reference.xml10_content();
    match reference.resolve_char_ref() {
        Ok(Some(character)) => Ok(character.into()),
        Ok(None) => quick_xml::escape::resolve_xml_entity(&name)
            .map(String::from)
            .ok_or_else(|| format!("it uses the entity &{name:.40};, which is not read")),
        Err(error) => Err(format!("&{name:.40}; is no character: {error}")),
    }
}

/// Each attribute's local name and value, without the namespaces.
fn attributes(tag: &BytesStart<'_>) -> Result<Vec<(String, String)>, String> {
    let refusal = |error: &dyn std::fmt::Display| {
        format!(
            "the tag <{:.40}> is no valid XML: {error}",
            tag.name().as_ref()
        )
    };
    let mut all = Vec::new();
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(|error| refusal(&error))?;
        let value = attribute
            .normalized_value(XmlVersion::Implicit1_0)
            .map_err(|error| refusal(&error))?;
        if attribute.value.contains('<') {
            return Err(refusal(&"an attribute holds a <"));
        }
        if attribute.key.as_namespace_binding().is_none() {
            all.push((attribute.key.local_name().as_ref().into(), value.into()));
        }
    }
    Ok(all)
}

/// An open element of a row.
#[derive(Default)]
struct Element {
    /// The columns whose paths lead through it.
    leads: Vec<Lead>,
    text: String,
    has_text: bool,
    has_children: bool,
    /// Whether its path is that of a row, and no column names it.
    may_be_row: bool,
}

struct OpenRow {
    line: u64,
    /// The length of its own path.
    path_length: usize,
    /// The values of each column.
    values: Vec<Vec<String>>,
    size: usize,
    elements: Vec<Element>,
    fault: Option<String>,
}

impl OpenRow {
    fn add(&mut self, column: usize, value: &str) {
        self.size += value.len();
        if self.size > SIZE_LIMIT {
            self.fault = Some("the row is larger than the limit of 1 MiB".into());
        } else if !value.is_empty() {
            self.values[column].push(value.into());
        }
    }

    fn add_text(&mut self, text: &str) {
        let Some(element) = self.elements.last_mut() else {
            return;
        };
        element.has_text |= !text.trim().is_empty();
        if !element.leads.is_empty() && element.has_text && element.text.len() <= SIZE_LIMIT {
            element.text.push_str(text);
        }
    }

    fn cells(&self) -> Cells {
        let mut cells = Cells::with_room(self.size, self.values.len());
        for (column, values) in self.values.iter().enumerate() {
            match &values[..] {
                [] => cells.push_at(column, "", None),
                [only] => cells.push_at(column, only, None),
                several => cells.push_at(
                    column,
                    &several.join(LIST_SEPARATOR),
                    Some(Native::Repeated),
                ),
            }
        }
        cells
    }
}

struct Table<'a> {
    layout: &'a XmlLayout,
    row_paths: Vec<Vec<&'a str>>,
    columns: Vec<Vec<&'a str>>,
    /// The open elements, with a `/` before each.
    path: String,
    depth: usize,
    row: Option<OpenRow>,
    /// For each column, whether any row has filled it.
    is_filled: Vec<bool>,
    /// The paths at which rows have values.
    real_paths: HashSet<String>,
}

impl Table<'_> {
    /// `attribute` is empty for the element's own text.
    fn note_value(&mut self, attribute: &str) {
        let Some(row) = self
            .row
            .as_ref()
            .filter(|_| !self.layout.trusts_paths && self.real_paths.len() < PATH_LIMIT)
        else {
            return;
        };
        let mut path = self.path[row.path_length..].to_owned();
        if !attribute.is_empty() {
            path.extend(["/@", attribute]);
        }
        self.real_paths.extend(path.get(1..).map(str::to_owned));
    }

    fn open(&mut self, tag: &BytesStart<'_>, line: u64) -> Result<()> {
        let name = tag.local_name();
        let name: &str = name.as_ref();
        ensure!(
            self.depth < DEPTH_LIMIT,
            "it is nested deeper than the limit of {DEPTH_LIMIT} levels"
        );
        self.depth += 1;
        self.path.extend(["/", name]);
        let is_at_row = self
            .row_paths
            .iter()
            .any(|steps| (self.row.is_none() || steps[..] != ["*"]) && ends_in(&self.path, steps));
        let mut element = Element::default();
        match self.row.as_mut().and_then(|row| row.elements.last_mut()) {
            Some(outer) => {
                outer.has_children = true;
                element.leads = outer
                    .leads
                    .iter()
                    .flat_map(|lead| follow(&self.columns[lead.0], *lead, name))
                    .collect();
                // Several `**` reach one step in many ways.
                element.leads.sort_unstable();
                element.leads.dedup();
                element.may_be_row =
                    is_at_row && !self.columns.iter().any(|steps| steps.contains(&name));
            }
            None if is_at_row => {
                element.leads = (0..self.columns.len()).map(|column| (column, 0)).collect()
            }
            None => return attributes(tag).map(drop).map_err(anyhow::Error::msg),
        }
        let row = self.row.get_or_insert_with(|| OpenRow {
            line,
            path_length: self.path.len(),
            values: vec![Vec::new(); self.columns.len()],
            size: 0,
            elements: Vec::new(),
            fault: None,
        });
        let attributes = attributes(tag).unwrap_or_else(|fault| {
            row.fault = Some(fault);
            Vec::new()
        });
        element.has_children = element.may_be_row && !attributes.is_empty();
        for (key, value) in &attributes {
            for &(column, taken) in &element.leads {
                if let [last] | ["**", last] = self.columns[column][taken..]
                    && last.strip_prefix('@') == Some(key)
                {
                    row.add(column, value);
                }
            }
        }
        row.elements.push(element);
        for (key, _) in &attributes {
            self.note_value(key);
        }
        Ok(())
    }

    /// Gives the row, if this ends one.
    fn close(&mut self) -> Option<OpenRow> {
        if let Some(row) = &mut self.row
            && let Some(element) = row.elements.pop()
        {
            if element.may_be_row && element.has_children {
                row.fault = Some("it holds another row, so neither is read; name the outer one alone in `rows`, by more of its path".into());
            }
            for &(column, taken) in &element.leads {
                if self.columns[column].len() == taken {
                    row.add(column, element.text.trim());
                }
            }
            if element.has_text {
                self.note_value("");
            }
        }
        let mut ended = self.row.take_if(|row| row.elements.is_empty());
        if let Some(row) = &mut ended {
            self.add_names(row);
        }
        self.depth = self.depth.saturating_sub(1);
        self.path.truncate(self.path.rfind('/').unwrap_or(0));
        ended
    }

    /// Names alone do not make a row that has something.
    fn add_names(&self, row: &mut OpenRow) {
        if row.values.iter().all(Vec::is_empty) {
            row.fault
                .get_or_insert("it has none of the mapping's paths".into());
        }
        for (wanted, name) in NAME_COLUMNS.iter().zip(self.path.rsplit('/')) {
            if let Some(column) = self.layout.columns.iter().position(|path| path == wanted) {
                row.add(column, name);
            }
        }
    }

    fn deliver(&mut self, row: OpenRow, sink: &mut dyn Sink) -> Result<bool> {
        for (is_filled, values) in self.is_filled.iter_mut().zip(&row.values) {
            *is_filled |= !values.is_empty();
        }
        let cells = row.cells();
        let text: Vec<_> = (0..cells.width())
            .map(|column| cells.shown(column))
            .collect();
        let text = text.join("\t");
        deliver(row.line, row.fault.map_or(Ok(cells), Err), &text, sink)
    }

    fn absent_paths(&self) -> Vec<AbsentPath> {
        let columns = self.layout.columns.iter().zip(&self.is_filled);
        let absent = columns.filter(|(_, is_filled)| !**is_filled && !self.layout.trusts_paths);
        let unnamed: Vec<_> = self
            .real_paths
            .iter()
            .filter(|path| !self.layout.columns.contains(path))
            .collect();
        absent
            .map(|(path, _)| {
                AbsentPath::new(
                    path,
                    self.layout.steering.contains(path),
                    unnamed.iter().copied(),
                )
            })
            .collect()
    }
}

/// Gives the paths that no row has.
pub fn read(
    buffer: Buffer<'_>,
    layout: &XmlLayout,
    sink: &mut dyn Sink,
) -> Result<Vec<AbsentPath>> {
    deliver(0, Ok(layout.columns.iter().collect()), "", sink)?;
    let mut table = Table {
        layout,
        row_paths: steps(&layout.rows),
        columns: steps(&layout.columns),
        path: String::new(),
        depth: 0,
        row: None,
        is_filled: vec![false; layout.columns.len()],
        real_paths: HashSet::new(),
    };
    let mut reader = quick_xml::Reader::from_reader(Input {
        buffer,
        line: 1,
        taken: 0,
    });
    reader.config_mut().expand_empty_elements = true;
    let (mut bytes, mut envelope) = (Vec::new(), Envelope::new(layout));
    loop {
        bytes.clear();
        reader.get_mut().taken = 0;
        let line = reader.get_ref().line;
        let at_line = || format!("line {line}: the XML cannot be read from here on");
        let mut warn = |cause: &str| sink.notice(Notice::Warning(format!("line {line}: {cause}")));
        match (
            reader.read_event_into(&mut bytes).with_context(at_line)?,
            &mut table.row,
        ) {
            (Event::Start(tag), _) => table.open(&tag, line).with_context(at_line)?,
            (Event::End(_), _) => {
                let Some(row) = table.close() else {
                    continue;
                };
                envelope.rows += 1;
                let goes_on = table.deliver(row, sink)?;
                if !goes_on {
                    return Ok(Vec::new());
                }
            }
            (Event::Text(text), Some(row)) => row.add_text(&text.xml10_content()),
            (Event::CData(text), Some(row)) => row.add_text(&text.xml10_content()),
            (Event::GeneralRef(reference), row) => match (resolved(&reference), row) {
                (Ok(text), Some(row)) => row.add_text(&text),
                (Err(fault), Some(row)) => row.fault = Some(fault),
                (Err(fault), None) => warn(&fault),
                (Ok(_), None) => {}
            },
            (Event::Text(text), None)
                if table.depth == 0
                    && !text
                        .xml10_content()
                        .trim_matches([' ', '\t', '\r', '\n', '\u{feff}'])
                        .is_empty() =>
            {
                warn("text outside the root element is not read")
            }
            (Event::Text(text), None) => {
                if let Some(warning) = envelope.add_text(&table.path, &text.xml10_content()) {
                    warn(&warning);
                }
            }
            (Event::DocType(text), _) if text.xml10_content().contains("<!ATTLIST") => {
                warn("the DTD is not read, nor any default that it gives an attribute")
            }
            (Event::Eof, _) if table.depth == 0 => break,
            (Event::Eof, _) => bail!("line {line}: the XML is cut short"),
            _ => {}
        }
    }
    for notice in envelope.notices() {
        sink.notice(notice);
    }
    Ok(if envelope.rows > 0 {
        table.absent_paths()
    } else {
        Vec::new()
    })
}
