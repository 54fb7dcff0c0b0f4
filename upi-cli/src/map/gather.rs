//! Takes what the reader finds, and gathers it into batches.

use std::sync::Arc;

use anyhow::{Context, Result};

use super::Reading;
use super::batch::{Batch, Batcher, Content};
use super::find::Finder;
use crate::read::{self, Cells, Notice, Place, Row, Sink, Source};

struct Gatherer<'a> {
    reading: &'a Arc<Reading>,
    batcher: Batcher<'a>,
    /// For the latest sheet.
    finder: Finder<'a>,
}

/// Reads one source to its end. What is wrong with it is in the batches, so an error is `deliver`'s own.
pub fn gather(
    source: &Source,
    options: &read::Options,
    reading: &Arc<Reading>,
    deliver: &mut dyn FnMut(Batch) -> Result<()>,
) -> Result<()> {
    let mut within_budget = |batch: Batch| {
        if let Some(budget) = &source.budget {
            let spent = budget.spend_on_rows(batch.size(), batch.items.len());
            spent.with_context(|| source.name.clone())?;
        }
        deliver(batch)
    };
    let mut gatherer = Gatherer {
        reading,
        batcher: Batcher::new(&mut within_budget),
        finder: Finder::new(reading, None),
    };
    read::read(source, options, &mut gatherer)?;
    gatherer.batcher.flush()
}

impl Sink for Gatherer<'_> {
    fn header_score(&self, cells: &Cells) -> usize {
        self.reading.header_score(cells)
    }

    fn no_header(&self) -> String {
        self.finder.no_header()
    }

    fn is_stopped(&self) -> bool {
        self.batcher.is_stopped
    }

    fn start_file(&mut self, name: &str) -> Result<()> {
        self.batcher.start_source(name)
    }

    fn notice(&mut self, notice: Notice) {
        self.batcher.notice(notice);
    }

    fn pause(&mut self) -> Result<()> {
        self.batcher.flush()
    }

    fn document(&mut self, place: Place, json: &[u8]) -> Result<()> {
        self.batcher.push(place, Content::Json, json)
    }

    fn page(&mut self, place: Place, json: &[u8]) -> Result<()> {
        self.batcher.push(place, Content::Page, json)
    }

    fn broken(&mut self, place: Place, cause: &str, text: &[u8]) -> Result<()> {
        self.batcher
            .push(place, Content::Broken(cause.into()), text)
    }

    fn start_sheet(&mut self, separator: Option<u8>) {
        self.finder = Finder::new(self.reading, separator);
    }

    fn change_separator(&mut self, separator: u8) {
        self.finder.separator = Some(separator);
    }

    fn row(&mut self, row: Row<'_>) -> Result<bool> {
        self.finder.row(row.into(), &mut self.batcher)
    }

    fn end_sheet(&mut self) -> Result<bool> {
        self.finder.finish(&mut self.batcher)
    }
}
