//! The files that the binary holds.

use axum::extract::Path;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;

use super::reply::Refusal;

const SCRIPT: &str = "text/javascript; charset=utf-8";

macro_rules! assets {
    ($($name:literal => $kind:expr),*) => {
        &[$(($name, $kind, include_str!(concat!("../../web/assets/", $name)))),*]
    };
}

const ASSETS: &[(&str, &str, &str)] = assets! {
    "style.css" => "text/css; charset=utf-8",
    "icon.svg" => "image/svg+xml",
    "controls.js" => SCRIPT,
    "dom.js" => SCRIPT,
    "faults.js" => SCRIPT,
    "form.js" => SCRIPT,
    "inputs.js" => SCRIPT,
    "picker.js" => SCRIPT,
    "result.js" => SCRIPT,
    "sheet.js" => SCRIPT
};

pub async fn asset(Path(name): Path<String>) -> Result<impl IntoResponse, Refusal> {
    let found = ASSETS.iter().find(|(known, ..)| *known == name);
    let (_, kind, text) =
        found.ok_or_else(|| Refusal::new(StatusCode::NOT_FOUND, "there is no such file"))?;
    Ok(([(header::CONTENT_TYPE, *kind)], *text))
}

pub async fn openapi() -> impl IntoResponse {
    (
        [(header::CONTENT_TYPE, "application/json")],
        include_str!("../../web/openapi.json"),
    )
}
