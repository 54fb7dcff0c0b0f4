//! What every request must pass, and every answer carries.

use std::convert::Infallible;
use std::net::IpAddr;
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, Request, StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::reply::Refusal;

const TIME: Duration = Duration::from_secs(30);
const SHEET_TIME: Duration = Duration::from_secs(120);
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
                      form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

/// A name that another site points at this machine is not one of these.
fn is_this_machine(host: &str) -> bool {
    let is_local = |name: &str| {
        name.eq_ignore_ascii_case("localhost")
            || name
                .trim_matches(['[', ']'])
                .parse()
                .is_ok_and(|address: IpAddr| address.is_loopback())
    };
    !host.contains('@')
        && host
            .parse::<Authority>()
            .is_ok_and(|authority| is_local(authority.host()))
}

/// The time that the request may take.
pub fn admit<B>(request: &Request<B>, is_loopback: bool) -> Result<Duration, Refusal> {
    let text = |name| {
        request
            .headers()
            .get(name)
            .map(|value: &HeaderValue| value.to_str().unwrap_or_default())
    };
    let host = text(header::HOST).unwrap_or_default();
    if is_loopback && !is_this_machine(host) {
        return Err(Refusal::new(
            StatusCode::FORBIDDEN,
            "the Host is another site's; use localhost or 127.0.0.1",
        ));
    }
    let is_own = |origin: &str| {
        origin
            .split_once("://")
            .is_some_and(|(_, authority)| authority.eq_ignore_ascii_case(host))
    };
    if !text(header::ORIGIN).is_none_or(is_own) {
        return Err(Refusal::new(
            StatusCode::FORBIDDEN,
            "the Origin is another site's",
        ));
    }
    Ok(if request.uri().path() == "/ui/sheet" {
        SHEET_TIME
    } else {
        TIME
    })
}

pub async fn answer(
    admitted: Result<(Duration, impl Future<Output = Result<Response, Infallible>>), Refusal>,
) -> Response {
    let mut response = match admitted {
        Err(refusal) => refusal.into_response(),
        Ok((time, work)) => match tokio::time::timeout(time, work).await {
            Ok(Ok(response)) => response,
            Err(_) => {
                let message = format!(
                    "the request took longer than the limit of {} s; is an import under way?",
                    time.as_secs()
                );
                Refusal::new(StatusCode::SERVICE_UNAVAILABLE, message).into_response()
            }
        },
    };
    let headers = response.headers_mut();
    headers.insert(
        header::CONTENT_SECURITY_POLICY,
        HeaderValue::from_static(POLICY),
    );
    headers.insert(
        header::X_CONTENT_TYPE_OPTIONS,
        HeaderValue::from_static("nosniff"),
    );
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    response
}

/// A body that announces too many bytes is refused unread.
pub async fn body(body: Body, mebibytes: usize) -> Result<Bytes, Refusal> {
    let too_large = || {
        Refusal::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("the body is larger than the limit of {mebibytes} MiB, or was cut short"),
        )
    };
    if body.size_hint().lower() > (mebibytes << 20) as u64 {
        return Err(too_large());
    }
    axum::body::to_bytes(body, mebibytes << 20)
        .await
        .map_err(|_| too_large())
}
