//! API keys, and the tokens that they sign in for.

use jiff::{SignedDuration, Timestamp};
use serde_json::json;

use crate::harness::eventually;
use crate::harness::world::*;

async fn signed_in(world: &World, key: &Key, user_id: &str) -> Api {
    world.bearing(&text(&world.sign_in(key, user_id).await.expect(200).json()["id_token"]))
}

#[tokio::test]
async fn a_key_is_shown_once_and_stored_hashed() {
    let world = World::new().await;
    let created = world.owner.post("/organization/api_key/", json!({"name": null, "duration": "P12W6D"})).await;
    assert_eq!(created.header("cache-control"), "no-store");
    let created = created.expect(201).json();
    let key = Key { id: text(&created["api_key_id"]), text: text(&created["api_key"]) };
    let secret = key.text.rsplit('_').next().unwrap();

    let listing = world.owner.get("/organization/api_key/").await.expect(200);
    assert!(!listing.text.contains(secret));
    let listed = listing.json()["api_keys"][0].clone();
    let made: Timestamp = text(&listed["created_at"]).parse().unwrap();
    let expected = json!({
        "_id": key.id, "key_id": key.id, "name": null, "org_id": "acme", "role_name": ADMIN, "active": true,
        "role_id": world.owner.role(ADMIN).await["id"], "creator": {"org_id": "acme", "user_id": world.app.owner.id},
        "created_at": made, "updated_at": made, "expires_at": made + SignedDuration::from_hours(90 * 24),
        "last_used_at": null,
    });
    assert_eq!(listed, expected);
    let stored = format!("SELECT COUNT(*) FROM api_keys WHERE secret_hash LIKE '%{secret}%'");
    assert_eq!(world.app.database.number(&stored).await, 0);

    signed_in(&world, &key, "ann").await;
    let is_used = async || world.owner.read("/organization/api_key/").await["api_keys"][0]["last_used_at"].is_string();
    eventually("the key's use is recorded", is_used).await;
    for duration in ["PT23H59M", "P90DT1S", "-P2D", "P1M", "30 days", "P99999999999D"] {
        world.owner.post("/organization/api_key/", json!({"duration": duration})).await.invalid("duration");
    }
    world.owner.post("/organization/api_key/", json!({"duration": "P1D", "role_name": "Missing"})).await.expect(404);
    world.owner.delete(&format!("/organization/api_key/{NO_ID}/")).await.expect(404);
}

#[tokio::test]
async fn a_key_signs_in_only_as_an_active_user_whom_it_covers() {
    let world = World::new().await;
    let (key, other) = (world.owner.key("Agent").await, world.owner.key("Lead").await);
    let answer = world.sign_in(&key, "ann").await.expect(200).json();
    let left = text(&answer["expires_at"]).parse::<Timestamp>().unwrap().duration_since(world.app.service.now());
    assert!((55..=60).contains(&left.as_mins()));
    world.sign_in(&key, "lee").await.refused(403, "not_outranked");
    world.sign_in(&key, "missing").await.refused(401, "unauthenticated");
    world.sign_in(&Key { id: other.id, text: key.text.clone() }, "ann").await.expect(401);
    world.sign_in(&Key { id: key.id.clone(), text: format!("{}0", key.text) }, "ann").await.expect(401);
    world.owner.post("/user/ann", json!({"active": false})).await.expect(204);
    world.sign_in(&key, "ann").await.expect(401);

    let foreigner = world.app.client_for(&world.app.add_org("globex", false).await).await;
    let foreign = foreigner.post("/v1/globex/organization/api_key/", json!({"duration": "P1D"})).await.json();
    let foreign = Key { id: text(&foreign["api_key_id"]), text: text(&foreign["api_key"]) };
    world.sign_in(&foreign, "nat").await.expect(401);
    world.owner.delete(&format!("/organization/api_key/{}/", foreign.id)).await.expect(404);
}

