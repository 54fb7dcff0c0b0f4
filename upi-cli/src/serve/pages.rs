//! The pages. askama escapes all that goes into them.

use std::sync::Arc;

use askama::Template;
use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::response::Html;
use indexmap::IndexMap;
use serde::Deserialize;
use upi_core::{CATALOGUE, Cfi, CfiLetter, StoredRecord};

use super::reply::Refusal;
use super::state::{Lane, Server};
use super::{api, search};
use crate::columns::codes::looks_like_code;
use crate::read::json;
use crate::run::reference::caveat;
use crate::vocabulary::product_names::ISIN_LEVEL;

const PAGE_SIZE: u64 = 50;

pub type Page = Result<(StatusCode, Html<String>), Refusal>;

pub fn page(status: StatusCode, template: &impl Template) -> Page {
    Ok((status, Html(template.render()?)))
}

/// A product's name, or a part of one, for people.
pub fn in_words(name: &str) -> String {
    name.replace(ISIN_LEVEL, "ISIN")
        .replace('_', " ")
        .replace('.', " · ")
}

/// By asset class: each product's name, and the rest of it in words.
type Products = IndexMap<String, Vec<(&'static str, String)>>;

fn products() -> Products {
    let mut classes = Products::new();
    for product in CATALOGUE.products() {
        let (class, rest) = product.name().split_once('.').unwrap_or_default();
        classes
            .entry(in_words(class))
            .or_default()
            .push((product.name(), in_words(rest)));
    }
    classes
}

#[derive(Template)]
#[template(path = "form.html")]
struct FormPage {
    products: Products,
}

pub async fn form() -> Page {
    page(
        StatusCode::OK,
        &FormPage {
            products: products(),
        },
    )
}

#[derive(Template)]
#[template(path = "sheet.html")]
struct SheetPage {
    products: Products,
}

pub async fn sheet() -> Page {
    page(
        StatusCode::OK,
        &SheetPage {
            products: products(),
        },
    )
}

/// What the pages show of a record.
struct Shown {
    code: String,
    product: String,
    status: String,
    /// By section: each value's name and text.
    sections: IndexMap<String, Vec<(String, String)>>,
}

impl Shown {
    fn of(record: &StoredRecord) -> Self {
        let mut sections = IndexMap::<_, Vec<_>>::new();
        json::leaves(record.json(), &mut |path, value| {
            if let Some((section, name)) = path.split_once('_').filter(|_| path != "Derived_CFI") {
                let text = json::text(value).map_or(value.into(), Into::into);
                sections
                    .entry(section.to_owned())
                    .or_default()
                    .push((name.replace('_', " › "), text));
            }
        });
        sections.shift_remove("Header");
        let status = if record.is_made_up() {
            "Made up".into()
        } else {
            format!("{:?}", record.status())
        };
        Self {
            code: record.code().into(),
            product: in_words(record.product()),
            status,
            sections,
        }
    }

    fn derived(&self, name: &str) -> &str {
        let mut values = self.sections.get("Derived").into_iter().flatten();
        values
            .find(|(known, _)| known == name)
            .map_or("", |(_, text)| text)
    }
}

#[derive(Deserialize)]
pub struct Asked {
    #[serde(default)]
    query: String,
    page: Option<u64>,
}

#[derive(Default, Template)]
#[template(path = "library.html")]
struct LibraryPage {
    has_library: bool,
    query: String,
    refusal: Option<String>,
    total: Option<u64>,
    number: u64,
    has_next: bool,
    records: Vec<Shown>,
}

pub async fn library(
    State(server): State<Arc<Server>>,
    asked: Result<Query<Asked>, QueryRejection>,
) -> Page {
    let Asked {
        query,
        page: number,
    } = asked?.0;
    let mut shown = LibraryPage {
        has_library: server.reference.has_library,
        query,
        number: number.unwrap_or(1),
        ..LibraryPage::default()
    };
    if shown.query.trim().is_empty() {
        return page(StatusCode::OK, &shown);
    }
    let find =
        move |server: &Server| match search::page(server, &shown.query, shown.number, PAGE_SIZE) {
            Err(refusal) => page(
                refusal.status,
                &LibraryPage {
                    refusal: Some(refusal.message),
                    ..shown
                },
            ),
            Ok(found) => {
                shown.total = Some(found.total);
                shown.has_next = shown.number.saturating_mul(PAGE_SIZE) < found.total;
                shown.records = found
                    .records
                    .iter()
                    .map(|record| Shown::of(record))
                    .collect();
                page(StatusCode::OK, &shown)
            }
        };
    server.aside(Lane::Searching, find).await
}

#[derive(Template)]
#[template(path = "record.html")]
struct RecordPage {
    record: Shown,
    caveat: Option<String>,
    letters: Vec<CfiLetter>,
}

impl RecordPage {
    fn is_other_code(&self, text: &str) -> bool {
        looks_like_code(text) && text != self.record.code
    }
}

pub async fn record(
    State(server): State<Arc<Server>>,
    code: Result<Path<String>, PathRejection>,
) -> Page {
    match api::held(&server, &code?) {
        Err(refusal) => page(
            refusal.status,
            &LibraryPage {
                has_library: server.reference.has_library,
                refusal: Some(refusal.message),
                ..LibraryPage::default()
            },
        ),
        Ok(held) => {
            let record = Shown::of(&held);
            let letters = record
                .derived("ClassificationType")
                .parse()
                .map(|cfi: Cfi| cfi.letters().to_vec())
                .unwrap_or_default();
            page(
                StatusCode::OK,
                &RecordPage {
                    record,
                    caveat: caveat(&held),
                    letters,
                },
            )
        }
    }
}
