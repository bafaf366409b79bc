//! What every request gets, whatever its route: a client address, an id, a time limit, a log line and a count.

use std::any::Any;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Router;
use axum::body::{Body, HttpBody};
use axum::http::{HeaderMap, HeaderName, HeaderValue, Request, StatusCode};
use axum::response::{IntoResponse, Response};
use hyper::body::Incoming;
use tower::ServiceExt;
use tower_http::catch_panic::CatchPanic;
use tower_http::timeout::DeadlineBody;
use tracing::Instrument;

use super::metrics::Metrics;
use super::{TrustedProxies, mount};
use crate::model::Error;

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const PROXY_BUFFERING: HeaderName = HeaderName::from_static("x-accel-buffering");
const LONGEST_ID: usize = 128;
const LONGEST_LOGGED_PATH: usize = 512;

pub struct Front {
    pub router: Router,
    pub base_path: String,
    pub trusted_proxies: TrustedProxies,
    pub metrics: Arc<Metrics>,
    pub client_timeout: Duration,
}

impl Front {
    pub async fn answer(self: Arc<Self>, mut request: Request<Incoming>, peer: IpAddr) -> Response {
        let started = Instant::now();
        let client = self.trusted_proxies.client(peer, request.headers());
        request.extensions_mut().insert(client);
        if let Some(inner) = mount::without_base(request.uri(), &self.base_path) {
            *request.uri_mut() = inner;
        }
        let (id, method, uri) = (request_id(request.headers()), request.method().clone(), request.uri().clone());
        // At the level of errors, so that every line that is logged at all has the id.
        let span = tracing::error_span!("request", id);

        let request = request.map(|body| DeadlineBody::new(self.client_timeout, body));
        let routed = CatchPanic::custom(self.router.clone(), after_panic).oneshot(request);
        let Ok(response) = routed.instrument(span.clone()).await;
        let mut response = response.map(Body::new);
        if let Ok(id) = HeaderValue::try_from(id) {
            response.headers_mut().entry(REQUEST_ID).or_insert(id);
        }
        // nginx would hold back an answer that is sent as the work goes on, such as an import's progress.
        if response.body().size_hint().exact().is_none() {
            response.headers_mut().insert(PROXY_BUFFERING, HeaderValue::from_static("no"));
        }

        let (status, elapsed) = (response.status(), started.elapsed());
        self.metrics.count(status, elapsed);
        if !is_routine(uri.path(), status) || tracing::enabled!(tracing::Level::DEBUG) {
            // Never the query: links carry their secret there.
            let path = &uri.path()[..uri.path().floor_char_boundary(LONGEST_LOGGED_PATH)];
            let (status, ms) = (status.as_u16(), elapsed.as_micros() as f64 / 1e3);
            span.in_scope(|| tracing::info!(%client, %method, path, status, ms, "answered"));
        }
        response
    }
}

/// The caller's own, if it is fit for a log.
fn request_id(headers: &HeaderMap) -> String {
    let given = headers.get(REQUEST_ID).and_then(|id| id.to_str().ok());
    let fit = given.filter(|id| (1..=LONGEST_ID).contains(&id.len()));
    fit.map_or_else(|| format!("{:016x}", fastrand::u64(..)), str::to_owned)
}

/// Access checks, probes and static files come so often that their lines would drown the rest.
fn is_routine(path: &str, status: StatusCode) -> bool {
    let mut parts = path.split('/').skip(1);
    let is_frequent = matches!(
        (parts.next(), parts.nth(1)),
        (Some("v1"), Some("access")) | (Some("healthz" | "readyz" | "metrics" | "assets"), _)
    );
    is_frequent && status < StatusCode::BAD_REQUEST
}

fn after_panic(_: Box<dyn Any + Send>) -> Response {
    Error::internal("a handler panicked").into_response()
}
