//! Eligible roles, which count only while their holders have them on.

use jiff::SignedDuration;
use serde_json::{Value, json};

use super::guardrails::{APPROVE, CREATE, finance, invite, make_eligible, may};
use crate::harness::world::*;
use crate::harness::{ORG, Reply};
use crate::sign_in::{SEED, add_authenticator_to, app_code};

/// For an hour, but for `changes`.
async fn activate(api: &Api, role: &str, changes: Value) -> Reply {
    let body = json!({"role_name": role, "duration": "PT1H", "justification": "Closing the month."});
    api.post("/me/activation/", with(body, changes)).await
}

async fn turn_on(api: &Api, role: &str) -> Reply {
    activate(api, role, json!({})).await
}

#[tokio::test]
async fn an_eligible_role_counts_only_while_it_is_on() {
    let mut world = finance().await;
    let nat = world.as_user("nat").await;
    turn_on(&nat, "Approver").await.refused(404, "not_found");
    make_eligible(&world.as_user("max").await, "nat", "Approver").await.expect(200);
    let listed = world.owner.read("/user/nat/role/").await["roles"][1].clone();
    assert_eq!(
        [&listed["eligible"], &listed["max_duration"], &listed["active_until"]],
        [&json!(true), &json!("PT8H"), &json!(null)]
    );
    assert!(!may(&world.owner, "nat", APPROVE).await);
    nat.delete("/me/activation/Approver").await.refused(404, "not_found");

    let end = turn_on(&nat, "approver").await.expect(200).json()["expires_at"].clone();
    assert_eq!(world.owner.read("/user/nat/role/").await["roles"][1]["active_until"], end);
    assert!(may(&world.owner, "nat", APPROVE).await);
    nat.delete("/me/activation/Approver").await.expect(204);
    assert!(!may(&world.owner, "nat", APPROVE).await);

    turn_on(&nat, "Approver").await.expect(200);
    world.wait(SignedDuration::from_mins(55)).await;
    assert!(may(&world.owner, "nat", APPROVE).await);
    world.app.clock.advance(SignedDuration::from_mins(5));
    assert!(!may(&world.owner, "nat", APPROVE).await);
    let entries = world.owner.read("/audit/?kind=eligible_role.activate&refused=false").await["entries"].clone();
    assert_eq!(each(&entries, "summary"), ["Turned on “Approver”: Closing the month."; 2]);
}

#[tokio::test]
async fn bad_input_names_its_field_and_turns_nothing_on() {
    let world = finance().await;
    let (owner, nat) = (&world.owner, world.as_user("nat").await);
    for terms in [
        json!({"eligible": true}),
        json!({"max_duration": "PT1H"}),
        json!({"eligible": true, "max_duration": "PT0S"}),
        json!({"eligible": true, "max_duration": "P31D"}),
    ] {
        owner.post("/user/nat/role/", with(json!({"role_name": "Approver"}), terms)).await.invalid("max_duration");
    }
    make_eligible(owner, "nat", "Approver").await.expect(200);
    for duration in ["PT8H1S", "PT0S", "-PT1H", "P1M", "P7000000D", "soon"] {
        activate(&nat, "Approver", json!({"duration": duration})).await.invalid("duration");
    }
    activate(&nat, "Approver", json!({"justification": " "})).await.invalid("justification");
    assert!(!may(owner, "nat", APPROVE).await);
    activate(&nat, "Approver", json!({"duration": "PT8H"})).await.expect(200);
}

#[tokio::test]
async fn making_someone_eligible_is_judged_like_giving_and_turning_on_needs_no_rank() {
    let world = finance().await;
    let (owner, max, nat) = (&world.owner, world.as_user("max").await, world.as_user("nat").await);
    for (user_id, role) in [("nat", ADMIN), ("nat", "Manager"), ("mia", "Barred")] {
        max.give(user_id, role).await.refused(403, "not_outranked");
        make_eligible(&max, user_id, role).await.refused(403, "not_outranked");
    }
    make_eligible(&max, "max", "Clerk").await.refused(403, "forbidden");
    make_eligible(&nat, "abe", "Clerk").await.refused(403, "forbidden");

    make_eligible(owner, "nat", "Manager").await.expect(200);
    nat.give("abe", "Clerk").await.refused(403, "forbidden");
    // Whoever could reset this account could turn the role on.
    max.post("/user/nat", json!({"active": false})).await.refused(403, "not_outranked");
    turn_on(&nat, "Manager").await.expect(200);
    nat.give("abe", "Clerk").await.expect(200);
    nat.delete("/me/activation/Manager").await.expect(204);
    invite(&nat, "kim", "Clerk").await.refused(403, "forbidden");
}

