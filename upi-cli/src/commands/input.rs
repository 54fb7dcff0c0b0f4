//! The flags that say what a command reads, and how.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use clap::Args;

use crate::map::mapping::{Mapping, Problems};
use crate::map::{self, Mark, Order, Reading, Rows, product_name};
use crate::read::{self, Cells, InputFormat, Source};
use crate::run::pipeline::Pipeline;
use crate::run::report::Report;

#[derive(Args)]
pub struct Files {
    /// JSON, JSON Lines, FIX, CSV, TSV or xlsx, perhaps gzipped or zipped, or a folder. None, or -, is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Overrule each file's name and first bytes
    #[arg(long, value_enum, value_name = "FORMAT")]
    pub input_format: Option<InputFormat>,
    /// Write a JSON line here for each rejected input
    #[arg(long, value_name = "FILE")]
    pub rejects: Option<PathBuf>,
    /// End with status 1 after any warning, or if anything was skipped
    #[arg(long)]
    pub strict: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub threads: Option<u16>,
}

impl Files {
    /// Fails at once, and before any output, if a file is missing or the mapping is wrong.
    pub fn pipeline(&self, reading: Reading) -> Result<Pipeline> {
        let takes_xml = reading
            .mapping
            .as_ref()
            .is_some_and(|mapping| !mapping.rows.is_empty());
        let mut pipeline = Pipeline::of(Source::all(&self.files, takes_xml)?, reading);
        pipeline.options.format = self.input_format;
        pipeline.threads = self.threads.map_or(pipeline.threads, usize::from);
        match pipeline.reading.mapping.clone() {
            Some(mapping) if !mapping.problems.is_empty() => bail!(match first_header(pipeline) {
                Some(header) => mapping.refusal_of(&header),
                None => mapping.problems.report(&mapping.name),
            }),
            _ => Ok(pipeline),
        }
    }

    /// `others` are more files that the rejects must not overwrite.
    pub fn report(&self, pipeline: &Pipeline, others: &[&Path]) -> Result<Report<'static>> {
        let mut report = Report::new(self.rejects.as_deref(), &pipeline.sources, others)?;
        report.is_strict = self.strict;
        Ok(report)
    }
}

/// Reads just far enough to hold a mapping that is wrong already against the header too.
fn first_header(mut pipeline: Pipeline) -> Option<Cells> {
    use std::io::IsTerminal;
    let mapping = pipeline.reading.mapping.clone()?;
    let is_typed = |source: &Source| source.path.is_none() && std::io::stdin().is_terminal();
    pipeline.sources.retain(|source| !is_typed(source));
    pipeline.reading = Arc::new(Reading {
        rows: Rows::Unknown,
        ..Reading::default()
    });
    let mut header = None;
    // The only error is ours, which ends the reading.
    _ = pipeline.read(&mut |batch| match &batch.table {
        Some((table, _))
            if table
                .header()
                .iter()
                .any(|heading| mapping.names_heading(heading)) =>
        {
            header = Some(table.header().clone());
            bail!("found")
        }
        _ => Ok(()),
    });
    header
}

#[derive(Args)]
pub struct Documents {
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    pub tables: Tables,
}

impl Documents {
    pub fn pipeline(&self, rows: Rows, map: &MapFile) -> Result<Pipeline> {
        let mut reading = self.tables.reading(rows)?;
        if let Some(mut mapping) = map.read()? {
            let own_products = mapping.listed_products(&mut Problems::default());
            let overruled: Vec<_> = own_products
                .into_iter()
                .flatten()
                .map(|(product, _)| product)
                .collect();
            mapping.overrule(reading.product, &reading.columns, &reading.kept);
            mapping.check_for_requests(&overruled);
            reading = reading.with(mapping);
        }
        self.files.pipeline(reading)
    }
}

#[derive(Args, Default)]
pub struct MapFile {
    /// A mapping, which says what the columns of your own export mean. `upi map init` drafts one
    #[arg(long, value_name = "FILE")]
    pub map: Option<PathBuf>,
}

pub fn read_mapping(path: &Path) -> Result<(String, Mapping)> {
    let name = path.display().to_string();
    let text = read::read_text(path).with_context(|| name.clone())?;
    let mapping = Mapping::parse(&name, &text)?;
    Ok((text, mapping))
}

impl MapFile {
    pub fn files(&self) -> Vec<&Path> {
        self.map.as_deref().into_iter().collect()
    }

    fn read(&self) -> Result<Option<Mapping>> {
        let read = self.map.as_deref().map(read_mapping).transpose()?;
        Ok(read.map(|(_, mapping)| mapping))
    }
}

#[derive(Args, Default)]
pub struct Tables {
    /// The product of table rows that do not name their own
    #[arg(long)]
    pub product: Option<String>,
    /// Read a column as this attribute. May be given several times
    #[arg(long, value_name = "HEADING=ATTRIBUTE")]
    pub column: Vec<String>,
    /// Pass a column through unread. May be given several times
    #[arg(long, value_name = "HEADING")]
    pub keep: Vec<String>,
    /// The order of day and month in a table's dates
    #[arg(long, value_enum, value_name = "ORDER")]
    pub dates: Option<Order>,
    /// The decimal mark of a table's numbers
    #[arg(long, value_enum, value_name = "MARK")]
    pub decimal: Option<Mark>,
}

fn heading_and_attribute(flag: &str) -> Result<(String, String)> {
    let (heading, attribute) = flag
        .rsplit_once('=')
        .context("write it as 'HEADING=ATTRIBUTE'")?;
    map::check_attribute(attribute.trim())?;
    Ok((heading.trim().into(), attribute.trim().into()))
}

impl Tables {
    pub fn reading(&self, rows: Rows) -> Result<Reading> {
        let column =
            |flag: &String| heading_and_attribute(flag).with_context(|| format!("--column {flag}"));
        let product = self.product.as_deref().map(super::noted);
        Ok(Reading {
            rows,
            product: product.map(product_name::full_name).transpose()?,
            columns: self.column.iter().map(column).collect::<Result<_>>()?,
            kept: self.keep.clone(),
            dates: self.dates,
            decimal: self.decimal,
            ..Reading::default()
        })
    }
}
