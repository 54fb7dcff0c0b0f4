//! Answers in the DSB's envelope.

use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use upi_core::{Errors, FaultKind, LibraryError, LookupError};

use crate::read::json;

/// A JSON object that is built member by member, so that numbers keep every digit.
pub struct Reply {
    status: StatusCode,
    json: String,
}

impl Reply {
    pub fn new(status: StatusCode) -> Self {
        let mut json = String::with_capacity(1024);
        json.extend(["{\"responseCode\":", status.as_str(), "}"]);
        Self { status, json }
    }

    pub fn ok() -> Self {
        Self::new(StatusCode::OK)
    }

    /// Adds nothing for `None`.
    pub fn raw<'a>(mut self, key: &str, json: impl Into<Option<&'a str>>) -> Self {
        json.into()
            .into_iter()
            .for_each(|json| json::append_member(&mut self.json, key, json));
        self
    }

    pub fn with(self, key: &str, value: impl Serialize) -> Self {
        self.raw(key, serde_json::to_string(&value).ok().as_deref())
    }

    /// Adds nothing for an empty list.
    pub fn list(self, key: &str, items: Vec<impl Serialize>) -> Self {
        if items.is_empty() {
            self
        } else {
            self.with(key, items)
        }
    }
}

impl IntoResponse for Reply {
    fn into_response(self) -> Response {
        (
            self.status,
            [(
                header::CONTENT_TYPE,
                HeaderValue::from_static("application/json"),
            )],
            self.json,
        )
            .into_response()
    }
}

#[derive(Serialize)]
struct FaultEntry {
    path: String,
    kind: String,
    message: String,
}

pub struct Refusal {
    pub status: StatusCode,
    pub message: String,
    errors: Vec<FaultEntry>,
}

impl Refusal {
    pub fn new(status: StatusCode, message: impl ToString) -> Self {
        Self {
            status,
            message: message.to_string(),
            errors: Vec::new(),
        }
    }

    pub fn bad_request(message: impl ToString) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    pub fn reply(self) -> Reply {
        Reply::new(self.status)
            .with("message", self.message)
            .list("errors", self.errors)
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        self.reply().into_response()
    }
}

impl From<Errors> for Refusal {
    fn from(errors: Errors) -> Self {
        let is_ours = errors
            .iter()
            .any(|fault| fault.kind() == FaultKind::Library);
        let status = if is_ours {
            StatusCode::INTERNAL_SERVER_ERROR
        } else {
            StatusCode::BAD_REQUEST
        };
        let entry = |fault: &upi_core::Fault| FaultEntry {
            path: fault.path().into(),
            kind: format!("{:?}", fault.kind()),
            message: fault.message().into(),
        };
        Self {
            status,
            message: errors.to_string(),
            errors: errors.iter().map(entry).collect(),
        }
    }
}

macro_rules! refuses {
    ($status:ident: $($error:ty),*) => {$(
        impl From<$error> for Refusal {
            fn from(error: $error) -> Self {
                Self::new(StatusCode::$status, error)
            }
        }
    )*};
}

refuses!(BAD_REQUEST: QueryRejection, PathRejection);
refuses!(INTERNAL_SERVER_ERROR: LibraryError, LookupError, std::io::Error, askama::Error);
