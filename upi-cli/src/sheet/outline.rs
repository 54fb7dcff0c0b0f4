//! What must be known of a table's columns to tell its data from its headers, and to learn its dialect.

use upi_standards::text::glob;

use crate::read::{Cells, Notice};
use crate::vocabulary::terms::Term;

pub type CellTest = Box<dyn Fn(&str) -> bool + Send + Sync>;
pub type ColumnTest = Box<dyn Fn(&Cells, usize) -> bool + Send + Sync>;

/// Tells whether a cell holds a value of its column, whatever the other cells say.
pub struct Probe {
    column: usize,
    takes: CellTest,
    term: Option<&'static Term>,
}

impl Probe {
    pub fn new(column: usize, takes: impl Fn(&str) -> bool + Send + Sync + 'static) -> Self {
        Self {
            column,
            takes: Box::new(takes),
            term: None,
        }
    }

    pub fn of_attribute(column: usize, term: &'static Term) -> Self {
        Self {
            term: Some(term),
            ..Self::new(column, |cell| term.takes(cell))
        }
    }
}

/// What a row has in the columns that we read.
#[derive(Clone, Copy, Default)]
pub struct Weight {
    pub values: usize,
    /// Cells that are headings themselves.
    pub names: usize,
}

/// The column whose cell is the same in all rows of a trade.
pub struct TradeId {
    pub column: usize,
    /// Cells that hold nothing.
    pub empty: Vec<String>,
}

#[derive(Default)]
pub struct Outline {
    /// In the order of their columns.
    probes: Vec<Probe>,
    /// Whether a row's product reads a column. Without it, every row reads every probed column.
    pub reads: Option<ColumnTest>,
    /// A column and a glob for each kind of row that is no trade.
    pub skips: Vec<(usize, String)>,
    pub trade_id: Option<TradeId>,
    /// Whether every column passes through as it came, read or not.
    pub comes_back_whole: bool,
    /// Columns that name the kind of a trade, each with the product that is taken in their place.
    pub overruled_products: Vec<(usize, &'static str)>,
    /// What to say when the table starts.
    pub notices: Vec<Notice>,
}

impl Outline {
    pub fn new(mut probes: Vec<Probe>) -> Self {
        probes.sort_by_key(|probe| probe.column);
        Self {
            probes,
            ..Self::default()
        }
    }

    fn by_column(&self) -> impl Iterator<Item = &[Probe]> {
        self.probes.chunk_by(|one, next| one.column == next.column)
    }

    pub fn probed_columns(&self) -> usize {
        self.by_column().count()
    }

    /// It stops at `enough` values.
    pub fn weigh(&self, cells: &Cells, enough: usize, is_name: impl Fn(&str) -> bool) -> Weight {
        let mut weight = Weight::default();
        for probes in self.by_column() {
            let cell = cells.get(probes[0].column);
            if cell.is_empty() {
                continue;
            } else if probes.iter().any(|probe| (probe.takes)(cell)) {
                weight.values += 1;
            } else if is_name(cell) {
                weight.names += 1;
            }
            if weight.values >= enough {
                break;
            }
        }
        weight
    }

    /// The columns that may feed an attribute of this kind.
    pub fn columns_of(&self, is_wanted: impl Fn(&Term) -> bool) -> Vec<usize> {
        let feeds_one =
            |probes: &&[Probe]| probes.iter().filter_map(|probe| probe.term).any(&is_wanted);
        self.by_column()
            .filter(feeds_one)
            .map(|probes| probes[0].column)
            .collect()
    }

    pub fn is_read(&self, cells: &Cells, column: usize) -> bool {
        self.reads.as_ref().is_none_or(|reads| reads(cells, column))
    }

    pub fn is_skipped(&self, cells: &Cells) -> bool {
        self.skips
            .iter()
            .any(|(column, pattern)| glob(pattern, cells.get(*column)))
    }
}
