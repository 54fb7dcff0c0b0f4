//! What calamine does not tell of a sheet: its merged cells, and the cells that formulas have yet to fill.

use std::collections::HashMap;
use std::io::BufRead;

use anyhow::Result;
use quick_xml::events::Event;

use crate::read::xml::attribute;

/// A row and a column, from 0.
pub type Position = (u32, u32);

#[derive(Clone, Copy)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

/// Each range's end, by its start.
#[derive(Default)]
pub struct Ranges {
    merged: HashMap<Position, Position>,
    uncalculated: HashMap<Position, Position>,
    /// The first formula whose stored value is read, though the workbook asks to be calculated.
    pub first_unconfirmed: Option<Position>,
}

/// Such as `AB12`.
fn position(name: &str) -> Option<Position> {
    let name = name.replace('$', "");
    let (letters, digits) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    let column = letters.bytes().try_fold(0_u32, |column, letter| {
        let value = letter.to_ascii_uppercase().checked_sub(b'A')? + 1;
        column.checked_mul(26)?.checked_add(value.into())
    })?;
    Some((
        digits.parse::<u32>().ok()?.checked_sub(1)?,
        column.checked_sub(1)?,
    ))
}

/// Such as `E2:E4`, or one cell.
fn range(name: &str) -> Option<Range> {
    let (start, end) = name.split_once(':').unwrap_or((name, name));
    Some(Range {
        start: position(start)?,
        end: position(end)?,
    })
}

#[derive(Default)]
struct OpenCell {
    position: Position,
    /// The last cell that its formula fills.
    formula_end: Option<Position>,
    is_text: bool,
    is_in_value: bool,
    /// Its stored value, as the file has it.
    value: Option<String>,
}

impl OpenCell {
    /// Programs that calculate nothing store 0 or nothing, unless their user gives them the result.
    fn is_uncalculated(&self, asks_to_be_calculated: bool) -> bool {
        match self.value.as_deref().map(str::trim) {
            None => true,
            Some("") => asks_to_be_calculated || !self.is_text,
            Some(value) => asks_to_be_calculated && value.parse() == Ok(0.0),
        }
    }
}

impl Ranges {
    pub fn read(sheet: impl BufRead, asks_to_be_calculated: bool) -> Result<Self> {
        let mut reader = quick_xml::Reader::from_reader(sheet);
        reader.config_mut().expand_empty_elements = true;
        let (mut ranges, mut buffer) = (Self::default(), Vec::new());
        let (mut next, mut cell) = (Position::default(), OpenCell::default());
        // For each column, the start of its last range. Formulas come in long runs, which take one entry.
        let mut runs = HashMap::new();
        loop {
            buffer.clear();
            match reader.read_event_into(&mut buffer)? {
                Event::Start(tag) => match tag.local_name().as_ref() {
                    "row" => {
                        let stated = attribute(&tag, "r").and_then(|row| row.parse::<u32>().ok());
                        next = (stated.map_or(next.0, |row| row.saturating_sub(1)), 0);
                    }
                    "c" => {
                        let stated = attribute(&tag, "r").and_then(|name| position(&name));
                        cell = OpenCell {
                            position: stated.unwrap_or(next),
                            is_text: attribute(&tag, "t").is_some_and(|kind| kind == "str"),
                            ..OpenCell::default()
                        };
                        next.1 = cell.position.1.saturating_add(1);
                    }
                    "f" => {
                        let is_array = attribute(&tag, "t").is_some_and(|kind| kind == "array");
                        let spill = attribute(&tag, "ref").and_then(|name| range(&name));
                        let spill = spill.filter(|_| is_array);
                        cell.formula_end = Some(spill.map_or(cell.position, |range| range.end));
                    }
                    "v" | "is" => (cell.is_in_value, cell.value) = (true, Some(String::new())),
                    "mergeCell" => {
                        let merged = attribute(&tag, "ref").and_then(|name| range(&name));
                        ranges
                            .merged
                            .extend(merged.map(|range| (range.start, range.end)));
                    }
                    _ => {}
                },
                Event::Text(text) if cell.is_in_value => {
                    cell.value = Some(text.xml10_content().into())
                }
                Event::GeneralRef(_) if cell.is_in_value => cell.value = Some("&".into()),
                Event::End(tag) => match tag.local_name().as_ref() {
                    "row" => next.0 = next.0.saturating_add(1),
                    "v" | "is" => cell.is_in_value = false,
                    "c" => match cell.formula_end {
                        Some(end) if cell.is_uncalculated(asks_to_be_calculated) => {
                            ranges.add_uncalculated(cell.position, end, &mut runs);
                        }
                        Some(_) if asks_to_be_calculated => {
                            _ = ranges.first_unconfirmed.get_or_insert(cell.position)
                        }
                        _ => {}
                    },
                    _ => {}
                },
                Event::Eof => return Ok(ranges),
                _ => {}
            }
        }
    }

    fn add_uncalculated(
        &mut self,
        start: Position,
        end: Position,
        runs: &mut HashMap<u32, Position>,
    ) {
        let run_end = runs
            .get(&start.1)
            .and_then(|run| self.uncalculated.get_mut(run));
        match run_end {
            Some(last) if start == end && (last.0.saturating_add(1), last.1) == start => {
                *last = end
            }
            _ => {
                self.uncalculated.insert(start, end);
                runs.insert(start.1, start);
            }
        }
    }

    pub fn merged_from(&mut self, start: Position) -> Option<Range> {
        take(&mut self.merged, start)
    }

    pub fn uncalculated_from(&mut self, start: Position) -> Option<Range> {
        take(&mut self.uncalculated, start)
    }
}

fn take(ends: &mut HashMap<Position, Position>, start: Position) -> Option<Range> {
    if ends.is_empty() {
        return None;
    }
    ends.remove(&start).map(|end| Range { start, end })
}
