//! The CSV file. Its columns are known only at the end, so rows wait in a temporary file.

use std::fs::File;
use std::io::{Read, Seek, Write};

use anyhow::{Context, Result};
use indexmap::IndexMap;

use super::rows::{END_OF_ROW, OWN, Rows, guarded, quoted};

/// How results' headings start, in the order of their columns.
const SECTIONS: [&str; 10] = [
    "TemplateVersion",
    "Header_",
    "Identifier_",
    "ISIN_",
    "Derived_",
    "Attributes_",
    "Unresolved",
    "Explanation",
    "Provisional",
    "Defaulted",
];

struct Spooled {
    /// For each of the batch's columns, the sheet's.
    columns: Vec<usize>,
    length: usize,
}

pub struct Sheet {
    headings: IndexMap<String, bool>,
    batches: Vec<Spooled>,
    spool: File,
}

fn take_number(bytes: &mut &[u8]) -> Option<u32> {
    let (number, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(u32::from_le_bytes(*number))
}

fn write_row(cells: &mut [&[u8]], out: &mut Vec<u8>) {
    if let [b""] = cells {
        // An empty line would be no row.
        out.extend(b"\"\"");
    }
    for cell in cells {
        out.extend_from_slice(std::mem::take(cell));
        out.push(b',');
    }
    out.pop();
    out.push(b'\n');
}

impl Sheet {
    pub fn new() -> Result<Self> {
        let spool = tempfile::tempfile().context("could not make a temporary file; set TMPDIR")?;
        Ok(Self {
            headings: IndexMap::new(),
            batches: Vec::new(),
            spool,
        })
    }

    pub fn add(&mut self, rows: Rows) -> Result<()> {
        let column = |(heading, is_written): (String, bool)| {
            let entry = self.headings.entry(heading);
            let column = entry.index();
            *entry.or_default() |= is_written;
            column
        };
        let columns = rows.headings.into_iter().map(column).collect();
        self.batches.push(Spooled {
            columns,
            length: rows.bytes.len(),
        });
        self.spool
            .write_all(&rows.bytes)
            .context("could not write a temporary file")
    }

    fn title(&self, heading: &str) -> String {
        let Some(own) = heading.strip_prefix(OWN) else {
            return guarded(heading.into()).into_owned();
        };
        // An earlier run's results must not pass for this one's.
        let is_section = |section: &&str| {
            if section.ends_with('_') {
                own.starts_with(section)
            } else {
                own == *section
            }
        };
        if SECTIONS.iter().any(is_section) || self.headings.contains_key(own) {
            let mut title = format!("Input_{own}");
            while self.headings.contains_key(&format!("{OWN}{title}")) {
                title.insert_str(0, "Input_");
            }
            title
        } else {
            guarded(own.into()).into_owned()
        }
    }

    /// The user's own columns come first.
    pub fn write(mut self, out: &mut impl Write) -> Result<()> {
        let mut order: Vec<_> = self
            .headings
            .iter()
            .enumerate()
            .filter(|(_, (_, is_written))| **is_written)
            .collect();
        let section = |heading: &str| {
            SECTIONS
                .iter()
                .position(|section| heading.starts_with(section))
                .unwrap_or(SECTIONS.len())
        };
        order
            .sort_by_key(|(_, (heading, _))| (!heading.starts_with(OWN)).then(|| section(heading)));
        if order.is_empty() {
            return Ok(());
        }
        let titles: Vec<_> = order
            .iter()
            .map(|(_, (heading, _))| quoted(&self.title(heading)).into_owned())
            .collect();
        out.write_all(&titles.join(&b','))?;
        writeln!(out)?;
        let mut positions = vec![None; self.headings.len()];
        for (position, (column, _)) in order.iter().enumerate() {
            positions[*column] = Some(position);
        }
        self.spool.rewind()?;
        let mut bytes = Vec::new();
        let mut text = Vec::new();
        for batch in &self.batches {
            bytes.resize(batch.length, 0);
            self.spool.read_exact(&mut bytes)?;
            let mut rest = &bytes[..];
            let mut cells = vec![&[][..]; titles.len()];
            while let Some(column) = take_number(&mut rest) {
                if column == END_OF_ROW {
                    write_row(&mut cells, &mut text);
                    continue;
                }
                let cell =
                    take_number(&mut rest).and_then(|length| rest.split_off(..length as usize));
                if let Some(position) = positions[batch.columns[column as usize]] {
                    cells[position] = cell.context("the temporary file has changed")?;
                }
            }
            out.write_all(&text)?;
            text.clear();
        }
        Ok(())
    }
}
