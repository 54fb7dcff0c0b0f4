//! Whether a value can fit two shapes. A choice refuses one that fits two of its branches.

use crate::model::{Object, Shape, ShapeId, Shapes};

/// A shape, in its release.
#[derive(Clone, Copy)]
pub(super) struct Located<'a>(pub &'a Shapes, pub ShapeId);

impl<'a> Located<'a> {
    pub fn shape(self) -> &'a Shape {
        &self.0[self.1]
    }

    pub fn inner(self, id: ShapeId) -> Self {
        Self(self.0, id)
    }
}

/// `false` only if no value fits both.
pub(super) fn may_overlap(first: Located<'_>, second: Located<'_>) -> bool {
    match (first.shape(), second.shape()) {
        (Shape::Choice(branches), _) => branches
            .iter()
            .any(|branch| may_overlap(first.inner(branch.shape), second)),
        (Shape::Codes(codes), _) => codes
            .values
            .iter()
            .any(|code| second.0.accepts(second.1, &codes.json_of(code))),
        (_, Shape::Choice(_) | Shape::Codes(_)) => may_overlap(second, first),
        (Shape::Object(own), Shape::Object(other)) => {
            can_hold((first, own), (second, other)) && can_hold((second, other), (first, own))
        }
        (Shape::Array(_), Shape::Array(_)) | (Shape::Boolean, Shape::Boolean) => true,
        (Shape::Text(_) | Shape::StringOrInteger, Shape::Text(_) | Shape::StringOrInteger) => true,
        (Shape::Number(_) | Shape::StringOrInteger, Shape::Number(_) | Shape::StringOrInteger) => {
            true
        }
        _ => false,
    }
}

/// Whether the `holder` has room for the members that an object of the `other` kind must have.
fn can_hold(holder: (Located<'_>, &Object), other: (Located<'_>, &Object)) -> bool {
    let ((holder_at, holder), (other_at, other)) = (holder, other);
    let mut fitting = 0;
    for field in &other.fields {
        let fits = match holder.field(&field.key) {
            Some(own) => may_overlap(holder_at.inner(own.shape), other_at.inner(field.shape)),
            None => holder.open,
        };
        if fits {
            fitting += 1;
        } else if field.required {
            return false;
        }
    }
    other.open || fitting >= other.count.min
}
