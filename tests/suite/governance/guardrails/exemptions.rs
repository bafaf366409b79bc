//! Who is exempt from a guardrail, and who may make them so.

use super::*;

/// The roles Controller, which has no grants, and Both exempt. So do the groups Leads, which has no roles, and Pair.
async fn with_exemptions() -> World {
    let world = guarded().await;
    add_role(&world.owner, "Controller", json!([])).await;
    world.owner.add_group("Leads", &[], &[]).await;
    world.owner.add_group("Pair", &["Clerk", "Approver"], &[]).await;
    let exemptions = json!({"except_roles": ["Manager", "Controller", "Both"], "except_groups": ["Leads", "Pair"]});
    world.owner.post(RAIL, exemptions).await.expect(200);
    world
}

#[tokio::test]
async fn a_lasting_role_or_membership_exempts_and_so_does_being_an_owner() {
    let world = with_exemptions().await;
    let owner = &world.owner;
    owner.give("cleo", "Controller").await.expect(200);
    owner.give("cleo", "Approver").await.expect(200);
    join(owner, "abe", "Leads", None).await.expect(200);
    owner.give("abe", "Clerk").await.expect(200);
    owner.assign("nat", OWNER).await.expect(200);
    assert!(violators(owner).await.is_empty());

    assert_breach(owner.delete("/user/cleo/role/Controller").await, "cleo");
    assert_breach(owner.delete("/group/Leads/member/abe").await, "abe");
    assert_breach(owner.assign("nat", ADMIN).await, "nat");
    owner.post("/group/Leads", json!({"name": "Seniors"})).await.expect(200);
    assert_eq!(owner.read(RAIL).await["except_groups"], json!(["Pair", "Seniors"]));
    assert!(violators(owner).await.is_empty());
}

#[tokio::test]
async fn a_timed_role_or_membership_exempts_only_what_it_allows_itself() {
    let world = with_exemptions().await;
    let owner = &world.owner;
    give_for_a_day(owner, "cleo", "Controller").await.expect(200);
    join(owner, "cleo", "Leads", Some("P1D")).await.expect(200);
    give_for_a_day(owner, "cleo", "Both").await.expect(200);
    join(owner, "cleo", "Pair", Some("P1D")).await.expect(200);
    assert!(may(owner, "cleo", APPROVE).await && violators(owner).await.is_empty());
    assert_breach(owner.give("cleo", "Approver").await, "cleo");

    make_eligible(owner, "abe", "Controller").await.expect(200);
    assert_breach(owner.give("abe", "Clerk").await, "abe");
}

#[tokio::test]
async fn exempting_someone_who_would_break_it_needs_the_right_to_edit_it() {
    let world = finance().await;
    let (owner, max) = (&world.owner, world.as_user("max").await);
    add_role(owner, "Controller", json!([])).await;
    owner.add_group("Leads", &[], &[]).await;
    owner.add_group("Desk", &[], &["cleo"]).await;
    owner.give("cleo", "Approver").await.expect(200);
    let exemptions = json!({"except_roles": ["Manager", "Controller", "Both"], "except_groups": ["Leads"]});
    owner.post("/guardrail/", with(four_eyes(), exemptions)).await.expect(201);

    for reply in [
        max.give("cleo", "Controller").await,
        join(&max, "cleo", "Leads", None).await,
        max.post("/group/Desk", json!({"role_names": ["Controller"]})).await,
        max.assign("nat", "Both").await,
        give_for_a_day(&max, "nat", "Both").await,
        invite(&max, "kim", "Both").await,
    ] {
        assert!(text(&reply.refused(403, "forbidden")["message"]).contains("Organization:ModifyGuardrails"));
    }
    assert_eq!(violators(owner).await, ["cleo"]);
    join(&max, "nat", "Leads", None).await.expect(200);
    join(owner, "cleo", "Leads", None).await.expect(200);
    assert!(violators(owner).await.is_empty());
}
