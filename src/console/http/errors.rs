//! Answering with an error that no page has drawn.

use axum::Json;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use leptos::prelude::view;

use super::calls::is_call;
use crate::console::context::RequestContext;
use crate::console::failure::{Failure, for_the_caller, only_takes_a_form, status, too_large};
use crate::console::shell::error_page::ErrorPage;
use crate::console::shell::render::render;
use crate::model::Error;

/// The error in a response that has not been drawn yet, the framework's own refusals included.
pub fn take(response: &mut Response) -> Option<Error> {
    if let Some(Failure(error)) = response.extensions_mut().remove() {
        return Some(for_the_caller(error));
    }
    let content_type = response.headers().get(CONTENT_TYPE);
    let is_bare = content_type.is_none_or(|value| value.as_bytes().starts_with(b"text/plain"));
    match response.status().as_u16() {
        _ if !is_bare => None,
        405 => Some(only_takes_a_form()),
        413 => Some(too_large()),
        400..500 => Some(Error::BadRequest("This request could not be read.".into())),
        // The session layer's answer when the database is gone.
        500.. => Some(Error::Unavailable(String::new())),
        _ => None,
    }
}

/// A page, or for an island the form that the caller of a server function reads.
pub async fn answer(context: RequestContext, error: Error) -> Response {
    if is_call(context.address.path()) {
        return (status(&error), Json(error)).into_response();
    }
    render(context, None, move || view! { <ErrorPage error=error.clone() /> }).await
}
