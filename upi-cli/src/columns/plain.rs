//! The headings of tables whose rows are no trades: codes, underliers, and tables that are only looked at.

use anyhow::{Context, Result};

use super::codes::CodeColumns;
use super::purpose::Columns;
use super::underliers::UnderlierColumns;
use super::{codes, underliers};
use crate::read::{Cells, Notice, SURE_HEADER};
use crate::sheet::headings::{FirstHeader, Headings, is_all_words, likeliest_header, no_row_that};
use crate::sheet::outline::{Outline, Probe};
use crate::sheet::table::own_names;
use crate::vocabulary::terms::looks_like_identifier;

/// `on` is the heading of the codes, if the user has named it.
pub struct CodeHeadings {
    pub on: Option<String>,
}

impl Headings<Columns> for CodeHeadings {
    fn score(&self, cells: &Cells) -> usize {
        usize::from(self.may_be_later_header(cells) || cells.iter().any(codes::looks_like_code))
    }

    fn may_be_later_header(&self, cells: &Cells) -> bool {
        codes::is_header(cells, self.on.as_deref())
    }

    fn is_name(&self, cell: &str) -> bool {
        !cell.is_empty() && codes::is_heading(cell, self.on.as_deref())
    }

    fn no_header(&self, likeliest: Option<&Cells>) -> String {
        match &self.on {
            Some(heading) => no_row_that(&format!("has the heading {heading:?}"), likeliest),
            None => no_row_that(
                "holds a UPI or an ISIN; name the column with --on",
                likeliest,
            ),
        }
    }

    fn bind(&self, header: &Cells, below: &[Cells]) -> Result<(Outline, Columns)> {
        let found = CodeColumns::find(header, &own_names(header), below, self.on.as_deref())?;
        let found = found.with_context(|| self.no_header(None))?;
        let probes = found
            .columns
            .iter()
            .map(|column| Probe::new(*column, codes::looks_like_code));
        let mut outline = Outline::new(probes.collect());
        outline.notices.extend(found.note.clone().map(Notice::Note));
        Ok((outline, Columns::Codes(found)))
    }

    fn first_header(&self, rows: &[Cells]) -> Option<FirstHeader> {
        codes::first_header(rows, self.on.as_deref())
    }
}

pub struct UnderlierHeadings;

impl Headings<Columns> for UnderlierHeadings {
    fn score(&self, cells: &Cells) -> usize {
        UnderlierColumns::of(cells).map_or(0, |_| SURE_HEADER)
    }

    fn may_be_later_header(&self, cells: &Cells) -> bool {
        UnderlierColumns::of(cells).is_some()
    }

    fn is_name(&self, cell: &str) -> bool {
        underliers::is_heading(cell)
    }

    fn no_header(&self, likeliest: Option<&Cells>) -> String {
        no_row_that(
            "has the headings Identifier, and Name or ISIN (or LEI and Entity.LegalName)",
            likeliest,
        )
    }

    fn bind(&self, header: &Cells, _: &[Cells]) -> Result<(Outline, Columns)> {
        let found = UnderlierColumns::of(header).with_context(|| self.no_header(None))?;
        let probe = Probe::new(found.identifier, looks_like_identifier);
        Ok((Outline::new(vec![probe]), Columns::Underliers(found)))
    }
}

pub struct AnyHeadings;

impl Headings<Columns> for AnyHeadings {
    fn score(&self, cells: &Cells) -> usize {
        usize::from(is_all_words(cells))
    }

    fn may_be_later_header(&self, _: &Cells) -> bool {
        false
    }

    fn is_name(&self, _: &str) -> bool {
        false
    }

    fn no_header(&self, likeliest: Option<&Cells>) -> String {
        no_row_that("looks like a header", likeliest)
    }

    fn bind(&self, _: &Cells, _: &[Cells]) -> Result<(Outline, Columns)> {
        let mut outline = Outline::default();
        outline.comes_back_whole = true;
        Ok((outline, Columns::Unread))
    }

    fn first_header(&self, rows: &[Cells]) -> Option<FirstHeader> {
        likeliest_header(rows).map(FirstHeader::At)
    }
}
