//! Which cells feed which attribute of one template. It is worked out once, and serves every row.

use std::collections::HashSet;
use std::sync::Mutex;

use upi_core::ProductInfo;
use upi_core::describe::{Layout, Place, Shape};
use upi_standards::text::squash;

use super::feed::{Feed, Target};

/// What becomes of a column.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    /// It names the product.
    Header,
    Read,
    /// A list that an earlier command added, such as `Provisional`.
    Remark,
    /// The user's own, such as a trade id.
    Own,
    /// It passes through too, but other products have an attribute of this name.
    Foreign,
}

impl Meaning {
    pub fn is_read(self) -> bool {
        matches!(self, Self::Header | Self::Read)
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

pub fn newest_record(product: &ProductInfo) -> Option<Shape> {
    product.record_shape(product.versions().last()?)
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
    pub warned: Mutex<HashSet<Warned>>,
}

#[derive(PartialEq, Eq, Hash)]
pub enum Warned {
    Column(usize),
    Default(&'static str),
}

/// The positions in `layout` that a name stands for: by its keys, or else by the title that `upi show` gives.
pub fn places(layout: &Layout, words: &[impl AsRef<str>]) -> Vec<usize> {
    let name: String = words.iter().map(|word| squash(word.as_ref())).collect();
    if name.is_empty() {
        return Vec::new();
    }
    let mut found = layout.candidates(words);
    let is_titled = |place: &&Place| {
        let mut attributes = place.attributes().iter();
        attributes.any(|attribute| squash(attribute.title()) == name)
    };
    if found.is_empty() {
        found.extend(layout.places().iter().filter(is_titled));
    }
    // An attribute may have the name of its parent, which holds no value itself.
    let namesakes = found.clone();
    let is_inside = |outer: &Place, inner: &Place| {
        inner.path().len() > outer.path().len() && inner.path().starts_with(outer.path())
    };
    found.retain(|outer| !namesakes.iter().any(|inner| is_inside(outer, inner)));
    // `AdditionalSubProduct` is a key of both legs, and only its title tells which.
    if found.len() > 1 && found.iter().any(is_titled) {
        found.retain(is_titled);
    }
    found.retain(|place| {
        (place.path().len() > 1 || !place.is_object()) && place.path()[0] != "Header"
    });
    let position = |place: &Place| {
        layout
            .places()
            .iter()
            .position(|known| std::ptr::eq(known, place))
    };
    found.into_iter().filter_map(position).collect()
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
            meanings[*column] = Meaning::Read;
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

    pub fn unread(subject: Subject, width: usize) -> Self {
        Self::new(
            subject,
            Layout::default(),
            vec![Meaning::Own; width],
            Vec::new(),
        )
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
