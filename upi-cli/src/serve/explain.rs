//! The page that reads a short name or a CFI code back.

use askama::Template;
use axum::extract::Query;
use axum::extract::rejection::QueryRejection;
use axum::http::StatusCode;
use serde::Deserialize;
use upi_core::{CATALOGUE, Cfi, CfiLetter};

use super::pages::{Page, in_words, page};
use crate::commands::read_back;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Asked {
    name: String,
    cfi: String,
}

struct Shown {
    product: String,
    caveat: Option<&'static str>,
    attributes: Vec<(&'static str, String)>,
}

#[derive(Template)]
#[template(path = "explain.html")]
struct ExplainPage {
    asked: Asked,
    refusal: Option<&'static str>,
    letters: Vec<CfiLetter>,
    candidates: Vec<Shown>,
}

pub async fn explain(asked: Result<Query<Asked>, QueryRejection>) -> Page {
    let asked = asked?.0;
    let name = Some(asked.name.trim()).filter(|name| !name.is_empty());
    let code = Some(asked.cfi.trim()).filter(|code| !code.is_empty());
    let cfi: Option<Cfi> = code.and_then(|code| code.to_uppercase().parse().ok());
    let is_malformed = code.is_some() && cfi.is_none();
    let found = if is_malformed {
        Vec::new()
    } else {
        CATALOGUE.read_back(name, cfi)
    };
    let refusal = if is_malformed {
        Some("A CFI code has six letters.")
    } else {
        (found.is_empty() && name.or(code).is_some())
            .then_some("No product of this build gives this.")
    };
    let letters = cfi.map(|cfi| match cfi.letters() {
        earlier if earlier.iter().all(|letter| letter.meaning.is_some()) => earlier,
        _ => cfi.letters_2021(),
    });
    let shown = found.iter().map(|candidate| Shown {
        product: in_words(candidate.product().name()),
        caveat: read_back::caveat(candidate),
        attributes: read_back::attributes(candidate),
    });
    let shown = ExplainPage {
        refusal,
        letters: letters.into_iter().flatten().collect(),
        candidates: shown.collect(),
        asked,
    };
    page(StatusCode::OK, &shown)
}
