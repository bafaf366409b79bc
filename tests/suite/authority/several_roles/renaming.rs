//! The operator's grants name roles and groups of every organization, so they cannot follow a renaming in one.

use super::*;

/// `ops` has a role Travel too, and `sam`, who administers every organization but for `limit`.
async fn with_operator(limit: Grant) -> (Firm, User, User) {
    let firm = Firm::new().await;
    let (service, owner) = (&firm.app.service, firm.app.add_org("ops", true).await);
    for role in [new_role("Travel", &[]), new_role("Staff", &[allow("*"), limit])] {
        service.create_role(&firm.app.caller(&owner).await, role).await.unwrap();
    }
    let sam = service.invite(&firm.app.caller(&owner).await, new_user("sam", "Staff")).await.unwrap().user;
    (firm, owner, sam)
}

#[tokio::test]
async fn a_visitor_cannot_rename_a_role_out_from_under_their_own_deny() {
    let (firm, _, sam) = with_operator(deny(RESET_PASSWORD).when("role_name", is("Travel"))).await;
    let (service, visitor) = (&firm.app.service, firm.app.visiting(&sam, ORG).await.unwrap());
    assert!(refused(service.rename_role(&visitor, "Travel", "Trips", None).await, "conflict").contains("Travel"));
    service.rename_role(&visitor, "Payroll", "Wages", None).await.unwrap();
    // The organization's own people answer to its own grants only.
    firm.owner.post("/role/Travel/rename", json!({"name": "Trips"})).await.expect(200);
}

#[tokio::test]
async fn in_the_operator_only_a_grant_that_is_limited_to_it_follows() {
    let limit = deny(RESET_PASSWORD).when("role_name", is("Travel"));
    let (firm, owner, _) = with_operator(limit.clone()).await;
    let (service, owner) = (&firm.app.service, async || firm.app.caller(&owner).await);
    let message = refused(service.rename_role(&owner().await, "Travel", "Trips", None).await, "conflict");
    assert!(message.contains("other organizations"), "{message}");

    let at_home = regrant(&[limit.when("org_id", is("{self_org_id}"))]);
    service.modify_role(&owner().await, "Staff", at_home).await.unwrap();
    service.rename_role(&owner().await, "Travel", "Trips", None).await.unwrap();
    assert_eq!(owner().await.role("Staff").unwrap().substance.grants[0].conditions.0["role_name"], is("Trips"));
}
