//! The routes of the DSB's REST API.

use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use axum::body::Body;
use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use serde::Deserialize;
use upi_core::describe::Shape;
use upi_core::{CATALOGUE, Derivation, Deriver, ReferenceData, StoredRecord};

use super::reply::{Refusal, Reply};
use super::state::{Lane, Server};
use super::{guard, search};
use crate::read::json;
use crate::run::engine::{self, LookUp, Options};
use crate::run::reference::caveat;

#[derive(Deserialize)]
pub struct Creation {
    create: Option<String>,
}

pub struct Derived {
    pub product: Derivation,
    pub look_up: LookUp,
    pub warnings: Vec<String>,
}

/// Unlike the command, it takes requests only.
pub fn derive(server: &Server, request: &str, options: Options) -> Result<Derived, Refusal> {
    let mut product = engine::derive(
        request,
        &server.reference,
        options,
        &mut Deriver::new(&CATALOGUE),
    )?;
    let mut warnings = Vec::new();
    let look_up = engine::finish(
        &mut product,
        request,
        &server.reference,
        options,
        &mut warnings,
    )?;
    Ok(Derived {
        product,
        look_up,
        warnings,
    })
}

impl Derived {
    /// A product that has no code gets an empty one, as the DSB gives it.
    fn reply(self) -> Reply {
        let mut record = self.product.record_json();
        if self.look_up == LookUp::NotFound {
            let (section, key) = self.product.product().identifier_keys();
            let now = upi_standards::date::timestamp(
                SystemTime::now()
                    .duration_since(UNIX_EPOCH)
                    .unwrap_or_default()
                    .as_secs(),
            );
            let identifier = format!(
                r#"{{"{key}":"","Status":"New","StatusReason":"","LastUpdateDateTime":"{now}"}}"#
            );
            json::append_member(&mut record, section, &identifier);
        }
        Reply::ok()
            .raw("record", &*record)
            .list("provisional", self.product.provisional().collect())
            .list("unresolved", self.product.unresolved().collect())
            .list("warnings", self.warnings)
    }
}

async fn answer(
    server: Arc<Server>,
    request: Option<&str>,
    creation: Creation,
) -> Result<Reply, Refusal> {
    let may_create = match creation.create.map(|flag| flag.to_lowercase()).as_deref() {
        None | Some("true") => server.issues,
        Some("false") => false,
        Some(_) => return Err(Refusal::bad_request("create is true or false")),
    };
    let request =
        request.ok_or_else(|| Refusal::bad_request(r#"the body must be {"record": REQUEST}"#))?;
    let derived = derive(&server, request, Options::default())?;
    if derived.look_up == LookUp::Found || !may_create {
        return Ok(derived.reply());
    }
    let request = request.to_owned();
    let options = Options {
        issue: true,
        ..Options::default()
    };
    server
        .aside(Lane::Issuing, move |server| {
            Ok(derive(server, &request, options)?.reply())
        })
        .await
}

pub async fn create(
    State(server): State<Arc<Server>>,
    creation: Result<Query<Creation>, QueryRejection>,
    body: Body,
) -> Result<Reply, Refusal> {
    let body = guard::body(body, 1).await?;
    let text = str::from_utf8(&body)
        .unwrap_or_default()
        .trim_start_matches('\u{feff}');
    // The DSB answers so, and a client under test must meet the same.
    let not_json = || Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "the body is not JSON");
    let members = json::members(text)
        .or_else(|| json::is_json(text).then(Vec::new))
        .ok_or_else(not_json)?;
    let member = |key: &str| {
        members
            .iter()
            .find(|(known, _)| known == key)
            .map(|(_, value)| *value)
    };
    if members.iter().filter(|(key, _)| key == "record").count() > 1 {
        return Err(Refusal::bad_request("the key record stands twice"));
    }
    let reply = answer(server, member("record"), creation?.0)
        .await
        .unwrap_or_else(Refusal::reply);
    Ok(reply.raw("requestContext", member("requestContext")))
}

pub fn held(server: &Server, code: &str) -> Result<Arc<StoredRecord>, Refusal> {
    let record = server
        .reference
        .data()
        .by_code(&code.trim().to_uppercase())?;
    record.ok_or_else(|| {
        Refusal::new(
            StatusCode::NOT_FOUND,
            format!("{code:.40} is not in the library"),
        )
    })
}

pub async fn record(
    State(server): State<Arc<Server>>,
    code: Result<Path<String>, PathRejection>,
) -> Result<Reply, Refusal> {
    let record = held(&server, &code?)?;
    Ok(Reply::ok()
        .raw("record", record.json())
        .with("message", "Success")
        .list("warnings", Vec::from_iter(caveat(&record))))
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Search {
    query: String,
    page_size: Option<u64>,
    page_num: Option<u64>,
    request_context: Option<String>,
}

pub async fn search(
    State(server): State<Arc<Server>>,
    asked: Result<Query<Search>, QueryRejection>,
) -> Result<Reply, Refusal> {
    let Search {
        query,
        page_size,
        page_num,
        request_context,
    } = asked?.0;
    let number = page_num.unwrap_or(1);
    let size = page_size.unwrap_or(search::PAGE_LIMIT);
    let context = request_context.map(|text| {
        if json::is_json(&text) {
            text
        } else {
            json::quoted(&text)
        }
    });
    let find = move |server: &Server| {
        let page = search::page(server, &query, number, size)?;
        let records: Vec<_> = page.records.iter().map(|record| record.json()).collect();
        let reply = Reply::ok()
            .with("query", query)
            .with("pageNum", number)
            .with("pageSize", size)
            .with("totalResults", page.total);
        Ok(reply
            .raw("records", &*format!("[{}]", records.join(",")))
            .raw("requestContext", context.as_deref()))
    };
    server.aside(Lane::Searching, find).await
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Schemas {
    schema_name: Option<String>,
}

/// Each under its template's name.
fn templates() -> impl Iterator<Item = (String, Shape)> {
    CATALOGUE.products().iter().flat_map(|product| {
        let record = move |version| {
            Some((
                format!("{}.V{version}", product.name()),
                product.record_shape(version)?,
            ))
        };
        [(
            format!("Request.{}", product.name()),
            product.request_shape(),
        )]
        .into_iter()
        .chain(product.versions().filter_map(record))
    })
}

pub async fn schemas(asked: Result<Query<Schemas>, QueryRejection>) -> Result<Reply, Refusal> {
    let Some(wanted) = asked?.0.schema_name else {
        return Ok(Reply::ok().with("names", Vec::from_iter(templates().map(|(name, _)| name))));
    };
    let found = templates().find(|(name, _)| name == wanted.trim_end_matches(".json"));
    let (name, shape) = found.ok_or_else(|| {
        Refusal::new(
            StatusCode::NOT_FOUND,
            format!("there is no schema {wanted:.200}"),
        )
    })?;
    let mut schema = shape.json_schema();
    schema.insert(
        "$schema".into(),
        "https://json-schema.org/draft/2020-12/schema".into(),
    );
    schema.insert("title".into(), name.into());
    Ok(Reply::ok().with(
        "schemas",
        std::collections::BTreeMap::from([(wanted, schema)]),
    ))
}

pub async fn health() -> Reply {
    Reply::ok().raw("message", "\"Success\"")
}
