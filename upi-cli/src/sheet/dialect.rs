//! How a table writes its numbers and dates, as the cells that we read show.

use super::cell::Cell;
use super::date::{DateStyle, Order};
use super::number::{Decimals, Mark};
use super::outline::Outline;
use super::{date, number};
use crate::read::{Cells, Native, Notice};

/// What a flag or a mapping says of it.
#[derive(Clone, Copy, Default)]
pub struct DeclaredDialect {
    pub dates: Option<Order>,
    /// What is added to a year of two digits.
    pub century: Option<u16>,
    pub decimal: Option<Mark>,
}

/// What a stretch of rows is read by.
#[derive(Clone, Default, PartialEq)]
pub struct Dialect {
    decimals: Decimals,
    /// Each date column, with its order if that is known.
    orders: Vec<(usize, Option<Order>)>,
    told: DateStyle,
    /// Whether the first column only numbers the rows, as pandas and R write it.
    pub has_row_numbers: bool,
}

impl Dialect {
    pub fn cell<'a>(&self, cells: &'a Cells, column: usize) -> Cell<'a> {
        Cell {
            text: cells.get(column),
            native: cells.native(column),
            decimals: self.decimals,
            dates: self.dates(column),
        }
    }

    fn dates(&self, column: usize) -> DateStyle {
        let shown = self.orders.iter().find(|(known, _)| *known == column);
        DateStyle {
            shown: shown.and_then(|(_, order)| *order),
            ..self.told
        }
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
    /// Whether a workbook holds a real date whose day could be a month.
    has_swappable_date: bool,
    has_warned_of_swap: bool,
    /// Once rows have been read by an order, it stays.
    relied_on: Option<Order>,
}

impl DateColumn {
    /// True if later rows may settle the cell.
    fn add(&mut self, cells: &Cells, is_read: impl Fn() -> bool) -> bool {
        let sign = match cells.native(self.column) {
            Some(Native::Date(iso)) => {
                let iso = iso.as_deref().unwrap_or(cells.shown(self.column));
                self.has_swappable_date |= date::is_swappable(iso) && is_read();
                None
            }
            Some(_) => None,
            None => date::sign(cells.get(self.column)),
        };
        let is_open = matches!(sign, Some(date::Sign::Ambiguous { .. }));
        let seen = match sign {
            None => return false,
            Some(date::Sign::Shows(Order::Dmy)) => &mut self.day_first,
            Some(date::Sign::Shows(Order::Mdy)) => &mut self.month_first,
            Some(date::Sign::Ambiguous { has_dots: true }) => &mut self.has_dots,
            Some(date::Sign::Ambiguous { has_dots: false }) => &mut self.has_slashes,
        };
        *seen = *seen || is_read();
        is_open && *seen
    }

    fn settle(&mut self, header: &Cells, declared: DeclaredDialect, notices: &mut Vec<Notice>) {
        let heading = header.get(self.column);
        let has_text_dates = self.day_first || self.month_first;
        if self.has_swappable_date && has_text_dates && !self.has_warned_of_swap {
            self.has_warned_of_swap = true;
            notices.push(Notice::Warning(format!(
                "the column {heading:?} has real dates and dates as text. A spreadsheet does that when it \
                 takes the day for the month, so the real dates may have the two swapped; check them against the source"
            )));
        }
        let (order, reason) = match (self.day_first, self.month_first) {
            (true, false) => (Order::Dmy, "its other dates show"),
            (false, true) => (Order::Mdy, "its other dates show"),
            (false, false) if !self.has_slashes => (Order::Dmy, "its dots suggest"),
            _ => return,
        };
        let is_needed = (self.has_dots || self.has_slashes) && declared.dates.is_none();
        if is_needed && self.relied_on.is_none() {
            self.relied_on = Some(order);
            notices.push(Notice::Warning(format!(
                "the column {heading:?} is read {}, as {reason}; --dates overrules this",
                order.in_words()
            )));
        }
    }
}

/// For each mark: whether a cell has it.
#[derive(Default)]
struct Marks([bool; 2]);

impl Marks {
    fn has(&self, mark: Mark) -> bool {
        self.0[mark as usize]
    }
}

/// Whether a first column with no heading counts the rows, from 0 or 1.
#[derive(Clone, Copy, PartialEq)]
enum Numbering {
    Unseen,
    Next(u64),
    No,
}

/// A column that names the kind of each trade, but is not read.
struct UnreadProduct {
    column: usize,
    taken_as: &'static str,
    first: String,
    other: Option<String>,
}

/// Learns a dialect from the rows that it is shown.
pub struct DialectSniffer {
    declared: DeclaredDialect,
    separator: Option<u8>,
    number_columns: Vec<usize>,
    shown: Marks,
    ambiguous: Marks,
    relied_on: Option<Mark>,
    dates: Vec<DateColumn>,
    numbering: Numbering,
    has_left_out_numbers: bool,
    unread_products: Vec<UnreadProduct>,
}

impl DialectSniffer {
    pub fn new(
        outline: &Outline,
        declared: DeclaredDialect,
        separator: Option<u8>,
        may_have_row_numbers: bool,
    ) -> Self {
        let numbers = outline.columns_of(|term| term.is_number && declared.decimal.is_none());
        let date_column = |column| DateColumn {
            column,
            ..DateColumn::default()
        };
        let unread_product = |&(column, taken_as)| UnreadProduct {
            column,
            taken_as,
            first: String::new(),
            other: None,
        };
        Self {
            separator,
            number_columns: numbers,
            declared,
            shown: Marks::default(),
            ambiguous: Marks::default(),
            relied_on: None,
            dates: outline
                .columns_of(|term| term.is_date)
                .into_iter()
                .map(date_column)
                .collect(),
            numbering: if may_have_row_numbers {
                Numbering::Unseen
            } else {
                Numbering::No
            },
            has_left_out_numbers: false,
            unread_products: outline
                .overruled_products
                .iter()
                .map(unread_product)
                .collect(),
        }
    }

