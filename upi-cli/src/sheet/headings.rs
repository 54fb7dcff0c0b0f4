//! What a command expects of a table: the one interface of the built-in headings, of a mapping and of all others.

use anyhow::Result;
use upi_standards::text::squash;

use super::outline::Outline;
use crate::read::{Cells, HEADER_SEARCH_ROWS, SURE_HEADER};

/// Headings that a command knows. `C` is what it makes of a table's columns.
pub trait Headings<C>: Send + Sync {
    /// How well a row would serve as the first header.
    fn score(&self, cells: &Cells) -> usize;

    /// Whether a row that is no data may start another table.
    fn may_be_later_header(&self, cells: &Cells) -> bool;

    /// Whether the cell is one of these headings.
    fn is_name(&self, cell: &str) -> bool;

    /// What to tell the user when no row is a header.
    fn no_header(&self, likeliest: Option<&Cells>) -> String;

    /// Which cells feed what. `below` are the first rows under the header, if they are known.
    fn bind(&self, header: &Cells, below: &[Cells]) -> Result<(Outline, C)>;

    /// The first row that is surely a header, or that has data under it. Failing that, the first that may be one.
    fn first_header(&self, rows: &[Cells]) -> Option<FirstHeader> {
        let top = rows.iter().take(HEADER_SEARCH_ROWS);
        let scores: Vec<_> = top.map(|cells| self.score(cells)).collect();
        let heads_data =
            |position: usize| match (self.bind(&rows[position], &[]), rows.get(position + 1)) {
                (Ok((outline, _)), Some(next)) => outline.weigh(next, 1, |_| false).values > 0,
                _ => false,
            };
        let mut candidates = (0..scores.len()).filter(|position| scores[*position] > 0);
        let is_backed =
            |position: &usize| scores[*position] >= SURE_HEADER || heads_data(*position);
        let found = candidates.clone().find(is_backed).or(candidates.next());
        found.map(FirstHeader::At)
    }
}

pub enum FirstHeader {
    /// By its position among the sheet's rows.
    At(usize),
    /// A list of codes may do without.
    Unneeded,
}

/// The message for a sheet in which no row does what `lack` says.
pub fn no_row_that(lack: &str, likeliest: Option<&Cells>) -> String {
    let Some(cells) = likeliest else {
        return format!("no row near the top {lack}");
    };
    let first = cells
        .filled()
        .take(4)
        .map(|(_, cell)| format!("{:?}", format!("{cell:.40}")));
    let first: Vec<_> = first.collect();
    format!(
        "no row near the top {lack} (the likeliest header starts {})",
        first.join(", ")
    )
}

pub fn is_same_heading(first: &str, second: &str) -> bool {
    first == second || Some(squash(first)).filter(|name| !name.is_empty()) == Some(squash(second))
}

/// Whether a row could head a table of any kind: several cells, and no number among them.
pub fn is_all_words(cells: &Cells) -> bool {
    let is_words =
        |(_, cell): (usize, &str)| cell.chars().any(char::is_alphabetic) || cell.len() == 1;
    cells.filled().nth(1).is_some() && cells.filled().all(is_words)
}

/// The position of the likeliest header among rows of unknown headings.
pub fn likeliest_header(rows: &[Cells]) -> Option<usize> {
    let filled = |cells: &Cells| cells.filled().count();
    let most = rows.iter().map(filled).max()?;
    let is_wide = |cells: &Cells| 3 * filled(cells) > 2 * most;
    let in_words = rows
        .iter()
        .position(|cells| is_wide(cells) && is_all_words(cells));
    in_words
        .or_else(|| rows.iter().position(is_wide))
        .filter(|_| most > 0)
}
