//! The server functions that islands call. The others have no address: pages and forms run them in the server.

use axum::body::{Body, Bytes};
use axum::extract::Request;
use axum::http::header::{ACCEPT, REFERER};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};

use crate::console::context::RequestContext;
use crate::model::limits::JSON_BODY_BYTES;

/// A posted draft holds its grants twice, and percent-encoded.
pub const DRAFT_BYTES: usize = 4 * JSON_BODY_BYTES;

pub fn is_call(path: &str) -> bool {
    path.starts_with("/fn/")
}

/// The body is read here, where its size is limited.
pub async fn dispatch(context: RequestContext, mut parts: Parts, body: Bytes) -> Response {
    // With these Leptos would answer by a redirect to wherever the request says it came from.
    parts.headers.remove(ACCEPT);
    parts.headers.remove(REFERER);
    let request = Request::from_parts(parts, Body::from(body));
    leptos_axum::handle_server_fns_with_context(move || context.provide(), request).await.into_response()
}
