//! What stands in front of every page: maintenance mode, the cross-site check, headers and the login cookie.

use axum::extract::{Request, State};
use axum::http::header::{CACHE_CONTROL, HOST, ORIGIN, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS, X_FRAME_OPTIONS};
use axum::http::{HeaderMap, HeaderValue};
use axum::middleware::Next;
use axum::response::Response;
use tower_sessions::SessionManagerLayer;
use tower_sessions::cookie::SameSite;

use super::{calls, failure};
use crate::auth::logins::Logins;
use crate::model::Error;
use crate::service::Service;

pub fn is_https(service: &Service) -> bool {
    service.public_url().starts_with("https://")
}

pub fn logins(service: &Service) -> SessionManagerLayer<Logins> {
    // The prefix stops a sibling domain from planting a login, and browsers take it only over HTTPS.
    let name = if is_https(service) { "__Host-remit_login" } else { "remit_login" };
    SessionManagerLayer::new(service.logins())
        .with_name(name)
        .with_secure(is_https(service))
        .with_same_site(SameSite::Lax)
}

pub async fn protect(State(service): State<Service>, request: Request, next: Next) -> Response {
    let is_call = calls::is_call(request.uri().path());
    let error = if service.in_maintenance() {
        Error::Maintenance
    } else if !request.method().is_safe() && !is_from_our_page(request.headers(), service.public_origin()) {
        Error::Forbidden("This request did not come from a page of this console, so nothing was changed.".into())
    } else {
        let mut response = next.run(request).await;
        let Some(error) = failure::take(&mut response) else { return with_headers(response) };
        error
    };
    with_headers(if is_call { failure::for_an_island(error) } else { failure::plain_page(&error) })
}

/// Browsers set these two headers themselves, and a page cannot change them. A request with neither is refused.
fn is_from_our_page(headers: &HeaderMap, public_url: &str) -> bool {
    let text = |name: &str| headers.get(name).and_then(|value| value.to_str().ok());
    if let Some(site) = text("sec-fetch-site") {
        return site == "same-origin";
    }
    let Some(origin) = text(ORIGIN.as_str()) else { return false };
    let scheme = if public_url.starts_with("https://") { "https://" } else { "http://" };
    origin == public_url || origin.strip_prefix(scheme).is_some_and(|host| Some(host) == text(HOST.as_str()))
}

pub fn with_headers(mut response: Response) -> Response {
    let headers = [
        (CACHE_CONTROL, "no-store"),
        (X_FRAME_OPTIONS, "DENY"),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (REFERRER_POLICY, "same-origin"),
    ];
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}
