//! What the form's script asks for.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::rejection::PathRejection;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use serde::Serialize;
use upi_core::describe::Layout;
use upi_core::{CATALOGUE, Derivation, Evidence};

use super::reply::{Refusal, Reply};
use super::shapes::Lists;
use super::state::Server;
use super::{api, guard};
use crate::read::json;
use crate::run::engine::Options;

pub async fn product(name: Result<Path<String>, PathRejection>) -> Result<Reply, Refusal> {
    let name = name?.0;
    let product = CATALOGUE
        .product(&name)
        .ok_or_else(|| Refusal::new(StatusCode::NOT_FOUND, CATALOGUE.explain_absence(&name)))?;
    let mut lists = Lists::default();
    let attributes = product
        .request_shape()
        .attribute("Attributes")
        .map(|attributes| lists.node(attributes.shape()));
    Ok(Reply::ok()
        .with("name", name)
        .with("attributes", attributes)
        .with("lists", lists.all)
        .with("example", product.example()))
}

#[derive(Serialize)]
struct Letter {
    letter: char,
    place: Option<&'static str>,
    meaning: Option<&'static str>,
}

#[derive(Serialize)]
struct Field<'a> {
    key: String,
    title: &'static str,
    value: Option<&'a str>,
    evidence: String,
}

/// Each derived field, and each attribute that is unresolved.
fn fields(product: &Derivation) -> Vec<Field<'_>> {
    let layout = product
        .product()
        .record_shape(product.version())
        .map(Layout::of)
        .unwrap_or_default();
    let field = |place: &upi_core::describe::Place| {
        let key = place.path()[1..].join("/");
        let evidence = match place.path()[0] {
            "Derived" => product.evidence(&key)?,
            "Attributes" => product
                .unresolved()
                .any(|path| path == key)
                .then_some(Evidence::Unresolved)?,
            _ => return None,
        };
        let value = product
            .text(&key)
            .filter(|_| evidence != Evidence::Unresolved);
        (value.is_some() || evidence == Evidence::Unresolved).then(|| Field {
            title: place.attributes()[0].title(),
            value,
            evidence: evidence.to_string(),
            key,
        })
    };
    layout.places().iter().filter_map(field).collect()
}

/// It never makes up a code: the form asks on every keystroke.
pub async fn preview(State(server): State<Arc<Server>>, body: Body) -> Result<Reply, Refusal> {
    let body = guard::body(body, 1).await?;
    let request = str::from_utf8(&body).map_err(Refusal::bad_request)?;
    let api::Derived {
        product, warnings, ..
    } = api::derive(
        &server,
        request,
        Options {
            explain: true,
            ..Options::default()
        },
    )?;
    let letters = product
        .cfi()
        .known()
        .into_iter()
        .flat_map(|cfi| cfi.letters());
    let letters = letters.map(|letter| Letter {
        letter: letter.letter,
        place: letter.place,
        meaning: letter.meaning,
    });
    let record = product.record_json();
    let (section, key) = product.product().identifier_keys();
    let code = json::member(&record, section).and_then(|identifier| json::member(identifier, key));
    Ok(Reply::ok()
        .with("letters", Vec::from_iter(letters))
        .with("fields", fields(&product))
        .with("changes", product.changes())
        .with("warnings", warnings)
        .with("hasLibrary", server.reference.has_library)
        .raw("code", code))
}
