//! Reviews: who may decide what, what follows from it, and the evidence that is left.

use std::collections::HashMap;

use remit::internals::model::clock::days;
use serde_json::{Value, json};

use super::usage::{flush, record};
use crate::harness::Reply;
use crate::harness::world::*;

/// Of Agent, by `lee`, due in a week.
pub(super) fn new_review(world: &World, changes: Value) -> Value {
    let due_at = (world.app.clock.now() + days(7)).to_string();
    with(json!({"name": "Agents", "role_names": ["Agent"], "reviewers": ["lee"], "due_at": due_at}), changes)
}

/// Gives its path.
pub(super) async fn open(world: &World, changes: Value) -> String {
    let opened = world.owner.post("/review/", new_review(world, changes)).await.expect(201).json();
    format!("/review/{}", text(&opened["review_id"]))
}

async fn decide(api: &Api, review: &str, items: &[i64], decision: &str) -> Reply {
    api.post(&format!("{review}/decide"), json!({"items": items, "decision": decision})).await
}

async fn items(api: &Api, review: &str) -> Value {
    api.read(&format!("{review}/item/")).await["items"].clone()
}

async fn exported(api: &Api, review: &str) -> Vec<HashMap<String, String>> {
    let file = api.get(&format!("{review}/export")).await.expect(200);
    assert_eq!(file.header("content-type"), "text/csv; charset=utf-8");
    csv::Reader::from_reader(file.text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn progress([kept, removed, gone, undecided]: [u8; 4]) -> Value {
    json!({"kept": kept, "removed": removed, "gone": gone, "undecided": undecided})
}

/// Agent is the primary role of `ann`, `bob` has it by a group, and `nat` as an extra role: items 1 to 3.
async fn three_agents() -> World {
    let world = World::new().await;
    world.app.person("bob", "Nobody").await;
    world.owner.add_group("Desk", &["Agent"], &["bob"]).await;
    world.owner.give("nat", "Agent").await.expect(200);
    world
}

#[tokio::test]
async fn each_way_of_holding_is_an_item_and_removing_it_takes_the_access() {
    let world = three_agents().await;

    let review = open(&world, json!({"replacement_role_name": "Nobody", "reviewers": ["owner@acme.example"]})).await;
    let (owner, listed) = (&world.owner, items(&world.owner, &review).await);
    assert_eq!(each(&listed, "user_id"), ["ann", "bob", "nat"]);
    assert_eq!(each(&listed, "via"), ["primary", "group", "extra"]);

    assert_eq!(decide(owner, &review, &[1, 2], "keep").await.expect(200).json()["progress"], progress([2, 0, 0, 1]));
    assert!(owner.may_read("ann", "eu").await && owner.may_read("bob", "eu").await);
    assert_eq!(each(&owner.read(&format!("{review}/item/?undecided=true")).await["items"], "user_id"), ["nat"]);

    let removed = decide(owner, &review, &[1, 2, 3], "remove").await.expect(200).json();
    assert_eq!(removed["progress"], progress([0, 3, 0, 0]));
    for id in ["ann", "bob", "nat"] {
        assert_eq!(owner.roles_of(id).await, ["Nobody (primary)"]);
        assert!(!owner.may_read(id, "eu").await);
    }
    decide(owner, &review, &[3], "keep").await.refused(409, "conflict");
}

#[tokio::test]
async fn nobody_reviews_their_own_and_a_refusal_decides_nothing() {
    let world = three_agents().await;
    world.owner.give("lee", "Agent").await.expect(200);
    let (review, lee) = (open(&world, json!({"reviewers": ["lee", "ada"]})).await, world.as_user("lee").await);
    assert_eq!(each(&items(&lee, &review).await, "can_decide"), [true, true, false, true]);
    for decision in ["keep", "remove"] {
        let refusal = decide(&lee, &review, &[3, 4], decision).await.refused(403, "forbidden");
        assert!(text(&refusal["message"]).contains("their own"));
    }
    decide(&world.owner, &review, &[3], "keep").await.refused(403, "forbidden");
    for numbers in [&[][..], &[4, 5]] {
        decide(&lee, &review, numbers, "keep").await.invalid("items");
    }
    assert_eq!(lee.read(&review).await["progress"], progress([0, 0, 0, 4]));
    decide(&world.as_user("ada").await, &review, &[3], "keep").await.expect(200);
    assert_eq!(items(&lee, &review).await[2]["decided_by"], "ada@acme.example");
}

#[tokio::test]
async fn a_removal_needs_what_the_reviewers_own_change_would() {
    let world = World::new().await;
    world.app.add_role("Deleter", json!([allow(DELETE)])).await;
    world.app.add_role("Barred", json!([deny(DELETE)])).await;
    for role in ["Agent", "Deleter", "Barred"] {
        world.owner.give("nat", role).await.expect(200);
    }
    let review = open(&world, json!({"role_names": ["Agent", "Deleter", "Barred"]})).await;
    let (lee, listed) = (world.as_user("lee").await, items(&world.owner, &review).await);
    let nats = |role: &str| {
        let item = listed.as_array().unwrap().iter().find(|item| item["user_id"] == "nat" && item["name"] == role);
        item.unwrap()["item"].as_i64().unwrap()
    };
    for role in ["Deleter", "Barred"] {
        let direct = lee.delete(&format!("/user/nat/role/{role}")).await.expect(403).json();
        decide(&lee, &review, &[nats("Agent"), nats(role)], "remove").await.refused(403, &text(&direct["code"]));
    }
    assert_eq!(world.owner.roles_of("nat").await.len(), 4);
    assert_eq!(lee.read(&review).await["progress"], progress([0, 0, 0, 4]));
    decide(&lee, &review, &[nats("Deleter")], "keep").await.expect(200);
    decide(&lee, &review, &[nats("Agent")], "remove").await.expect(200);
    assert!(!world.owner.may_read("nat", "eu").await);
}

#[tokio::test]
async fn a_holding_that_ended_meanwhile_is_recorded_as_gone() {
    let world = three_agents().await;
    let (review, lee) = (open(&world, json!({})).await, world.as_user("lee").await);
    world.owner.assign("ann", "Nobody").await.expect(200);
    world.owner.delete("/user/nat").await.expect(204);
    assert_eq!(each(&items(&lee, &review).await, "still_held"), [false, true, false]);
    assert_eq!(decide(&lee, &review, &[1, 3], "remove").await.expect(200).json()["progress"], progress([0, 0, 2, 1]));
    assert_eq!(world.owner.roles_of("ann").await, ["Nobody (primary)"]);
    assert_eq!(exported(&lee, &review).await[2]["user"], "nat@acme.example");
}

#[tokio::test]
async fn last_use_and_broken_guardrails_stand_beside_each_holding() {
    let world = three_agents().await;
    record(&world).await;
    world.owner.set_grants("Nobody", json!([allow(DELETE)])).await;
    let guardrail = json!({"name": "Not both", "never": [[allow(READ)], [allow(DELETE)]]});
    world.owner.post("/guardrail/", guardrail).await.expect(201);
    world.owner.may_read("ann", "eu").await;
    flush(&world).await;
    let review = open(&world, json!({"reviewers": ["lee", "owner@acme.example"]})).await;
    let evidence = each(&items(&world.owner, &review).await, "evidence");
    assert!(evidence[0]["last_used_at"].is_string() && evidence[0]["guardrails"] == json!([]));
    assert_eq!(evidence[2], json!({"is_use_known": true, "last_used_at": null, "guardrails": ["Not both"]}));

    decide(&world.owner, &review, &[1, 3], "keep").await.expect(200);
    let rows = exported(&world.owner, &review).await;
    assert_eq!([&rows[2]["last_used_at"], &rows[2]["guardrails_broken"]], ["none recorded", "Not both"]);
    let lee = world.as_user("lee").await;
    assert!(each(&items(&lee, &review).await, "evidence").iter().all(|it| it["is_use_known"] == false));
    assert!(exported(&lee, &review).await.iter().all(|row| row["last_used_at"].is_empty()));
}

#[tokio::test]
async fn what_is_undecided_at_the_due_date_stays_and_is_reported() {
    let mut world = three_agents().await;
    let review = open(&world, json!({})).await;
    decide(&world.as_user("lee").await, &review, &[1], "keep").await.expect(200);
    world.wait(days(7)).await;
    decide(&world.as_user("lee").await, &review, &[3], "remove").await.refused(409, "conflict");
    for _ in 0..2 {
        world.app.service.advance_reviews().await.unwrap();
    }
    assert_eq!(each(&world.owner.read("/review/").await["reviews"], "is_open"), [false]);
    let rows = exported(&world.owner, &review).await;
    assert_eq!(Vec::from_iter(rows.iter().map(|row| &row["outcome"])), ["kept", "undecided", "undecided"]);
    assert!(world.owner.may_read("nat", "eu").await);
    let log = world.owner.get("/audit/").await.expect(200).text;
    assert_eq!(log.matches("1 kept, 0 removed, 2 undecided").count(), 1, "{log}");
}

#[tokio::test]
async fn a_repeating_review_opens_once_each_time_with_the_holders_of_that_day() {
    let mut world = three_agents().await;
    let first = open(&world, json!({"repeat": "P30D"})).await;
    world.owner.post(&format!("{first}/close"), json!({})).await.expect(200);
    world.owner.post(&format!("{first}/close"), json!({})).await.refused(409, "conflict");
    world.owner.delete("/user/nat/role/Agent").await.expect(204);
    world.owner.post("/role/Agent/rename", json!({"name": "Helper"})).await.expect(200);
    let mut after = async |count: i64| {
        world.wait(days(count)).await;
        let service = &world.app.service;
        tokio::try_join!(service.advance_reviews(), service.advance_reviews()).unwrap();
        world.owner.read("/review/").await["reviews"].clone()
    };
    assert_eq!(each(&after(29).await, "is_open"), [false]);
    let reviews = after(1).await;
    assert_eq!(each(&reviews, "is_open"), [true, false]);
    assert_eq!((&reviews[0]["role_names"], &reviews[0]["progress"]), (&json!(["Helper"]), &progress([0, 0, 0, 2])));
    let reviews = after(100).await;
    assert_eq!(each(&reviews, "is_open"), [true, false, false], "missed ones are not made up for");

    let repeat = format!("/review/{}/repeat", text(&reviews[0]["review_id"]));
    world.as_user("lee").await.delete(&repeat).await.refused(403, "forbidden");
    world.owner.delete(&repeat).await.expect(204);
    world.wait(days(100)).await;
    world.app.service.advance_reviews().await.unwrap();
    assert_eq!(each(&world.owner.read("/review/").await["reviews"], "is_open"), [false; 3]);
}

#[tokio::test]
async fn the_export_has_the_logs_head_and_keeps_formulas_as_text() {
    let world = three_agents().await;
    let (review, lee) = (open(&world, json!({"name": "=1+1"})).await, world.as_user("lee").await);
    let comment = "@SUM(A1), as \"agreed\"";
    lee.post(&format!("{review}/decide"), json!({"items": [1], "decision": "keep", "comment": comment}))
        .await
        .expect(200);
    let (rows, head) = (exported(&world.owner, &review).await, world.app.entries(1).await.remove(0));
    assert_eq!(rows.len(), 3);
    for row in &rows {
        assert_eq!(
            [&row["audit_seq"], &row["audit_hash"], &row["review"]],
            [&head.seq.to_string(), &head.hash, "'=1+1"]
        );
    }
    assert_eq!([&rows[0]["comment"], &rows[0]["decided_by"]], [&format!("'{comment}"), "lee@acme.example"]);
}

#[tokio::test]
async fn a_review_is_opened_with_its_permission_and_seen_by_those_it_concerns() {
    let world = World::new().await;
    let (lee, ann) = (world.as_user("lee").await, world.as_user("ann").await);
    lee.post("/review/", new_review(&world, json!({}))).await.refused(403, "forbidden");
    for (field, changes) in [
        ("name", json!({"name": " "})),
        ("role_names", json!({"role_names": []})),
        ("role_names[0]", json!({"role_names": ["Agnet"]})),
        ("group_names[0]", json!({"group_names": ["Nowhere"]})),
        ("reviewers", json!({"reviewers": []})),
        ("reviewers[1]", json!({"reviewers": ["lee", "nobody@acme.example"]})),
        ("due_at", json!({"due_at": "2020-01-01"})),
        ("due_at", json!({"due_at": "soon"})),
        ("repeat", json!({"repeat": "P2D"})),
    ] {
        world.owner.post("/review/", new_review(&world, changes)).await.invalid(field);
    }
    let review = open(&world, json!({})).await;
    assert_eq!(each(&lee.read("/review/").await["reviews"], "name"), ["Agents"]);
    lee.post(&format!("{review}/close"), json!({})).await.refused(403, "forbidden");
    assert_eq!(ann.read("/review/").await["reviews"], json!([]));
    for part in ["", "/item/", "/export"] {
        ann.get(&format!("{review}{part}")).await.refused(404, "not_found");
    }
    let by_nat = open(&world, json!({"reviewers": ["nat"]})).await;
    let nat = world.as_user("nat").await;
    assert_eq!(items(&nat, &by_nat).await, json!([]), "nat may see nobody");
    nat.get(&format!("{by_nat}/export")).await.refused(403, "forbidden");
}
