//! What a made-up record holds where nothing is known, so that it still fits its template.

use crate::schema::Schema;

/// Stored libraries hold these, so none may be removed.
const EVIDENT: [&str; 4] = ["UNRESOLVED", "NA/UNRESOLVED", "XXXXXX", "9999-12-31"];

pub(crate) fn is_one(text: &str) -> bool {
    EVIDENT[..3].contains(&text)
}

/// A list has no evident placeholder, so its catch-all stands in.
pub(crate) fn for_field(schema: Schema) -> Option<&'static str> {
    let listed = if let Schema::Codes(codes) = schema {
        codes.values
    } else {
        &[]
    };
    let catch_all = listed
        .iter()
        .find(|value| value.to_uppercase().starts_with("OTHER") || **value == "XXX");
    EVIDENT
        .into_iter()
        .find(|text| schema.accepts_text(text))
        .or(catch_all.or(listed.first()).copied())
}
