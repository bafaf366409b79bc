//! No change of a person or a role makes anyone newly break one.

use jiff::SignedDuration;

use super::*;

#[tokio::test]
async fn no_way_of_giving_makes_anyone_break_it_not_even_an_owners() {
    let world = guarded().await;
    world.owner.add_group("Approvers", &["Approver"], &[]).await;
    world.owner.add_group("Desk", &[], &["cleo"]).await;
    let eligible = json!({"eligible_roles": [{"role_name": "Approver", "max_duration": "PT1H"}]});
    for api in [&world.owner, &world.as_user("max").await] {
        assert_breach(api.assign("nat", "Both").await, "nat");
        assert_breach(api.give("cleo", "Approver").await, "cleo");
        assert_breach(give_for_a_day(api, "cleo", "Approver").await, "cleo");
        assert_breach(make_eligible(api, "cleo", "Approver").await, "cleo");
        assert_breach(api.post(TEMPORARY, temporary("cleo", approve_up_to(1000))).await, "cleo");
        assert_breach(api.post("/group/Approvers/member/", json!({"user_ids": ["nat", "cleo"]})).await, "cleo");
        assert_breach(api.post("/group/Desk", json!({"role_names": ["Approver"]})).await, "cleo");
        assert_breach(api.post("/group/Desk", eligible.clone()).await, "cleo");
        assert_breach(invite(api, "kim", "Both").await, "kim");
        api.post("/service_account/", json!({"name": "Robot", "role_name": "Both"})).await.refused(409, "guardrail");
    }
    let owner = &world.owner;
    assert_eq!(owner.roles_of("cleo").await, ["Clerk (primary)"]);
    assert_eq!(owner.roles_of("nat").await, ["Nobody (primary)"]);
    assert!(owner.user("kim").await.is_null() && !may(owner, "cleo", APPROVE).await);

    owner.give("cleo", "Petty").await.expect(200);
    owner.post(TEMPORARY, temporary("cleo", approve_up_to(999))).await.expect(201);
    owner.assign("cleo", "Approver").await.expect(200);
    assert!(violators(owner).await.is_empty());
}

#[tokio::test]
async fn a_role_edit_is_held_against_every_holder_however_they_hold_it() {
    let world = guarded().await;
    let owner = &world.owner;
    for name in ["Extra", "Timed", "Eligible", "Grouped", "Unheld"] {
        add_role(owner, name, json!([])).await;
    }
    owner.post("/role/", with(new_role("Base", json!([])), json!({"is_base_role": true}))).await.expect(201);
    owner
        .post("/role/", with(new_role("Wide", json!([allow(APPROVE)])), json!({"is_base_role": true})))
        .await
        .expect(201);
    owner.post("/role/Clerk", json!({"inherited_from": owner.role("Base").await["id"]})).await.expect(200);
    owner.give("cleo", "Extra").await.expect(200);
    give_for_a_day(owner, "cleo", "Timed").await.expect(200);
    make_eligible(owner, "cleo", "Eligible").await.expect(200);
    owner.add_group("Desk", &["Grouped"], &["cleo"]).await;

    let both = json!({"permission_grants": [allow("Invoice:*")]});
    for name in ["Clerk", "Extra", "Timed", "Eligible", "Grouped", "Base"] {
        assert_breach(owner.post(&format!("/role/{name}"), both.clone()).await, "cleo");
    }
    assert_breach(owner.post("/role/Clerk", json!({"inherited_from": owner.role("Wide").await["id"]})).await, "cleo");
    assert!(!may(owner, "cleo", APPROVE).await);
    owner.post("/role/Unheld", both).await.expect(200);

    // The other half may be a temporary grant.
    owner.post(TEMPORARY, temporary("nat", allow(APPROVE))).await.expect(201);
    assert_breach(owner.post("/role/Nobody", json!({"permission_grants": [allow(CREATE)]})).await, "nat");
}

