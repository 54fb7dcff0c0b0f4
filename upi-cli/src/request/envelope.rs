//! What the DSB's service wraps a document in.

use upi_core::{Errors, Fault, FaultKind};

use crate::read::json;
use crate::sheet::remarks::{Column, Remarks};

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
        (Some(status), _) => Some(Err(refusal(status, member("message")))),
    }
}

fn refusal(status: &str, message: Option<&str>) -> Errors {
    let message = message
        .and_then(json::text)
        .unwrap_or("it holds no record".into());
    let cause = format!("the service answered {status}: {message}");
    Fault::new(FaultKind::Refused, "", cause).into()
}

/// Refuses a search page, given without its records, that is broken or reports an error.
pub fn check_page(text: &str) -> Result<(), Errors> {
    if json::members(text).is_none() {
        let cause = "the search page is cut short or damaged, so records may be missing";
        return Err(Fault::new(FaultKind::Syntax, "", cause).into());
    }
    match json::member(text, "responseCode").map(|code| code.trim_matches('"')) {
        None | Some("200") => Ok(()),
        Some(status) => Err(refusal(status, json::member(text, "message"))),
    }
}
