//! Rows of a table as documents.

mod cell;
mod columns;
mod date;
mod number;
mod row;

use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};

use upi_core::__rt::Schema;
use upi_core::{CATALOGUE, Errors, Fault, FaultKind};

pub use columns::header_score;
pub use number::Decimals;

pub use self::cell::cleaned;
use self::columns::{Columns, Heading, Meaning};
use crate::product_name;
use crate::remarks::Passthrough;

/// How far down a header may stand.
pub const HEADER_SEARCH_ROWS: usize = 50;
/// A table of made-up product names must not fill the memory.
const CACHE_LIMIT: usize = 2000;

/// What the command line says about tables.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// The full name of the product of rows that name none.
    pub product: Option<&'static str>,
    /// Whether every row is a record.
    pub records_only: bool,
}

impl Reading {
    pub fn no_header(self) -> String {
        match self.product {
            Some(product) => format!("no row near the top names an attribute; `upi example {product} --format csv` shows the columns"),
            None => "no row near the top names a product; add the columns Header_AssetClass, Header_InstrumentType, Header_UseCase and Header_Level, or give --product".into(),
        }
    }
}

/// A row's header cells, and for a record its version cell.
type Kind = ([String; 4], Option<String>);

struct Shape {
    header: [String; 4],
    columns: Columns,
}

pub struct Table {
    headings: Vec<Heading>,
    header_columns: [Option<usize>; 4],
    version_column: Option<usize>,
    code_columns: Vec<usize>,
    reading: Reading,
    decimals: Decimals,
    shapes: RwLock<HashMap<Kind, Arc<Shape>>>,
}

impl Table {
    pub fn new(names: Vec<String>, reading: Reading, decimals: Decimals) -> Self {
        let headings: Vec<_> = names.iter().map(|name| Heading::new(name)).collect();
        // A trade's own `Level` column must not outrank `Header_Level`.
        let header_columns = std::array::from_fn(|position| {
            let named = headings.iter().enumerate().filter(|(_, heading)| heading.header_position() == Some(position));
            named.max_by_key(|(_, heading)| heading.text.len()).map(|(column, _)| column)
        });
        let version_column = headings.iter().position(|heading| heading.is("TemplateVersion"));
        let code_columns = (0..headings.len())
            .filter(|column| headings[*column].is("Identifier_UPI") || headings[*column].is("ISIN_ISIN"))
            .collect();
        Self { headings, header_columns, version_column, code_columns, reading, decimals, shapes: RwLock::default() }
    }

    pub fn width(&self) -> usize {
        self.headings.len()
    }

    /// An empty row, or the header again where files were joined.
    pub fn is_filler(&self, cells: &[String]) -> bool {
        let named = || cells.iter().enumerate().filter(|(column, _)| *column > 0 || !self.headings[0].is_unnamed());
        named().all(|(_, cell)| cleaned(cell).is_empty())
            || (cells.len() == self.width()
                && named().all(|(column, cell)| cleaned(cell) == self.headings[column].text))
    }

    fn shape(&self, cells: &[String]) -> Arc<Shape> {
        let cell = |column: Option<usize>| column.and_then(|column| cells.get(column)).map_or("", |cell| cleaned(cell));
        let is_record =
            self.reading.records_only || self.code_columns.iter().any(|column| !cell(Some(*column)).is_empty());
        let kind = (
            self.header_columns.map(|column| cell(column).to_owned()),
            is_record.then(|| cell(self.version_column).to_owned()),
        );
        if let Some(shape) = self.shapes.read().unwrap_or_else(PoisonError::into_inner).get(&kind) {
            return shape.clone();
        }
        let mut shapes = self.shapes.write().unwrap_or_else(PoisonError::into_inner);
        if shapes.len() >= CACHE_LIMIT {
            shapes.clear();
        }
        shapes.entry(kind).or_insert_with_key(|kind| Arc::new(self.new_shape(kind))).clone()
    }

    fn new_shape(&self, (header, version): &Kind) -> Shape {
        let mut header = header.clone();
        for (cell, given) in header
            .iter_mut()
            .zip(self.reading.product.unwrap_or_default().split('.'))
            .filter(|(cell, _)| cell.is_empty())
        {
            *cell = given.into();
        }
        let name = product_name::by_header(&header);
        header
            .iter_mut()
            .zip(name.iter().flat_map(|name| name.split('.')))
            .for_each(|(cell, part)| *cell = part.into());
        let template = name.and_then(|name| CATALOGUE.product(name)).and_then(|product| -> Option<Schema> {
            let Some(version) = version else { return Some(product.request) };
            let version = self.decimals.read(version).ok().flatten().unwrap_or_else(|| version.to_uppercase());
            product
                .records
                .iter()
                .find(|record| record.name == version)
                .or(product.records.last())
                .map(|record| record.schema)
        });
        let columns = Columns::new(&self.headings, template, version.is_some());
        for (heading, key) in columns.likely_typos(&self.headings) {
            crate::say(format_args!(
                "warning: the column {heading:?} is no attribute of {}, and only passes through; did you mean {key}?",
                header.join(".")
            ));
        }
        Shape { header, columns }
    }

    /// The row as JSON, and its cells that are not part of that.
    pub fn document(&self, cells: &[String]) -> (Result<String, Errors>, Passthrough) {
        let shape = self.shape(cells);
        let mut passthrough = Passthrough::new();
        for (column, _) in shape.columns.meanings.iter().filter(|(_, meaning)| matches!(meaning, Meaning::Foreign)) {
            let heading = &self.headings[*column].text;
            let is_repeated = passthrough.iter().any(|(earlier, _)| earlier == heading);
            let heading = if is_repeated { format!("{heading} ({})", column + 1) } else { heading.clone() };
            passthrough.push((heading, cells.get(*column).map_or("", |cell| cell.trim()).into()));
        }
        let is_stray = |(column, cell): &(usize, &String)| *column >= self.width() && !cleaned(cell).is_empty();
        if let Some((column, cell)) = cells.iter().enumerate().find(is_stray) {
            let message = format!(
                "cell {} ({cell:?}) has no heading; put quotes round a value that holds the delimiter",
                column + 1
            );
            return (Err(Fault::new(FaultKind::Syntax, "", message).into()), passthrough);
        }
        (row::document(&shape.header, &shape.columns, &self.headings, cells, self.decimals), passthrough)
    }
}
