//! Archiving and trimming keep the chain whole, and what reads the log goes on working.

use std::fs;
use std::path::PathBuf;

use super::{archive, fault, grow, seqs, trim, verify};
use crate::harness::office::*;
use crate::harness::world::Api;

#[tokio::test]
async fn a_trimmed_log_verifies_by_itself_and_its_record_names_the_last_entry_that_went() {
    let app = office().await;
    let last = app.entries(1).await.remove(0);
    let file = archive(&app, "old.jsonl").await;
    assert_eq!(seqs(&app).await, [1, 2, 3, 4, 5], "archiving removes nothing");
    grow(&app, "Late").await;

    assert_eq!(trim(&app, &file).await.unwrap(), Trimming { removed: 5, held_at: None });
    assert_eq!((seqs(&app).await, fault(&app).await), (vec![6, 7], None));
    let record = app.entries(1).await.remove(0);
    assert_eq!([record.event.kind, record.channel], ["audit.trim", "cli"]);
    assert_eq!(record.event.summary, "Moved entries 1 to 5 to the archive “old.jsonl”.");
    assert_eq!(record.event.after, format!("Starts after entry 5 with hash {}", last.hash));

    assert_eq!(trim(&app, &file).await.unwrap().removed, 0);
    assert_eq!(seqs(&app).await, [6, 7], "a trim of nothing leaves no record");
    let chain = verify(&app, &[&file]).await.unwrap();
    assert_eq!((chain.trimmed, chain.entries, chain.fault), (5, 2, None));
}

#[tokio::test]
async fn removing_more_than_a_trim_names_is_found() {
    let app = office().await;
    let file = archive(&app, "old.jsonl").await;
    grow(&app, "Late").await;
    app.database.execute("CREATE TABLE untrimmed AS SELECT * FROM audit_entries").await;
    trim(&app, &file).await.unwrap();
    app.database.execute("CREATE TABLE original AS SELECT * FROM audit_entries").await;
    let restore = "DELETE FROM audit_entries; INSERT INTO audit_entries SELECT * FROM original";
    let widen = "UPDATE audit_entries SET after_text = 'Starts after entry 6 with hash ' || \
                 (SELECT hash FROM original WHERE seq = 6) WHERE seq = 7; DELETE FROM audit_entries WHERE seq = 6";
    for (damage, expected) in [
        ("DELETE FROM audit_entries WHERE seq = 6", "entry 6 is missing"),
        ("DELETE FROM audit_entries WHERE seq = 7", "entry 1 is missing"),
        ("DELETE FROM audit_entries", "entry 1 is missing"),
        ("UPDATE audit_entries SET summary = 'x' WHERE seq = 6", "entry 6 was edited"),
        ("UPDATE audit_entries SET after_text = 'x' WHERE seq = 7", "entry 1 is missing"),
        ("INSERT INTO audit_entries SELECT * FROM untrimmed WHERE seq = 4", "entry 4 is out of place"),
        (widen, "entry 7 was edited"),
    ] {
        app.database.execute(&format!("{restore}; {damage}")).await;
        assert_eq!(fault(&app).await.as_deref(), Some(expected), "{damage}");
    }
}

#[tokio::test]
async fn only_entries_before_the_time_go_and_the_cut_is_at_the_first_that_is_not() {
    let app = office().await;
    let (path, start) = (app.database.folder().join("old.jsonl"), app.entries(5).await[4].at);
    assert!(app.service.archive_audit(ORG, start, &path).await.unwrap().is_none() && !path.exists());
    let tomorrow = app.clock.now() + days(1);
    assert!(refused(app.service.archive_audit(ORG, tomorrow, &path).await, "bad_request").contains("future"));
    refused(app.service.archive_audit("globex", start, &path).await, "not_found");

    // Entry 7 is from a server whose clock is behind.
    for (name, shift) in [("Ahead", 2), ("Behind", -2), ("Later", 3)] {
        app.clock.advance(days(shift));
        grow(&app, name).await;
    }
    let header = app.service.archive_audit(ORG, tomorrow, &path).await.unwrap().unwrap().header;
    assert_eq!((header.after.seq, header.last.seq), (0, 5));
}

#[tokio::test]
async fn nothing_is_overwritten_and_a_broken_log_is_neither_archived_nor_trimmed() {
    let app = office().await;
    let folder = app.database.folder().join("archives");
    fs::create_dir(&folder).unwrap();
    let file = archive(&app, "archives/old.jsonl").await;
    let written = fs::read(&file).unwrap();
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&fs::metadata(&file).unwrap()) & 0o777, 0o600);
    grow(&app, "Late").await;
    let to = async |path: PathBuf| app.service.archive_audit(ORG, app.clock.now(), &path).await;
    assert!(refused(to(file.clone()).await, "conflict").contains("left alone"));
    assert!(refused(to(folder.join("nowhere/new.jsonl")).await, "bad_request").contains("Cannot write"));

    app.database.execute("UPDATE audit_entries SET summary = 'x' WHERE seq = 2").await;
    assert!(refused(to(folder.join("new.jsonl")).await, "conflict").contains("entry 2 was edited"));
    assert!(refused(trim(&app, &file).await, "conflict").contains("entry 2 was edited"));
    assert_eq!((seqs(&app).await.len(), fs::read(&file).unwrap()), (6, written));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1, "no part of a file is left behind");
}

#[tokio::test]
async fn a_trim_whose_record_cannot_be_stored_removes_nothing() {
    let app = office().await;
    let file = archive(&app, "old.jsonl").await;
    // The second batch's record breaks this.
    app.database.execute("CREATE UNIQUE INDEX one_trim ON audit_entries (kind) WHERE kind = 'audit.trim'").await;
    assert!(app.service.trim_audit(ORG, &file, 2).await.is_err());
    assert_eq!((seqs(&app).await, fault(&app).await), (vec![3, 4, 5, 6], None));

    app.database.execute("DROP INDEX one_trim").await;
    assert_eq!(app.service.trim_audit(ORG, &file, 2).await.unwrap().removed, 3);
    assert_eq!((seqs(&app).await, verify(&app, &[&file]).await.unwrap().fault), (vec![6, 7, 8], None));
}

#[tokio::test]
async fn histories_the_api_and_other_organizations_outlast_a_trim() {
    let app = office().await;
    app.add_org("globex", false).await;
    let ann = app.person("ann", "Reader").await;
    app.clock.advance(SignedDuration::from_mins(2));
    let past = format!("/user/{}/role/?at={}", ann.id, app.clock.now() - SignedDuration::from_mins(1));
    let owner = Api::new(app.as_owner().await);
    owner.assign("ann", "Editor").await.expect(200);
    let histories = async || [owner.read(&past).await, owner.read("/role/Reader/versions").await];
    let (before, log) = (histories().await, owner.read("/audit/").await);
    assert_eq!((&before[0]["roles"][0]["role_name"], log.get("archived_through")), (&json!("Reader"), None));

    trim(&app, &archive(&app, "old.jsonl").await).await.unwrap();
    assert_eq!(histories().await, before);
    let trimmed = owner.read("/audit/?kind=audit.trim").await;
    assert_eq!(trimmed["archived_through"], log["entries"][0]["seq"]);
    assert_eq!(owner.get("/audit/?format=jsonl").await.expect(200).text, format!("{}\n", trimmed["entries"][0]));
    let globex = app.service.verify_audit().await.unwrap().remove(1);
    assert_eq!((globex.org_id.as_str(), globex.trimmed, globex.fault), ("globex", 0, None));
}
