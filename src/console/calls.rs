//! The server's side of the server functions.

use axum::body::{Body, Bytes};
use axum::extract::Request;
use axum::http::header::{ACCEPT, REFERER};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use leptos::prelude::use_context;

use super::failure;
use super::viewer::Viewer;
use crate::model::limits::JSON_BODY_BYTES;
use crate::model::{Error, Result};

/// A posted draft holds its grants twice, and percent-encoded.
pub const DRAFT_BYTES: usize = 4 * JSON_BODY_BYTES;

pub fn is_call(path: &str) -> bool {
    path.starts_with("/fn/")
}

/// The body is read here, where its size is limited.
pub async fn dispatch(mut parts: Parts, body: Bytes) -> Response {
    // With these Leptos would answer by a redirect to wherever the request says it came from.
    parts.headers.remove(ACCEPT);
    parts.headers.remove(REFERER);
    leptos_axum::handle_server_fns(Request::from_parts(parts, Body::from(body))).await.into_response()
}

pub async fn answer<T>(work: impl AsyncFnOnce(Viewer) -> Result<T>) -> Result<T> {
    let viewer = use_context::<Parts>().and_then(|mut parts| parts.extensions.remove::<Viewer>());
    let viewer = viewer.ok_or_else(|| Error::Unauthenticated("Sign in first.".into()))?;
    work(viewer).await.map_err(failure::for_the_caller)
}
