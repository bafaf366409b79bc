//! What stands in front of every page: maintenance mode, the cross-site check and headers.

use axum::extract::Request;
use axum::http::header::{CACHE_CONTROL, HOST, ORIGIN, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS, X_FRAME_OPTIONS};
use axum::http::{HeaderMap, HeaderValue};
use axum::middleware::Next;
use axum::response::Response;

use super::errors;
use crate::console::context::RequestContext;
use crate::console::session::is_https;
use crate::model::Error;
use crate::service::Service;

pub async fn protect(context: RequestContext, request: Request, next: Next) -> Response {
    let error = if context.service.in_maintenance() {
        Error::Maintenance
    } else if !request.method().is_safe() && !is_from_our_page(request.headers(), &context.service) {
        Error::Forbidden("This request did not come from a page of this console, so nothing was changed.".into())
    } else {
        let mut response = next.run(request).await;
        let Some(error) = errors::take(&mut response) else { return with_headers(response) };
        error
    };
    with_headers(errors::answer(context, error).await)
}

pub async fn not_found(service: &Service, request: Request) -> Response {
    let context = RequestContext::new(service, &request.into_parts().0);
    with_headers(errors::answer(context, Error::NotFound("There is no page at this address.".into())).await)
}

/// Browsers set these two headers themselves, and a page cannot change them. A request with neither is refused.
fn is_from_our_page(headers: &HeaderMap, service: &Service) -> bool {
    let text = |name: &str| headers.get(name).and_then(|value| value.to_str().ok());
    if let Some(site) = text("sec-fetch-site") {
        return site == "same-origin";
    }
    let Some(origin) = text(ORIGIN.as_str()) else { return false };
    let scheme = if is_https(service) { "https://" } else { "http://" };
    origin == service.public_origin()
        || origin.strip_prefix(scheme).is_some_and(|host| Some(host) == text(HOST.as_str()))
}

fn with_headers(mut response: Response) -> Response {
    let headers = [
        (CACHE_CONTROL, "no-store"),
        (X_FRAME_OPTIONS, "DENY"),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (REFERRER_POLICY, "same-origin"),
    ];
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}
