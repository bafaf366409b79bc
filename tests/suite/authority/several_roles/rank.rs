//! Rules 1, 4 and 5: rank over a role, over a person, and among colleagues.

use super::*;

const OUTRANK: &str = "does not outrank";

#[tokio::test]
async fn every_way_of_giving_or_taking_a_role_needs_rank_over_it() {
    let firm = Firm::new().await;
    let desk = firm.hire("desk", &["Desk"]).await;
    firm.hire("ann", &["Empty", "Payroll"]).await;
    firm.hire("bob", &["Empty"]).await;
    firm.group("Finance", &["Travel", "Payroll"], &["ann"]).await;
    firm.group("Staff", &[], &[]).await;
    let replies = [
        desk.give_extra("bob", "Payroll", None).await,
        desk.give_extra("ann", "Payroll", AN_HOUR).await,
        desk.take("ann", "Payroll").await,
        desk.add("bob", "Finance", None).await,
        desk.remove("ann", "Finance").await,
        desk.set_roles("Staff", &["Payroll"]).await,
        desk.set_roles("Finance", &["Travel"]).await,
        desk.post("/group/", json!({"name": "New", "role_names": ["Payroll"]})).await,
        desk.delete("/group/Finance").await,
    ];
    for reply in replies {
        assert_eq!(refused_with(OUTRANK, reply)["witness"]["permission_name"], EDIT);
    }
    // A role that stays in the group is neither given nor taken.
    desk.set_roles("Finance", &["Payroll"]).await.expect(200);
}

#[tokio::test]
async fn a_callers_rank_is_that_of_all_their_roles_with_their_denies() {
    let firm = Firm::new().await;
    firm.hire("ann", &["Empty"]).await;
    firm.hire("both", &["Clerk", "Reader", "Payroll"]).await.give_extra("ann", "Payroll", None).await.expect(200);
    refused_with(OUTRANK, firm.hire("limited", &["Chief", "NoEdit"]).await.take("ann", "Payroll").await);
}

/// Each act on the account of `id`, ending with its deletion.
async fn act_on(api: &Api, id: &str) -> [Reply; 5] {
    [
        api.assign(id, "Empty").await,
        api.post(&format!("/user/{id}"), json!({"first_name": "Renamed"})).await,
        api.post(&format!("/user/{id}/email"), json!({"email": format!("{id}@new.example")})).await,
        api.post(&format!("/user/{id}"), json!({"active": false})).await,
        api.delete(&format!("/user/{id}")).await,
    ]
}

#[tokio::test]
async fn rank_over_a_person_is_over_each_role_alone_even_one_that_ends_or_is_denied() {
    let firm = Firm::new().await;
    let desk = firm.hire("desk", &["Desk"]).await;
    firm.hire("timed", &["Travel"]).await;
    firm.owner.give_extra("timed", "Payroll", Some("PT10M")).await.expect(200);
    firm.hire("member", &["Travel"]).await;
    firm.group("Finance", &["Payroll"], &["member"]).await;
    firm.hire("denied", &["Travel", "Payroll", "NoEdit"]).await;
    for id in ["timed", "member", "denied"] {
        for reply in act_on(&desk, id).await {
            refused_with("another role that this user holds", reply);
        }
        refused(firm.link("desk", id).await, "not_outranked");
    }
    firm.app.clock.advance(SignedDuration::from_mins(11));
    assert!(act_on(&desk, "timed").await.iter().all(|reply| reply.status < 300));
}

#[tokio::test]
async fn rank_over_a_person_is_also_over_all_their_roles_together() {
    let firm = Firm::new().await;
    let desk = firm.hire("desk", &["Desk"]).await;
    firm.hire("split", &["Clerk", "Reader"]).await;
    // A Deny in a third role does not make them any less.
    firm.hire("paused", &["Clerk", "Reader", "NoRead"]).await;
    for id in ["split", "paused"] {
        for reply in act_on(&desk, id).await {
            refused_with("their roles together", reply);
        }
        refused(firm.link("desk", id).await, "not_outranked");
    }
    firm.hire("less", &["Clerk", "Travel"]).await;
    assert!(act_on(&desk, "less").await.iter().all(|reply| reply.status < 300));
}

#[tokio::test]
async fn colleagues_stay_equals() {
    let firm = Firm::new().await;
    firm.app
        .define(new_role("DeskAndMore", &administering(&[allow(READ), allow("Doc:Edit").when("region", is("eu"))])))
        .await;
    firm.app.define(new_role("PayrollUs", &[allow(EDIT).when("region", is("us"))])).await;
    let lucky = firm.hire("lucky", &["Desk", "Payroll", "PayrollUs"]).await;
    firm.hire("peer", &["Desk"]).await;
    firm.hire("ann", &["Empty"]).await;
    for reply in act_on(&lucky, "peer").await {
        refused_with("colleague", reply);
    }
    refused_with("colleague", lucky.give_extra("ann", "Desk", None).await);
    refused_with("colleague", lucky.give_extra("ann", "DeskAndMore", None).await);
    refused_with("colleague", lucky.regrant("Desk", &[]).await);
    refused_with("whom you do not outrank", lucky.give_extra("peer", "NoRead", None).await);

    // A role of one's own that hands out nothing makes no colleagues.
    lucky.give_extra("ann", "Payroll", None).await.expect(200);
    // One role alone that outranks theirs does lift.
    firm.owner.give_extra("lucky", "Chief", AN_HOUR).await.expect(200);
    lucky.assign("peer", "Travel").await.expect(200);
}
