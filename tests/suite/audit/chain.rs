//! Verifying finds what was done to the log behind Remit's back.

use crate::harness::office::*;

#[tokio::test]
async fn an_edited_or_removed_entry_is_found() {
    let app = office().await;
    let (database, fault) = (&app.database, async || app.service.verify_audit().await.unwrap().remove(0).fault);
    assert_eq!((app.entries(10).await.len(), fault().await), (5, None));
    database.execute("CREATE TABLE original AS SELECT * FROM audit_entries").await;
    let restore = "DELETE FROM audit_entries; INSERT INTO audit_entries SELECT * FROM original";

    let texts = "actor_org_id actor_id actor_label channel api_key_id kind target_kind target_id target_label summary \
                 before_text after_text hash";
    let edits =
        texts.split(' ').map(|column| format!("{column} = 'x'")).chain(["at = at + 1".into(), "refused = 1".into()]);
    let edits = edits.map(|edit| (format!("UPDATE audit_entries SET {edit} WHERE seq = 3"), "entry 3 was edited"));
    let removals =
        [("seq = 1", "entry 1 is missing"), ("seq = 3", "entry 3 is missing"), ("seq > 3", "entry 4 is missing")];
    let removals = removals.map(|(which, found)| (format!("DELETE FROM audit_entries WHERE {which}"), found));
    for (damage, expected) in edits.chain(removals) {
        database.execute(&format!("{restore}; {damage}")).await;
        assert_eq!(fault().await.as_deref(), Some(expected), "{damage}");
    }
    database.execute(&format!("{restore}; UPDATE organizations SET audit_seq = 4")).await;
    assert!(fault().await.unwrap().contains("head"));
}

#[tokio::test]
async fn a_write_whose_entry_cannot_be_stored_is_undone() {
    let app = office().await;
    app.database.execute("ALTER TABLE audit_entries RENAME TO elsewhere").await;
    assert!(app.service.create_role(&app.boss().await, new_role("Unlogged", &[])).await.is_err());
    assert_eq!(app.database.number("SELECT COUNT(*) FROM roles WHERE name = 'Unlogged'").await, 0);
}

#[tokio::test]
async fn a_role_s_entries_are_found_in_any_case() {
    let app = office().await;
    app.define(new_role("Équipe", &[])).await;
    app.service.delete_role(&app.boss().await, "Editor", None).await.unwrap();
    for (target, count) in [("éQUIPE", 1), ("editor", 2)] {
        let query = AuditQuery { target: Some(target.into()), ..AuditQuery::default() };
        assert_eq!(app.service.audit(&app.boss().await, &query, 10).await.unwrap().items.len(), count, "{target}");
    }
}
