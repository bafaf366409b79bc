//! Counts of requests, in Prometheus's text format.

use std::time::Duration;

use axum::http::StatusCode;
use prometheus_client::encoding::prometheus_text;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;

use crate::model::{Error, Result};

/// The upper bounds of the histogram's buckets, in seconds.
const BOUNDS: [f64; 8] = [0.001, 0.005, 0.025, 0.1, 0.25, 1.0, 5.0, 25.0];

pub struct Metrics {
    registry: Registry,
    requests: Family<[(&'static str, u16); 1], Counter>,
    durations: Histogram,
    connections: Gauge,
    maintenance: Gauge,
}

impl Default for Metrics {
    fn default() -> Self {
        let (requests, durations) = (Family::default(), Histogram::new(BOUNDS));
        let (connections, maintenance) = (Gauge::default(), Gauge::default());
        let mut registry = Registry::with_prefix("remit");
        registry.register("http_requests", "Requests answered", requests.clone());
        registry.register("http_request_duration_seconds", "Time until an answer began", durations.clone());
        registry.register("http_connections", "Open connections", connections.clone());
        registry.register("maintenance", "1 in maintenance mode", maintenance.clone());
        Self { registry, requests, durations, connections, maintenance }
    }
}

impl Metrics {
    pub fn count(&self, status: StatusCode, elapsed: Duration) {
        self.requests.get_or_create(&[("status", status.as_u16())]).inc();
        self.durations.observe(elapsed.as_secs_f64());
    }

    pub fn set_connections(&self, open: usize) {
        self.connections.set(open as i64);
    }

    pub fn render(&self, in_maintenance: bool) -> Result<String> {
        self.maintenance.set(in_maintenance.into());
        let mut text = String::new();
        prometheus_text::encode(&mut text, &self.registry).map_err(Error::internal)?;
        Ok(text)
    }
}
