//! Takes what the reader finds, and gathers it into batches.

use std::sync::Arc;

use anyhow::{Context, Result};

use super::batch::{Batch, Batcher, Content};
use super::header_finder::HeaderFinder;
use super::table::Reading;
use crate::read::{self, Cells, Notice, Place, Row, Sink, Source};

struct Gatherer<'a, C> {
    reading: &'a Arc<Reading<C>>,
    batcher: Batcher<'a, C>,
    /// For the latest sheet.
    finder: HeaderFinder<'a, C>,
}

/// Reads one source to its end. What is wrong with it is in the batches, so an error is `deliver`'s own.
pub fn gather<C>(
    source: &Source,
    options: &read::Options,
    reading: &Arc<Reading<C>>,
    deliver: &mut dyn FnMut(Batch<C>) -> Result<()>,
) -> Result<()> {
    let mut within_budget = |batch: Batch<C>| {
        if let Some(budget) = &source.budget {
            let spent = budget.spend_on_rows(batch.size(), batch.items.len());
            spent.with_context(|| source.name.clone())?;
        }
        deliver(batch)
    };
    let mut gatherer = Gatherer {
        reading,
        batcher: Batcher::new(&mut within_budget),
        finder: HeaderFinder::new(reading, None),
    };
    read::read(source, options, &mut gatherer)?;
    gatherer.batcher.flush()
}

impl<C> Sink for Gatherer<'_, C> {
    fn header_score(&self, cells: &Cells) -> usize {
        self.reading.headings.score(cells)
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
        self.finder = HeaderFinder::new(self.reading, separator);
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
