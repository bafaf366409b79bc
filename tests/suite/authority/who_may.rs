//! Each action needs its own permission, on the very thing that it is about.

use remit::internals::model::catalog::Permission;
use remit::internals::model::temporary::TemporaryQuery;

use crate::harness::office::*;

/// Lists do not fail, so an empty one stands for a refusal.
fn seen(is_listed: bool) -> Result<()> {
    if is_listed { Ok(()) } else { Err(Error::Forbidden("not listed".into())) }
}

/// It is about what nobody in these tests is newly given.
fn guardrail() -> WrittenGuardrail {
    WrittenGuardrail {
        name: "Rule".into(),
        never: vec![vec![allow("Vault:Open")]],
        except_roles: vec!["actor".into()],
        ..Default::default()
    }
}

fn review(app: &TestApp) -> NewReview {
    let (role_names, reviewers, due_at) =
        (vec!["Reader".into()], vec![app.owner.id.clone()], app.service.now() + days(7));
    NewReview { name: "Readers".into(), role_names, reviewers, due_at, repeat: Some(days(90)), ..Default::default() }
}

/// Acts on the user `rita` and the role Reader, on the role Spare, or on the group Team.
async fn act(app: &TestApp, caller: &Caller, permission: &str, rita: &User) -> Result<()> {
    let service = &app.service;
    let grants = async |caller: &Caller| {
        service.temporary_grants(caller, TemporaryQuery::default(), PageRequest::first(100)).await.unwrap().items
    };
    match permission {
        GET_ROLE => {
            assert_eq!(caller.roles().any(|role| role.name == "Reader"), caller.role("Reader").is_ok());
            service.history(caller, "reader").await.map(drop)
        }
        CREATE_ROLE => service.create_role(caller, new_role("Spare", &[])).await.map(drop),
        MODIFY_ROLE => service.modify_role(caller, "Spare", regrant(&[allow(READ)])).await.map(drop),
        DELETE_ROLE => service.delete_role(caller, "Spare", None).await,
        ASSIGN_ROLE => service.assign(caller, &assignment(rita, "Reader")).await.map(drop),
        CREATE_TEMPORARY => service.give_temporary_grant(caller, temporary(rita, allow(EDIT))).await.map(drop),
        GET_TEMPORARY => seen(!grants(caller).await.is_empty()),
        DELETE_TEMPORARY => service.revoke_temporary_grant(caller, &grants(&app.boss().await).await[0].id).await,
        GET_USER => {
            let listed = service.users(caller, &UserQuery::default(), Window::ALL).await.unwrap().items;
            let found = service.user(caller, &rita.email).await.map(drop);
            assert_eq!(listed.iter().any(|user| user.id == rita.id), found.is_ok());
            found
        }
        INVITE_USER => service.invite(caller, new_user("new", "Reader")).await.map(drop),
        UPDATE_USER => {
            service
                .update_user(caller, &rita.id, &UserEdit { last_name: Some("Ray".into()), ..Default::default() })
                .await
        }
        RESET_PASSWORD => service.issue_password_link(caller, &rita.id).await.map(drop),
        CHECK_ACCESS => service.check(caller, Some(&rita.id), &question(READ, &[]), false).await.map(drop),
        DEACTIVATE_USER => service.update_user(caller, &rita.id, &set_active(false)).await,
        DELETE_USER => service.delete_user(caller, &rita.id).await,
        CREATE_KEY => service.create_key(caller, &new_key("Reader")).await.map(drop),
        GET_KEY => seen(!service.keys(caller).await.unwrap().is_empty()),
        DELETE_KEY => service.delete_key(caller, &service.keys(&app.boss().await).await.unwrap()[0].key.id).await,
        CREATE_GROUP => {
            service.create_group(caller, &NewGroup { name: "Team".into(), ..Default::default() }).await.map(drop)
        }
        GET_GROUP => {
            assert_eq!(caller.groups().count() == 1, caller.group("team").is_ok());
            caller.group("team").map(drop)
        }
        MODIFY_GROUP => {
            let edit = GroupEdit { description: Some("Changed.".into()), ..Default::default() };
            service.modify_group(caller, "team", &edit).await.map(drop)
        }
        MODIFY_MEMBERS => {
            let (of, user_ids) = (HoldingOf::Group("team"), std::slice::from_ref(&rita.id));
            service
                .change_holding(caller, HoldingRequest { of, user_ids, action: HoldingAction::Give(None) })
                .await
                .map(drop)
        }
        DELETE_GROUP => service.delete_group(caller, "team").await,
        MODIFY_CATALOG => {
            service.create_permission(caller, &Permission { name: "Bill:Pay".into(), ..Default::default() }).await
        }
        MODIFY_ORG => service.rename_org(caller, "Acme Ltd", None).await,
        GET_AUDIT_LOG => {
            let (page, batches) = (AuditQuery::default(), AuditQuery::default());
            let page = service.audit(caller, &page, 1).await.map(drop);
            assert_eq!(service.audit_batches(caller, batches).is_ok(), page.is_ok());
            page
        }
        SET_ATTRIBUTES => {
            service.set_attributes(caller, &rita.id, &[("desk".into(), Some("7".into()))].into(), None).await.map(drop)
        }
        MODIFY_RESOURCES => {
            service
                .write_resources(caller, vec![NewResource { kind: "Doc".into(), id: "1".into(), ..Default::default() }])
                .await
        }
        MODIFY_GUARDRAILS => service.create_guardrail(caller, &guardrail()).await.map(drop),
        MODIFY_REVIEWS => {
            let review = service.open_review(&app.boss().await, &review(app)).await.unwrap();
            service.close_review(caller, &review.id).await
        }
        GET_USAGE => {
            service.set_usage(&app.boss().await, Some(true), None).await.unwrap();
            service.usage_of_user(caller, rita).await.map(drop)
        }
        other => panic!("{other} has no test"),
    }
}

