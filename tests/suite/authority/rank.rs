//! A permission is not enough: the caller must also outrank what they touch.

use crate::harness::office::*;

/// Has every built-in permission, and of the application's only [`READ`].
pub async fn manager(app: &TestApp) -> User {
    app.holder_of("manager", &["Role:*", "User:*", "Organization:*", READ].map(allow)).await
}

#[tokio::test]
async fn neither_an_equal_nor_a_role_with_more_is_outranked() {
    let app = office().await;
    let (service, manager, rita) = (&app.service, manager(&app).await, app.person("rita", "Reader").await);
    let same = app.caller(&manager).await.role("manager").unwrap().substance.grants.clone();
    for (name, grants) in [("peer", same), ("other", vec![allow(EDIT)])] {
        let user = app.holder_of(name, &grants).await;
        let (key, _) = service.create_key(&app.boss().await, &new_key(name)).await.unwrap();
        let given = service.give_temporary_grant(&app.boss().await, temporary(&user, allow(READ))).await.unwrap();
        let caller = app.caller(&manager).await;
        let renaming = UserEdit { first_name: Some("X".into()), ..UserEdit::default() };
        let selection = Selection::Users(vec![(rita.id.clone(), rita.revision), (user.id.clone(), user.revision)]);
        let attempts = [
            ("create", service.create_role(&caller, new_role("New", &grants)).await.map(drop)),
            ("widen", service.modify_role(&caller, "Reader", regrant(&grants)).await.map(drop)),
            ("narrow", service.modify_role(&caller, name, regrant(&[])).await.map(drop)),
            ("delete", service.delete_role(&caller, name, None).await),
            ("promote", service.assign(&caller, &assignment(&rita, name)).await.map(drop)),
            ("demote", service.assign(&caller, &assignment(&user, "Reader")).await.map(drop)),
            ("demote many", service.assign_many(&caller, &selection, "Reader").await.map(drop)),
            ("move holders", service.delete_role(&caller, "Reader", move_to(name)).await),
            ("invite", service.invite(&caller, new_user("new", name)).await.map(drop)),
            ("rename", service.update_user(&caller, &user.id, &renaming).await),
            ("deactivate", service.update_user(&caller, &user.id, &set_active(false)).await),
            ("delete user", service.delete_user(&caller, &user.id).await),
            ("link", service.issue_password_link(&caller, &user.id).await.map(drop)),
            ("key", service.create_key(&caller, &new_key(name)).await.map(drop)),
            ("revoke key", service.delete_key(&caller, &key.id).await),
            ("give", service.give_temporary_grant(&caller, temporary(&user, allow(READ))).await.map(drop)),
            ("revoke", service.revoke_temporary_grant(&caller, &given.id).await),
        ];
        for (attempt, result) in attempts {
            assert_eq!(code(&result), "not_outranked", "{attempt} with {name}: {result:?}");
        }
        service.update_user(&caller, &manager.id, &renaming).await.unwrap();
        let describing = RoleEdit { description: Some("Needs no rank.".into()), ..RoleEdit::default() };
        service.modify_role(&app.caller(&manager).await, name, describing).await.unwrap();
    }
}

#[tokio::test]
async fn a_base_is_changed_only_by_one_who_outranks_its_heirs_before_and_after() {
    let app = office().await;
    let (service, manager) = (&app.service, manager(&app).await);
    app.define(base_role("Strict", &[deny(EDIT)])).await;
    app.define(heir("Restrained", "Strict", &[allow(EDIT)])).await;
    app.define(base_role("Lax", &[])).await;
    app.define(heir("Free", "Lax", &[allow(EDIT)])).await;
    let caller = app.caller(&manager).await;
    assert!(
        refused(service.modify_role(&caller, "Strict", regrant(&[])).await, "not_outranked").contains("Restrained")
    );
    assert!(
        refused(service.modify_role(&caller, "Lax", regrant(&[deny(EDIT)])).await, "not_outranked").contains("Free")
    );
    let orphaned = RoleEdit { base: Some(None), ..RoleEdit::default() };
    refused(service.modify_role(&caller, "Restrained", orphaned).await, "not_outranked");

    let fenced = app.holder_of("fenced", &[allow("*"), deny(MODIFY_ROLE).when("role_name", is("Free"))]).await;
    refused(service.modify_role(&app.caller(&fenced).await, "Lax", regrant(&[allow(READ)])).await, "forbidden");
}

#[tokio::test]
async fn the_review_of_a_base_names_what_only_its_heirs_gain() {
    let app = office().await;
    app.define(base_role("Strict", &[deny(EDIT)])).await;
    app.define(heir("Restrained", "Strict", &[allow(EDIT)])).await;
    let review = app.service.review_edit(&app.boss().await, "Strict", &regrant(&[allow(READ)])).await.unwrap();
    assert_eq!(review.access.gained.iter().map(|shift| &*shift.permission_name).collect::<Vec<_>>(), [READ]);
    assert_eq!(review.notes.last().unwrap(), "“Restrained”, which inherits from it, gains Doc:Edit.");
}

