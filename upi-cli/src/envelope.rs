//! What the DSB's service wraps a document in.

use upi_core::{Errors, Fault, FaultKind};

use crate::json;
use crate::remarks::{Column, Remarks};

/// The document inside, or the service's refusal. `None` if this is no envelope.
/// The caller's `requestContext` goes on as one of the user's columns.
pub fn open<'a>(text: &'a str, remarks: &mut Remarks<'_>) -> Option<Result<&'a str, Errors>> {
    let members = json::members(text)?;
    let member = |key: &str| {
        members
            .iter()
            .find(|(known, _)| known == key)
            .map(|(_, value)| *value)
    };
    let context = member("requestContext").filter(|context| *context != "null");
    remarks
        .columns
        .extend(context.map(|context| Column::owned("requestContext", context)));
    let status = member("responseCode").map(|code| code.trim_matches('"'));
    let inside = member("record")
        .filter(|record| record.starts_with('{'))
        .or(member("ToTV-record").map(|_| text));
    match (status, inside) {
        (None, None) => None,
        (None | Some("200"), Some(inside)) => Some(Ok(json::member(inside, "ToTV-record")
            .and_then(|venue| json::member(venue, "DSB-ISIN"))
            .unwrap_or(inside))),
        (Some(status), _) => {
            let message = member("message")
                .and_then(json::text)
                .unwrap_or("it holds no record".into());
            Some(Err(Fault::new(
                FaultKind::Refused,
                "",
                format!("the service answered {status}: {message}"),
            )
            .into()))
        }
    }
}