#[tokio::test]
async fn each_permission_is_needed_and_is_enough() {
    let app = office().await;
    let (rita, actor) = (app.person("rita", "Reader").await, app.holder_of("actor", &[]).await);
    app.add_user_attribute("desk", "string").await;
    app.add_permission("Vault:Open", json!({})).await;
    // What is seen or removed must first exist, and a user is removed last.
    let mut rows: Vec<Permission> = permissions(&[]).collect();
    let late =
        [GET_TEMPORARY, DELETE_TEMPORARY, GET_KEY, DELETE_KEY, GET_GROUP, DELETE_GROUP, DEACTIVATE_USER, DELETE_USER];
    rows.sort_by_key(|row| late.iter().position(|name| *name == row.name));
    for Permission { name, attributes, .. } in rows {
        let role_name = if [CREATE_ROLE, MODIFY_ROLE, DELETE_ROLE].contains(&&*name) { "Spare" } else { "Reader" };
        let on = |attribute: &str| match attribute {
            USER_ID => is("rita"),
            GROUP_NAME => is("Team"),
            ATTRIBUTE_NAME => is("desk"),
            _ => is(role_name),
        };
        // An action on a group alone gives no role_name, and one on resources no user_id.
        let is_given =
            |attribute: &&String| (*attribute != "role_name" || !name.ends_with("Group")) && name != MODIFY_RESOURCES;
        let exactly =
            |grant: Grant| attributes.keys().filter(is_given).fold(grant, |grant, each| grant.when(each, on(each)));
        let all_but = [allow("*"), exactly(deny(&name))];
        let only = [allow("Doc:*"), exactly(allow(&name))];
        for (grants, expected) in [(all_but, "forbidden"), (only, "ok")] {
            app.service.modify_role(&app.boss().await, "actor", regrant(&grants)).await.unwrap();
            let result = act(&app, &app.caller(&actor).await, &name, &rita).await;
            assert_eq!(code(&result), expected, "{name}: {result:?}");
        }
    }
}

/// The writes that share their permission with another, in an order in which each can be made.
#[tokio::test]
async fn each_write_of_governance_needs_its_permission() {
    let app = office().await;
    let (rita, actor) = (app.person("rita", "Reader").await, app.holder_of("actor", &[]).await);
    let (service, editor, team) = (&app.service, HoldingOf::Role("Editor"), HoldingOf::Group("Team"));
    app.add_permission("Vault:Open", json!({})).await;
    service.create_group(&app.boss().await, &NewGroup { name: "Team".into(), ..Default::default() }).await.unwrap();
    service.create_guardrail(&app.boss().await, &guardrail()).await.unwrap();
    macro_rules! needs {
        ($permission:expr, |$caller:ident| $write:expr) => {
            let only = ["Doc:*", GET_USER, GET_ROLE, $permission].map(allow);
            for (grants, expected) in [(&[allow("*"), deny($permission)][..], "forbidden"), (&only, "ok")] {
                service.modify_role(&app.boss().await, "actor", regrant(grants)).await.unwrap();
                let $caller = &app.caller(&actor).await;
                assert_eq!(code(&$write.await), expected, "{}", stringify!($write));
            }
        };
    }
    let described = |stored| WrittenGuardrail { description: "Changed.".into(), ..stored };
    needs!(MODIFY_GUARDRAILS, |caller| service.modify_guardrail(caller, ("Rule", None), "Rule", &described));
    needs!(MODIFY_GUARDRAILS, |caller| service.delete_guardrail(caller, "Rule"));
    needs!(MODIFY_ORG, |caller| service.set_usage(caller, Some(true), None));

    needs!(MODIFY_REVIEWS, |caller| service.open_review(caller, &review(&app)));
    let opened = service.open_review(&app.boss().await, &review(&app)).await.unwrap();
    needs!(MODIFY_REVIEWS, |caller| service.stop_repeating(caller, &opened.id));

    let policy = NewRequestPolicy { approvals: 1, ..Default::default() };
    for (of, to_offer, to_give) in [(editor, MODIFY_ROLE, ASSIGN_ROLE), (team, MODIFY_GROUP, MODIFY_MEMBERS)] {
        needs!(to_offer, |caller| service.set_request_policy(caller, of, &policy));
        for verdict in [Verdict::Reject, Verdict::Approve(None)] {
            let new = NewRequest { of, duration: None, justification: "Covering for a colleague." };
            let request = service.create_request(&app.caller(&rita).await, new).await.unwrap();
            needs!(to_give, |caller| service.decide_request(caller, &request.id, verdict, ""));
        }
        needs!(to_offer, |caller| service.delete_request_policy(caller, of));
    }
    let (user_ids, action) =
        (&[app.person("ray", "Reader").await.id], HoldingAction::MakeEligible { lasts: None, max_duration: days(1) });
    needs!(ASSIGN_ROLE, |caller| service.change_holding(caller, HoldingRequest { of: editor, user_ids, action }));
}

