//! Check, who and compare.

use serde_json::{Value, json};

use crate::harness::world::*;

fn reading(attributes: Value) -> Value {
    json!({"permission_name": READ, "attributes": attributes})
}

#[tokio::test]
async fn a_check_answers_about_the_caller_or_the_user_named() {
    let world = World::new().await;
    let (ann, in_eu) = (world.as_user("ann").await, reading(json!({"region": "eu", "priority": null})));
    assert_eq!(ann.post("/access/check", in_eu.clone()).await.expect(200).text, r#"{"allowed":true}"#);
    assert!(ann.may_read("ann", "eu").await && !ann.may_read("ann", "EU").await);
    assert!(world.owner.may_read("ANN@acme.example", "eu").await);
    let elsewhere = world.owner.post("/access/check", reading(json!({"org_id": "globex"}))).await;
    assert_eq!(elsewhere.json(), json!({"allowed": false}));

    let about = |user: Value| with(in_eu.clone(), json!({"user_id": user}));
    world.owner.post("/access/check", about(json!("missing"))).await.refused(404, "not_found");
    for user in ["lee", "missing"] {
        ann.post("/access/check", about(json!(user))).await.refused(403, "forbidden");
    }
    // None of these may pass for a question about the caller, or for one with fewer attributes.
    let faults = [
        (about(json!(null)), "user_id"),
        (with(in_eu.clone(), json!({"user": "nat"})), "user"),
        (json!({"permission_name": "Ticket:Reed"}), "permission_name"),
        (json!({"permission_name": "Ticket:*"}), "permission_name"),
        (reading(json!({"regoin": "eu"})), "attributes.regoin"),
        (reading(json!({"priority": "1"})), "attributes.priority"),
        (reading(json!({"region": ["eu"]})), "attributes.region"),
    ];
    for (question, field) in faults {
        world.owner.post("/access/check", question).await.invalid(field);
    }
}

#[tokio::test]
async fn an_explanation_gives_each_grants_part_to_those_who_may_see_the_role() {
    let world = World::new().await;
    let archived = json!({"action": "Deny", "permission_name": READ, "conditions": {"archived": {"value": true}}});
    world.owner.set_grants("Agent", json!([read_in("eu"), archived])).await;
    world.owner.post("/role/temporary_permission_grant/", temporary("ann", read_in("us"))).await.expect(201);
    let question = with(reading(json!({"region": "us"})), json!({"user_id": "ann", "explain": true}));

    let answer = world.owner.post("/access/check", question.clone()).await.expect(200).json();
    assert_eq!((&answer["allowed"], &answer["explanation"]["summary"]), (&json!(false), &json!("A Deny applies.")));
    let grants = &answer["explanation"]["grants"];
    assert_eq!(each(grants, "outcome"), ["condition_false", "applies_attribute_missing", "applies"]);
    assert_eq!(each(grants, "source"), ["role", "role", "temporary"]);
    assert_eq!(json!(each(grants, "attribute")), json!(["region", "archived", null]));

    world.owner.set_grants("Nobody", json!([allow("Access:CheckAccess")])).await;
    let limited = world.as_user("nat").await.post("/access/check", question).await.expect(200);
    assert!(!limited.text.contains("archived"), "{}", limited.text);
}

#[tokio::test]
async fn the_next_check_reflects_each_kind_of_change_while_others_keep_asking() {
    let world = World::new().await;
    let (owner, application) = (&world.owner, world.bearing(&world.owner.key("Lead").await.text));
    let heir = json!({"inherited_from": owner.role(USER).await["id"]});
    let changes = [
        ("/role/Agent".into(), json!({"permission_grants": []}), false),
        ("/role/Lead/assign".into(), json!({"user_id": "ann"}), true),
        ("/user/ann".into(), json!({"active": false}), false),
        ("/user/ann".into(), json!({"active": true}), true),
        ("/role/Agent/assign".into(), json!({"user_id": "ann"}), false),
        (format!("/role/{USER}"), json!({"permission_grants": [read_in("eu")]}), false),
        ("/role/Agent".into(), heir, true),
        (format!("/role/{USER}"), json!({"permission_grants": []}), false),
        ("/role/Agent".into(), json!({"permission_grants": [read_in("eu")], "inherited_from": null}), true),
    ];
    let changing = async {
        for (path, change, allowed) in changes.iter().cycle().take(changes.len() * crate::harness::rounds(2)) {
            assert!(owner.post(path, change.clone()).await.status < 300);
            assert_eq!(application.may_read("ann", "eu").await, *allowed, "after {change} to {path}");
        }
    };
    let asking = async || loop {
        application.may_read("ann", "eu").await;
    };
    tokio::select! {
        () = changing => {}
        _ = futures_util::future::join_all([asking(), asking(), asking()]) => {}
    }
}

#[tokio::test]
async fn who_lists_the_allowed_that_the_caller_may_see() {
    let world = World::new().await;
    let own = json!({"permission_name": READ, "conditions": {"owner_id": {"value": "{self_user_id}"}}});
    world.owner.set_grants("Nobody", json!([own])).await;
    world.app.add_user("other@acme.example", "Nobody").await;
    world.owner.post("/role/temporary_permission_grant/", temporary("ann", read_in("us"))).await.expect(201);
    world.owner.post("/user/ada", json!({"active": false})).await.expect(204);
    let question = reading(json!({"region": "us", "owner_id": "nat"}));

    let first = world.owner.post("/access/who?limit=3", question.clone()).await.expect(200).json();
    assert_eq!(each(&first["roles"], "name"), [ADMIN, OWNER, "Lead", "Nobody"]);
    assert_eq!(each(&first["roles"], "every_holder"), [true, true, true, false]);
    assert_eq!(each(&first["users"], "user_id"), ["ann", "lee", "nat"]);
    let path = format!("/access/who?continuation_token={}", first["continuation_token"]);
    let rest = world.owner.post(&path, question.clone()).await.expect(200).json();
    assert_eq!((each(&rest["users"], "role_name"), &rest["has_more"]), (vec![json!(OWNER)], &json!(false)));

    let leads = |permission| json!({"permission_name": permission, "conditions": {"role_name": {"value": "Lead"}}});
    world
        .owner
        .set_grants("Agent", json!([allow("Access:CheckAccess"), leads("Role:GetRole"), leads("User:GetUserInfo")]))
        .await;
    let seen = world.as_user("ann").await.post("/access/who", question).await.expect(200).json();
    assert_eq!(json!([each(&seen["roles"], "name"), each(&seen["users"], "user_id")]), json!([["Lead"], ["lee"]]));
}

#[tokio::test]
async fn compare_goes_by_meaning_and_shows_each_difference() {
    let world = World::new().await;
    let compare = async |a: Value, b: Value| world.owner.post("/access/compare", json!({"a": a, "b": b})).await;
    let draft = |grants: Value| json!({"permission_grants": grants});
    let listed = json!({"permission_name": READ, "conditions": {"region": {"values": ["eu", "eu"]}}});
    let equal = compare(json!("agent"), draft(json!([listed]))).await.expect(200).json();
    assert_eq!(equal, json!({"relation": "equal", "only_a": null, "only_b": null}));
    assert_eq!(compare(json!("Lead"), json!("Agent")).await.json()["relation"], "greater");
    assert_eq!(compare(json!("Lead"), json!(ADMIN)).await.json()["relation"], "less");

    let apart = compare(json!("Agent"), draft(json!([read_in("us")]))).await.json();
    assert_eq!(apart["relation"], "incomparable");
    for (side, region) in [("only_a", "eu"), ("only_b", "us")] {
        assert_eq!(
            (&apart[side]["permission_name"], &apart[side]["attributes"]),
            (&json!(READ), &json!({"region": region}))
        );
        assert!(apart[side]["holder"]["user_id"].is_string() && apart[side]["holder"]["email"].is_string());
    }

    compare(json!("Agent"), json!("Missing")).await.refused(404, "not_found");
    compare(json!("Agent"), json!(7)).await.invalid("b");
    compare(draft(json!([allow("Ticket:Reed")])), json!("Agent"))
        .await
        .invalid("a.permission_grants[0].permission_name");
    let mistyped = json!({"permission_name": READ, "condition": {}});
    compare(draft(json!([mistyped])), json!("Agent")).await.invalid("a.permission_grants[0].condition");
}