#[tokio::test]
async fn what_someone_could_have_counts_until_it_ends() {
    let mut world = guarded().await;
    let owner = &world.owner;
    for id in ["timed", "eligible", "granted"] {
        invite(owner, id, "Nobody").await.expect(201);
    }
    give_for_a_day(owner, "timed", "Approver").await.expect(200);
    make_eligible(owner, "eligible", "Approver").await.expect(200);
    owner.post(TEMPORARY, temporary("granted", allow(APPROVE))).await.expect(201);
    for id in ["timed", "eligible", "granted"] {
        assert_breach(owner.give(id, "Clerk").await, id);
    }
    world.wait(SignedDuration::from_hours(25)).await;
    for id in ["timed", "granted"] {
        world.owner.give(id, "Clerk").await.expect(200);
    }
    assert_breach(world.owner.give("eligible", "Clerk").await, "eligible");
}

#[tokio::test]
async fn only_a_lasting_deny_keeps_someone_within_it_and_then_it_has_to_stay() {
    let world = guarded().await;
    let owner = &world.owner;
    give_for_a_day(owner, "cleo", "Barred").await.expect(200);
    assert_breach(owner.give("cleo", "Approver").await, "cleo");
    make_eligible(owner, "cleo", "Barred").await.expect(200);
    assert_breach(owner.give("cleo", "Approver").await, "cleo");
    owner.give("cleo", "Barred").await.expect(200);
    owner.give("cleo", "Approver").await.expect(200);

    assert_breach(owner.delete("/user/cleo/role/Barred").await, "cleo");
    assert_breach(give_for_a_day(owner, "cleo", "Barred").await, "cleo");
    assert_breach(make_eligible(owner, "cleo", "Barred").await, "cleo");
    assert_breach(owner.post("/role/Barred", json!({"permission_grants": []})).await, "cleo");

    owner.add_group("Bar", &["Barred"], &["cleo"]).await;
    owner.delete("/user/cleo/role/Barred").await.expect(204);
    assert_breach(owner.delete("/group/Bar/member/cleo").await, "cleo");
    assert_breach(join(owner, "cleo", "Bar", Some("P1D")).await, "cleo");
    assert_breach(owner.post("/group/Bar", json!({"role_names": []})).await, "cleo");
    assert!(violators(owner).await.is_empty() && !may(owner, "cleo", APPROVE).await);
}

#[tokio::test]
async fn one_set_says_that_nobody_may_and_an_attribute_can_break_it() {
    let world = finance().await;
    let owner = &world.owner;
    owner.post("/user_attribute/", json!({"name": "desk", "type": "string"})).await.expect(201);
    owner.set_grants("Approver", json!([when(allow(APPROVE), "region", "{self_user.desk}")])).await;
    let never = json!({"name": "Embargo", "never": [[when(allow(APPROVE), "region", "north")]]});
    owner.post("/guardrail/", never).await.expect(201);
    assert_eq!(each(&owner.read("/guardrail/Embargo/violations").await["violations"], "user_id"), ["max", "mia"]);

    owner.post("/user/abe/attributes", json!({"desk": "south"})).await.expect(200);
    let refusal = owner.post("/user/abe/attributes", json!({"desk": "north"})).await.refused(409, "guardrail");
    assert_eq!([&refusal["guardrail"], &refusal["user_id"]], ["Embargo", "abe"]);
    assert_eq!(each(&refusal["witnesses"], "attributes"), [json!({"region": "north"})]);
    import(owner, "attributes=replace", "Email,Role,desk\nabe@acme.example,Approver,north\n")
        .await
        .refused(409, "guardrail");
    assert_eq!(owner.user("abe").await["attributes"], json!({"desk": "south"}));

    owner.post("/user/nat/attributes", json!({"desk": "north"})).await.expect(200);
    owner.give("nat", "Approver").await.refused(409, "guardrail");
    owner.give("cleo", "Approver").await.expect(200);
}
