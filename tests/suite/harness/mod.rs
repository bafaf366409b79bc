//! What the tests stand on: fresh databases, a server in this process or as the real binary, and clients.

mod app;
mod client;
mod counterpart;
mod database;
mod installation;
pub mod office;
mod process;
mod programs;
pub mod world;

use std::time::{Duration, Instant};

pub use app::TestApp;
pub use client::{Client, Reply};
pub use counterpart::Counterpart;
pub use database::{Database, postgres_server};
pub use installation::Installation;
pub use process::{Finished, Process, remit, run};
pub use programs::{Program, python};

/// The organization that a [`TestApp`] starts with, its owner, and every password that the harness sets.
pub const ORG: &str = "acme";
pub const OWNER: &str = "owner@acme.example";
pub const PASSWORD: &str = "plum kettle orbit lantern";

/// Only there so that a test that fails does not hang.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// `quick`, times `REMIT_TEST_ROUNDS`.
pub fn rounds(quick: usize) -> usize {
    quick * number("REMIT_TEST_ROUNDS").unwrap_or(1)
}

/// How far a test named `at_length` goes.
pub fn length() -> usize {
    number("REMIT_TEST_LENGTH").expect("scripts/test-long sets REMIT_TEST_LENGTH")
}

pub fn number(name: &str) -> Option<usize> {
    setting(name).map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

fn setting(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// Waits until `holds`.
pub async fn eventually(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    let started = Instant::now();
    while !holds().await {
        assert!(started.elapsed() < PATIENCE, "gave up waiting until {what}");
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}
