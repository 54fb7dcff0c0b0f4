//! Finds the tables among a sheet's rows. From the first header on, each row that is not empty is handed on.

use std::sync::Arc;

use anyhow::Result;

use super::batch::{Batcher, Content};
use crate::table::{
    Cells, Evidence, HEADER_SEARCH_ROWS, Habits, Likeness, Reading, Rows, Table, codes,
};

/// From an ambiguous date or number on, so many rows or bytes are looked at before it is read.
const WINDOW_ROWS: usize = 20_000;
const WINDOW_BYTES: usize = 8 << 20;
/// How many lines to name in one note.
const SHOWN: usize = 8;

struct Line {
    number: u64,
    content: Content,
    text: Vec<u8>,
}

impl Line {
    fn cells(&self) -> Option<&Cells> {
        if let Content::Row(cells) = &self.content {
            Some(cells)
        } else {
            None
        }
    }
}

struct Current {
    table: Arc<Table>,
    evidence: Evidence,
    habits: Habits,
}

pub struct Finder<'a, 'b> {
    pub batcher: &'a mut Batcher<'b>,
    pub delimiter: Option<u8>,
    reading: &'a Arc<Reading>,
    current: Option<Current>,
    /// Rows that wait for the first header, or for evidence.
    held: Vec<Line>,
    held_bytes: usize,
    has_given_up: bool,
    later_headers: Vec<u64>,
}

fn in_words(lines: &[u64]) -> String {
    let shown: Vec<_> = lines.iter().take(SHOWN).map(u64::to_string).collect();
    let more = if lines.len() > SHOWN {
        format!(" and {} more", lines.len() - SHOWN)
    } else {
        String::new()
    };
    format!(
        "{} {}{more}",
        if lines.len() == 1 { "line" } else { "lines" },
        shown.join(", ")
    )
}

/// How well a row would serve as the first header. From 2 on it is sure to be one.
pub fn header_score(cells: &Cells, reading: &Reading) -> usize {
    match &reading.rows {
        Rows::Codes(on) => usize::from(
            codes::is_header(cells, on.as_deref()) || cells.iter().any(codes::looks_like_code),
        ),
        _ => Some(Likeness::of(cells, reading, |_| false))
            .filter(|likeness| likeness.names_product)
            .map_or(0, |likeness| likeness.known),
    }
}

impl<'a, 'b> Finder<'a, 'b> {
    pub fn new(
        batcher: &'a mut Batcher<'b>,
        reading: &'a Arc<Reading>,
        delimiter: Option<u8>,
    ) -> Self {
        Self {
            batcher,
            delimiter,
            reading,
            current: None,
            held: Vec::new(),
            held_bytes: 0,
            has_given_up: false,
            later_headers: Vec::new(),
        }
    }

    pub fn width(&self) -> Option<usize> {
        self.current.as_ref().map(|current| current.table.width())
    }

    pub fn has_given_up(&self) -> bool {
        self.has_given_up
    }

    pub fn is_header(&self, cells: &Cells) -> bool {
        match (&self.current, &self.reading.rows) {
            (None, _) => header_score(cells, self.reading) >= 2,
            (Some(current), Rows::Codes(_)) => current.table.is_repeated_by(cells),
            (Some(Current { table, .. }), _) => {
                table.is_repeated_by(cells)
                    || Likeness::of(cells, self.reading, |column| table.is_remark(column)).known
                        >= 2
            }
        }
    }

    pub fn row(&mut self, number: u64, content: Content, text: &[u8]) -> Result<()> {
        if let Content::Row(cells) = &content {
            if cells.filled().next().is_none() {
                return Ok(());
            } else if self.is_header(cells) {
                return self.header(number, cells);
            }
        }
        let is_open = match (&mut self.current, &content) {
            (Some(current), Content::Row(cells)) if current.table.is_blank(cells) => return Ok(()),
            (Some(current), Content::Row(cells)) => current.evidence.add(cells),
            (current, _) => current.is_none(),
        };
        if !is_open && self.held.is_empty() {
            return self.batcher.push(number, None, content, text);
        }
        self.held_bytes += text.len();
        self.held.push(Line {
            number,
            content,
            text: text.to_vec(),
        });
        match self.current {
            None if self.held.len() >= HEADER_SEARCH_ROWS => self.search(),
            Some(_) if self.held.len() >= WINDOW_ROWS || self.held_bytes >= WINDOW_BYTES => {
                self.release()
            }
            _ => Ok(()),
        }
    }

