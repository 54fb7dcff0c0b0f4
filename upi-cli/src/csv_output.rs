//! Documents as CSV. The columns are known only at the end, so rows wait in a temporary file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use anyhow::{Context, Result};
use indexmap::IndexSet;
use upi_standards::decimal::Exact;

use crate::json;
use crate::remarks::Passthrough;

const SECTION_ORDER: [&str; 10] = [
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

/// Headings and cells, ready to write.
pub type Row = Vec<(String, String)>;

/// A spreadsheet would run text that starts like a formula. An apostrophe keeps it text.
fn guarded(text: &str) -> String {
    let is_formula = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula && Exact::parse(&text.replacen(',', ".", 1)).is_none() { format!("'{text}") } else { text.into() }
}

fn cell(value: &str) -> String {
    let plain = |item| json::text(item).filter(|text| !text.contains([';', '|']));
    let list = || Some(json::items(value)?.into_iter().map(plain).collect::<Option<Vec<_>>>()?.join("; ").into());
    json::text(value).or_else(list).map_or_else(|| value.into(), |text| guarded(&text))
}

pub fn row(document: &str, passthrough: &Passthrough) -> Row {
    let mut row = Row::new();
    json::leaves(document, '_', &mut |path, value| row.push((path.into(), cell(value))));
    for (heading, text) in passthrough {
        // An earlier run's results must not pass for this one's.
        let is_ours = SECTION_ORDER
            .iter()
            .any(|section| if section.ends_with('_') { heading.starts_with(section) } else { heading == section });
        row.push((if is_ours { format!("Input_{heading}") } else { guarded(heading) }, guarded(text)));
    }
    row
}

pub struct Sheet {
    headings: IndexSet<String>,
    spool: BufWriter<File>,
}

impl Sheet {
    pub fn new() -> Result<Self> {
        Ok(Self {
            headings: IndexSet::new(),
            spool: BufWriter::new(tempfile::tempfile().context("could not make a temporary file; set TMPDIR")?),
        })
    }

    pub fn add(&mut self, row: Row) -> Result<()> {
        let cells: Vec<_> =
            row.into_iter().map(|(heading, cell)| (self.headings.insert_full(heading).0, cell)).collect();
        writeln!(self.spool, "{}", serde_json::to_string(&cells)?).context("could not write a temporary file")
    }

    /// The user's own columns come first.
    pub fn write(self, out: impl Write) -> Result<()> {
        let mut order: Vec<_> = (0..self.headings.len()).collect();
        order
            .sort_by_key(|column| SECTION_ORDER.iter().position(|section| self.headings[*column].starts_with(section)));
        let mut spool = self.spool.into_inner().map_err(io::IntoInnerError::into_error)?;
        spool.rewind()?;
        let mut out = csv::Writer::from_writer(out);
        if !order.is_empty() {
            write_record(&mut out, order.iter().map(|column| &self.headings[*column]))?;
        }
        for line in BufReader::new(spool).lines() {
            let mut cells = vec![String::new(); order.len()];
            serde_json::from_str::<Vec<(usize, String)>>(&line?)?
                .into_iter()
                .for_each(|(column, cell)| cells[column] = cell);
            write_record(&mut out, order.iter().map(|column| &cells[*column]))?;
        }
        Ok(out.flush()?)
    }
}

/// Unwraps the cause, so that a closed pipe is known for one.
pub fn write_record<W: Write>(
    out: &mut csv::Writer<W>,
    cells: impl IntoIterator<Item = impl AsRef<[u8]>>,
) -> io::Result<()> {
    out.write_record(cells).map_err(|error| match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => io::Error::other(format!("{other:?}")),
    })
}
