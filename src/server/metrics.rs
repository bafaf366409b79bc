//! Counts of requests, in Prometheus's text format.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::Duration;

use axum::http::StatusCode;

/// The upper bounds of the histogram's buckets, in seconds.
const BOUNDS: [f64; 9] = [0.001, 0.005, 0.025, 0.1, 0.25, 1.0, 5.0, 25.0, f64::INFINITY];

pub struct Metrics {
    by_status: Vec<AtomicU64>,
    by_duration: [AtomicU64; BOUNDS.len()],
    microseconds: AtomicU64,
    connections: AtomicUsize,
}

impl Default for Metrics {
    fn default() -> Self {
        let by_status = std::iter::repeat_with(AtomicU64::default).take(1_000).collect();
        Self { by_status, by_duration: Default::default(), microseconds: 0.into(), connections: 0.into() }
    }
}

impl Metrics {
    pub fn count(&self, status: StatusCode, elapsed: Duration) {
        self.by_status[usize::from(status.as_u16())].fetch_add(1, Relaxed);
        self.by_duration[BOUNDS.partition_point(|&bound| bound < elapsed.as_secs_f64())].fetch_add(1, Relaxed);
        self.microseconds.fetch_add(elapsed.as_micros() as u64, Relaxed);
    }

    pub fn set_connections(&self, open: usize) {
        self.connections.store(open, Relaxed);
    }

    pub fn render(&self, in_maintenance: bool) -> String {
        let counts = self.by_status.iter().map(|count| count.load(Relaxed)).enumerate();
        let statuses =
            counts.filter(|(_, count)| *count > 0).map(|(status, count)| format!("{{status=\"{status}\"}} {count}"));

        let (mut durations, mut total) = (Vec::new(), 0);
        for (bound, count) in BOUNDS.iter().zip(&self.by_duration) {
            total += count.load(Relaxed);
            let bound = if bound.is_finite() { bound.to_string() } else { "+Inf".into() };
            durations.push(format!("_bucket{{le=\"{bound}\"}} {total}"));
        }
        let seconds = self.microseconds.load(Relaxed) as f64 / 1e6;
        durations.extend([format!("_sum {seconds}"), format!("_count {total}")]);

        let (connections, maintenance) = (self.connections.load(Relaxed), u8::from(in_maintenance));
        [
            family("http_requests_total", "counter", "Requests answered.", statuses),
            family("http_request_duration_seconds", "histogram", "Time until an answer began.", durations),
            family("http_connections", "gauge", "Open connections.", [format!(" {connections}")]),
            family("maintenance", "gauge", "1 in maintenance mode.", [format!(" {maintenance}")]),
        ]
        .concat()
    }
}

/// Each sample is what follows the name on its line.
fn family(name: &str, kind: &str, help: &str, samples: impl IntoIterator<Item = String>) -> String {
    let head = format!("# HELP remit_{name} {help}\n# TYPE remit_{name} {kind}\n");
    samples.into_iter().fold(head, |text, sample| text + &format!("remit_{name}{sample}\n"))
}
