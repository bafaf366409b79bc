//! Errors as pages.

use axum::Json;
use axum::http::StatusCode;
use axum::http::header::{CONTENT_TYPE, RETRY_AFTER};
use axum::response::{IntoResponse, Response};
use leptos::prelude::*;

use super::document::Document;
use super::islands::parts::{Tone, notice};
use crate::model::Error;

pub type Reply = Result<Response, Failure>;

/// A handler's error. The layers around it draw the page, since they know who is looking.
#[derive(Clone, Debug)]
pub struct Failure(pub Error);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl From<tower_sessions::session::Error> for Failure {
    fn from(error: tower_sessions::session::Error) -> Self {
        Self(Error::Unavailable(error.to_string()))
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        (status(&self.0), axum::Extension(self)).into_response()
    }
}

/// The error in a response that has not been drawn yet, the framework's own refusals included.
pub fn take(response: &mut Response) -> Option<Error> {
    if let Some(Failure(error)) = response.extensions_mut().remove() {
        return Some(for_the_caller(error));
    }
    let content_type = response.headers().get(CONTENT_TYPE);
    let is_bare = content_type.is_none_or(|value| value.as_bytes().starts_with(b"text/plain"));
    match response.status().as_u16() {
        _ if !is_bare => None,
        405 => Some(Error::NotFound("This address only takes a form. Go back and send it again.".into())),
        413 => Some(too_large()),
        400..500 => Some(Error::BadRequest("This request could not be read.".into())),
        // The session layer's answer when the database is gone.
        500.. => Some(Error::Unavailable(String::new())),
        _ => None,
    }
}

pub fn too_large() -> Error {
    Error::TooLarge("This is more than the form takes. Nothing was changed.".into())
}

pub fn status(error: &Error) -> StatusCode {
    StatusCode::from_u16(error.status_and_code().0).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}

/// Moves the hidden cause to the log.
pub fn for_the_caller(error: Error) -> Error {
    if let Some(cause) = error.hidden_cause().filter(|cause| !cause.is_empty()) {
        tracing::error!(cause, "a console request failed");
    }
    match error {
        Error::Unavailable(_) => Error::Unavailable(String::new()),
        Error::Internal(_) => Error::Internal(String::new()),
        other => other,
    }
}

pub fn title(error: &Error) -> &'static str {
    match error {
        Error::Maintenance => "Down for maintenance",
        Error::NotFound(_) => "Not found",
        Error::Unauthenticated(_) => "Not signed in",
        Error::Forbidden(_) | Error::NotOutranked { .. } => "Not allowed",
        Error::Unavailable(_) | Error::Internal(_) => "Something went wrong",
        _ => "That did not work",
    }
}

pub fn plain_page(error: &Error) -> Response {
    let tone = if *error == Error::Maintenance { Tone::Neutral } else { Tone::Bad };
    let content = view! {
        {notice(tone, error.to_string())}
        <a class="button" href="/">
            "Go to the console"
        </a>
    };
    let mut response = Document::plain(title(error), content).respond(status(error));
    if response.status() == StatusCode::SERVICE_UNAVAILABLE {
        response.headers_mut().insert(RETRY_AFTER, 30.into());
    }
    response
}

/// In the form that the caller of a server function reads.
pub fn for_an_island(error: Error) -> Response {
    (status(&error), Json(error)).into_response()
}
