//! `upi serve`: the DSB's API and a web form.

mod api;
mod assets;
mod explain;
mod form;
mod guard;
mod listen;
mod pages;
mod reply;
mod search;
mod shapes;
mod sheet;
mod state;

use std::io::{self, Write};
use std::net::ToSocketAddrs;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use axum::Router;
use axum::http::StatusCode;
use axum::routing::{get, post};

use self::reply::Refusal;
use self::state::Server;
use crate::commands::args::Serve;
use crate::commands::input::VOCABULARY;
use crate::run::reference::Reference;
use crate::run::{Verdict, say};

fn routes(server: Arc<Server>) -> Router {
    Router::new()
        .route("/api/records", post(api::create))
        .route("/api/records/{code}", get(api::record))
        .route("/api/search", get(api::search))
        .route("/api/schemas", get(api::schemas))
        .route("/api/health", get(api::health))
        .route("/api/openapi.json", get(assets::openapi))
        .route("/", get(pages::form))
        .route("/library", get(pages::library))
        .route("/library/{code}", get(pages::record))
        .route("/explain", get(explain::explain))
        .route("/sheet", get(pages::sheet))
        .route("/assets/{name}", get(assets::asset))
        .route("/ui/products/{name}", get(form::product))
        .route("/ui/preview", post(form::preview))
        .route("/ui/sheet", post(sheet::derive))
        .fallback(async || {
            Refusal::new(
                StatusCode::NOT_FOUND,
                "there is no such route; /api/openapi.json lists them",
            )
        })
        .method_not_allowed_fallback(async || {
            Refusal::new(
                StatusCode::METHOD_NOT_ALLOWED,
                "this route takes another method",
            )
        })
        .with_state(server)
}

pub fn serve(args: &Serve) -> Result<Verdict> {
    let hint = || format!("--listen {}: write it as 127.0.0.1:4914", args.listen);
    let address = args
        .listen
        .to_socket_addrs()
        .with_context(hint)?
        .next()
        .with_context(hint)?;
    let is_loopback = address.ip().is_loopback();
    ensure!(
        is_loopback || args.allow_remote,
        "other machines could reach {address}, and there is no log-in; give --allow-remote if that is meant"
    );
    let scratch = tempfile::tempdir().context("could not make a temporary folder; set TMPDIR")?;
    let reference = Reference::open_as_database(
        &VOCABULARY,
        &args.sources.reference_files(),
        args.issue,
        &scratch.path().join("library.db"),
    )?;
    let routes = routes(Arc::new(Server::new(reference, args.issue)));
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .build()?;
    runtime.block_on(async {
        let listener =
            tokio::net::TcpListener::bind(address).await.with_context(|| format!("could not listen on {address}"))?;
        let stop = listen::stop_signal()?;
        writeln!(io::stdout(), "http://{}", listener.local_addr()?)?;
        if !is_loopback {
            say("warning: there is no log-in and no encryption: whoever can reach this address can read the library");
        }
        listen::run(listener, routes, is_loopback, stop).await;
        anyhow::Ok(())
    })?;
    runtime.shutdown_timeout(Duration::from_secs(1));
    Ok(Verdict::AllWell)
}
