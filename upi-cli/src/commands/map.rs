//! `map init`.

use anyhow::{Context, Result};

use super::args::Map;
use super::input::read_mapping;
use crate::map::draft::{self, Survey};
use crate::map::{Content, Reading, Rows};
use crate::read::Source;
use crate::run::Verdict;
use crate::run::event::{Event, Outcome};
use crate::run::pipeline::Pipeline;
use crate::run::report::Report;

pub fn run(
    Map::Init {
        file,
        map,
        input_format,
    }: Map,
) -> Result<Verdict> {
    let own = map.map.as_deref().map(read_mapping).transpose()?;
    let reading = Reading {
        rows: Rows::Unknown,
        ..Reading::default()
    };
    let mut pipeline = Pipeline::of(Source::all(file.as_slice(), false)?, reading);
    pipeline.options.format = input_format;
    let mut report = Report::new(None, &pipeline.sources, &[])?;
    let mut surveys = Vec::<Survey>::new();
    pipeline.read(&mut |batch| {
        let mut outcome = Outcome::<()>::default();
        let mut survey = batch
            .table
            .as_ref()
            .map(|(table, _)| Survey::of(&mut surveys, &batch.source, table.header()));
        for item in batch.items {
            match (item.content, &mut survey) {
                (Content::Row(cells), Some(survey)) => survey.add(cells),
                (Content::Misshapen(cells, _), Some(survey)) => survey.add_odd_row(cells),
                (Content::Notice(notice), _) => outcome
                    .events
                    .push(Event::Notice(batch.source.clone(), notice)),
                _ => {}
            }
        }
        report.take(outcome)
    })?;
    report.check_files()?;
    let largest = surveys.into_iter().max_by_key(Survey::size);
    let survey = largest.context("the input holds no table; `map init` takes CSV or xlsx")?;
    super::print(&match own {
        Some((text, mapping)) => draft::complete(&survey, &text, mapping)?,
        None => draft::first(&survey),
    })
}
