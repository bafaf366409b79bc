//! Temporary grants.

use jiff::SignedDuration;
use serde_json::json;

use crate::harness::world::*;

const GIVE: &str = "/role/temporary_permission_grant/";
const LIST: &str = "/role/temporary_permission_grants/";

#[tokio::test]
async fn a_temporary_grant_counts_until_its_time_or_its_revocation() {
    let mut world = World::new().await;
    world.owner.post(GIVE, temporary("ann", read_in("us"))).await.expect(201);
    let revoked = world.owner.post(GIVE, temporary("ann", read_in("uk"))).await.expect(201).json();
    assert!(world.owner.may_read("ann", "uk").await && !world.owner.may_read("nat", "uk").await);
    let path = format!("{GIVE}{}", text(&revoked["temporary_permission_grant_id"]));
    world.owner.delete(&path).await.expect(204);
    world.owner.delete(&path).await.refused(404, "not_found");
    assert!(!world.owner.may_read("ann", "uk").await);

    world.wait(SignedDuration::from_mins(8 * 60 - 5)).await;
    assert!(world.owner.may_read("ann", "us").await);
    world.app.clock.advance(SignedDuration::from_mins(5));
    assert!(!world.owner.may_read("ann", "us").await);
}

#[tokio::test]
async fn a_temporary_grant_is_a_covered_allow_that_lifts_no_deny_and_gives_no_rank() {
    let world = World::new().await;
    let lee = world.as_user("lee").await;
    assert_eq!(
        lee.post(GIVE, temporary("ann", allow(DELETE))).await.refused(403, "not_outranked")["witness"]["permission_name"],
        DELETE
    );
    lee.post(GIVE, temporary("lee", allow(READ))).await.refused(403, "not_outranked");
    lee.post(GIVE, temporary("missing", allow(READ))).await.refused(404, "not_found");
    let faults = [
        (json!({"duration": "P30DT1S"}), "duration"),
        (json!({"duration": "PT0S"}), "duration"),
        (json!({"justification": "Because"}), "justification"),
        (json!({"permission_grant": {"action": "Deny", "permission_name": READ}}), "permission_grant.action"),
        (json!({"permission_grant": {"permission_name": READ, "when": {}}}), "permission_grant.when"),
    ];
    for (fault, field) in faults {
        lee.post(GIVE, with(temporary("ann", allow(READ)), fault)).await.invalid(field);
    }

    world.owner.set_grants("Nobody", json!([with(read_in("us"), json!({"action": "Deny"}))])).await;
    lee.post(GIVE, temporary("nat", allow(READ))).await.expect(201);
    assert!(lee.may_read("nat", "eu").await && !lee.may_read("nat", "us").await);
    let everything = world.owner.post(GIVE, temporary("lee", allow("*"))).await.expect(201).json();
    lee.assign("ann", ADMIN).await.refused(403, "not_outranked");
    lee.delete(&format!("{GIVE}{}", text(&everything["temporary_permission_grant_id"])))
        .await
        .refused(403, "not_outranked");
}

#[tokio::test]
async fn temporary_grants_are_filtered_sorted_and_paged() {
    let mut world = World::new().await;
    let first =
        with(temporary("nat", read_in("us")), json!({"duration": "PT1H", "tags": {"case": "7", "urgent": null}}));
    let first = world.as_user("lee").await.post(GIVE, first).await.expect(201).json();
    world.owner.post(GIVE, with(temporary("ann", allow(DELETE)), json!({"tags": {"case": "8"}}))).await.expect(201);
    world.owner.post(GIVE, with(temporary("lee", allow(DELETE)), json!({"duration": "P30D"}))).await.expect(201);
    world.wait(SignedDuration::from_hours(2)).await;

    let id = text(&first["temporary_permission_grant_id"]);
    let page = world.owner.read(&format!("{LIST}?limit=1")).await;
    let made = &page["temporary_permission_grants"][0]["created_at"];
    let expected = json!({
        "_id": id, "org_id": "acme", "user_id": "nat", "justification": "On call tonight.",
        "permission_grant": with(read_in("us"), json!({"description": null})), "tags": {"case": "7", "urgent": null},
        "creator": {"org_id": "acme", "user_id": "lee"},
        "created_at": made, "updated_at": made, "expires_at": first["expires_at"],
    });
    let token = page["continuation_token"].as_u64().unwrap();
    assert_eq!(page, json!({"temporary_permission_grants": [expected], "has_more": true, "continuation_token": token}));
    let found: [(&str, &[&str]); 14] = [
        ("continuation_token=1", &["ann", "lee"]),
        (&format!("continuation_token={token}"), &["ann", "lee"]),
        (&format!("id={id}"), &["nat"]),
        ("user_id=lee&user_id=ann", &["ann", "lee"]),
        ("creator=lee", &["nat"]),
        ("permission_grant_name=Ticket:Delete", &["ann", "lee"]),
        ("is_expired=true", &["nat"]),
        ("is_expired=false", &["ann", "lee"]),
        ("is_expired=&permission_grant_name=", &["nat", "ann", "lee"]),
        ("tag=case:8", &["ann"]),
        ("tag=case:*", &["nat", "ann"]),
        ("tag=case:*&tag=urgent:", &["nat"]),
        ("sort_by=-expires_at", &["lee", "ann", "nat"]),
        ("sort_by=permission_grant.permission_name&sort_by=-user_id", &["lee", "ann", "nat"]),
    ];
    for (query, users) in found {
        let page = world.owner.read(&format!("{LIST}?{query}")).await;
        assert_eq!(each(&page["temporary_permission_grants"], "user_id"), users, "{query}");
    }
    world.owner.get(&format!("{LIST}?tag=case")).await.invalid("tag");
}
