//! The console: pages rendered on the server, and the islands that run in the browser.

#[cfg(feature = "ssr")]
pub fn router(_service: crate::service::Service) -> axum::Router {
    axum::Router::new()
}

#[cfg(feature = "ssr")]
pub fn not_found() -> axum::response::Response {
    axum::response::IntoResponse::into_response(axum::http::StatusCode::NOT_FOUND)
}
