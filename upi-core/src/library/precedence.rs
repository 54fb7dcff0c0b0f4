//! Which of two records with one code stays.

use crate::json::Tape;
use crate::lookup::{Status, StoredRecord};

/// Whether `new` replaces `held`. Ties break on content, so that the order of imports never matters.
pub(super) fn supersedes(new: &StoredRecord, held: &StoredRecord) -> bool {
    if new.json() == held.json() {
        return false;
    }
    let standing = |record: &StoredRecord| (!record.is_made_up(), record.moment());
    let order = standing(new).cmp(&standing(held));
    order.then_with(|| merit(new).cmp(&merit(held))).is_gt()
}

/// What decides between two records of one code and one time.
fn merit(record: &StoredRecord) -> impl Ord {
    let json = record.json();
    let mut tape = Tape::default();
    let content = tape.parse(json).map(|()| tape.root().canonical()).ok();
    let mut filled_values = 0_usize;
    tape.root().leaves('/', &mut |_, value| {
        if value.text() != Some("") && value.to_json() != "null" {
            filled_values += 1;
        }
    });
    let status = match record.status() {
        Status::Unknown => None,
        known => Some(known as u8),
    };
    (soundness(json), status, filled_values, json.len(), content)
}

/// Whether it fits its template, and whether its derived values follow from its attributes.
#[cfg(feature = "products")]
fn soundness(json: &str) -> (bool, bool) {
    use crate::CATALOGUE;
    use crate::lookup::NoReferenceData;

    let fits = CATALOGUE.validate(json).is_ok();
    let verification = CATALOGUE.verify(json, &NoReferenceData);
    let agrees = verification.is_ok_and(|verification| verification.differences.is_empty());
    (fits, agrees)
}

#[cfg(not(feature = "products"))]
fn soundness(_: &str) -> (bool, bool) {
    (false, false)
}