#[tokio::test]
async fn a_temporary_grant_is_covered_by_its_giver_and_gives_no_rank() {
    let app = office().await;
    let (service, manager, rita) = (&app.service, manager(&app).await, app.person("rita", "Reader").await);
    service.give_temporary_grant(&app.boss().await, temporary(&manager, allow(EDIT))).await.unwrap();
    let caller = app.caller(&manager).await;
    assert!(app.may(&caller, EDIT, &[]).await);
    refused(service.give_temporary_grant(&caller, temporary(&rita, allow(EDIT))).await, "not_outranked");
    refused(service.assign(&caller, &assignment(&rita, "Editor")).await, "not_outranked");
    refused(service.give_temporary_grant(&caller, temporary(&rita, deny(READ))).await, "invalid");
    let endless = NewTemporaryGrant { duration: days(31), ..temporary(&rita, allow(READ)) };
    refused(service.give_temporary_grant(&caller, endless).await, "invalid");

    let barred = app.holder_of("barred", &[deny(EDIT)]).await;
    service.give_temporary_grant(&app.boss().await, temporary(&barred, allow("Doc:*"))).await.unwrap();
    let asked = async |permission| {
        service.check(&app.boss().await, Some("barred"), &question(permission, &[]), false).await.unwrap().allowed
    };
    assert_eq!([asked(READ).await, asked(EDIT).await], [true, false]);
    assert!(app.may(&app.caller(&manager).await, EDIT, &[]).await);
    app.clock.advance(days(1));
    assert!(!asked(READ).await && !app.may(&app.caller(&manager).await, EDIT, &[]).await);
}

#[tokio::test]
async fn the_last_owner_stays() {
    let app = office().await;
    let (service, first) = (&app.service, &app.owner);
    for last in ["last active owner", "last owner who has set a password"] {
        let caller = app.boss().await;
        let sheet = service
            .read_sheet(&caller, format!("email,role\n{},Reader", first.email).as_bytes(), &Default::default())
            .await
            .unwrap();
        let report = service.import(&caller, &sheet, None, &|_, _| {}).await.unwrap();
        let messages = [
            refused(service.assign(&caller, &assignment(first, "Reader")).await, "conflict"),
            refused(service.update_user(&caller, &first.id, &set_active(false)).await, "conflict"),
            refused(service.delete_user(&caller, &first.id).await, "conflict"),
            report.rows[0].message.clone().unwrap(),
        ];
        assert!(!report.applied && messages.iter().all(|message| message.contains(last)), "{messages:?}");
        app.add_user(&format!("{}@acme.example", last.len()), OWNER_ROLE).await;
    }
    app.set_password(&app.person("next", OWNER_ROLE).await).await;
    service.assign(&app.boss().await, &assignment(first, "Reader")).await.unwrap();
}

#[tokio::test]
async fn what_is_built_in_or_in_use_stays() {
    let app = office().await;
    let (service, rita) = (&app.service, app.person("rita", "Reader").await);
    service.create_key(&app.boss().await, &new_key("Editor")).await.unwrap();
    app.define(base_role("Base", &[])).await;
    app.define(heir("Heir", "Base", &[allow("Doc:*").when("region", is("eu"))])).await;
    app.add_permission("Bill:Pay", json!({})).await;
    service.give_temporary_grant(&app.boss().await, temporary(&rita, allow("Bill:Pay"))).await.unwrap();
    let caller = app.boss().await;
    for (name, cause) in
        [("Reader", "1 user"), ("Editor", "API key"), ("Base", "Heir"), (ADMINISTRATOR_ROLE, "default")]
    {
        assert!(refused(service.delete_role(&caller, name, None).await, "conflict").contains(cause), "{name}");
    }
    refused(service.modify_role(&caller, OWNER_ROLE, regrant(&[])).await, "forbidden");
    refused(service.create_role(&caller, heir("New", "Reader", &[])).await, "bad_request");
    refused(
        service.create_role(&caller, NewRole { is_base_role: true, ..heir("New", "Base", &[]) }).await,
        "bad_request",
    );
    refused(service.delete_permission(&caller, GET_AUDIT_LOG).await, "bad_request");
    assert!(refused(service.delete_permission(&caller, EDIT).await, "conflict").contains("Editor"));
    assert!(refused(service.delete_permission(&caller, "Bill:Pay").await, "conflict").contains("temporary"));
    let without_region = serde_json::from_value(json!({"name": "Doc:Burn"})).unwrap();
    assert!(refused(service.create_permission(&caller, &without_region).await, "conflict").contains("Heir"));

    service.delete_user(&caller, &rita.id).await.unwrap();
    let again = NewUser { id: Some(rita.id), ..new_user("another", "Reader") };
    assert!(refused(service.invite(&app.boss().await, again).await, "conflict").contains("never reused"));
}

#[tokio::test]
async fn a_comparison_past_its_budget_refuses_the_write() {
    use crate::naive::hard;
    let app = TestApp::new().await;
    let attributes = hard::attributes().into_iter().map(|name| (name, json!({"type": "integer"})));
    app.add_permission(hard::PERMISSION, attributes.collect()).await;
    let (mut more, less) = hard::pair();
    more.push(allow("Role:*"));
    let client = app.client_for(&app.holder_of("keeper", &more).await).await;

    let role =
        json!({"role_name": "Seated", "description": "All.", "frontend_view": "client", "permission_grants": less});
    assert_eq!(client.post("/v1/acme/role/", role).await.expect(422).json()["code"], "too_complex");
    refused(app.boss().await.role("Seated"), "not_found");
}