    fn header(&mut self, number: u64, cells: &Cells) -> Result<()> {
        if let Some(current) = &self.current {
            self.later_headers.push(number);
            if current.table.is_repeated_by(cells) {
                return Ok(());
            }
        }
        self.start(Table::new(
            cells,
            self.reading.clone(),
            self.delimiter.is_some(),
        )?)
    }

    fn start(&mut self, table: Table) -> Result<()> {
        if self.current.is_none() && !self.held.is_empty() {
            let titles: Vec<_> = self.held.drain(..).map(|line| line.number).collect();
            self.batcher.say(
                "note",
                format_args!(
                    "skipped what stands above the header: {}",
                    in_words(&titles)
                ),
            );
        }
        self.release()?;
        let named = self
            .reading
            .columns
            .iter()
            .map(|(heading, _)| heading)
            .chain(&self.reading.kept);
        for heading in named.filter(|heading| !table.has_heading(heading)) {
            self.batcher.say(
                "warning",
                format_args!("there is no column {heading:?}, which --column or --keep names"),
            );
        }
        let (mut evidence, table) = (Evidence::new(&table, self.delimiter), Arc::new(table));
        let habits = evidence.settle(&table, &mut Vec::new());
        self.current = Some(Current {
            table: table.clone(),
            evidence,
            habits: habits.clone(),
        });
        self.batcher.start_table(table, habits)
    }

    /// Hands on the rows that waited for evidence.
    fn release(&mut self) -> Result<()> {
        let Some(current) = self.current.as_mut().filter(|_| !self.held.is_empty()) else {
            return Ok(());
        };
        let mut guesses = Vec::new();
        let habits = current.evidence.settle(&current.table, &mut guesses);
        if habits != current.habits {
            current.habits = habits.clone();
            self.batcher.start_table(current.table.clone(), habits)?;
        }
        guesses
            .iter()
            .for_each(|guess| self.batcher.say("warning", guess));
        self.held_bytes = 0;
        self.held.drain(..).try_for_each(|line| {
            self.batcher
                .push(line.number, None, line.content, &line.text)
        })
    }

    /// Takes the likeliest header among the first rows, when none was sure.
    fn search(&mut self) -> Result<()> {
        let is_likely = |line: &Line| {
            line.cells()
                .is_some_and(|cells| header_score(cells, self.reading) > 0)
        };
        let Some(first) = self.held.iter().position(is_likely) else {
            self.has_given_up = true;
            return Ok(());
        };
        let (header, start) = self.header_near(first);
        let below = self.held.split_off(start);
        let names = header
            .map(|header| self.held.remove(header))
            .and_then(|line| line.cells().cloned());
        let unnamed = || {
            let width = below
                .iter()
                .filter_map(Line::cells)
                .map(Cells::width)
                .max()
                .unwrap_or(0);
            Cells::new(String::new(), vec![0; width])
        };
        let mut table = Table::new(
            &names.unwrap_or_else(unnamed),
            self.reading.clone(),
            self.delimiter.is_some(),
        )?;
        if let Rows::Codes(on) = &self.reading.rows {
            let heading = table.find_code_column(
                &Vec::from_iter(below.iter().filter_map(Line::cells)),
                on.as_deref(),
            )?;
            if on.is_none() {
                self.batcher.say(
                    "note",
                    format_args!(
                        "the codes are taken from the column {heading:?}; --on overrules this"
                    ),
                );
            }
        }
        self.start(table)?;
        below
            .into_iter()
            .try_for_each(|line| self.row(line.number, line.content, &line.text))
    }

    /// The header's position, if there is one, and that of the first row under it. Above a code, it is the widest row.
    fn header_near(&self, first: usize) -> (Option<usize>, usize) {
        let has_code = self.held[first]
            .cells()
            .is_some_and(|cells| cells.iter().any(codes::looks_like_code));
        if !(has_code && matches!(self.reading.rows, Rows::Codes(_))) {
            return (Some(first), first + 1);
        }
        let width = |position: &usize| {
            self.held[*position]
                .cells()
                .map_or(0, |cells| cells.filled().count())
        };
        let header = (0..first).rev().max_by_key(width);
        (header, header.map_or(0, |header| header + 1))
    }

    /// Whether the sheet had a header.
    pub fn finish(mut self) -> Result<bool> {
        if self.current.is_none() && !self.has_given_up {
            self.search()?;
        }
        self.release()?;
        if !self.later_headers.is_empty() {
            self.batcher.say(
                "note",
                format_args!(
                    "a further header starts a table at {}",
                    in_words(&self.later_headers)
                ),
            );
        }
        Ok(self.current.is_some())
    }
}
