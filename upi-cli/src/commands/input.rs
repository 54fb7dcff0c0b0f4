//! The flags that say what a command reads, and how.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use clap::Args;
use upi_core::CATALOGUE;

use crate::columns::built_in::heading::check_attribute;
use crate::columns::built_in::options::{BuiltIn, Rows};
use crate::columns::mapping::interface::MappedHeadings;
use crate::columns::mapping::model::Mapping;
use crate::columns::plain::AnyHeadings;
use crate::columns::problems::Problems;
use crate::columns::purpose::Columns;
use crate::read::{self, Cells, InputFormat, Source, XmlLayout};
use crate::run::engine::LibraryCodes;
use crate::run::pipeline::Pipeline;
use crate::run::reference::{Reference, ReferenceFiles};
use crate::run::report::Report;
use crate::sheet::date::Order;
use crate::sheet::dialect::DeclaredDialect;
use crate::sheet::headings::Headings;
use crate::sheet::number::Mark;
use crate::vocabulary::product_names;
use crate::vocabulary::terms::Vocabulary;

pub static VOCABULARY: Vocabulary = Vocabulary::of(&CATALOGUE);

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
    /// Fails at once, and before any output, if a file is missing.
    pub fn pipeline(
        &self,
        headings: impl Headings<Columns> + 'static,
        declared: DeclaredDialect,
        xml: Option<XmlLayout>,
    ) -> Result<Pipeline> {
        let takes_xml = xml.as_ref().is_some_and(|layout| !layout.rows.is_empty());
        let mut pipeline = Pipeline::of(Source::all(&self.files, takes_xml)?, headings, declared);
        pipeline.settings.has_mapping = xml.is_some();
        (pipeline.options.format, pipeline.options.xml) = (self.input_format, xml);
        pipeline.threads = self.threads.map_or(pipeline.threads, usize::from);
        Ok(pipeline)
    }

    /// Fails at once if the mapping is wrong, too. A flag outranks the file.
    pub fn mapped(&self, headings: MappedHeadings, flags: DeclaredDialect) -> Result<Pipeline> {
        let mapping = headings.mapping.clone();
        if !mapping.problems.is_empty() {
            let pipeline = self.pipeline(AnyHeadings, flags, Some(mapping.xml_layout()))?;
            bail!(match first_header(pipeline, &mapping) {
                Some(header) => mapping.refusal_of(&header),
                None => mapping.problems.report(&mapping.name),
            });
        }
        let declared = DeclaredDialect {
            dates: flags.dates.or(mapping.dialect.dates),
            decimal: flags.decimal.or(mapping.dialect.decimal),
            century: mapping.dialect.century,
        };
        self.pipeline(headings, declared, Some(mapping.xml_layout()))
    }

    /// `others` are more files that the rejects must not overwrite.
    pub fn report(&self, pipeline: &Pipeline, others: &[&Path]) -> Result<Report<'static>> {
        let mut report = Report::new(self.rejects.as_deref(), &pipeline.sources, others)?;
        report.is_strict = self.strict;
        Ok(report)
    }
}

/// Reads just far enough to hold a mapping that is wrong already against the header too.
fn first_header(mut pipeline: Pipeline, mapping: &Mapping) -> Option<Cells> {
    let is_typed = |source: &Source| source.path.is_none() && std::io::stdin().is_terminal();
    pipeline.sources.retain(|source| !is_typed(source));
    pipeline.options.xml = None;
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

#[derive(Args, Default)]
pub struct Sources {
    /// A library database, or any file of records. It supplies underliers and codes
    #[arg(long, value_name = "FILE")]
    pub library: Option<PathBuf>,
    /// A table with the columns Identifier, and Name or ISIN; or GLEIF's LEI file. May be given several times
    #[arg(long, value_name = "FILE")]
    pub underliers: Vec<PathBuf>,
}

impl Sources {
    pub fn reference_files(&self) -> ReferenceFiles<'_> {
        ReferenceFiles {
            library: self.library.as_deref(),
            underliers: &self.underliers,
        }
    }

    pub fn open(&self, may_create: bool) -> Result<Reference> {
        Reference::open(&VOCABULARY, &self.reference_files(), may_create)
    }

    /// Opens them, and lets the pipeline's `code_of` ask them.
    pub fn open_for(&self, pipeline: &mut Pipeline, issues: bool) -> Result<Arc<Reference>> {
        let reference = Arc::new(self.open(issues)?);
        if reference.has_library || issues {
            pipeline.settings.codes = Some(Arc::new(LibraryCodes {
                reference: reference.clone(),
                issues,
            }));
        }
        Ok(reference)
    }

    pub fn files(&self) -> Vec<&Path> {
        let files = self.library.iter().chain(&self.underliers);
        files.map(PathBuf::as_path).collect()
    }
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
        let (flags, declared) = (self.tables.built_in(rows)?, self.tables.dialect());
        let Some(mut mapping) = map.read()? else {
            return self.files.pipeline(flags, declared, None);
        };
        let own_products = mapping.listed_products(&VOCABULARY, &mut Problems::default());
        let overruled: Vec<_> = own_products
            .into_iter()
            .flatten()
            .map(|(product, _)| product)
            .collect();
        mapping.overrule(flags.product, &flags.columns, &flags.kept);
        mapping.check_for_requests(&VOCABULARY, &overruled);
        self.files.mapped(
            MappedHeadings {
                mapping: Arc::new(mapping),
                vocabulary: &VOCABULARY,
                reads_reports: false,
            },
            declared,
        )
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
    check_attribute(&VOCABULARY, attribute.trim())?;
    Ok((heading.trim().into(), attribute.trim().into()))
}

impl Tables {
    pub fn dialect(&self) -> DeclaredDialect {
        DeclaredDialect {
            dates: self.dates,
            decimal: self.decimal,
            century: None,
        }
    }

    pub fn built_in(&self, rows: Rows) -> Result<BuiltIn> {
        let column =
            |flag: &String| heading_and_attribute(flag).with_context(|| format!("--column {flag}"));
        let product = self.product.as_deref().map(super::console::noted);
        Ok(BuiltIn {
            vocabulary: &VOCABULARY,
            rows,
            product: product
                .map(|name| product_names::full_name(&CATALOGUE, name))
                .transpose()?,
            columns: self.column.iter().map(column).collect::<Result<_>>()?,
            kept: self.keep.clone(),
        })
    }
}
