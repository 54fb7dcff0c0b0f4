//! Tables of the user's own that hold a UPI or an ISIN in one column.

use anyhow::{Result, bail};
use upi_standards::text::squash;

use crate::read::{Cells, HEADER_SEARCH_ROWS};
use crate::sheet::headings::{FirstHeader, is_same_heading};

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

pub fn is_heading(cell: &str, on: Option<&str>) -> bool {
    match on {
        Some(on) => is_same_heading(on, cell),
        None => usual_rank(cell).is_some(),
    }
}

pub fn is_header(cells: &Cells, on: Option<&str>) -> bool {
    cells.iter().any(|cell| is_heading(cell, on)) && !cells.iter().any(looks_like_code)
}

/// The position of the header, which is the widest row above the first code unless one has a usual heading.
pub fn first_header(rows: &[Cells], on: Option<&str>) -> Option<FirstHeader> {
    let has_code = |cells: &Cells| cells.iter().any(looks_like_code);
    let mut top = rows.iter().take(HEADER_SEARCH_ROWS);
    let first = top.position(|cells| is_header(cells, on) || has_code(cells))?;
    if !has_code(&rows[first]) {
        return Some(FirstHeader::At(first));
    }
    let widest = (0..first)
        .rev()
        .max_by_key(|position| rows[*position].filled().count());
    Some(widest.map_or(FirstHeader::Unneeded, FirstHeader::At))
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

pub struct CodeColumns {
    /// A row's code is in the first that is filled. An export of both levels has a column for each.
    pub columns: Vec<usize>,
    /// Which one was chosen, unless the user chose it.
    pub note: Option<String>,
}

impl CodeColumns {
    /// `names` are the headings to call the columns by.
    pub fn find(
        header: &Cells,
        names: &[String],
        rows: &[Cells],
        on: Option<&str>,
    ) -> Result<Option<Self>> {
        let holds_code =
            |column: usize| rows.iter().any(|cells| looks_like_code(cells.get(column)));
        let headings: Vec<_> = header.iter().collect();
        let chosen = match candidates(headings.iter().copied(), holds_code, on)[..] {
            [] => return Ok(None),
            [only] => only,
            [first, second, ..] => bail!(
                "the columns {:?} and {:?} both hold codes; choose one with --on",
                names[first],
                names[second]
            ),
        };
        let is_dsbs = |column: &usize| usual_rank(headings[*column]).is_some_and(|rank| rank < 2);
        let twins = (0..headings.len())
            .filter(|column| *column != chosen && is_dsbs(&chosen) && is_dsbs(column));
        let note = format!(
            "the codes are taken from the column {:?}; --on overrules this",
            names[chosen]
        );
        Ok(Some(Self {
            columns: std::iter::once(chosen).chain(twins).collect(),
            note: if on.is_none() { Some(note) } else { None },
        }))
    }

    pub fn code<'a>(&self, cells: &'a Cells) -> &'a str {
        let mut codes = self.columns.iter().map(|column| cells.get(*column));
        codes.find(|code| !code.is_empty()).unwrap_or_default()
    }
}
