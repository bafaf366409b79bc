//! The routes for load balancers and monitoring. They answer in maintenance too.

use std::sync::Arc;

use axum::Router;
use axum::http::HeaderMap;
use axum::http::header::{AUTHORIZATION, CONTENT_TYPE};
use axum::routing::get;

use super::metrics::Metrics;
use crate::auth::secrets;
use crate::model::Error;
use crate::service::Service;

pub fn router(service: Service, metrics: Arc<Metrics>, metrics_token: Option<String>) -> Router {
    let probed = service.clone();
    let router = Router::new()
        .route("/healthz", get(async || "ok\n"))
        .route("/readyz", get(async move || probed.ready().await.map(|()| "ready\n")));
    let Some(expected) = metrics_token.as_deref().map(secrets::hash) else { return router };
    let scrape = async move |headers: HeaderMap| {
        let token = headers.get(AUTHORIZATION).and_then(|value| value.to_str().ok()?.strip_prefix("Bearer "));
        if token.is_none_or(|token| secrets::hash(token) != expected) {
            return Err(Error::Unauthenticated("Send the metrics token as a Bearer token.".into()));
        }
        Ok(([(CONTENT_TYPE, "text/plain; version=0.0.4")], metrics.render(service.in_maintenance())?))
    };
    router.route("/metrics", get(scrape))
}