#[tokio::test]
async fn a_key_by_itself_only_asks_about_access() {
    let world = World::new().await;
    let key = world.bearing(&world.owner.key("Lead").await.text);
    assert!(key.may_read("ann", "eu").await);
    for (permission, allowed) in [(READ, true), (DELETE, false)] {
        assert_eq!(key.post("/access/check", json!({"permission_name": permission})).await.json()["allowed"], allowed);
    }
    key.get("/role/").await.refused(401, "unauthenticated");
    key.assign("nat", "Agent").await.refused(401, "unauthenticated");
    let weak = world.bearing(&world.owner.key("Agent").await.text);
    weak.post("/access/check", json!({"user_id": "ann", "permission_name": READ})).await.refused(403, "forbidden");
}

#[tokio::test]
async fn a_token_does_only_what_both_its_user_and_its_key_may() {
    let world = World::new().await;
    let ann = signed_in(&world, &world.owner.key("Lead").await, "ann").await;
    ann.assign("nat", "Nobody").await.refused(403, "forbidden");
    let audit = temporary("ann", allow("Organization:GetAuditLog"));
    world.owner.post("/role/temporary_permission_grant/", audit).await.expect(201);
    world.as_user("ann").await.get("/audit/").await.expect(200);
    ann.get("/audit/").await.refused(403, "forbidden");
}

#[tokio::test]
async fn a_key_and_its_tokens_stop_with_whatever_they_rest_on() {
    let world = World::new().await;
    let lee = world.as_user("lee").await;
    lee.post("/organization/api_key/", json!({"duration": "P1D", "role_name": "Lead"}))
        .await
        .refused(403, "not_outranked");
    let key = lee.key("Agent").await;
    let (by_itself, token) = (world.bearing(&key.text), signed_in(&world, &key, "nat").await);
    let statuses = async || {
        let ask = async |api: &Api| api.post("/access/check", json!({"permission_name": READ})).await.status;
        let is_active = world.owner.read("/organization/api_key/").await["api_keys"][0]["active"] == true;
        (ask(&by_itself).await, ask(&token).await, is_active)
    };
    let (working, stopped) = ((200, 200, true), (401, 401, false));
    assert_eq!(statuses().await, working);

    world.owner.assign("nat", "Lead").await.expect(200);
    assert_eq!(statuses().await, (200, 401, true), "the key no longer covers the user");
    world.owner.assign("nat", "Nobody").await.expect(200);
    world.owner.assign("lee", "Agent").await.expect(200);
    assert_eq!(statuses().await, stopped, "its creator only equals it");
    world.owner.assign("lee", "Lead").await.expect(200);
    assert_eq!(statuses().await, working);
    world.owner.set_grants("Agent", json!([allow(DELETE)])).await;
    assert_eq!(statuses().await, stopped, "its role has outgrown its creator's");
    world.owner.set_grants("Agent", json!([])).await;
    world.owner.post("/user/lee", json!({"active": false})).await.expect(204);
    assert_eq!(statuses().await, stopped, "its creator is deactivated");
    world.owner.post("/user/lee", json!({"active": true})).await.expect(204);
    assert_eq!(statuses().await, working);
    let deleted = world.owner.delete(&format!("/organization/api_key/{}/", key.id)).await.expect(200).json();
    assert_eq!((deleted, statuses().await), (json!({"deleted_key_id": key.id}), stopped));
}

#[tokio::test]
async fn an_expired_key_ends_its_tokens_and_frees_its_place() {
    let mut world = World::new().await;
    let key = world.owner.key("Lead").await;
    for _ in 1..20 {
        world.owner.key("Nobody").await;
    }
    world.wait(SignedDuration::from_mins(30 * 24 * 60 - 10)).await;
    world.owner.post("/organization/api_key/", json!({"duration": "P1D"})).await.refused(400, "bad_request");
    let ann = signed_in(&world, &key, "ann").await;
    ann.get("/permission/").await.expect(200);
    world.wait(SignedDuration::from_mins(10)).await;
    ann.get("/permission/").await.expect(401);
    world.sign_in(&key, "ann").await.expect(401);
    world.owner.key("Nobody").await;
    let active = each(&world.owner.read("/organization/api_key/").await["api_keys"], "active");
    assert_eq!(active.iter().position(|active| active == false), Some(1));
}
