//! A database that is there, but keeps a request waiting.

use serde_json::json;
use sqlx::{Connection, PgConnection, SqliteConnection, raw_sql};

use super::{ROLES, check, role};
use crate::harness::{Database, Installation};

/// Runs `work` while another program holds the lock that every write needs.
async fn while_locked(database: &Database, work: impl Future<Output = ()>) {
    const LOCK: &str = "BEGIN; UPDATE organizations SET name = name";
    if database.is_postgres() {
        let mut other = PgConnection::connect(&database.url).await.unwrap();
        raw_sql(LOCK).execute(&mut other).await.unwrap();
        work.await;
        other.close().await.unwrap();
    } else {
        let mut other = SqliteConnection::connect(&database.url).await.unwrap();
        raw_sql(LOCK).execute(&mut other).await.unwrap();
        work.await;
        other.close().await.unwrap();
    }
}

#[tokio::test]
async fn a_write_that_gets_no_answer_ends_in_503_and_is_not_applied_later() {
    let installation = Installation::new().await;
    let (_server, owner) = installation.serve();
    let create = async || owner.post(ROLES, role("Patient", json!([]))).await;
    while_locked(&installation.database, async {
        let (write, decision) = tokio::join!(create(), check(&owner));
        assert_eq!(write.expect(503).json()["code"], "unavailable");
        assert_eq!(decision.expect(200).json()["allowed"], true);
    })
    .await;
    create().await.expect(201);
}
