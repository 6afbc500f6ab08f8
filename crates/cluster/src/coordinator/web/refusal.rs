//! How a request is turned away: a status, and an error with its cause and the way out.

use std::fmt;

use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderName, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use betwixt_engine::{Error, ErrorKind};

/// What a handler returns.
pub(super) type Answer<T = Response> = Result<T, Refusal>;

#[derive(Debug)]
pub(super) struct Refusal {
    pub status: StatusCode,
    pub error: Error,
    header: Option<(HeaderName, &'static str)>,
}

impl Refusal {
    pub fn of(status: StatusCode, error: Error) -> Self {
        Self { status, error, header: None }
    }

    pub fn new(status: StatusCode, cause: impl Into<String>) -> Self {
        let error = if status.is_server_error() { Error::failed(cause) } else { Error::invalid(cause) };
        Self::of(status, error)
    }

    pub fn bad_request(cause: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, cause)
    }

    pub fn forbidden(cause: impl Into<String>) -> Self {
        Self::new(StatusCode::FORBIDDEN, cause)
    }

    pub fn not_found() -> Self {
        Self::new(StatusCode::NOT_FOUND, "there is nothing here")
    }

    /// `challenge` says how to authenticate.
    pub fn unauthorized(challenge: &'static str, cause: &str) -> Self {
        Self { header: Some((WWW_AUTHENTICATE, challenge)), ..Self::new(StatusCode::UNAUTHORIZED, cause) }
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { error: self.error.hint(hint), ..self }
    }

    /// Says that the same request may succeed in a moment.
    pub fn for_now(self) -> Self {
        Self { header: Some((RETRY_AFTER, "2")), ..self }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(out)
    }
}

impl std::error::Error for Refusal {}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let is_callers_fault = error.kind() == ErrorKind::Invalid;
        Self::of(if is_callers_fault { StatusCode::BAD_REQUEST } else { StatusCode::INTERNAL_SERVER_ERROR }, error)
    }
}

/// Plain text, with the error attached for [`as_json`].
impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let mut response = (self.status, format!("{}\n", self.error)).into_response();
        if let Some((name, value)) = self.header {
            response.headers_mut().insert(name, HeaderValue::from_static(value));
        }
        response.extensions_mut().insert(self.error);
        response
    }
}

/// A refusal as JSON. Any other response stays as it is.
pub(super) fn as_json(mut response: Response) -> Response {
    let Some(error) = response.extensions_mut().remove::<Error>() else { return response };
    let (mut head, _) = response.into_parts();
    head.headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
    head.headers.remove(CONTENT_LENGTH);
    Response::from_parts(head, serde_json::json!({"message": error.to_string(), "error": error}).to_string().into())
}

pub(super) fn json(value: &impl Serialize) -> Response {
    let text = serde_json::to_string(value).expect("a status has only strings as keys");
    ([(CONTENT_TYPE, "application/json")], text).into_response()
}
