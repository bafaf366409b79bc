//! A server's log and the other commands' warnings, on standard error.

use std::io::{self, IsTerminal};

use clap::{Args, ValueEnum};
use tracing_subscriber::EnvFilter;

#[derive(Args)]
#[command(next_help_heading = "Log")]
pub struct Logging {
    /// `debug` adds a line for each access check, probe and static file
    #[arg(long, env = "REMIT_LOG_LEVEL", value_name = "LEVEL", default_value = "info")]
    #[arg(value_parser = ["error", "warn", "info", "debug"])]
    log_level: String,
    /// `json` writes one object a line
    #[arg(long, env = "REMIT_LOG_FORMAT", value_name = "FORMAT", default_value = "text")]
    log_format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

/// For the commands that keep no log.
pub fn show_warnings() {
    let log = tracing_subscriber::fmt().with_env_filter("remit=warn").with_writer(io::stderr).with_target(false);
    log.without_time().with_ansi(false).log_internal_errors(false).try_init().ok();
}

impl Logging {
    pub fn start(&self) {
        // Libraries stay quiet at every level: what they log may hold a secret.
        let filter = EnvFilter::new(format!("error,remit={}", self.log_level));
        let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(io::stderr).with_target(false);
        // Reporting a failed write on the same stream would panic, so a full disk would fail every request.
        let log = log.log_internal_errors(false);
        match self.log_format {
            Format::Text => log.with_ansi(io::stderr().is_terminal()).init(),
            Format::Json => log.json().flatten_event(true).with_span_list(false).init(),
        }
        std::panic::set_hook(Box::new(|panic| {
            tracing::error!(at = panic.location().map(ToString::to_string), cause = panic.payload_as_str(), "panic");
        }));
    }
}
