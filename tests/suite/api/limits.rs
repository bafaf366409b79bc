//! Rate limits.

use jiff::SignedDuration;
use serde_json::json;

use crate::harness::world::*;
use crate::harness::{Database, Process, remit, run};

#[tokio::test]
async fn a_limit_is_per_user_and_route_and_ends_with_its_minute() {
    let mut world = World::limited("").await;
    for _ in 0..20 {
        world.owner.get("/role/").await.expect(200);
    }
    let over = Api::new(world.app.as_owner().await).get("/role/").await;
    let wait: i64 = over.header("retry-after").parse().unwrap();
    over.refused(429, "rate_limited");
    assert!((1..=60).contains(&wait));
    world.as_user("ada").await.get("/role/").await.expect(200);
    for _ in 0..10 {
        world.owner.post("/role/Agent", json!({})).await.expect(200);
    }
    world.owner.post("/role/Lead", json!({})).await.expect(429);
    world.wait(SignedDuration::from_secs(wait)).await;
    world.owner.get("/role/").await.expect(200);
}

#[tokio::test]
async fn limits_can_be_changed_and_access_checks_have_none() {
    let world = World::limited("default=1, list_roles=off").await;
    for _ in 0..21 {
        world.owner.get("/role/").await.expect(200);
        assert!(world.owner.may_read("ann", "eu").await);
    }
    world.owner.get("/permission/").await.expect(200);
    world.owner.get("/permission/").await.expect(429);
}

#[tokio::test]
async fn signing_in_counts_by_key_and_user_and_its_failures_by_address() {
    let mut world = World::limited("failed_sign_ins=3").await;
    let (key, other_key) = (world.owner.key("Lead").await, world.owner.key("Lead").await);
    for _ in 0..5 {
        world.sign_in(&key, "ann").await.expect(200);
    }
    world.sign_in(&key, "ann").await.expect(429);
    world.sign_in(&key, "nat").await.expect(200);

    let guess = Key { id: other_key.id.clone(), text: format!("{}0", other_key.text) };
    for _ in 0..3 {
        world.sign_in(&other_key, "ann").await.expect(200);
        world.sign_in(&guess, "ann").await.expect(401);
    }
    world.sign_in(&guess, "ann").await.expect(429);
    world.wait(SignedDuration::from_mins(1)).await;
    world.sign_in(&other_key, "ann").await.expect(200);
}

#[tokio::test]
async fn a_limit_that_makes_no_sense_stops_the_start() {
    let database = Database::sqlite();
    let cases = [("list_role=5", "“list_roles”?"), ("list_roles=0", "not a limit"), ("20", "not a limit")];
    for (setting, cause) in cases {
        let finished = run(remit(&database).args(["serve", "--rate-limits", setting]));
        assert!(finished.code != Some(0) && finished.stderr.contains(cause), "{finished:?}");
    }
}

#[tokio::test]
async fn servers_share_every_change_at_once_and_on_postgres_their_limits() {
    let world = World::limited("list_permissions=2, modify_role=off").await;
    let second = Process::start(remit(&world.app.database).args(["serve", "--rate-limits", "list_permissions=2"]));
    let key = world.owner.key("Lead").await;
    let application = Api::new(second.client().with_token(&key.text));
    for round in 0..crate::harness::rounds(10) {
        let region = format!("region {round}");
        assert!(!application.may_read("ann", &region).await);
        world.owner.set_grants("Agent", json!([read_in(&region)])).await;
        assert!(application.may_read("ann", &region).await);
    }
    world.owner.delete(&format!("/organization/api_key/{}", key.id)).await.expect(200);
    application.post("/access/check", json!({"permission_name": READ})).await.expect(401);

    let token = world.token("ann").await;
    let (here, there) = (world.bearing(&token), Api::new(second.client().with_token(&token)));
    here.get("/permission/").await.expect(200);
    there.get("/permission/").await.expect(200);
    there.get("/permission/").await.expect(if world.app.database.is_postgres() { 429 } else { 200 });
}
