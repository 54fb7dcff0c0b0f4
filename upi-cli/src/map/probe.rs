//! Whether a cell holds a value of its column. That tells data from a header, whatever the other cells say.

use std::sync::Arc;

use super::mapping::Entry;
use super::vocabulary::Term;
use super::{codes, product_name, underliers};

pub enum Probe {
    /// One of the header's four values, by its position.
    HeaderPart(usize),
    Attribute(&'static Term),
    /// A UPI or an OTC ISIN.
    Code,
    Identifier,
    /// A cell that a mapping lists, or takes a part of.
    Entry(Arc<Entry>),
}

/// What a row has in the columns that we read.
#[derive(Clone, Copy, Default)]
pub struct Weight {
    pub values: usize,
    /// Cells that are headings themselves.
    pub names: usize,
}

impl Probe {
    pub fn takes(&self, cell: &str) -> bool {
        match self {
            Self::HeaderPart(position) => product_name::is_part(*position, cell),
            Self::Attribute(term) => term.takes(cell),
            Self::Code => codes::looks_like_code(cell),
            Self::Identifier => underliers::looks_like_identifier(cell),
            Self::Entry(entry) => entry.knows(cell),
        }
    }

    pub fn term(&self) -> Option<&'static Term> {
        match self {
            Self::Attribute(term) => Some(term),
            _ => None,
        }
    }
}
