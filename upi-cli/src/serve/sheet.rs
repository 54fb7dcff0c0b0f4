//! An uploaded sheet, derived as `upi derive --format csv` does it.

use std::io::Write;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::rejection::QueryRejection;
use axum::extract::{Query, State};
use clap::ValueEnum;
use serde::Deserialize;

use super::guard;
use super::reply::{Refusal, Reply};
use super::state::{Lane, Server};
use crate::columns::built_in::options::Rows;
use crate::commands::derive::Job;
use crate::commands::input::Tables;
use crate::read::Source;
use crate::run::engine::Options;
use crate::run::pipeline::Pipeline;
use crate::run::report::Report;
use crate::write::Format;

const UPLOAD_MEBIBYTES: usize = 16;
const MESSAGE_LIMIT: usize = 200;

/// As the command's flags. `columns` and `keep` have one on each line.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Settings {
    name: String,
    product: String,
    columns: String,
    keep: String,
    dates: String,
    decimal: String,
}

impl Settings {
    fn tables(&self) -> Result<Tables, Refusal> {
        fn choice<T: ValueEnum>(text: &str) -> Result<Option<T>, Refusal> {
            (!text.is_empty())
                .then(|| T::from_str(text, true))
                .transpose()
                .map_err(Refusal::bad_request)
        }
        let lines = |text: &str| {
            text.lines()
                .map(str::trim)
                .filter(|line| !line.is_empty())
                .map(str::to_owned)
                .collect()
        };
        Ok(Tables {
            product: Some(self.product.trim().to_owned()).filter(|product| !product.is_empty()),
            column: lines(&self.columns),
            keep: lines(&self.keep),
            dates: choice(&self.dates)?,
            decimal: choice(&self.decimal)?,
        })
    }
}

fn run(server: &Server, settings: &Settings, upload: &[u8]) -> Result<Reply, Refusal> {
    let refusal = |error| Refusal::bad_request(crate::read::explained(&error));
    let mut file = tempfile::NamedTempFile::new()?;
    file.write_all(upload)?;
    let name = if settings.name.is_empty() {
        "upload".into()
    } else {
        format!("{:.100}", settings.name)
    };
    let source = Source::upload(name, file.path().into());
    let tables = settings.tables()?;
    let headings = tables.built_in(Rows::Documents).map_err(refusal)?;
    let mut pipeline = Pipeline::of(vec![source], headings, tables.dialect());
    pipeline.threads = 1;
    let mut csv = Vec::new();
    let mut rejects = Vec::new();
    let mut messages = Vec::new();
    let mut summary = String::new();
    let log = |text: String| {
        let about_file = text
            .lines()
            .filter(|line| line.starts_with("warning: ") || line.starts_with("note: "));
        messages.extend(
            about_file
                .take(MESSAGE_LIMIT.saturating_sub(messages.len()))
                .map(str::to_owned),
        );
        summary = text;
    };
    let report = Report::to(
        Some(Box::new(&mut rejects)),
        Box::new(log),
        &pipeline.sources,
    );
    Job {
        reference: &server.reference,
        options: Options::default(),
        format: Format::Csv,
    }
    .run(&pipeline, report, &mut csv)
    .map_err(refusal)?;
    let reply = Reply::ok()
        .with("summary", summary)
        .with("messages", messages);
    Ok(reply
        .with("csv", String::from_utf8_lossy(&csv))
        .with("rejects", String::from_utf8_lossy(&rejects)))
}

pub async fn derive(
    State(server): State<Arc<Server>>,
    settings: Result<Query<Settings>, QueryRejection>,
    body: Body,
) -> Result<Reply, Refusal> {
    let settings = settings?.0;
    let upload = guard::body(body, UPLOAD_MEBIBYTES).await?;
    server
        .aside(Lane::Sheets, move |server| run(server, &settings, &upload))
        .await
}
