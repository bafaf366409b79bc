//! How long to wait for the database. No wait at start may be silent.

use std::pin::pin;
use std::time::Duration;

use tokio::time::timeout;

/// Long enough to wait behind the largest import.
pub const WRITE_WAIT: Duration = Duration::from_secs(25);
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
