//! Rules 2 and 3: lifting a Deny is giving, and no Deny goes upward.

use super::*;

const LIFTS: &str = "Lifting a Deny is giving";
const UPWARD: &str = "needs rank over them";

#[tokio::test]
async fn the_help_desk_may_put_a_director_in_travel_and_take_them_out() {
    let firm = Firm::new().await;
    let desk = firm.hire("desk", &["Desk"]).await;
    firm.hire("director", &["Chief"]).await;
    firm.group("Travel", &["Travel"], &[]).await;
    desk.add("director", "Travel", None).await.expect(200);
    desk.remove("director", "Travel").await.expect(204);
    desk.give_extra("director", "Travel", AN_HOUR).await.expect(200);
    desk.take("director", "Travel").await.expect(204);
}

#[tokio::test]
async fn no_way_of_imposing_a_deny_reaches_upward() {
    let firm = Firm::new().await;
    let desk = firm.hire("desk", &["Desk"]).await;
    firm.app.define(base_role("Basics", &[])).await;
    firm.app.define(heir("Badge", "Basics", &[])).await;
    firm.app.define(base_role("Strict", &[deny(READ)])).await;
    firm.hire("director", &["Chief", "Badge"]).await;
    firm.owner.give_extra("director", "Pause", AN_HOUR).await.expect(200);
    firm.group("Staff", &[], &["director"]).await;
    firm.group("Restricted", &["NoRead"], &[]).await;
    let replies = [
        desk.give_extra("director", "NoRead", Some("PT1M")).await,
        desk.give_extra("director", "Pause", Some("PT2H")).await,
        desk.give_extra("director", "Pause", None).await,
        desk.add("director", "Restricted", None).await,
        desk.set_roles("Staff", &["NoRead"]).await,
        firm.regroup(&desk, &[("Staff", &["NoRead"])]).await,
        desk.regrant("Badge", &[deny(READ)]).await,
        desk.regrant("Basics", &[deny(READ)]).await,
    ];
    for reply in replies {
        let body = refused_with(UPWARD, reply);
        assert!(text(&body["message"]).contains("director@acme.example") && body["witness"].is_object(), "{body}");
    }
    let rebased = RoleEdit { base: Some(Some(Base::Named("Strict".into()))), ..RoleEdit::default() };
    let caller = firm.caller("desk").await;
    assert!(refused(firm.app.service.modify_role(&caller, "Badge", rebased).await, "not_outranked").contains(UPWARD));
    assert!(
        refused(firm.app.service.delete_role(&caller, "Badge", move_to("NoRead")).await, "not_outranked")
            .contains(UPWARD)
    );
    assert!(firm.may("director", READ).await);
}

#[tokio::test]
async fn a_deny_may_go_on_a_junior_and_on_a_senior_from_whom_it_takes_nothing() {
    let firm = Firm::new().await;
    let desk = firm.hire("desk", &["Desk"]).await;
    firm.hire("junior", &["Travel"]).await;
    firm.hire("accountant", &["Payroll"]).await;
    desk.give_extra("junior", "NoRead", None).await.expect(200);
    desk.give_extra("accountant", "NoRead", None).await.expect(200);
    assert!(!firm.may("junior", READ).await && firm.may("accountant", EDIT).await);
}

