//! From an ISIN request or record to the request for its UPI.

use upi_standards::HEADER_KEYS;

use super::Derivation;
use super::derivation::no_rule;
use crate::describe::{Draft, Layout};
use crate::error::{Errors, Fault, FaultKind};
use crate::json::Tape;
use crate::lookup::ReferenceData;
use crate::product_info::{ProductInfo, is_record};
use crate::run::{Purpose, Room, Run, Value};

pub(crate) fn parent(
    product: &'static ProductInfo,
    parent: &ProductInfo,
    json: &str,
    library: &dyn ReferenceData,
) -> Result<String, Errors> {
    let step = product.parent.ok_or_else(|| no_rule(product))?;
    let derived;
    let mut tape = Tape::default();
    tape.parse(json)?;
    if is_record(tape.root()) {
        product.validate_result(tape.root())?;
    } else {
        product.request.validate(tape.root(), "")?;
        derived = Derivation::of_request(
            product,
            tape.root().get("Attributes"),
            library,
            Purpose::Derive,
        )?
        .to_json();
        tape.parse(&derived)?;
    }
    let mut room = Room::default();
    let run = Run::new(tape.root().into(), &mut room, library, Purpose::Derive);
    step(&run);
    run.take_faults()?;

    let quoted = |text: &str| serde_json::Value::from(text).to_string();
    let mut draft = Draft::default();
    for (key, value) in HEADER_KEYS.into_iter().zip(parent.header) {
        draft.insert(&["Header", key], Some(quoted(value)));
    }
    draft.insert(&["Attributes"], None);
    let layout = Layout::of(parent.request_shape());
    let mut faults = Vec::new();
    for (keys, value) in &run.state.borrow().parent {
        let path = layout
            .place(keys, &draft)
            .filter(|place| place.path().first() == Some(&"Attributes"));
        let pointer = || format!("/Attributes/{}", keys.join("/"));
        match (path, value) {
            (_, Value::Unknown) => {
                faults.push(Fault::new(FaultKind::Unresolved, pointer(), UNKNOWN))
            }
            (None, _) => faults.push(Fault::new(
                FaultKind::Unsupported,
                pointer(),
                "the UPI request has no place for this",
            )),
            (Some(place), Value::Bool(true)) if place.is_object() => {
                _ = draft.insert(place.path(), None)
            }
            (Some(place), Value::Text(text)) => _ = draft.insert(place.path(), Some(quoted(text))),
            (Some(place), value) => _ = draft.insert(place.path(), Some(value.to_string())),
        }
    }
    Errors::check(faults)?;
    let request = draft.to_json();
    let mut check = Tape::default();
    check.parse(&request)?;
    if let Err(errors) = parent.request.validate(check.root(), "") {
        let refusal = |fault: Fault| {
            Fault::new(
                FaultKind::Unresolved,
                "/Attributes",
                format!("these attributes give no valid UPI request: {fault}"),
            )
        };
        Errors::check(errors.into_iter().map(refusal).collect())?;
    }
    drop(check);
    Ok(request)
}

const UNKNOWN: &str = "the UPI request needs this, and it cannot be known; for an underlier, the library must hold its record with its parent UPI";
