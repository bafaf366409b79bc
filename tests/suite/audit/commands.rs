//! `remit audit archive`, `trim` and `verify`, as the real binary.

use jiff::Timestamp;
use serde_json::json;

use crate::harness::{Database, Finished, Installation, Process, eventually, remit};

const OLDEST: &str = "SELECT min(seq) FROM audit_entries";

fn audit(database: &Database, arguments: &str) -> Finished {
    database.remit(&Vec::from_iter(["audit"].into_iter().chain(arguments.split(' '))))
}

#[tokio::test]
async fn a_log_is_archived_trimmed_and_verified_also_after_a_restore() {
    let Installation { database, .. } = Installation::on(Database::new().await, 3).await;
    let archive = format!("archive --org acme --before {} --trim old.jsonl", Timestamp::now());
    assert!(audit(&database, "archive --org acme --before 2020-01-01 old.jsonl").ok().contains("no file was written"));
    for (arguments, words) in [
        ("archive --org acme --before yesterday old.jsonl", "such as 2026-01-31"),
        ("archive --org acme --before 2999-01-01 old.jsonl", "in the future"),
        ("archive --org acne --before 2020-01-01 old.jsonl", "no organization “acne”"),
        ("trim --org acme --batch 0 old.jsonl", "--batch"),
        ("trim --org acme old.jsonl", "Cannot read old.jsonl"),
        ("verify old.jsonl", "--org"),
    ] {
        audit(&database, arguments).fails(words);
    }
    let printed = audit(&database, &archive).ok();
    assert_eq!(printed, "Wrote entries 1 to 5 to old.jsonl, and verified it.\nRemoved 5 entries from the log of acme.");
    audit(&database, &archive).fails("old.jsonl exists");
    let alone = audit(&database, "verify").ok();
    assert!(alone.starts_with("acme: intact, 1 entries after 5 archived, head "), "{alone}");

    let (copy, folder) = (Database::new().await, database.folder().display());
    database.remit(&["backup", "all.backup"]).ok();
    copy.remit(&["restore", &format!("{folder}/all.backup")]).ok();
    let together = copy.remit(&["audit", "verify", "--org", "acme", &format!("{folder}/old.jsonl")]).ok();
    assert_eq!(together, format!("{alone}\nacme: the archives are intact, and nothing is missing from entry 1 on"));
}

#[tokio::test]
async fn a_log_longer_than_one_read_is_archived_whole() {
    let Installation { database, .. } = Installation::on(Database::new().await, 2_100).await;
    audit(&database, &format!("archive --org acme --before {} --trim --batch 1500 old.jsonl", Timestamp::now())).ok();
    assert_eq!(std::fs::read_to_string(database.folder().join("old.jsonl")).unwrap().lines().count(), 2_103);
    assert!(audit(&database, "verify --org acme old.jsonl").ok().contains("2 entries after 2102 archived"));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_trim_beside_a_server_can_be_killed_and_run_again() {
    let installation = Installation::on(Database::new().await, 58).await;
    let (database, (_server, owner)) = (&installation.database, installation.serve());
    audit(database, &format!("archive --org acme --before {} old.jsonl", Timestamp::now())).ok();
    for round in 0..3 {
        let oldest = database.number(OLDEST).await;
        let trim = Process::spawn(remit(database).args("audit trim --org acme --batch 1 old.jsonl".split(' ')));
        eventually("the trim has begun", async || database.number(OLDEST).await > oldest.min(60)).await;
        owner.post("/v1/acme/permission/", json!({"name": format!("Thing:Do{round}")})).await.expect(201);
        drop(trim);
        audit(database, "verify --org acme old.jsonl").ok();
    }
    assert!(database.number(OLDEST).await < 61, "it was killed before its end");

    let finish = || Process::spawn(remit(database).args("audit trim --org acme --batch 10 old.jsonl".split(' ')));
    for mut trim in [finish(), finish()] {
        assert!(trim.wait().success(), "{}", trim.log());
    }
    assert!(audit(database, "verify --org acme old.jsonl").ok().contains("after 60 archived"));
    assert_eq!(database.number("SELECT count(*) FROM audit_entries WHERE kind = 'permission.create'").await, 3);
}
