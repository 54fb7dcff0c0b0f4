//! Where a name stands in a template.

use upi_core::ProductInfo;
use upi_core::describe::{Attribute, Layout, Place, Shape};
use upi_standards::text::squash;

pub fn newest_record(product: &ProductInfo) -> Option<Shape> {
    product.record_shape(product.versions().last()?)
}

/// The keys of an attribute's name, which may be a path.
pub fn path_of(name: &str) -> Vec<&str> {
    name.split(['.', '/']).collect()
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

/// The attributes with this key, wherever they stand.
pub fn attributes_keyed(layout: &Layout, key: &str) -> Vec<Attribute> {
    let places = layout
        .places()
        .iter()
        .filter(|place| place.path().last() == Some(&key));
    places
        .flat_map(|place| place.attributes())
        .copied()
        .collect()
}
