//! The HTTP server: it puts the API, the console and the probes on one port, and does the periodic chores.

mod chores;
mod connections;
mod front;
mod metrics;
mod mount;
mod outbox;
mod probes;
mod proxies;
mod stall;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{Request, State};
use axum::handler::Handler;
use axum::http::header::ACCEPT;
use axum::response::{IntoResponse, Response};
pub use proxies::TrustedProxies;
use tokio::net::TcpListener;

use self::front::Front;
use self::metrics::Metrics;
use crate::api::{self, RateLimits};
use crate::console;
use crate::service::Service;

pub struct Config {
    pub rate_limits: RateLimits,
    pub trusted_proxies: TrustedProxies,
    /// Without one there is no `/metrics`.
    pub metrics_token: Option<String>,
    /// How long a client may stay idle, take to send its headers or its body, or leave an answer unread.
    pub client_timeout: Duration,
}

/// Serves until `stop` completes, and then finishes the requests in flight.
pub async fn serve(listener: TcpListener, service: Service, config: Config, stop: impl Future<Output = ()>) {
    serve_with(Router::new(), connections::CONNECTIONS, listener, service, config, stop).await;
}

/// The same with further `routes` and another cap on connections, so that tests can reach what the product never should.
pub async fn serve_with(
    routes: Router,
    most_connections: usize,
    listener: TcpListener,
    service: Service,
    config: Config,
    stop: impl Future<Output = ()>,
) {
    let Config { rate_limits, trusted_proxies, metrics_token, client_timeout } = config;
    let metrics = Arc::new(Metrics::default());
    let router = routes
        .merge(api::router(service.clone(), rate_limits))
        .merge(console::router(service.clone()))
        .merge(
            probes::router(service.clone(), metrics.clone(), metrics_token)
                .method_not_allowed_fallback(api::method_not_allowed),
        )
        .fallback_service(not_found.with_state(service.clone()));
    let front = Front { router, base_path: service.base_path().into(), trusted_proxies, metrics, client_timeout };
    let chores = chores::start(&service);
    connections::accept(listener, Arc::new(front), most_connections, stop).await;
    if let Err(error) = service.write_usage().await {
        tracing::warn!(cause = error.hidden_cause(), "could not record the last seconds of usage");
    }
    drop(chores);
}

async fn not_found(State(service): State<Service>, request: Request) -> Response {
    let accept = request.headers().get(ACCEPT).and_then(|value| value.to_str().ok()).unwrap_or_default();
    if accept.contains("text/html") && request.uri().path().split('/').nth(1) != Some("v1") {
        return console::not_found(&service, request).await;
    }
    api::not_found().await.into_response()
}
