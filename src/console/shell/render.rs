//! From a component to a response.

use axum::body::{Body, to_bytes};
use axum::extract::Request;
use axum::http::header::{CONTENT_SECURITY_POLICY, LOCATION};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{AppendHeaders, IntoResponse, Response};
use leptos::nonce::use_nonce;
use leptos::prelude::*;
use leptos_axum::{ResponseOptions, render_app_async_with_context};

use super::error_page::ErrorPage;
use crate::console::address::Address;
use crate::console::context::RequestContext;
use crate::console::form::posted::{Posted, unshown_error};
use crate::model::Result;

const END: &[u8] = b"</html>";

/// As `SsrMode::Async` does: nothing is sent until the page is whole, so it needs no script and has its own status.
pub async fn render<V: IntoView + 'static>(
    context: RequestContext,
    posted: Option<Posted>,
    page: impl Fn() -> V + Clone + Send + Sync + 'static,
) -> Response {
    // Only the path. Given a host too, the router would resolve `%2E%2E`, and draw another page than axum let through.
    let mut request = Request::new(Body::empty());
    *request.uri_mut() = context.address.path().parse().unwrap_or_default();
    let provide = move || {
        context.provide();
        if let Some(posted) = &posted {
            provide_context(posted.clone());
        }
        allow_only_our_scripts();
    };
    let (head, body) = render_app_async_with_context(provide, page)(request).await.into_parts();
    if head.status.is_redirection() {
        return (head.status, AppendHeaders(head.headers.get(LOCATION).map(|to| (LOCATION, to.clone()))))
            .into_response();
    }
    let Ok(mut html) = to_bytes(body, usize::MAX).await else {
        return StatusCode::INTERNAL_SERVER_ERROR.into_response();
    };
    // After the document Leptos lists the resources to hydrate, and there are none.
    html.truncate(html.windows(END.len()).rposition(|text| text == END).map_or(0, |start| start + END.len()));
    Response::from_parts(head, html.into())
}

fn allow_only_our_scripts() {
    let nonce = use_nonce().map(|nonce| nonce.to_string()).unwrap_or_default();
    let policy = format!(
        "default-src 'none'; script-src 'self' 'nonce-{nonce}' 'wasm-unsafe-eval'; style-src 'self'; img-src 'self'; \
         connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    );
    if let (Some(response), Ok(policy)) = (use_context::<ResponseOptions>(), HeaderValue::try_from(policy)) {
        response.insert_header(CONTENT_SECURITY_POLICY, policy);
    }
}

/// A page that loads and then draws. If loading fails, or the posted form's error has no place in it, the error is the
/// page.
pub fn whole_page<V: IntoView + 'static>(page: impl Future<Output = Result<V>> + Send + 'static) -> AnyView {
    Suspend::new(async move {
        match page.await.map(|view| (view, unshown_error())) {
            Ok((view, None)) => view.into_any(),
            Ok((_, Some(error))) | Err(error) => view! { <ErrorPage error /> }.into_any(),
        }
    })
    .into_any()
}

/// Leptos's own `redirect` answers 200 to a client that does not ask for HTML.
pub fn see_other(address: &Address) {
    if let (Some(response), Ok(location)) = (use_context::<ResponseOptions>(), address.href().try_into()) {
        response.set_status(StatusCode::SEE_OTHER);
        response.insert_header(LOCATION, location);
    }
}
