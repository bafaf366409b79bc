//! Extra roles, and what takes all of a user's roles together.

use jiff::SignedDuration;
use remit::internals::service::Succession;
use serde_json::{Value, json};

use crate::harness::world::*;

/// Adds the roles US, which reads tickets there, and Not EU, which only denies.
async fn world() -> World {
    let world = World::new().await;
    world.app.add_role("US", json!([read_in("us")])).await;
    world.app.add_role("Not EU", json!([when(deny(READ), "region", "eu")])).await;
    world
}

async fn explained(api: &Api, region: &str) -> Value {
    let question =
        json!({"user_id": "ann", "permission_name": READ, "attributes": {"region": region}, "explain": true});
    api.post("/access/check", question).await.expect(200).json()["explanation"].clone()
}

#[tokio::test]
async fn a_role_is_given_beside_the_primary_one_and_taken_again() {
    let world = world().await;
    let (owner, lee) = (&world.owner, world.as_user("lee").await);
    let revision = owner.user("ann").await["revision"].as_i64().unwrap();
    for _ in 0..2 {
        assert_eq!(lee.give("ann", "us").await.expect(200).json(), json!({"expires_at": null}));
    }
    let roles = json!([
        {"role_name": "Agent", "via": "primary", "group_name": null, "expires_at": null},
        {"role_name": "US", "via": "extra", "group_name": null, "expires_at": null},
    ]);
    assert_eq!(lee.read("/user/ann/role/").await, json!({"roles": roles}));
    assert!(owner.may_read("ann", "eu").await && owner.may_read("ann", "us").await);
    let ann = owner.user("ann").await;
    assert_eq!((&ann["role_name"], &ann["revision"]), (&json!("Agent"), &json!(revision + 1)));

    lee.assign("ann", "Nobody").await.expect(200);
    assert_eq!(lee.roles_of("ann").await, ["Nobody (primary)", "US (extra)"]);
    lee.delete("/user/ann/role/Nobody").await.refused(404, "not_found");
    lee.delete("/user/ann/role/US").await.expect(204);
    lee.delete("/user/ann/role/US").await.refused(404, "not_found");
    assert!(!owner.may_read("ann", "us").await);
    for (kind, before, after) in [("extra_role.give", "", "US"), ("extra_role.take", "US", "")] {
        let entries = owner.read(&format!("/audit/?kind={kind}&refused=false")).await["entries"].clone();
        assert_eq!([each(&entries, "before"), each(&entries, "after")], [[before], [after]]);
    }
}

#[tokio::test]
async fn bad_input_names_its_cause_and_changes_nothing() {
    let world = world().await;
    let owner = &world.owner;
    for duration in ["PT0S", "-PT1H", "P4000D", "P1M", "soon"] {
        owner.post("/user/ann/role/", json!({"role_name": "US", "duration": duration})).await.invalid("duration");
    }
    owner.post("/user/ann/role/", json!({"role_name": "US", "expires_at": "2030-01-01"})).await.refused(422, "invalid");
    owner.give("ann", OWNER).await.invalid("role_name");
    owner.give("ann", "Nothing").await.refused(404, "not_found");
    owner.give("nobody", "US").await.refused(404, "not_found");
    assert_eq!(owner.roles_of("ann").await, ["Agent (primary)"]);
}

#[tokio::test]
async fn it_ends_on_time_with_or_without_a_clean_up() {
    let mut world = world().await;
    let for_hours = |role: &str, hours: u8| json!({"role_name": role, "duration": format!("PT{hours}H")});
    world.owner.post("/user/ann/role/", for_hours("US", 9)).await.expect(200);
    let given = world.owner.post("/user/ann/role/", for_hours("US", 2)).await.expect(200).json();
    assert_eq!(world.owner.read("/user/ann/role/").await["roles"][1]["expires_at"], given["expires_at"]);
    world.owner.post("/user/ann/role/", for_hours("Not EU", 4)).await.expect(200);

    for expected in [[false, true], [false, false], [true, false]] {
        assert_eq!([world.owner.may_read("ann", "eu").await, world.owner.may_read("ann", "us").await], expected);
        world.wait(SignedDuration::from_mins(125)).await;
    }
    assert_eq!(world.owner.roles_of("ann").await, ["Agent (primary)"]);
    assert_eq!(world.app.database.number("SELECT count(*) FROM extra_roles").await, 2);
    world.owner.delete("/role/US").await.expect(204);
    assert_eq!(world.app.database.number("SELECT count(*) FROM extra_roles").await, 0);

    world.owner.post("/user/ann/role/", for_hours("Not EU", 1)).await.expect(200);
    world.wait(SignedDuration::from_hours(2)).await;
    assert_eq!(world.app.database.number("SELECT count(*) FROM extra_roles").await, 1);
    world.app.service.clean_up().await.unwrap();
    assert_eq!(world.app.database.number("SELECT count(*) FROM extra_roles").await, 0);
}