#[tokio::test]
async fn its_denies_come_and_go_with_it() {
    let world = finance().await;
    let (owner, abe) = (&world.owner, world.as_user("abe").await);
    owner.set_grants("Clerk", json!([allow(CREATE), deny(APPROVE)])).await;
    make_eligible(owner, "abe", "Clerk").await.expect(200);
    let access = async || [may(owner, "abe", CREATE).await, may(owner, "abe", APPROVE).await];
    assert_eq!(access().await, [false, true]);
    turn_on(&abe, "Clerk").await.expect(200);
    assert_eq!(access().await, [true, false]);
    abe.delete("/me/activation/Clerk").await.expect(204);
    assert_eq!(access().await, [false, true]);
}

#[tokio::test]
async fn it_goes_off_with_the_eligibility_and_does_not_come_back_with_it() {
    let mut world = finance().await;
    let (owner, nat) = (&world.owner, world.as_user("nat").await);
    make_eligible(owner, "nat", "Approver").await.expect(200);
    turn_on(&nat, "Approver").await.expect(200);
    owner.delete("/user/nat/role/Approver").await.expect(204);
    assert!(!may(owner, "nat", APPROVE).await);
    make_eligible(owner, "nat", "Approver").await.expect(200);
    assert!(!may(owner, "nat", APPROVE).await);

    let brief = json!({"role_name": "Clerk", "eligible": true, "max_duration": "PT8H", "duration": "PT10M"});
    let end = owner.post("/user/nat/role/", brief).await.expect(200).json()["expires_at"].clone();
    assert_eq!(turn_on(&nat, "Clerk").await.expect(200).json()["expires_at"], end);
    world.wait(SignedDuration::from_mins(10)).await;
    assert!(!may(&world.owner, "nat", CREATE).await);
    turn_on(&world.as_user("nat").await, "Clerk").await.refused(404, "not_found");
    make_eligible(&world.owner, "nat", "Clerk").await.expect(200);
    assert!(!may(&world.owner, "nat", CREATE).await);
}

#[tokio::test]
async fn a_groups_eligible_role_is_turned_on_by_each_member_for_themself() {
    let world = finance().await;
    let (owner, nat) = (&world.owner, world.as_user("nat").await);
    let eligible =
        |role: &str| json!({"name": "Cover", "eligible_roles": [{"role_name": role, "max_duration": "PT2H"}]});
    world.as_user("max").await.post("/group/", eligible(ADMIN)).await.refused(403, "not_outranked");
    owner.post("/group/", eligible("Approver")).await.expect(201);
    owner.post("/group/Cover/member/", json!({"user_ids": ["nat", "cleo"]})).await.expect(200);
    assert!(!may(owner, "nat", APPROVE).await);
    activate(&nat, "Approver", json!({"duration": "PT3H"})).await.invalid("duration");
    turn_on(&nat, "Approver").await.expect(200);
    assert!(may(owner, "nat", APPROVE).await && !may(owner, "cleo", APPROVE).await);
    owner.delete("/group/Cover/member/nat").await.expect(204);
    assert!(!may(owner, "nat", APPROVE).await);
    turn_on(&nat, "Approver").await.refused(404, "not_found");
    owner.post("/group/Cover/member/", json!({"user_ids": ["nat"]})).await.expect(200);
    assert!(!may(owner, "nat", APPROVE).await);

    turn_on(&nat, "Approver").await.expect(200);
    owner.post("/group/Cover", json!({"eligible_roles": eligible("Approver")["eligible_roles"]})).await.expect(200);
    assert!(may(owner, "nat", APPROVE).await);
    owner.post("/group/Cover", json!({"eligible_roles": []})).await.expect(200);
    owner.post("/group/Cover", json!({"eligible_roles": eligible("Approver")["eligible_roles"]})).await.expect(200);
    assert!(!may(owner, "nat", APPROVE).await, "it stays off when the group offers it again");
}

#[tokio::test]
async fn someone_with_a_second_factor_confirms_with_it_and_a_code_works_once() {
    let world = finance().await;
    make_eligible(&world.owner, "nat", "Approver").await.expect(200);
    let recovery_codes = add_authenticator_to(&world.app.service, ORG, "nat").await;
    world.app.clock.advance(SignedDuration::from_mins(2));
    let (nat, code) = (world.as_user("nat").await, app_code(SEED, world.app.service.now()));
    turn_on(&nat, "Approver").await.invalid("code");
    for wrong in ["", "12345"] {
        activate(&nat, "Approver", json!({"code": wrong})).await.invalid("code");
    }
    activate(&nat, "Approver", json!({"code": code, "duration": "P1D"})).await.invalid("duration");
    assert!(!may(&world.owner, "nat", APPROVE).await);

    for code in [&code, &recovery_codes[0]] {
        activate(&nat, "Approver", json!({"code": code})).await.expect(200);
        assert!(may(&world.owner, "nat", APPROVE).await);
        nat.delete("/me/activation/Approver").await.expect(204);
        activate(&nat, "Approver", json!({"code": code})).await.invalid("code");
        assert!(!may(&world.owner, "nat", APPROVE).await);
    }
}
