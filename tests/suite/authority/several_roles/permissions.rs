//! The built-in permissions, and API keys' tokens, where a user has several roles.

use super::*;
use crate::harness::world::each;

#[tokio::test]
async fn where_role_name_describes_a_user_an_allow_tests_the_primary_role_and_a_deny_every_role() {
    let firm = Firm::new().await;
    let about_travel = |grant: Grant| grant.when("role_name", is("Travel"));
    let permissions = [GET_USER, RESET_PASSWORD];
    firm.app
        .define(new_role("OnlyTravel", &[&permissions.map(allow).map(about_travel)[..], &[allow(READ)]].concat()))
        .await;
    firm.app.define(new_role("NotTravel", &permissions.map(deny).map(about_travel))).await;
    let (only, not) = (firm.hire("only", &["OnlyTravel"]).await, firm.hire("not", &["Chief", "NotTravel"]).await);
    let people = [
        ("primary", &["Travel", "Empty"][..]),
        ("extra", &["Empty", "Travel"]),
        ("member", &["Empty"]),
        ("none", &["Empty"]),
    ];
    for (id, roles) in people {
        firm.hire(id, roles).await;
    }
    firm.group("Staff", &["Travel"], &["member"]).await;
    for (issuer, api, only_one) in [("only", only, "primary"), ("not", not, "none")] {
        let listed = each(&api.read("/user/").await["users"], "user_id");
        for (id, _) in people {
            assert_eq!(listed.contains(&json!(id)), id == only_one, "{id} in {listed:?}");
            assert_eq!(firm.link(issuer, id).await.is_ok(), id == only_one, "{id}");
        }
    }
}

#[tokio::test]
async fn a_group_is_no_way_around_a_deny_of_assigning() {
    let firm = Firm::new().await;
    firm.app
        .define(new_role("Limit", &[deny(ASSIGN_ROLE).when("role_name", is("Travel")).when("user_id", is("ann"))]))
        .await;
    let desk = firm.hire("desk", &["Desk", "Limit"]).await;
    for id in ["ann", "bob"] {
        firm.hire(id, &["Empty"]).await;
    }
    firm.group("Travellers", &["Travel"], &[]).await;
    firm.group("Staff", &[], &[]).await;
    refused_with(ASSIGN_ROLE, desk.add("ann", "Travellers", None).await);
    desk.add("bob", "Travellers", None).await.expect(200);
    // She could join later.
    refused_with("every user", desk.set_roles("Staff", &["Travel"]).await);
    desk.set_roles("Staff", &["Reader"]).await.expect(200);
}

#[tokio::test]
async fn managing_members_needs_no_allow_of_assigning() {
    let firm = Firm::new().await;
    firm.app.define(new_role("Lead", &[allow(MODIFY_MEMBERS).when("group_name", is("Team")), allow(READ)])).await;
    let lead = firm.hire("lead", &["Lead"]).await;
    firm.hire("ann", &["Empty"]).await;
    firm.group("Team", &["Travel"], &[]).await;
    firm.group("Other", &["Travel"], &[]).await;
    lead.add("ann", "Team", None).await.expect(200);
    refused_with(MODIFY_MEMBERS, lead.add("ann", "Other", None).await);
    refused_with(ASSIGN_ROLE, lead.give_extra("ann", "Travel", None).await);
}

#[tokio::test]
async fn a_key_signs_in_as_someone_whose_primary_role_it_covers_and_does_only_what_both_may() {
    let firm = Firm::new().await;
    let key = firm.owner.key("Desk").await;
    firm.hire("ann", &["Travel", "Chief"]).await;
    firm.hire("bob", &["Clerk", "Reader", "NoRead"]).await;
    firm.hire("eve", &["Payroll", "Travel"]).await;
    assert!(firm.sign_in(&key, "eve").await.status >= 400);
    let token = async |id| text(&firm.sign_in(&key, id).await.expect(200).json()["id_token"]);
    let (as_ann, as_bob) = (token("ann").await, token("bob").await);
    let may = async |token: &str, permission| {
        firm.app.may(&firm.app.with_jwt(token).await.unwrap(), permission, &[("region", "us")]).await
    };
    assert_eq!([may(&as_ann, READ).await, may(&as_ann, EDIT).await, may(&as_bob, READ).await], [true, false, false]);

    let as_ann = Api::new(firm.app.client().with_token(&as_ann));
    as_ann.give_extra("eve", "Reader", None).await.expect(200);
    refused_with("does not outrank", as_ann.give_extra("eve", "Editor", None).await);
    // Giving up a role is the person's own right, which the key does not have.
    refused_with("does not outrank", as_ann.take("ann", "Chief").await);
}
