//! Waits at start, none of which may be silent.

use std::pin::pin;
use std::time::Duration;

use tokio::time::timeout;

const FIRST_NOTICE: Duration = Duration::from_secs(2);
pub const BETWEEN_NOTICES: Duration = Duration::from_secs(10);

/// Does `work`, and says what it is waiting for as long as it takes.
pub async fn waiting_for<T>(what: &str, work: impl Future<Output = T>) -> T {
    let (mut work, mut pause) = (pin!(work), FIRST_NOTICE);
    loop {
        match timeout(pause, &mut work).await {
            Ok(done) => return done,
            Err(_) => tracing::warn!("Waiting for {what}."),
        }
        pause = BETWEEN_NOTICES;
    }
}
