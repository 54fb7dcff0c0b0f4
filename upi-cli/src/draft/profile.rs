//! What a sheet holds: its columns, their different values, and enough rows to judge them by.

use indexmap::IndexSet;

use crate::columns::problems::toml_text;
use crate::read::Cells;
use crate::sheet::date;
use crate::sheet::date::{DateStyle, Order};
use crate::sheet::table::own_names;

/// A column with more different values than this has many.
const VALUE_LIMIT: usize = 200;
/// So many are listed in full.
const FEW: usize = 25;
/// Past so many rows, only those are kept that bring a new value.
const ROW_LIMIT: usize = 2000;
const BYTE_LIMIT: usize = 32 << 20;
const WORDS_FOR_NOTHING: [&str; 9] = [
    "NULL", "null", "N/A", "n/a", "NA", "None", "NaN", "-", "#N/A",
];

pub struct SheetProfile {
    /// In XML, the element that was taken for a row.
    pub row_element: Option<String>,
    name: String,
    header: Cells,
    names: Vec<String>,
    values: Vec<IndexSet<String>>,
    rows: Vec<Cells>,
    bytes: usize,
    count: usize,
    /// The last row so far, if it is too empty to be a trade.
    odd_row: Option<Cells>,
}

impl SheetProfile {
    /// The profile of the table with this header, which is added if it is new.
    pub fn of<'a>(all: &'a mut Vec<Self>, name: &str, header: &Cells) -> &'a mut Self {
        let known = all
            .iter()
            .position(|profile| profile.header.iter().eq(header.iter()));
        let position = known.unwrap_or_else(|| {
            all.push(Self {
                row_element: None,
                name: name.into(),
                header: header.clone(),
                names: own_names(header),
                values: vec![IndexSet::new(); header.width()],
                rows: Vec::new(),
                bytes: 0,
                count: 0,
                odd_row: None,
            });
            all.len() - 1
        });
        &mut all[position]
    }

    pub fn size(&self) -> usize {
        (self.count + 1) * self.header.width()
    }

    pub fn add_odd_row(&mut self, cells: Cells) {
        self.odd_row = Some(cells);
    }

    pub fn add(&mut self, cells: Cells) {
        let fewest = self
            .rows
            .first()
            .map_or(0, |first| first.filled().count() / 2);
        if cells.filled().count() < fewest
            || (fewest > 0 && 2 * cells.width() <= self.header.width())
        {
            return self.add_odd_row(cells);
        }
        (self.count, self.odd_row) = (self.count + 1, None);
        if self.bytes > BYTE_LIMIT || self.header.iter().eq(cells.iter()) {
            return;
        }
        let mut is_new = self.rows.len() < ROW_LIMIT;
        for (values, cell) in self.values.iter_mut().zip(cells.iter()) {
            if !cell.is_empty() && values.len() <= VALUE_LIMIT && !values.contains(cell) {
                is_new |= values.insert(cell.into());
            }
        }
        if is_new {
            self.bytes += cells.iter().map(|cell| cell.len() + 4).sum::<usize>();
            self.rows.push(cells);
        }
    }

    pub fn header(&self) -> &Cells {
        &self.header
    }

    /// What a mapping calls the column.
    pub fn heading(&self, column: usize) -> &str {
        &self.names[column]
    }

    pub fn rows(&self) -> impl Iterator<Item = &Cells> {
        self.rows.iter()
    }

    /// The column's different values. None if it has many.
    pub fn values(&self, column: usize) -> Vec<&str> {
        let values = self.values[column]
            .iter()
            .filter(|_| self.values[column].len() <= VALUE_LIMIT);
        values
            .map(String::as_str)
            .filter(|cell| !is_nothing(cell))
            .collect()
    }

    fn all_values(&self) -> impl Iterator<Item = &str> {
        self.values.iter().flatten().map(String::as_str)
    }

    /// A line for each column.
    pub fn description(&self) -> Vec<String> {
        let shown = |cell: &String| toml_text(&format!("{cell:.60}"));
        let describe = |(heading, values): (&String, &IndexSet<String>)| {
            let is_few = values.len() <= FEW && (values.len() < self.count || self.count <= 3);
            let cells = values
                .iter()
                .take(if is_few { FEW } else { 3 })
                .map(shown)
                .collect::<Vec<_>>()
                .join(", ");
            match values.len() {
                0 => format!("  {}: empty", toml_text(heading)),
                _ if is_few => format!("  {}: {cells}", toml_text(heading)),
                _ => format!("  {}: many values, such as {cells}", toml_text(heading)),
            }
        };
        let opening = format!(
            "{} has {} rows, and these columns:",
            toml_text(&self.name),
            self.count
        );
        std::iter::once(opening)
            .chain(self.names.iter().zip(&self.values).map(describe))
            .collect()
    }

    /// `dmy` or `mdy`, if the sheet's dates all agree on it.
    pub fn date_order(&self) -> Option<&'static str> {
        let with_century = |cell: &str| match cell.rsplit_once(['/', '.', '-']) {
            Some((start, year)) if year.len() == 2 && start.len() <= 5 => {
                format!("{start}/20{year}")
            }
            _ => cell.into(),
        };
        let mut shown =
            self.all_values()
                .filter_map(|cell| match date::sign(&with_century(cell))? {
                    date::Sign::Shows(order) => Some(order),
                    date::Sign::Ambiguous { .. } => None,
                });
        let first = shown
            .next()
            .filter(|first| shown.all(|other| other == *first))?;
        Some(if first == Order::Dmy { "dmy" } else { "mdy" })
    }

    pub fn has_short_years(&self) -> bool {
        self.all_values().any(is_short_date)
    }

    pub fn words_for_nothing(&self) -> IndexSet<&str> {
        self.all_values().filter(|cell| is_nothing(cell)).collect()
    }

    /// A heading, and a glob that fits the last row there, if that row is no trade.
    pub fn trailer(&self) -> Option<(&str, String)> {
        let (column, cell) = self.odd_row.as_ref()?.filled().next()?;
        let start = cell
            .split(|c: char| c.is_ascii_digit())
            .next()
            .filter(|start| !start.is_empty())?;
        Some((self.names.get(column)?, format!("{}*", start.trim_end())))
    }
}

pub fn is_nothing(cell: &str) -> bool {
    cell.is_empty() || WORDS_FOR_NOTHING.contains(&cell)
}

fn is_date_with(cell: &str, century: Option<u16>) -> bool {
    [Order::Dmy, Order::Mdy].into_iter().any(|order| {
        let style = DateStyle {
            told: Some(order),
            shown: None,
            century,
        };
        date::date(cell, style).is_ok_and(|date| date.is_some())
    })
}

/// In either order, and with a year of any length.
pub fn is_date(cell: &str) -> bool {
    is_date_with(cell, Some(2000))
}

fn is_short_date(cell: &str) -> bool {
    is_date(cell) && !is_date_with(cell, None)
}
