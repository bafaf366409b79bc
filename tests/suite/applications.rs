//! Connecting an application: the role, the account and the key, all or none.

use jiff::SignedDuration;
use remit::internals::model::Window;
use remit::internals::model::audit::kind;
use remit::internals::model::built_in::{
    ADMINISTRATOR_ROLE, CHECK_ACCESS, CREATE_KEY, CREATE_ROLE, GET_ROLE, INVITE_USER,
};
use remit::internals::model::user::UserQuery;
use remit::internals::service::{HoldingAction, HoldingOf, HoldingRequest};
use serde_json::json;

use crate::harness::TestApp;
use crate::harness::office::{EDIT, READ, allow, is, new_role, office, refused};

async fn assert_nothing_was_made(app: &TestApp) {
    let boss = app.boss().await;
    assert!(boss.role("Application").is_err());
    assert!(app.service.users(&boss, &UserQuery::service_accounts(), Window::ALL).await.unwrap().items.is_empty());
}

#[tokio::test]
async fn its_key_checks_access_and_does_nothing_else() {
    let app = office().await;
    let ann = app.person("ann", "Reader").await;
    let made = app.service.connect_application(&app.boss().await, " Shop ").await.unwrap();
    assert_eq!((made.account.label(), made.account.role_name.as_str()), ("Shop", "Application"));
    assert_eq!(app.boss().await.role("Application").unwrap().substance.grants, [allow(CHECK_ACCESS)]);
    let kinds = Vec::from_iter(app.entries(3).await.into_iter().rev().map(|entry| entry.event.kind));
    assert_eq!(kinds, [kind::CREATE_ROLE, kind::CREATE_SERVICE_ACCOUNT, kind::CREATE_SERVICE_KEY]);

    let program = app.client().with_token(&made.secret);
    for (permission, allowed) in [(READ, true), (EDIT, false)] {
        let answer = program.post("/v1/acme/access/check", json!({"user_id": ann.id, "permission_name": permission}));
        assert_eq!(answer.await.expect(200).json()["allowed"], allowed);
    }
    program.post("/v1/acme/role/Editor/assign", json!({"user_id": ann.id})).await.expect(403);

    let second = app.service.connect_application(&app.boss().await, "Till").await.unwrap();
    assert_eq!(second.account.role_key, made.account.role_key);
}

#[tokio::test]
async fn a_role_of_that_name_that_allows_more_is_passed_over() {
    let app = office().await;
    app.define(new_role("application", &[allow(CHECK_ACCESS), allow(EDIT)])).await;
    for name in ["Shop", "Till"] {
        let made = app.service.connect_application(&app.boss().await, name).await.unwrap();
        assert_eq!(made.account.role_name, "Application 2");
    }
}

#[tokio::test]
async fn a_refusal_at_any_step_leaves_nothing_but_its_entry() {
    let app = office().await;
    let needed = [CREATE_ROLE, INVITE_USER, CREATE_KEY, CHECK_ACCESS];
    for (at, lacking) in needed.into_iter().enumerate() {
        let grants = Vec::from_iter(needed.into_iter().filter(|each| *each != lacking).map(allow));
        let caller = app.caller(&app.holder_of(&format!("clerk{at}"), &grants).await).await;
        let code = if lacking == CHECK_ACCESS { "not_outranked" } else { "forbidden" };
        let message = refused(app.service.connect_application(&caller, "Shop").await, code);
        assert!(message.contains(lacking), "{message}");
        let refusals = Vec::from_iter(app.entries(2).await.iter().map(|entry| entry.event.refused));
        assert_eq!(refusals, [true, false]);
        assert_nothing_was_made(&app).await;
    }
    refused(app.service.connect_application(&app.boss().await, " ").await, "invalid");
    assert_nothing_was_made(&app).await;

    let caller = app.caller(&app.holder_of("able", &needed.map(allow)).await).await;
    app.service.connect_application(&caller, "Shop").await.unwrap();
}

#[tokio::test]
async fn a_role_that_ends_gives_no_lasting_key() {
    let app = office().await;
    let user = app.holder_of("temp", &[allow(GET_ROLE)]).await;
    let action = HoldingAction::Give(Some(SignedDuration::from_hours(1)));
    let user_ids = std::slice::from_ref(&user.id);
    let request = HoldingRequest { of: HoldingOf::Role(ADMINISTRATOR_ROLE), user_ids, action };
    app.service.change_holding(&app.boss().await, request).await.unwrap();
    let message = refused(app.service.connect_application(&app.caller(&user).await, "Shop").await, "forbidden");
    assert!(message.contains("outlast"), "{message}");
    assert_nothing_was_made(&app).await;
}

#[tokio::test]
async fn the_operators_application_does_not_reach_other_organizations() {
    let app = office().await;
    let operator = app.add_org("hq", true).await;
    let made = app.service.connect_application(&app.caller(&operator).await, "Shop").await.unwrap();
    let program = app.client().with_token(&made.secret).with_header("x-org-id", "hq");
    let about = |user_id: &str| json!({"user_id": user_id, "permission_name": GET_ROLE});
    program.post("/v1/hq/access/check", about(&operator.id)).await.expect(200);
    program.post("/v1/acme/access/check", about(&app.owner.id)).await.expect(403);
}

#[tokio::test]
async fn the_sample_is_a_check_that_someone_passes() {
    let app = office().await;
    app.define(new_role("European", &[allow(EDIT).when("region", is("eu"))])).await;
    let ann = app.person("ann", "European").await;
    let sample = app.service.sample_check(&app.boss().await).await.unwrap();
    let expected =
        json!({"email": ann.email, "permission_name": EDIT, "attributes": {"region": "eu"}, "allowed": true});
    assert_eq!(json!(sample), expected);

    let outsider = app.caller(&app.holder_of("outsider", &[allow(GET_ROLE)]).await).await;
    let sample = app.service.sample_check(&outsider).await.unwrap();
    assert_eq!((sample.email.as_str(), sample.allowed), ("someone@example.com", None));
}
