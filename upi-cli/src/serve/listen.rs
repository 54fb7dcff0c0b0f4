//! Connections, from accepting them to stopping.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;

use super::guard;

const CONNECTION_LIMIT: usize = 512;
/// For a request's head, and so for a connection that is idle.
const HEAD_TIME: Duration = Duration::from_secs(10);
/// For the requests that are under way at a stop.
const STOP_TIME: Duration = Duration::from_secs(5);
const PAUSE: Duration = Duration::from_millis(50);

#[cfg(unix)]
pub fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
pub fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { tokio::signal::ctrl_c().await.unwrap_or_default() })
}

pub async fn run(
    listener: TcpListener,
    routes: Router,
    is_loopback: bool,
    stop: impl Future<Output = ()>,
) {
    let graceful = GracefulShutdown::new();
    let places = Arc::new(Semaphore::new(CONNECTION_LIMIT));
    let accept = async {
        while let Ok(place) = places.clone().acquire_owned().await {
            let Ok((stream, _)) = listener
                .accept()
                .await
                .and_then(|accepted| accepted.0.set_nodelay(true).map(|()| accepted))
            else {
                // Most likely there is no file descriptor to spare just now.
                tokio::time::sleep(PAUSE).await;
                continue;
            };
            let routes = TowerToHyperService::new(routes.clone());
            let service = service_fn(move |request| {
                let answer =
                    guard::admit(&request, is_loopback).map(|time| (time, routes.call(request)));
                async move { Ok::<_, Infallible>(guard::answer(answer).await) }
            });
            let connection = http1::Builder::new()
                .timer(TokioTimer::new())
                .header_read_timeout(HEAD_TIME)
                .serve_connection(TokioIo::new(stream), service);
            let connection = graceful.watch(connection);
            tokio::spawn(async move { (connection.await, place).0 });
        }
    };
    tokio::select! {
        () = accept => {}
        () = stop => {}
    }
    drop(listener);
    if tokio::time::timeout(STOP_TIME, graceful.shutdown())
        .await
        .is_err()
    {
        crate::run::say("note: stopped while requests were under way");
    }
}
