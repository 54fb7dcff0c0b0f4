//! Tables of the user's own that hold a UPI or an ISIN in one column.

use anyhow::{Result, bail};
use upi_standards::text::squash;

use super::reading::is_same_heading;
use super::{Cells, Table};
use crate::remarks::Column;

/// Squashed, the likeliest first.
const USUAL_HEADINGS: [&str; 7] = [
    "identifierupi",
    "isinisin",
    "uniqueproductidentifier",
    "upi",
    "otcisin",
    "isin",
    "code",
];

/// Whether it has the form of a code of the DSB's, whatever its check character.
pub fn looks_like_code(text: &str) -> bool {
    let is_dsbs = text
        .get(..2)
        .is_some_and(|start| start.eq_ignore_ascii_case("QZ") || start.eq_ignore_ascii_case("EZ"));
    is_dsbs && text.len() == 12 && text.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

fn usual_rank(heading: &str) -> Option<usize> {
    USUAL_HEADINGS
        .iter()
        .position(|usual| *usual == squash(heading))
}

pub fn is_header(cells: &Cells, on: Option<&str>) -> bool {
    let has_heading = cells.iter().any(|cell| {
        on.map_or_else(
            || usual_rank(cell).is_some(),
            |on| is_same_heading(on, cell),
        )
    });
    has_heading && !cells.iter().any(looks_like_code)
}

/// The columns that may hold the codes, by their headings and their first cells.
pub fn candidates<'a>(
    headings: impl Iterator<Item = &'a str> + Clone,
    holds_code: impl Fn(usize) -> bool,
    on: Option<&str>,
) -> Vec<usize> {
    let columns = headings.enumerate();
    if let Some(on) = on {
        return columns
            .filter(|(_, heading)| is_same_heading(on, heading))
            .map(|(column, _)| column)
            .take(1)
            .collect();
    }
    let holding: Vec<_> = columns
        .clone()
        .map(|(column, _)| column)
        .filter(|column| holds_code(*column))
        .collect();
    let mut usual: Vec<_> = columns
        .filter_map(|(column, heading)| Some((usual_rank(heading)?, column)))
        .collect();
    usual.sort_unstable();
    let usual = || usual.iter().map(|(_, column)| *column);
    let best = usual()
        .find(|column| holding.contains(column))
        .or(usual().next().filter(|_| holding.is_empty()));
    best.map_or(holding, |column| vec![column])
}

impl Table {
    pub fn find_code_column(&mut self, rows: &[&Cells], on: Option<&str>) -> Result<&str> {
        let holds_code =
            |column: usize| rows.iter().any(|cells| looks_like_code(cells.get(column)));
        match candidates(
            self.headings.iter().map(|heading| heading.text.as_str()),
            holds_code,
            on,
        )[..]
        {
            [only] => self.code_columns = vec![only],
            [] => bail!(self.reading.no_header()),
            [first, second, ..] => {
                bail!(
                    "the columns {:?} and {:?} both hold codes; choose one with --on",
                    self.own_names[first],
                    self.own_names[second]
                )
            }
        }
        Ok(&self.own_names[self.code_columns[0]])
    }

    /// The row's code. An export of both levels has a column for each.
    pub fn code<'a>(&self, cells: &'a Cells) -> &'a str {
        let twins = self.dsb_code_columns.iter().filter(|_| {
            self.dsb_code_columns.starts_with(&self.code_columns)
                || self.dsb_code_columns.ends_with(&self.code_columns)
        });
        self.code_columns
            .iter()
            .chain(twins)
            .map(|column| cells.get(*column))
            .find(|code| !code.is_empty())
            .unwrap_or_default()
    }

    pub fn all_columns<'a>(&'a self, cells: &'a Cells) -> Vec<Column<'a>> {
        (0..self.width())
            .filter_map(|column| self.own_column(cells, column, false))
            .chain(self.columns_past_the_header(cells))
            .collect()
    }
}
