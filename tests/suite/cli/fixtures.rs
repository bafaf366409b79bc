//! What earlier releases wrote must keep working. `scripts/make-fixtures` adds a release's files; they never change.

use std::fs;
use std::path::PathBuf;

use serde_json::json;

use super::accounts::signs_in;
use crate::harness::{Database, ORG, OWNER, PASSWORD, Process};

fn fixtures(extension: &str) -> Vec<PathBuf> {
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/releases")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect();
    assert!(!paths.is_empty());
    paths
}

async fn assert_usable(database: &Database) {
    let server = Process::serve(database);
    let service = database.service().await;
    assert!(signs_in(&service, OWNER, PASSWORD).await && !signs_in(&service, OWNER, "not the password").await);
    let owner = server.client().with_token(&service.issue_token(ORG, OWNER).await.unwrap().text);
    let user_id = service.demo_user_id(ORG, "support@acme.example").await.unwrap();
    for (region, allowed) in [("eu", true), ("us", false)] {
        let question = json!({ "user_id": user_id, "permission_name": "Billing:RequestRefund",
            "attributes": { "region": region, "tier": 1 } });
        assert_eq!(owner.post("/v1/acme/access/check", question).await.expect(200).json()["allowed"], allowed);
    }
    assert!(owner.get("/v1/acme/user/search/?query=adrian").await.text.contains("admin@acme.example"));
    owner.post("/v1/acme/role/Analyst", json!({ "permission_grants": [] })).await.expect(200);
    database.remit(&["audit", "verify"]).ok();
}

#[tokio::test]
async fn every_release_s_database_opens() {
    for fixture in fixtures("db") {
        let database = Database::sqlite();
        fs::copy(fixture, database.file()).unwrap();
        assert_usable(&database).await;
    }
}

#[tokio::test]
async fn every_release_s_backup_restores() {
    for fixture in fixtures("backup") {
        let database = Database::new().await;
        database.remit(&["restore", fixture.to_str().unwrap()]).ok();
        assert_usable(&database).await;
    }
}
