//! How a table writes its numbers and dates, as its own cells show.

use super::date::{self, Order};
use super::number::{self, Decimals, Mark};
use super::{Cells, Table};

/// What a stretch of rows is read by.
#[derive(Clone, PartialEq)]
pub struct Habits {
    pub decimals: Decimals,
    /// Each date column, with its order if that is known.
    orders: Vec<(usize, Option<Order>)>,
    told_order: Option<Order>,
}

impl Habits {
    pub fn order(&self, column: usize) -> Option<Order> {
        let found = self
            .orders
            .binary_search_by_key(&column, |(column, _)| *column);
        self.told_order
            .or(found.ok().and_then(|position| self.orders[position].1))
    }
}

#[derive(Default)]
struct DateColumn {
    column: usize,
    day_first: bool,
    month_first: bool,
    /// Among the cells that could be either: those with dots, and the others.
    has_dots: bool,
    has_slashes: bool,
    /// Once rows have been read by an order, it stays.
    relied_on: Option<Order>,
}

/// For each mark: whether a cell has it.
#[derive(Default)]
struct Marks([bool; 2]);

impl Marks {
    fn has(&self, mark: Mark) -> bool {
        self.0[mark as usize]
    }
}

pub struct Evidence {
    delimiter: Option<u8>,
    number_columns: Vec<usize>,
    shown: Marks,
    ambiguous: Marks,
    relied_on: Option<Mark>,
    dates: Vec<DateColumn>,
}

impl Evidence {
    /// Only the columns of attributes count: a user's own `1,2` may be a list.
    pub fn new(table: &Table, delimiter: Option<u8>) -> Self {
        let terms = || {
            table
                .headings
                .iter()
                .enumerate()
                .filter_map(|(column, heading)| Some((column, heading.term?)))
        };
        let numbers = terms().filter(|(_, term)| term.is_number && table.reading.decimal.is_none());
        let dates = terms().filter(|(_, term)| term.is_date && table.reading.dates.is_none());
        Self {
            delimiter,
            number_columns: numbers.map(|(column, _)| column).collect(),
            shown: Marks::default(),
            ambiguous: Marks::default(),
            relied_on: None,
            dates: dates
                .map(|(column, _)| DateColumn {
                    column,
                    ..DateColumn::default()
                })
                .collect(),
        }
    }

    /// Takes in a row. True if it has a cell that later rows may settle.
    pub fn add(&mut self, cells: &Cells) -> bool {
        let typed = |column: usize| {
            if cells.native(column).is_some() {
                ""
            } else {
                cells.get(column)
            }
        };
        let mut is_open = false;
        for sign in self
            .number_columns
            .iter()
            .filter_map(|column| number::sign(typed(*column)))
        {
            match sign {
                number::Sign::Shows(mark) => self.shown.0[mark as usize] = true,
                number::Sign::Ambiguous(mark) => {
                    self.ambiguous.0[mark as usize] = true;
                    is_open = true;
                }
            }
        }
        for dates in &mut self.dates {
            match date::sign(typed(dates.column)) {
                None => {}
                Some(date::Sign::Shows(Order::Dmy)) => dates.day_first = true,
                Some(date::Sign::Shows(Order::Mdy)) => dates.month_first = true,
                Some(date::Sign::Ambiguous { has_dots }) => {
                    *if has_dots {
                        &mut dates.has_dots
                    } else {
                        &mut dates.has_slashes
                    } = true;
                    is_open = true;
                }
            }
        }
        is_open
    }

    fn decimals(&mut self, notes: &mut Vec<String>) -> Decimals {
        let shown = [Mark::Point, Mark::Comma].map(|mark| self.shown.has(mark));
        let mark = match (shown, self.delimiter) {
            ([true, true], _) => return Decimals::Unknown,
            ([false, true], _) => Mark::Comma,
            ([false, false], Some(b';')) if self.ambiguous.has(Mark::Point) => {
                return Decimals::Unknown;
            }
            ([false, false], Some(b';')) => Mark::Comma,
            _ => Mark::Point,
        };
        if self.ambiguous.has(mark)
            && self.relied_on.replace(mark).is_none()
            && !self.shown.has(mark)
        {
            let example = if mark == Mark::Point {
                "1.250"
            } else {
                "1,250"
            };
            notes.push(format!(
                "a number such as {example} is read with a decimal {}, though no other number shows one; --decimal overrules this",
                mark.name()
            ));
        }
        Decimals::Likely(mark)
    }

    /// The habits of the rows so far. `notes` gets each guess, once.
    pub fn settle(&mut self, table: &Table, notes: &mut Vec<String>) -> Habits {
        let earlier_mark = self.relied_on;
        let decimals = table
            .reading
            .decimal
            .map_or_else(|| self.decimals(notes), Decimals::Told);
        // Rows have been read by the earlier mark, so a cell that contradicts it must be refused.
        let decimals = earlier_mark
            .filter(|mark| decimals != Decimals::Likely(*mark))
            .map_or(decimals, Decimals::Told);
        let settle = |dates: &mut DateColumn| {
            let (order, reason) = match (dates.day_first, dates.month_first) {
                (true, false) => (Some(Order::Dmy), "its other dates show"),
                (false, true) => (Some(Order::Mdy), "its other dates show"),
                (false, false) if dates.has_dots && !dates.has_slashes => {
                    (Some(Order::Dmy), "its dots suggest")
                }
                _ => (None, ""),
            };
            if let Some(order) =
                order.filter(|_| dates.relied_on.is_none() && (dates.has_dots || dates.has_slashes))
            {
                dates.relied_on = Some(order);
                let heading = &table.headings[dates.column].text;
                notes.push(format!(
                    "the column {heading:?} is read {}, as {reason}; --dates overrules this",
                    order.in_words()
                ));
            }
            (dates.column, dates.relied_on)
        };
        Habits {
            decimals,
            orders: self.dates.iter_mut().map(settle).collect(),
            told_order: table.reading.dates,
        }
    }
}