#[tokio::test]
async fn a_deny_wins_across_roles_in_every_kind_of_question_but_not_over_an_owner() {
    let world = world().await;
    let (owner, owner_id) = (&world.owner, &world.app.owner.id);
    assert_eq!(explained(owner, "eu").await["grants"][0].get("role_name"), None);
    owner.give("ann", "US").await.expect(200);
    owner.add_group("Abroad", &["Not EU"], &["ann", "lee", owner_id]).await;

    let denied = explained(owner, "eu").await;
    assert_eq!(denied["summary"], "A Deny applies. The Deny is in the role “Not EU”, through the group “Abroad”.");
    assert_eq!(each(&denied["grants"], "role_name"), ["Agent", "US", "Not EU"]);
    assert_eq!(each(&denied["grants"], "group_name"), [Value::Null, Value::Null, json!("Abroad")]);
    assert!(text(&explained(owner, "us").await["summary"]).ends_with("The Allow is in the role “US”."));

    let filter = owner.post("/access/filter", json!({"user_id": "lee", "permission_name": READ})).await.json();
    assert_eq!(filter["filter"], json!({"type": "not_in", "attribute": "region", "values": ["eu"]}));
    for (region, allowed) in [("eu", vec!["ada", owner_id]), ("us", vec!["ada", "ann", "lee", owner_id])] {
        let who = owner.post("/access/who", json!({"permission_name": READ, "attributes": {"region": region}})).await;
        assert_eq!(each(&who.expect(200).json()["users"], "user_id"), allowed);
        let evaluation = json!({
            "subject": {"type": "user", "id": "ann"}, "action": {"name": "Read"},
            "resource": {"type": "Ticket", "id": "1", "properties": {"region": region}},
        });
        assert_eq!(owner.post("/access/v1/evaluation", evaluation).await.json()["decision"], region == "us");
    }
    assert!(owner.may_read(owner_id, "eu").await);
}

#[tokio::test]
async fn an_explanation_leaves_out_the_roles_and_groups_that_the_caller_may_not_see() {
    let world = world().await;
    world.owner.add_group("Abroad", &["Not EU", "US"], &["ann"]).await;
    let sees = [allow("Access:CheckAccess"), allow("User:GetUserInfo"), when(allow("Role:GetRole"), "role_name", "US")];
    world.owner.set_grants("Nobody", json!(sees)).await;
    let nat = world.as_user("nat").await;
    let explanation = explained(&nat, "eu").await;
    assert_eq!(each(&explanation["grants"], "role_name"), ["US"]);
    assert!(
        !explanation.to_string().contains("Abroad") && !explanation.to_string().contains("Not EU"),
        "{explanation}"
    );
    assert_eq!(nat.roles_of("ann").await, ["Agent (primary)", "Not EU (group)", "US (group)"]);
}

#[tokio::test]
async fn a_role_s_holders_are_counted_once_and_move_in_the_way_they_held_it() {
    let world = world().await;
    let (owner, service) = (&world.owner, &world.app.service);
    owner.assign("nat", "US").await.expect(200);
    owner.post("/user/ann/role/", json!({"role_name": "US", "duration": "P1D"})).await.expect(200);
    owner.add_group("Desk", &["US"], &["ann", "lee"]).await;
    let end = owner.read("/user/ann/role/").await["roles"][1]["expires_at"].clone();
    let boss = world.app.caller(&world.app.owner).await;
    assert_eq!(service.holders_and_reach(&boss, boss.role("US").unwrap()).await.unwrap().0, 3);
    let refusal = owner.delete("/role/US").await.refused(409, "conflict");
    assert_eq!(refusal["message"], "“US” is still used by 2 users, the group “Desk”.");

    let to = |role_name| Some(Succession { role_name, if_shown: None });
    assert!(service.delete_role(&boss, "US", to(OWNER)).await.is_err());
    assert_eq!(owner.roles_of("nat").await, ["US (primary)"]);
    service.delete_role(&boss, "US", to("Nobody")).await.unwrap();
    assert_eq!(owner.roles_of("nat").await, ["Nobody (primary)"]);
    assert_eq!(owner.roles_of("ann").await, ["Agent (primary)", "Nobody (extra)", "Nobody (Desk)"]);
    assert_eq!(owner.read("/user/ann/role/").await["roles"][1]["expires_at"], end);
}
