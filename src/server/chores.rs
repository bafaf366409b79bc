//! What a server does between requests.

use std::time::Duration;

use tokio::task::JoinSet;

use crate::model::Result;
use crate::service::Service;

const MAINTENANCE_POLL: Duration = Duration::from_millis(250);
/// With the time that writing takes, usage is visible within ten seconds.
const USAGE: Duration = Duration::from_secs(4);
const OFTEN: Duration = Duration::from_secs(30);
const CLEAN_UP: Duration = Duration::from_secs(600);

/// The chores go on until the result is dropped.
pub fn start(service: &Service) -> JoinSet<()> {
    let mut chores = JoinSet::new();
    macro_rules! every {
        ($pause:expr, $chore:literal, $work:ident) => {
            let service = service.clone();
            chores.spawn(async move { repeat($chore, $pause, || service.$work()).await });
        };
    }
    every!(MAINTENANCE_POLL, "maintenance poll", refresh_maintenance);
    every!(CLEAN_UP, "clean-up", clean_up);
    every!(CLEAN_UP, "notices of expiry", queue_expiry_notices);
    every!(USAGE, "recording usage", write_usage);
    every!(OFTEN, "trimming usage", trim_usage);
    every!(OFTEN, "reviews that are due", advance_reviews);
    chores.spawn(super::outbox::work_off(service.clone()));
    chores
}

/// Logs only the start and the end of a run of failures.
async fn repeat<F: Future<Output = Result<()>>>(chore: &str, pause: Duration, work: impl Fn() -> F) {
    let mut was_failing = false;
    loop {
        let result = work().await;
        match (&result, was_failing) {
            (Err(error), false) => tracing::warn!(chore, cause = error.hidden_cause(), "a periodic task is failing"),
            (Ok(()), true) => tracing::info!(chore, "a periodic task works again"),
            _ => {}
        }
        was_failing = result.is_err();
        tokio::time::sleep(pause).await;
    }
}