#[tokio::test]
async fn every_way_of_lifting_a_deny_is_giving() {
    let firm = Firm::new().await;
    let desk = firm.hire("desk", &["Desk"]).await;
    firm.hire("writer", &["Editor", "NoEdit"]).await;
    firm.hire("member", &["Editor"]).await;
    firm.group("Restricted", &["Pause"], &["member"]).await;
    let replies = [
        desk.take("writer", "NoEdit").await,
        desk.give_extra("writer", "NoEdit", Some("P3000D")).await,
        desk.regrant("NoEdit", &[]).await,
        desk.regrant("NoEdit", &[deny(EDIT).when("region", is("us"))]).await,
        desk.remove("member", "Restricted").await,
        desk.add("member", "Restricted", AN_HOUR).await,
        desk.set_roles("Restricted", &[]).await,
        firm.regroup(&desk, &[("Restricted", &[])]).await,
        desk.delete("/group/Restricted").await,
    ];
    for reply in replies {
        assert_eq!(refused_with(LIFTS, reply)["witness"]["permission_name"], EDIT);
    }
    assert!(!firm.may("writer", EDIT).await && !firm.may("member", EDIT).await);

    // It takes only what the Deny kept from them, and no rank over them.
    firm.owner.give_extra("writer", "NoRead", None).await.expect(200);
    desk.take("writer", "NoRead").await.expect(204);
    firm.hire("chief", &["Chief"]).await.take("writer", "NoEdit").await.expect(204);
    assert!(firm.may("writer", EDIT).await);
}

#[tokio::test]
async fn a_one_minute_deny_does_not_hide_the_lifting_of_a_lasting_one() {
    let firm = Firm::new().await;
    let desk = firm.hire("desk", &["Desk"]).await;
    firm.hire("writer", &["Editor", "NoEdit"]).await;
    firm.owner.give_extra("writer", "Pause", Some("PT1M")).await.expect(200);
    refused_with(LIFTS, desk.take("writer", "NoEdit").await);
    // Nor does being deactivated.
    firm.owner.post("/user/writer", json!({"active": false})).await.expect(204);
    refused_with(LIFTS, desk.take("writer", "NoEdit").await);
}

#[tokio::test]
async fn a_deny_may_be_replaced_in_the_same_change_for_at_least_as_long() {
    let firm = Firm::new().await;
    let desk = firm.hire("desk", &["Desk"]).await;
    firm.hire("writer", &["Editor"]).await;
    for (name, roles) in [("Restricted", &["NoEdit"][..]), ("Staff", &[])] {
        firm.group(name, roles, &["writer"]).await;
    }
    firm.group("Visitors", &[], &[]).await;
    firm.owner.add("writer", "Visitors", AN_HOUR).await.expect(200);

    desk.set_roles("Restricted", &["Pause"]).await.expect(200);
    let in_two_parts = [is("eu"), Condition::NotEquals { value: "eu".into() }].map(|it| deny(EDIT).when("region", it));
    desk.regrant("Pause", &in_two_parts).await.expect(200);
    firm.regroup(&desk, &[("Restricted", &[]), ("Staff", &["NoEdit"])]).await.expect(200);
    refused_with(LIFTS, firm.regroup(&desk, &[("Staff", &[]), ("Visitors", &["NoEdit"])]).await);
    refused_with(UPWARD, desk.set_roles("Staff", &["Pause", "NoRead"]).await);
    assert!(!firm.may("writer", EDIT).await);
}

#[tokio::test]
async fn each_deny_counts_as_holding_back_a_temporary_grant() {
    let firm = Firm::new().await;
    let desk = firm.hire("desk", &["Desk"]).await;
    let user = firm.app.person("ann", "NoEdit").await;
    firm.app.service.give_temporary_grant(&firm.app.boss().await, temporary(&user, allow(EDIT))).await.unwrap();
    desk.give_extra("ann", "Pause", AN_HOUR).await.expect(200);
    refused_with("would free a temporary grant", desk.assign("ann", "Empty").await);
    refused_with("would free a temporary grant", desk.take("ann", "Pause").await);
}

#[tokio::test]
async fn a_refusal_does_not_name_a_person_whom_the_caller_may_not_see() {
    let firm = Firm::new().await;
    firm.app.define(new_role("Blind", &[deny(GET_USER)])).await;
    let desk = firm.hire("desk", &["Desk", "Blind"]).await;
    firm.hire("writer", &["Editor", "NoEdit"]).await;
    assert!(!refused_with(LIFTS, desk.regrant("NoEdit", &[]).await).to_string().contains("writer"));
}