#[tokio::test]
async fn anyone_reads_the_catalog_and_asks_about_themselves_alone() {
    let app = office().await;
    let (rita, ed) = (app.person("rita", "Reader").await, app.person("ed", "Editor").await);
    let (service, caller, read) = (&app.service, app.caller(&rita).await, question(READ, &[]));
    assert!(caller.catalog().unwrap().get(EDIT).is_some());
    assert!(service.check(&caller, Some(&rita.email), &read, true).await.unwrap().allowed);
    refused(service.check(&caller, Some("nobody"), &read, false).await, "forbidden");
    refused(service.filter_for(&caller, Some(&ed.id), READ, false).await, "forbidden");
    refused(service.who(&caller, &read, PageRequest::first(100)).await, "forbidden");
    refused(service.modify_role(&caller, "Reader", RoleEdit::default()).await, "forbidden");
    refused(caller.compare(&Term::Role("Editor".into()), &Term::Grants(Vec::new())), "forbidden");
}

#[tokio::test]
async fn only_the_operator_reaches_another_organization() {
    let app = office().await;
    let (service, operator, neighbour) =
        (&app.service, app.add_org("ops", true).await, app.add_org("globex", false).await);
    refused(app.visiting(&neighbour, ORG).await, "forbidden");
    assert!(!app.may(&app.caller(&neighbour).await, GET_ROLE, &[("org_id", ORG)]).await);

    let (key, _) = service.create_key(&app.boss().await, &new_key("Reader")).await.unwrap();
    let given = service.give_temporary_grant(&app.boss().await, temporary(&app.owner, allow(READ))).await.unwrap();
    refused(service.delete_key(&app.caller(&neighbour).await, &key.id).await, "not_found");
    refused(service.revoke_temporary_grant(&app.caller(&neighbour).await, &given.id).await, "not_found");
    let reader = [app.boss().await.role("Reader").unwrap().id.clone()];
    assert!(service.versions_by_id(&app.caller(&neighbour).await, &reader).await.unwrap().is_empty());

    let admin = service.invite(&app.caller(&operator).await, new_user("admin", ADMINISTRATOR_ROLE)).await.unwrap().user;
    let at_a_distance = app.visiting(&admin, ORG).await.unwrap();
    refused(at_a_distance.catalog(), "forbidden");
    assert!(refused(service.delete_user(&at_a_distance, "nobody").await, "forbidden").contains("does not reach"));
    service.invite(&app.visiting(&operator, ORG).await.unwrap(), new_user("second", OWNER_ROLE)).await.unwrap();
    assert_eq!(app.entries(1).await[0].actor.org_id, "ops");
}

#[tokio::test]
async fn the_operators_key_signs_in_nobody_of_another_organization() {
    let app = office().await;
    let operator = app.add_org("ops", true).await;
    let (_, text) = app.service.create_key(&app.caller(&operator).await, &new_key(OWNER_ROLE)).await.unwrap();
    let visit = async |home| {
        app.service.authenticate(secrets::api_key(&text).unwrap(), RequestedOrg::Named { org_id: ORG, home }).await
    };
    assert!(refused(visit(None).await, "unauthenticated").contains("X-ORG-ID"));
    refused(app.service.sign_in_with_key(&visit(Some("ops")).await.unwrap(), &app.owner.id).await, "unauthenticated");
}

#[tokio::test]
async fn leave_to_deactivate_is_no_leave_to_rename() {
    let app = office().await;
    let (rita, clerk) =
        (app.person("rita", "Reader").await, app.holder_of("clerk", &[allow(DEACTIVATE_USER), allow(READ)]).await);
    let both = UserEdit { first_name: Some("X".into()), ..set_active(false) };
    refused(app.service.update_user(&app.caller(&clerk).await, &rita.id, &both).await, "forbidden");
}
