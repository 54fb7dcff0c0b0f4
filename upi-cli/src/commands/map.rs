//! `map init`.

use anyhow::{Context, Result};

use super::args::Map;
use super::input::{VOCABULARY, read_mapping};
use crate::columns::plain::AnyHeadings;
use crate::draft::compose;
use crate::draft::profile::SheetProfile;
use crate::read::{Notice, Source, XmlLayout};
use crate::run::Verdict;
use crate::run::event::{Event, Outcome};
use crate::run::pipeline::Pipeline;
use crate::run::report::Report;
use crate::sheet::batch::Content;
use crate::sheet::dialect::DeclaredDialect;

pub fn run(
    Map::Init {
        file,
        map,
        input_format,
    }: Map,
) -> Result<Verdict> {
    let own = map.map.as_deref().map(read_mapping).transpose()?;

    let mut pipeline = Pipeline::of(
        Source::all(file.as_slice(), false)?,
        AnyHeadings,
        DeclaredDialect::default(),
    );
    let layout = own
        .as_ref()
        .map(|(_, mapping)| mapping.xml_layout())
        .unwrap_or_default();
    pipeline.options.xml = Some(XmlLayout {
        finds_paths: true,
        trusts_paths: true,
        ..layout
    });
    let mut row_element = None;
    pipeline.options.format = input_format;
    let mut report = Report::new(None, &pipeline.sources, &[])?;
    let mut profiles = Vec::<SheetProfile>::new();
    pipeline.read(&mut |batch| {
        let mut outcome = Outcome::<()>::default();
        let mut profile = batch
            .table
            .as_ref()
            .map(|(table, _)| SheetProfile::of(&mut profiles, &batch.source, table.header()));
        for item in batch.items {
            match (item.content, &mut profile) {
                (Content::Rows(rows), Some(profile)) => {
                    rows.into_iter().for_each(|cells| profile.add(cells))
                }
                (Content::Notice(Notice::RowElement(path)), _) => row_element = Some(path),
                (Content::Refused(cells, _), Some(profile)) => profile.add_odd_row(cells),
                (Content::Notice(notice), _) => outcome
                    .events
                    .push(Event::Notice(batch.source.clone(), notice)),
                _ => {}
            }
        }
        report.take(outcome)
    })?;
    report.check_files()?;
    let largest = profiles.into_iter().max_by_key(SheetProfile::size);
    let mut profile =
        largest.context("the input holds no table; `map init` takes CSV, xlsx or XML")?;
    profile.row_element = row_element;
    super::console::print(&match own {
        Some((text, mapping)) => compose::complete(&VOCABULARY, &profile, &text, mapping)?,
        None => compose::first(&VOCABULARY, &profile),
    })
}