    /// Each of several joined files counts its rows anew.
    pub fn restart_numbering(&mut self) {
        if self.numbering != Numbering::No {
            self.numbering = Numbering::Unseen;
        }
    }

    /// Takes in a row. True if it has a cell that later rows may settle.
    /// Only cells that the row's product reads count: a user's own `1,2` may be a list.
    pub fn add(&mut self, outline: &Outline, cells: &Cells) -> bool {
        let mut is_open = self.add_row_number(cells);
        for &column in &self.number_columns {
            if cells.native(column).is_some() {
                continue;
            }
            let (marks, mark, is_ambiguous) = match number::sign(cells.get(column)) {
                None => continue,
                Some(number::Sign::Shows(mark)) => (&mut self.shown, mark, false),
                Some(number::Sign::Ambiguous(mark)) => (&mut self.ambiguous, mark, true),
            };
            if marks.has(mark) || outline.is_read(cells, column) {
                marks.0[mark as usize] = true;
                is_open |= is_ambiguous;
            }
        }
        for dates in &mut self.dates {
            let column = dates.column;
            is_open |= dates.add(cells, || outline.is_read(cells, column))
                && self.declared.dates.is_none();
        }
        for product in self
            .unread_products
            .iter_mut()
            .filter(|product| product.other.is_none())
        {
            let cell = cells.get(product.column);
            if cell.is_empty()
                || cell.eq_ignore_ascii_case(&product.first)
                || outline.is_read(cells, product.column)
            {
                continue;
            } else if product.first.is_empty() {
                product.first = cell.into();
            } else {
                product.other = Some(cell.into());
            }
        }
        is_open
    }

    /// True if the row must wait: for more numbers, or for the dialect to say that there are none.
    fn add_row_number(&mut self, cells: &Cells) -> bool {
        if self.numbering == Numbering::No {
            return false;
        }
        self.numbering = match (self.numbering, cells.get(0).parse()) {
            (Numbering::Unseen, Ok(first @ (0 | 1))) => Numbering::Next(first + 1),
            (Numbering::Next(next), Ok(number)) if number == next => Numbering::Next(next + 1),
            _ => Numbering::No,
        };
        (self.numbering == Numbering::No) == self.has_left_out_numbers
    }

    fn decimals(&mut self, notices: &mut Vec<Notice>) -> Decimals {
        let shown = [Mark::Point, Mark::Comma].map(|mark| self.shown.has(mark));
        let mark = match (shown, self.separator) {
            ([true, true], _) => return Decimals::Unknown,
            ([false, true], _) => Mark::Comma,
            ([false, false], Some(b';')) if self.ambiguous.has(Mark::Point) => {
                return Decimals::Unknown;
            }
            ([false, false], Some(b';')) => Mark::Comma,
            _ => Mark::Point,
        };
        if self.ambiguous.has(mark) && self.relied_on.is_none() {
            self.relied_on = Some(mark);
            let example = if mark == Mark::Point {
                "1.250"
            } else {
                "1,250"
            };
            if !self.shown.has(mark) {
                notices.push(Notice::Warning(format!(
                "a number such as {example} is read with a decimal {}, though no other number shows one; --decimal overrules this",
                mark.name())));
            }
        }
        Decimals::Likely(mark)
    }

    fn settle_row_numbers(&mut self, notices: &mut Vec<Notice>) -> bool {
        if matches!(self.numbering, Numbering::Next(_)) && !self.has_left_out_numbers {
            self.has_left_out_numbers = true;
            let note = "the first column only counts the rows, and is left out; give it a heading to keep it";
            notices.push(Notice::Note(note.into()));
        }
        self.has_left_out_numbers &= self.numbering != Numbering::No;
        self.has_left_out_numbers
    }

    /// The dialect of the rows so far. `notices` gets each guess, once.
    pub fn settle(&mut self, header: &Cells, notices: &mut Vec<Notice>) -> Dialect {
        let earlier_mark = self.relied_on;
        let decimals = match self.declared.decimal {
            Some(told) => Decimals::Told(told),
            None => self.decimals(notices),
        };
        // Rows have been read by the earlier mark, so a cell that contradicts it must be refused.
        let decimals = earlier_mark
            .filter(|mark| decimals != Decimals::Likely(*mark))
            .map_or(decimals, Decimals::Contradicted);
        for dates in &mut self.dates {
            dates.settle(header, self.declared, notices);
        }
        for product in self
            .unread_products
            .extract_if(.., |product| product.other.is_some())
        {
            notices.push(Notice::Warning(format!(
                "the column {:?} varies ({:?}, {:?}), but is not read, so each row is taken as {}; \
                 a mapping reads it (see `upi map init`), and --keep says that this is meant",
                header.get(product.column),
                product.first,
                product.other.unwrap_or_default(),
                product.taken_as
            )));
        }
        Dialect {
            decimals,
            orders: self
                .dates
                .iter()
                .map(|dates| (dates.column, dates.relied_on))
                .collect(),
            told: DateStyle {
                told: self.declared.dates,
                shown: None,
                century: self.declared.century,
            },
            has_row_numbers: self.settle_row_numbers(notices),
        }
    }
}
