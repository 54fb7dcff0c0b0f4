//! Tables that give the names and the ISINs of underliers.

use upi_standards::text::squash;

use crate::read::Cells;

/// Squashed. GLEIF's file has the second of each.
const IDENTIFIER: [&str; 2] = ["identifier", "lei"];
const NAME: [&str; 2] = ["name", "entitylegalname"];
const ISIN: [&str; 1] = ["isin"];

#[derive(Clone, Copy)]
pub struct UnderlierColumns {
    pub identifier: usize,
    pub name: Option<usize>,
    pub isin: Option<usize>,
}

pub fn is_heading(cell: &str) -> bool {
    let mut headings = IDENTIFIER.iter().chain(&NAME).chain(&ISIN);
    let cell = squash(cell);
    headings.any(|heading| *heading == cell)
}

impl UnderlierColumns {
    pub fn of(header: &Cells) -> Option<Self> {
        let headings: Vec<_> = header.iter().map(squash).collect();
        let find = |names: &[&str]| {
            let position = |name: &&str| headings.iter().position(|heading| heading == name);
            names.iter().find_map(position)
        };
        let (identifier, name, isin) = (find(&IDENTIFIER)?, find(&NAME), find(&ISIN));
        if name.is_some() || isin.is_some() {
            Some(Self {
                identifier,
                name,
                isin,
            })
        } else {
            None
        }
    }
}
