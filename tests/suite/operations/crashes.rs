use std::time::Duration;

use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::load::{Load, assert_whole};
use super::{connect, head_of_post, rest_of, role};
use crate::harness::{Database, Installation, eventually, length, rounds};

/// The whole database is checked after each kill, so one that kept growing would make each dearer than the last.
const KILLS_PER_DATABASE: usize = 5;

/// Gives the number of acknowledged writes.
async fn kill_under_load(kills: usize) -> i64 {
    let (mut random, mut acknowledged) = (fastrand::Rng::with_seed(7), 0);
    for first in (0..kills).step_by(KILLS_PER_DATABASE) {
        let installation = Load::installation(Database::new().await).await;
        let mut running = installation.serve();
        for round in (first..kills).take(KILLS_PER_DATABASE) {
            let load = Load::start(&running.1, &format!("round {round}")).await;
            tokio::time::sleep(Duration::from_millis(random.u64(..400))).await;
            assert!(load.is_running());
            drop(running);
            // Remit, and not this test, is the first to open what the crash left.
            running = installation.serve();
            acknowledged += load.assert_nothing_lost(&installation.database).await;
            assert_whole(&installation.database).await;
        }
    }
    acknowledged
}

#[tokio::test(flavor = "multi_thread")]
async fn sigkill_under_load_loses_nothing_and_leaves_nothing_half_done() {
    kill_under_load(rounds(3)).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "scripts/test-long runs it"]
async fn sigkill_at_length() {
    let acknowledged = kill_under_load(length()).await;
    println!("{} kills: of {acknowledged} acknowledged writes, none was lost.", length());
}

#[tokio::test]
async fn sigterm_finishes_the_request_in_flight_and_waits_for_no_idle_client() {
    let installation = Installation::new().await;
    let (mut server, _) = installation.serve();
    let mut idle = connect(&server.url, "").await;
    let body = role("Late", json!([])).to_string();
    let mut busy = connect(&server.url, &head_of_post(&installation.token, body.len())).await;
    let mut go_on = *b"HTTP/1.1 100 Continue\r\n\r\n";
    busy.read_exact(&mut go_on).await.unwrap();

    server.terminate();
    eventually("it is stopping", async || server.log().contains("stopping")).await;
    assert_eq!(rest_of(&mut idle).await, "");
    busy.write_all(body.as_bytes()).await.unwrap();
    assert!(rest_of(&mut busy).await.starts_with("HTTP/1.1 201"));
    assert!(server.wait().success());
    assert!(!installation.database.folder().join("remit.db-wal").exists(), "the database file is whole by itself");
    assert_eq!(installation.database.number("SELECT count(*) FROM roles WHERE name = 'Late'").await, 1);
}
