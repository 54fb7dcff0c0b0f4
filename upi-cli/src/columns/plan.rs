//! Which cells feed which attribute of one template. It is worked out once, and serves every row.

use std::collections::HashSet;
use std::sync::{Mutex, PoisonError};

use upi_core::ProductInfo;
use upi_core::describe::{Layout, Place, Shape};

use super::feed::{Feed, Target};
use crate::vocabulary::places::newest_record;

/// What becomes of a column.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    /// It names the product.
    Header,
    Read,
    /// It is read, but may pass through for another product.
    ReadHere,
    /// `--keep` has set it aside.
    Kept,
    /// A list that an earlier command added, such as `Provisional`.
    Remark,
    /// The user's own, such as a trade id.
    Own,
    /// It passes through too, but other products have an attribute of this name.
    Foreign,
}

impl Meaning {
    pub fn is_read(self) -> bool {
        matches!(self, Self::Header | Self::Read | Self::ReadHere)
    }
}

/// What a row says that it is.
#[derive(Default)]
pub struct Subject {
    pub header: [String; 4],
    /// The columns that gave it.
    pub header_columns: Vec<usize>,
    /// `None` for a product that this build lacks.
    pub template: Option<Shape>,
    /// For a request: its product's newest record.
    pub record: Option<Shape>,
    pub is_record: bool,
}

impl Subject {
    pub fn request(product: &ProductInfo, header_columns: Vec<usize>) -> Self {
        let mut parts = product.name().split('.');
        Self {
            header: std::array::from_fn(|_| parts.next().unwrap_or_default().into()),
            header_columns,
            template: Some(product.request_shape()),
            record: newest_record(product),
            is_record: false,
        }
    }

    pub fn is_same_request(&self, other: &Self) -> bool {
        let are_requests = !self.is_record && !other.is_record;
        are_requests && self.header == other.header && self.header_columns == other.header_columns
    }
}

pub struct Plan {
    pub subject: Subject,
    pub layout: Layout,
    /// One for each column.
    pub meanings: Vec<Meaning>,
    /// In the order to fill them.
    pub feeds: Vec<Feed>,
    /// The columns that pass through and are named as a derived field is.
    pub claims: Vec<(usize, &'static str)>,
    /// What has been warned of.
    warned: Mutex<HashSet<Warned>>,
}

#[derive(PartialEq, Eq, Hash)]
pub enum Warned {
    Column(usize),
    Default(&'static str),
}

impl Plan {
    /// `meanings` says what becomes of the columns that no feed reads.
    pub fn new(
        subject: Subject,
        layout: Layout,
        mut meanings: Vec<Meaning>,
        mut feeds: Vec<Feed>,
    ) -> Self {
        for column in feeds.iter().flat_map(|feed| &feed.columns) {
            if !meanings[*column].is_read() {
                meanings[*column] = Meaning::Read;
            }
        }
        for column in &subject.header_columns {
            meanings[*column] = Meaning::Header;
        }
        // What has one place goes first, and then the outer before the inner: each narrows the next.
        feeds.sort_by_key(|feed| match &feed.target {
            Target::Places(places) if places.len() > 1 => {
                let depths = places
                    .iter()
                    .map(|place| layout.places()[*place].path().len());
                depths.min().unwrap_or(0)
            }
            Target::Alias { .. } => usize::MAX,
            _ => 0,
        });
        Self {
            subject,
            layout,
            meanings,
            feeds,
            claims: Vec::new(),
            warned: Mutex::default(),
        }
    }

    /// Whether this has not been warned of yet. From now on it has.
    pub fn is_first(&self, warning: Warned) -> bool {
        self.warned
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(warning)
    }

    pub fn name(&self) -> String {
        self.subject.header.join(".")
    }

    /// The places that a feed may fill under their own name.
    pub fn places_of<'a>(&'a self, feed: &'a Feed) -> impl Iterator<Item = &'a Place> {
        let positions = match &feed.target {
            Target::Places(positions) => &positions[..],
            _ => &[],
        };
        positions
            .iter()
            .map(|position| &self.layout.places()[*position])
    }

    pub fn has_feed_for(&self, key: &str) -> bool {
        let mut places = self.feeds.iter().flat_map(|feed| self.places_of(feed));
        places.any(|place| place.path().last() == Some(&key))
    }
}
