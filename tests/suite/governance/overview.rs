//! The overview's numbers follow what they count, and show only what the caller may see.

use remit::internals::model::clock::days;
use serde_json::{Value, json};

use super::reviews::open;
use super::usage::{flush, record};
use crate::harness::world::*;

async fn shown(api: &Api, field: &str) -> Value {
    api.read("/overview").await[field].clone()
}

#[tokio::test]
async fn requests_reviews_and_guardrails_count_until_they_are_dealt_with() {
    let world = World::new().await;
    let (owner, nat) = (&world.owner, world.as_user("nat").await);
    let numbers = async |api: &Api| {
        let overview = api.read("/overview").await;
        json!(["requests_waiting", "reviews_open", "guardrails_broken"].map(|field| &overview[field]))
    };
    assert_eq!(numbers(owner).await, json!([0, 0, []]));

    owner.post("/role/Agent/request_policy", json!({"approvals": 1})).await.expect(200);
    let asked = nat.post("/access_request/", json!({"role_name": "Agent", "justification": "New here."})).await;
    let request = format!("/access_request/{}", text(&asked.expect(201).json()["request_id"]));
    let review = open(&world, json!({})).await;
    world.app.add_role("Deleter", json!([allow(DELETE)])).await;
    owner.give("ann", "Deleter").await.expect(200);
    let guardrail = json!({"name": "No deleting", "never": [[allow(DELETE)]], "except_roles": [ADMIN]});
    owner.post("/guardrail/", guardrail).await.expect(201);
    assert_eq!(numbers(owner).await, json!([1, 1, ["No deleting"]]));
    assert_eq!(numbers(&nat).await, json!([0, 0, null]));

    owner.post(&format!("{request}/approve"), json!({})).await.expect(200);
    owner.post(&format!("{review}/close"), json!({})).await.expect(200);
    owner.delete("/user/ann/role/Deleter").await.expect(204);
    assert_eq!(numbers(owner).await, json!([0, 0, []]));
}

#[tokio::test]
async fn roles_memberships_and_keys_count_in_their_last_two_weeks() {
    let mut world = World::new().await;
    world.owner.add_group("Desk", &["Agent"], &[]).await;
    world.owner.post("/group/Desk/member/", json!({"user_ids": ["ann", "nat"], "duration": "P20D"})).await.expect(200);
    world.owner.post("/user/lee/role/", json!({"role_name": "Agent", "duration": "P10D"})).await.expect(200);
    world.owner.give("nat", "Agent").await.expect(200);
    world.owner.key("Agent").await;
    // On days 0, 7, 11, 17, 21 and 31.
    for (later, ending) in [(0, 1), (7, 3), (4, 2), (6, 3), (4, 1), (10, 0)] {
        world.wait(days(later)).await;
        assert_eq!(shown(&world.owner, "ending_soon").await, ending);
        assert_eq!(shown(&world.as_user("nat").await, "ending_soon").await, 0);
    }
}

#[tokio::test]
async fn admins_whom_a_password_alone_lets_in_are_counted() {
    let world = World::new().await;
    let count = async || shown(&world.owner, "admins_without_factor").await;
    assert_eq!(count().await, 1, "only the owner has a password");
    for (id, role) in [("al", ADMIN), ("bo", "Agent")] {
        world.app.set_password(&world.app.person(id, role).await).await;
    }
    assert_eq!(count().await, 2);
    let eligible = json!({"role_name": ADMIN, "eligible": true, "max_duration": "PT1H"});
    world.owner.post("/user/bo/role/", eligible).await.expect(200);
    assert_eq!(count().await, 3);
    world.owner.post("/user/al", json!({"active": false})).await.expect(204);
    assert_eq!(count().await, 2);
    assert_eq!(shown(&world.as_user("ann").await, "admins_without_factor").await, Value::Null);
}

#[tokio::test]
async fn checks_are_plotted_by_day_and_unused_access_agrees_with_its_list() {
    let mut world = World::new().await;
    let of_usage = async |api: &Api| {
        let overview = api.read("/overview").await;
        ["checks", "unused", "coverage"].map(|field| !overview[field].is_null())
    };
    assert_eq!(of_usage(&world.owner).await, [false; 3]);
    record(&world).await;
    assert_eq!((of_usage(&world.owner).await, of_usage(&world.as_user("lee").await).await), ([true; 3], [false; 3]));
    let unused = shown(&world.owner, "unused").await.as_u64().unwrap();

    for regions in [&["eu", "eu", "us"][..], &["us"]] {
        world.wait(days(2)).await;
        for region in regions {
            world.owner.may_read("ann", region).await;
        }
        flush(&world).await;
    }
    let checks = shown(&world.owner, "checks").await;
    assert_eq!(checks[29]["date"], world.app.clock.now().strftime("%Y-%m-%d").to_string());
    assert_eq!(each(&checks, "allowed")[26..], [0, 2, 0, 0]);
    assert_eq!(each(&checks, "refused")[26..], [0, 1, 0, 1]);

    let roles = &world.owner.read("/usage").await["roles"];
    let listed = [each(roles, "unused_holders"), each(roles, "unused_grants")].concat();
    assert_eq!(listed.iter().filter_map(Value::as_u64).sum::<u64>(), unused - 2, "ann has used Agent and its grant");
    assert_eq!(shown(&world.owner, "unused").await, unused - 2);
}
